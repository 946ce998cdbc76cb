"""Summing the field's series for many particles, each at many points."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.faces import Packed, Records, is_complete, pack
from sphstudy._kernels.sphere.light.amplitudes import PERPENDICULAR, enter, fill_ratios, illuminate
from sphstudy._kernels.sphere.light.lanes import LANES, get
from sphstudy._kernels.sphere.light.truncation import Truncation
from sphstudy._kernels.sphere.light.waves import (
    AREA,
    AZIMUTHAL,
    COS,
    FADE,
    POLAR,
    RADIAL,
    SIN,
    TOP,
    WAVE,
    R,
    sum_waves,
)
from sphstudy._kernels.sphere.response import ORDER, outwards, tabulate, workspace
from sphstudy._notices import report_nan

#: A point this near to a face, relative to its radius, is on it, and so on its outer side.
ON_FACE = 1 - 4 * EPSILON

#: Orders times lanes, beyond which long series take fewer lanes.
_ROOM = 2**16

NO_WIDTH = "Some points are NaN: the particle is exactly on a resonance that has no width."


class Layers(NamedTuple):
    """Particles, a row for each. The columns run from the core to the medium."""

    packed: Packed
    epsilon: Complex  # Over the medium's
    k: Complex  # In 1/nm, with Im k ≥ 0
    radii: Real  # Where each layer starts, in nm, and then infinity


class Points(NamedTuple):
    """Spherical coordinates [particle, point]."""

    r: Real
    cos: Real
    sin: Real


def layers_of(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    by_row: Callable[[NDArray[Any]], NDArray[Any]],
) -> Layers:
    """The particles of a block. `by_row` flattens one of its arrays."""
    packed = pack(wavelength, medium, particle, by_row)
    epsilon = np.column_stack([packed.faces["inner"], packed.faces["outer"][:, -1]])
    index = np.sqrt(epsilon)
    k = np.where(index.imag < 0, -index, index)
    k *= by_row(2 * np.pi * np.sqrt(medium) / wavelength)[:, None]
    widths = 0.0, particle.radius, *particle.thickness, np.inf
    radii = np.column_stack([by_row(np.asarray(width)) for width in widths]).cumsum(axis=1)
    return Layers(packed, epsilon, k, radii)


@compiled
def _gather(
    radii: Real, points: Points, truncation: Truncation, i: int, first: int, room: int, area: Real
) -> tuple[int, int]:
    """Give a lane to each point from `first` on that is in its layer and takes about as long.

    Returns the layer and the number of lanes, whose orders together fit the `room`.
    """
    layer, typical = len(radii) - 2, truncation.top[i, first]
    while points.r[i, first] < ON_FACE * radii[layer]:
        layer -= 1
    lanes = min(LANES, points.r.shape[1] - first, room // (2 * typical + 1))
    for lane in range(lanes):
        j = first + lane
        r, top = points.r[i, j], truncation.top[i, j]
        is_here = ON_FACE * radii[layer] <= r < ON_FACE * radii[layer + 1]
        if not (is_here and typical < 2 * top <= 4 * typical):
            return layer, lane
        area[R + lane], area[COS + lane], area[SIN + lane] = r, points.cos[i, j], points.sin[i, j]
        area[TOP + lane], area[FADE + lane] = top, truncation.fade[i, j]
    return layer, lanes


@compiled
def _solve(
    faces: Records,
    layered: bool | None,
    epsilon: Complex,
    k: Complex,
    radii: Real,
    source: int,
    distance: Real,
    tops: NDArray[np.int64],
    points: Points,
    truncation: Truncation,
    tables: tuple[Real, Complex, Records, Records, Real, Complex],
    out: Complex,
) -> None:
    table, derivatives, orders, waves, area, u = tables
    count = faces.shape[1]
    for i in range(len(faces)):
        top = tops[i]
        if top == 0:
            continue
        outwards(faces[i], count, layered, None, top, 0, None, table, derivatives)
        tabulate(faces[i, -1].size, top, table, orders)
        for j in range(count + 1):
            fill_ratios(waves[j], k[i, j], radii[i, j], radii[i, j + 1], top)
        illuminate(source, k[i, -1].real, radii[i], distance[i], orders, top, waves[-1])
        enter(epsilon[i], k[i], radii[i], derivatives, top, waves, area, u)
        first, axial = 0, source == PERPENDICULAR
        while first < out.shape[1]:
            j, lanes = _gather(radii[i], points, truncation, i, first, len(u), area)
            if lanes > 0:
                sum_waves(waves[j], k[i, j], radii[i, j], radii[i, j + 1], axial, lanes, area, u)
            for lane in range(lanes):
                for component, slot in enumerate((RADIAL, POLAR, AZIMUTHAL)):
                    out[i, first + lane, component] = get(area, slot + lane)
            first += max(lanes, 1)


def spherical_sums(
    layers: Layers, source: int, distance: Real, points: Points, truncation: Truncation
) -> Complex:
    """`sum_waves` [particle, point, 3]: the total field inside, and the scattered one outside.

    `distance` is a dipole's from the surface, for each particle. NaN arguments give NaN.
    """
    faces, layered = layers.packed.faces, layers.packed.layered
    tops = truncation.top.max(axis=1) * is_complete(faces)
    size, count = int(tops.max()) + 1, faces.shape[1]
    tables = (
        workspace(size),
        np.empty((count, 2, size), complex),
        np.empty(size, ORDER),
        np.empty((count + 1, size), WAVE),
        np.empty(AREA),
        np.empty(2 * size * min(LANES, 1 + _ROOM // size), complex),
    )
    out = np.full((*points.r.shape, 3), complex(np.nan, np.nan))
    _solve(faces, layered, *layers[1:], source, distance, tops, points, truncation, tables, out)
    if not np.isfinite(out).all():
        failed = ~np.isfinite(out).all(axis=2) & (truncation.top > 0) & (tops > 0)[:, None]
        out[failed] = complex(np.nan, np.nan)
        if failed.any():
            report_nan(NO_WIDTH)
    return out
