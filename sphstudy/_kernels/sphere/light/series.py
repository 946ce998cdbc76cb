"""Summing the field's series for many particles, each at many points."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import borrowing, compiled
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.faces import Packed, Records, is_complete, pack
from sphstudy._kernels.sphere.light.amplitudes import (
    PERPENDICULAR,
    enter,
    fill_derivatives,
    fill_ratios,
    illuminate,
)
from sphstudy._kernels.sphere.light.truncation import Truncation
from sphstudy._kernels.sphere.light.waves import LANES, POINTS, WAVE, sum_waves
from sphstudy._kernels.sphere.response import ORDER, cross, tabulate
from sphstudy._kernels.sphere.table import blocks_for, empty
from sphstudy._notices import report_nan
from sphstudy._special.lanes import Record, load

#: A point this near to an interface, relative to its radius, is on it, and so on its outer side.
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
    radii: Real, points: Points, truncation: Truncation, i: int, first: int, room: int, at: Record
) -> tuple[int, int]:
    """Give a lane to each point from `first` on that is in its layer and takes about as long.

    Returns the layer and the number of lanes, whose orders together fit the `room`.
    """
    layer, typical = len(radii) - 2, truncation.n_max[i, first]
    while points.r[i, first] < ON_FACE * radii[layer]:
        layer -= 1
    lanes = min(LANES, points.r.shape[1] - first, room // (2 * typical + 1))
    for lane in range(lanes):
        j = first + lane
        r, n_max = points.r[i, j], truncation.n_max[i, j]
        is_here = ON_FACE * radii[layer] <= r < ON_FACE * radii[layer + 1]
        if not (is_here and typical < 2 * n_max <= 4 * typical):
            return layer, lane
        at.r[lane], at.cos[lane], at.sin[lane] = r, points.cos[i, j], points.sin[i, j]
        at.n_max[lane], at.fade[lane] = n_max, truncation.fade[i, j]
    return layer, lanes


@borrowing
def _solve(
    faces: Records,
    epsilon: Complex,
    k: Complex,
    radii: Real,
    source: int,
    distance: Real,
    longest: NDArray[np.int64],
    points: Points,
    truncation: Truncation,
    tables: tuple[Records, Complex, Records, Records, Records, Complex],
    out: Complex,
) -> None:
    table, derivatives, orders, waves, lanes, u = tables
    count, at, steps = faces.shape[1], lanes[0], 0
    for i in range(len(faces)):
        n_max = longest[i]
        if n_max == 0:
            continue
        for j in range(count):
            cross(faces[i], j, n_max, range(blocks_for(n_max)), table, None)
            steps = pace(steps, n_max)
            fill_derivatives(faces[i, j], j == 0, n_max, table, derivatives[j])
        tabulate(faces[i, -1].size, n_max, table, orders)
        for j in range(count + 1):
            fill_ratios(waves[j], k[i, j], radii[i, j], radii[i, j + 1], n_max)
        illuminate(source, k[i, -1].real, radii[i], distance[i], orders, n_max, waves[-1])
        enter(epsilon[i], k[i], radii[i], derivatives, n_max, waves, at, u)
        first, axial = 0, source == PERPENDICULAR
        while first < out.shape[1]:
            j, taken = _gather(radii[i], points, truncation, i, first, len(u), at)
            if taken > 0:
                sum_waves(waves[j], k[i, j], radii[i, j], radii[i, j + 1], axial, taken, at, u)
            for lane in range(taken):
                out[i, first + lane, 0] = load(at.sums.radial, lane)
                out[i, first + lane, 1] = load(at.sums.polar, lane)
                out[i, first + lane, 2] = load(at.sums.azimuthal, lane)
            first, steps = first + (taken or 1), pace(steps, taken * n_max)


def spherical_sums(
    layers: Layers, source: int, distance: Real, points: Points, truncation: Truncation
) -> Complex:
    """`sum_waves` [particle, point, 3]: the total field inside, and the scattered one outside.

    `distance` is a dipole's from the surface, for each particle. NaN arguments give NaN.
    """
    faces = layers.packed.faces
    longest = truncation.n_max.max(axis=1) * is_complete(faces)
    size, count = int(longest.max()) + 1, faces.shape[1]
    tables = (
        empty(size),
        np.empty((count, 2, size), complex),
        np.empty(size, ORDER),
        np.empty((count + 1, size), WAVE),
        np.empty(1, POINTS),
        np.empty(2 * size * min(LANES, 1 + _ROOM // size), complex),
    )
    out = np.full((*points.r.shape, 3), complex(np.nan, np.nan))
    _solve(faces, *layers[1:], source, distance, longest, points, truncation, tables, out)
    if not np.isfinite(out).all():
        failed = ~np.isfinite(out).all(axis=2) & (truncation.n_max > 0) & (longest > 0)[:, None]
        out[failed] = complex(np.nan, np.nan)
        if failed.any():
            report_nan(NO_WIDTH)
    return out
