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

from sphstudy._jit import borrowing, compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.green.layers import Waves
from sphstudy._kernels.sphere.green.truncation import weight
from sphstudy._kernels.sphere.green.waves import (
    LANES,
    RADII,
    Layer,
    advance_outgoing,
    advance_regular,
    radial_function,
    start_outgoing,
    start_regular,
)
from sphstudy._special.complexes import scaled
from sphstudy._special.lanes import Record, clear, load, record, store
from sphstudy._special.legendre_p import advance, angular

_POINTS = record(
    LANES,
    radii=RADII,
    column=float,  # Which point has the lane
    cos=float,
    sin=float,
    azimuth=complex,  # exp(iφ)
    n_max=float,
    fade=float,
    versine=float,  # 1 − |cos θ|
    y=float,  # π_n(|cos θ|)/π_n(1), and its last change, as in `legendre_p`
    d=float,
    weight=float,
    radial=complex,  # The three sums
    polar=complex,
    azimuthal=complex,
)

#: Orders times lanes, beyond which long series take fewer lanes.
_ROOM = 2**17


class Points(NamedTuple):
    """On [source, point]."""

    x: Real  # The direction in the source's frame, of any length
    y: Real
    z: Real
    r: Real  # Times the medium's wavenumber
    layer: Integer  # −1 for a point that is not to be computed
    n_max: Integer  # The last order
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
    points: Points, row: int, first: int, layer: int, room: int, at: Record
) -> tuple[int, int]:
    """Give a lane to each point of the `layer` from `first` on, while they take about as long.

    Returns the number of lanes, whose orders together fit the `room`, and where to go on.
    """
    count, lanes, typical = 0, LANES, 0
    for j in range(first, points.r.shape[1]):
        if points.layer[row, j] != layer:
            continue
        n_max = points.n_max[row, j]
        if count == 0:
            lanes, typical = min(LANES, room // (2 * n_max + 1)), n_max
        elif count == lanes or not typical < 2 * n_max <= 4 * typical:
            return count, j
        at.column[count], at.radii.r[count] = j, points.r[row, j]
        at.n_max[count], at.fade[count] = n_max, points.fade[row, j]
        store(at.azimuth, count, complex(points.x[row, j], points.y[row, j]))
        at.cos[count] = points.z[row, j]
        count += 1
    return count, points.r.shape[1]


@inlined
def _start_sums(count: int, at: Record) -> None:
    """Turn directions into angles. The centre counts as on the axis, and that as at φ = 0."""
    for j in range(count):
        across, z = load(at.azimuth, j), at.cos[j]
        rho2 = across.real * across.real + across.imag * across.imag
        rho, length = math.sqrt(rho2), math.sqrt(rho2 + z * z)
        cos, sin = (z / length, rho / length) if length > 1e-100 else (1.0, 0.0)
        store(at.azimuth, j, scaled(across, 1 / rho) if rho > 1e-140 else 1 + 0j)
        at.cos[j], at.sin[j] = cos, sin
        # Its rounding shifts the phase of order n by n times as much: each form is the closer one.
        at.versine[j] = 1 - abs(cos) if abs(cos) < 0.75 else sin * sin / (1 + abs(cos))
        at.y[j], at.d[j], at.weight[j] = 1.0, 0.0, 1.0
    clear(at.radial)
    clear(at.polar)
    clear(at.azimuthal)


@inlined
def _add_order(
    n: int, axial: bool, w: complex, slope: complex, v: complex, at: Record, j: int
) -> None:
    """Add W/r², W′/r and V/r to the sums of lane `j`."""
    degree, cos, sin = n * (n + 1.0), at.cos[j], at.sin[j]
    versine, y, d = at.versine[j], at.y[j], at.d[j]
    at.y[j], at.d[j] = advance(float(n), 1.0, versine, y, d)
    legendre, pi, tau = angular(n, cos, versine, y, d)
    legendre, pi, tau = at.weight[j] * legendre, at.weight[j] * pi, at.weight[j] * tau
    radial, tau, pi = (legendre, -sin * pi, 0.0) if axial else (sin * pi, tau, pi)
    store(at.radial, j, load(at.radial, j) + scaled(w, degree * radial))
    store(at.polar, j, load(at.polar, j) + (scaled(slope, tau) + scaled(v, pi)))
    store(at.azimuthal, j, load(at.azimuthal, j) + (scaled(slope, pi) + scaled(v, tau)))


@compiled
def _scatter(frames: Frames, row: int, axial: bool, count: int, at: Record, out: Complex) -> None:
    """Add the Cartesian components of the sums to `out`."""
    basis, moments = frames
    for column in range(moments.shape[1]):
        p_x, p_y, p_z = moments[row, column, 0], moments[row, column, 1], moments[row, column, 2]
        for j in range(count):
            cos, sin, turn = at.cos[j], at.sin[j], load(at.azimuth, j)
            c, s = turn.real, turn.imag
            along, aside = (p_z, p_z) if axial else (p_x * c + p_y * s, p_y * c - p_x * s)
            radial, polar = load(at.radial, j), load(at.polar, j)
            around = scaled(load(at.azimuthal, j), aside)
            outward = scaled(radial, along * sin) + scaled(polar, along * cos)
            x, y = scaled(outward, c) - scaled(around, s), scaled(outward, s) + scaled(around, c)
            z, point = scaled(radial, along * cos) - scaled(polar, along * sin), at.column[j]
            for i in range(3):
                value = scaled(x, basis[row, 0, i]) + scaled(y, basis[row, 1, i])
                out[row, np.uint64(point), i, column] += value + scaled(z, basis[row, 2, i])


@compiled
def _sum_orders(
    k: complex,
    inner: float,
    outer: float,
    inner_ratio: Complex,
    outer_ratio: Complex | None,
    particle: int,
    amplitudes: Waves,
    source: int,
    axial: bool,
    count: int,
    at: Record,
    u: Complex,
) -> int:
    """Sum the series in `count` lanes. Returns the number of orders."""
    count, n_max, whole = min(count, LANES), 0, math.inf
    (regular, outgoing), is_core, k2 = amplitudes, inner_ratio.shape[1] == 0, k * k
    for j in range(count):
        n_max, whole = max(n_max, int(at.n_max[j])), min(whole, at.n_max[j] - at.fade[j])
    _start_sums(count, at)
    start_outgoing(k, inner, is_core, count, at.radii)
    if outer_ratio is not None:
        start_regular(k, outer, n_max, count, at.radii, u)
    for n in range(1, n_max + 1):
        if not is_core:
            advance_outgoing(n, k2, inner_ratio[particle, n - 1], count, at.radii)
        if outer_ratio is not None:
            advance_regular(n, outer_ratio[particle, n - 1], count, at.radii, u)
        if n > whole:
            for j in range(count):
                at.weight[j] = weight(at.n_max[j] - n, at.fade[j])
        a_w, b_w = regular[source, 0, n - 1], outgoing[source, 0, n - 1]
        a_v, b_v = regular[source, 1, n - 1], outgoing[source, 1, n - 1]
        for j in range(count):
            w, slope = radial_function(n, k2, a_w, b_w, outer_ratio, at.radii, j)
            v = radial_function(n, k2, a_v, b_v, outer_ratio, at.radii, j)[0]
            _add_order(n, axial, w, slope, scaled(v, at.radii.r[j]), at, j)
    return n_max


@borrowing
def _add(
    k: Complex,
    inner: Real,
    outer: Real,
    inner_ratio: Complex,
    outer_ratio: Complex | None,
    layer: int,
    amplitudes: Waves,
    group: Group,
    points: Points,
    frames: Frames,
    work: Records,
    u: Complex,
    out: Complex,
) -> None:
    at, steps = work[0], 0
    for source in range(len(group.row)):
        row, i, first = group.row[source], group.particle[source], 0
        while first < points.r.shape[1]:
            count, first = _gather(points, row, first, layer, len(u), at)
            if count > 0:
                tables = k[i], inner[i], outer[i], inner_ratio, outer_ratio, i
                n_max = _sum_orders(*tables, amplitudes, source, group.axial, count, at, u)
                _scatter(frames, row, group.axial, count, at, out)
                steps = pace(steps, count * n_max)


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
    work, u = np.empty(1, _POINTS), np.empty(size * min(LANES, 1 + _ROOM // size), complex)
    _add(*tables, layer, amplitudes, group, points, frames, work, u, out)
