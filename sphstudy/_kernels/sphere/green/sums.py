"""The field at the points of one layer, from the amplitudes of its partial waves.

Each source has its own frame, in which it lies on the z axis. With a spherical harmonic Y and a
radial function f, the waves are M[f] = curl(r̂ Y f) and N[f] = curl M[f]. A field is the sum of
N[W] and M[V] over the orders. With Bohren and Huffman's π_n and τ_n, a source along x gives

    F_r = cos φ sin θ Σ n(n+1) π_n W/r²
    F_θ = cos φ Σ (τ_n W′/r + π_n V/r)            F_φ = −sin φ Σ (π_n W′/r + τ_n V/r)

and an axial one, along z, gives

    F_r = Σ n(n+1) P_n W/r²        F_θ = −sin θ Σ π_n W′/r        F_φ = −sin θ Σ π_n V/r.

Nothing here divides by sin θ.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.green import waves
from sphstudy._kernels.sphere.green.layers import Waves
from sphstudy._kernels.sphere.green.truncation import weight
from sphstudy._kernels.sphere.green.waves import (
    Layer,
    R,
    radial_function,
    start_outgoing,
    start_regular,
    step_outgoing,
    step_regular,
)
from sphstudy._kernels.sphere.light.lanes import LANES, get, put, slots
from sphstudy._special.complexes import scaled

#: The slots of the work area, after those of `waves`.
(
    _COLUMN,  # Which point has the lane
    _COS,
    _SIN,
    _AZIMUTH,  # exp(iφ)
    _TOP,
    _FADE,
    _VERSINE,  # 1 − |cos θ|
    _PI,  # π_n(|cos θ|)
    _CHANGE,  # π_n − π_{n−1}
    _WEIGHT,
    _RADIAL,  # The three sums
    _POLAR,
    _AZIMUTHAL,
    _AREA,
) = (waves.AREA + offset for offset in slots(13))

#: Orders times lanes, beyond which long series take fewer lanes.
_ROOM = 2**17

#: Orders times points, after which the compiled loop returns so that Ctrl-C is heard.
_PATIENCE = 10**8


class Points(NamedTuple):
    """On [source, point]."""

    x: Real  # The direction in the source's frame, of any length
    y: Real
    z: Real
    r: Real  # Times the medium's wavenumber
    layer: Integer  # −1 for a point that is not to be computed
    top: Integer  # The last order
    fade: Integer  # How many of the last orders fade out


class Frames(NamedTuple):
    basis: Real  # [source, axis of its frame, Cartesian component]
    moments: Real  # [source, column of the result, axis of its frame]


class Group(NamedTuple):
    """Sources whose waves are in hand."""

    row: Integer  # In `Points` and `Frames`
    particle: Integer  # In `Layer`
    axial: bool  # Whether the waves are those of the moments' parts along z, or across it


@compiled
def _gather(
    points: Points, row: int, first: int, layer: int, room: int, area: Real
) -> tuple[int, int]:
    """Give a lane to each point of the `layer` from `first` on, while they take about as long.

    Returns the number of lanes, whose orders together fit the `room`, and where to go on.
    """
    count, lanes, typical = 0, LANES, 0
    for j in range(first, points.r.shape[1]):
        if points.layer[row, j] != layer:
            continue
        top = points.top[row, j]
        if count == 0:
            lanes, typical = min(LANES, room // (2 * top + 1)), top
        elif count == lanes or not typical < 2 * top <= 4 * typical:
            return count, j
        area[_COLUMN + count], area[R + count] = j, points.r[row, j]
        area[_TOP + count], area[_FADE + count] = top, points.fade[row, j]
        put(area, _AZIMUTH + count, complex(points.x[row, j], points.y[row, j]))
        area[_COS + count] = points.z[row, j]
        count += 1
    return count, points.r.shape[1]


@inlined
def _start_sums(count: int, area: Real) -> None:
    """Turn directions into angles. The centre counts as on the axis, and that as at φ = 0."""
    for j in range(count):
        across, z = get(area, _AZIMUTH + j), area[_COS + j]
        rho2 = across.real * across.real + across.imag * across.imag
        rho, length = math.sqrt(rho2), math.sqrt(rho2 + z * z)
        cos, sin = (z / length, rho / length) if length > 1e-100 else (1.0, 0.0)
        put(area, _AZIMUTH + j, scaled(across, 1 / rho) if rho > 1e-140 else 1 + 0j)
        area[_COS + j], area[_SIN + j], area[_VERSINE + j] = cos, sin, sin * sin / (1 + abs(cos))
        area[_PI + j] = area[_CHANGE + j] = area[_WEIGHT + j] = 1.0
        put(area, _RADIAL + j, 0j)
        put(area, _POLAR + j, 0j)
        put(area, _AZIMUTHAL + j, 0j)


@inlined
def _add_order(
    n: int, axial: bool, w: complex, slope: complex, v: complex, area: Real, j: int
) -> None:
    """Add W/r², W′/r and V/r to the sums of lane `j`.

    The recurrence runs on differences, as cos θ has too few digits for high orders near the axis.
    """
    degree, cos, sin = n * (n + 1.0), area[_COS + j], area[_SIN + j]
    versine, pi = area[_VERSINE + j], area[_PI + j]
    legendre = (area[_CHANGE + j] - versine * pi) * (1 / n)  # P_n(|cos θ|)
    area[_CHANGE + j] = change = (n + 1.0) * legendre - versine * pi
    area[_PI + j] = pi + change
    side, factor = math.copysign(1.0, cos), area[_WEIGHT + j]
    pi *= factor if n & 1 else factor * side
    legendre *= factor * side if n & 1 else factor
    radial, tau = (legendre, -sin * pi) if axial else (sin * pi, degree * legendre - cos * pi)
    pi = 0.0 if axial else pi
    put(area, _RADIAL + j, get(area, _RADIAL + j) + scaled(w, degree * radial))
    put(area, _POLAR + j, get(area, _POLAR + j) + (scaled(slope, tau) + scaled(v, pi)))
    put(area, _AZIMUTHAL + j, get(area, _AZIMUTHAL + j) + (scaled(slope, pi) + scaled(v, tau)))


@compiled
def _scatter(frames: Frames, row: int, axial: bool, count: int, area: Real, out: Complex) -> None:
    """Add the Cartesian components of the sums to `out`."""
    basis, moments = frames
    for column in range(moments.shape[1]):
        p_x, p_y, p_z = moments[row, column, 0], moments[row, column, 1], moments[row, column, 2]
        for j in range(count):
            cos, sin, turn = area[_COS + j], area[_SIN + j], get(area, _AZIMUTH + j)
            c, s = turn.real, turn.imag
            along, aside = (p_z, p_z) if axial else (p_x * c + p_y * s, p_y * c - p_x * s)
            radial, polar = get(area, _RADIAL + j), get(area, _POLAR + j)
            around = scaled(get(area, _AZIMUTHAL + j), aside)
            outward = scaled(radial, along * sin) + scaled(polar, along * cos)
            x, y = scaled(outward, c) - scaled(around, s), scaled(outward, s) + scaled(around, c)
            z, point = scaled(radial, along * cos) - scaled(polar, along * sin), area[_COLUMN + j]
            for i in range(3):
                value = scaled(x, basis[row, 0, i]) + scaled(y, basis[row, 1, i])
                out[row, np.uint64(point), i, column] += value + scaled(z, basis[row, 2, i])


@compiled
def _add(
    k: Complex,
    inner: Real,
    outer: Real,
    fall: Complex,
    rise: Complex | None,
    layer: int,
    amplitudes: Waves,
    group: Group,
    points: Points,
    frames: Frames,
    cell: int,
    area: Real,
    u: Complex,
    out: Complex,
) -> int:
    """Work through the group's points from the flat index `cell` on. Returns how far it got."""
    width, work, is_core, axial = points.r.shape[1], 0, fall.shape[1] == 0, group.axial
    regular, outgoing = amplitudes
    while cell < len(group.row) * width and work < _PATIENCE:
        source = cell // width
        row, i = group.row[source], group.particle[source]
        count, reached = _gather(points, row, cell - source * width, layer, len(u), area)
        count, cell, top, whole = min(count, LANES), source * width + reached, 0, math.inf
        if count == 0:
            continue
        for j in range(count):
            top, whole = max(top, int(area[_TOP + j])), min(whole, area[_TOP + j] - area[_FADE + j])
        k2, work = (
            k[i] * k[i],
            work + (count + 8) * (top + int(abs(k[i].real) * outer[i] if layer else 0)),
        )
        _start_sums(count, area)
        start_outgoing(k[i], inner[i], is_core, count, area)
        if rise is not None:
            start_regular(k[i], outer[i], top, count, area, u)
        for n in range(1, top + 1):
            if not is_core:
                step_outgoing(n, k2, fall[i, n - 1], count, area)
            if rise is not None:
                step_regular(n, rise[i, n - 1], count, area, u)
            if n > whole:
                for j in range(count):
                    area[_WEIGHT + j] = weight(area[_TOP + j] - n, area[_FADE + j])
            a_w, b_w = regular[source, 0, n - 1], outgoing[source, 0, n - 1]
            a_v, b_v = regular[source, 1, n - 1], outgoing[source, 1, n - 1]
            for j in range(count):
                w, slope = radial_function(n, k2, a_w, b_w, rise, area, j)
                v = radial_function(n, k2, a_v, b_v, rise, area, j)[0]
                _add_order(n, axial, w, slope, scaled(v, area[R + j]), area, j)
        _scatter(frames, row, axial, count, area, out)
    return cell


def add_waves(
    tables: Layer,
    layer: int,
    amplitudes: Waves,
    group: Group,
    points: Points,
    frames: Frames,
    out: Complex,
) -> None:
    """Add to `out`[source, point, component, column] at the group's points in one `layer`.

    The two kinds of the `amplitudes` are W and V.
    """
    size = 2 * amplitudes.regular.shape[2] + 1
    area, u = np.empty(_AREA), np.empty(size * min(LANES, 1 + _ROOM // size), complex)
    cell = 0
    while cell < len(group.row) * points.r.shape[1]:
        cell = _add(*tables, layer, amplitudes, group, points, frames, cell, area, u, out)
