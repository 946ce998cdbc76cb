"""The two radial waves of a layer, order by order, at several radii side by side.

In a layer between the radii x₁ and x₂, every radial function is `regular`·Ψ + `outgoing`·Ξ, with

    Ψ_n(r) = (i/k) ψ_n(kr) ξ_n(kx₂),        Ξ_n(r) = ξ_n(kr) / ξ_n(kx₁).

Each is scaled to the face where it is largest, so neither overflows, and nothing is divided by ψ_n,
by k, or in the core by r. The core has no Ξ. The medium has no Ψ, and −i|ξ_n(x)| stands in for its
ξ_n(kx₁).
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.light.lanes import LANES, get, put, slots
from sphstudy._special.complexes import reciprocal, scaled
from sphstudy._special.riccati import recurrence_start

#: The slots of the work area. A caller may add its own from `AREA` on.
(
    R,  # The caller gives the radii.
    _INVERSE,  # 1/r
    _XI,  # Ξ_n/r²
    _BELOW,  # The same with z ξ_{n−1}(z) for ξ_n(z)
    _PSI,  # Ψ_n/r²
    _U,  # u_n(kr), as in `riccati`
    AREA,
) = slots(6)

#: A wave this weak is dropped: arithmetic on subnormal numbers is slow.
NEGLIGIBLE = 1e-150

#: Stands in for a denominator that rounds to exactly zero, at a zero of ψ_n.
_TINY = 1e-30 + 0j

#: The lanes of `tabulate`. Each writes to its own stretch of memory, and more would be slower.
_STREAMS = 16


class Layer(NamedTuple):
    """The same layer of several particles. The tables are on [particle, order], from order 1."""

    k: Complex  # With Im k ≥ 0
    inner: Real  # x₁, or 0 in the core and the medium
    outer: Real  # x₂
    fall: Complex  # ξ_{n−1}/(k ξ_n) at x₁. It has no columns in the core.
    rise: Complex | None  # k ξ_n/ξ_{n−1} at x₂. With None, for the medium, Ψ is not compiled.


def medium(xi_ratio: Real) -> Layer:
    """The layer around particles whose `response` has this field, on [particle, order]."""
    ones = np.ones(len(xi_ratio))
    return Layer(ones + 0j, 0 * ones, np.inf * ones, np.ascontiguousarray(xi_ratio, complex), None)


@compiled
def _travel(k: complex, length: float) -> complex:
    """exp(ik·length)."""
    size, phase = math.exp(-k.imag * length) if k.imag else 1.0, k.real * length
    return complex(size * math.cos(phase), size * math.sin(phase))


@compiled
def counts(wave: complex) -> bool:
    return abs(wave.real) + abs(wave.imag) > NEGLIGIBLE


@compiled
def start_outgoing(k: complex, inner: float, is_core: bool, count: int, area: Real) -> None:
    """Set Ξ to order 0 in `count` lanes."""
    for j in range(count):
        r, xi = area[R + j], 0j
        if not is_core:
            area[_INVERSE + j] = 1 / r
            xi = scaled(_travel(k, r - inner), 1 / (r * r))
        put(area, _XI + j, xi)
        put(area, _BELOW + j, 1j * scaled(k, r) * xi)


@inlined
def step_outgoing(n: int, k2: complex, fall: complex, count: int, area: Real) -> None:
    """Take Ξ to order `n`."""
    product = k2 * fall
    for j in range(count):
        old, below = get(area, _XI + j), get(area, _BELOW + j)
        xi = scaled(fall, area[_INVERSE + j]) * (scaled(old, 2.0 * n - 1) - below)
        put(area, _XI + j, xi if counts(old) else 0j)
        put(area, _BELOW + j, scaled(product, area[R + j]) * old if counts(old) else 0j)


@compiled
def start_regular(k: complex, outer: float, top: int, count: int, area: Real, u: Complex) -> None:
    """Set Ψ to order 0, but for a factor r, and u[n·count + lane] to u_n(kr) up to `top`."""
    count, largest, k2 = min(count, LANES), 0.0, k * k
    for j in range(count):
        largest = max(largest, area[R + j])
        put(area, _U + j, 0j)
    for n in range(recurrence_start(top, scaled(k2, largest * largest)), -1, -1):
        row = np.uint64(min(n, top) * count)
        for j in range(count):
            below = (2.0 * n + 3) - scaled(k2, area[R + j] * area[R + j]) * get(area, _U + j)
            u[row + np.uint64(j)] = value = reciprocal(below if below != 0 else _TINY)
            put(area, _U + j, value)
    for j in range(count):
        # ψ_0 comes from the Wronskian: at a zero of sin z, sin z itself would not match u_0.
        z = scaled(k, area[R + j])
        put(area, _PSI + j, _travel(k, outer - area[R + j]) * reciprocal(1 - z * (z * u[j] + 1j)))


@inlined
def step_regular(n: int, rise: complex, count: int, area: Real, u: Complex) -> None:
    """Take Ψ to order `n`."""
    row = np.uint64(n * count)
    for j in range(count):
        old = get(area, _PSI + j)
        psi = old * get(area, _U + j) * scaled(rise, area[R + j] if n > 1 else 1.0)
        put(area, _PSI + j, psi if counts(old) else 0j)
        put(area, _U + j, u[row + np.uint64(j)])


@inlined
def radial_function(
    n: int,
    k2: complex,
    regular: complex,
    outgoing: complex,
    rise: Complex | None,
    area: Real,
    j: int,
) -> tuple[complex, complex]:
    """f/r² and f′/r in lane `j`, for these amplitudes."""
    xi = get(area, _XI + j)
    value, slope = outgoing * xi, outgoing * (get(area, _BELOW + j) - scaled(xi, float(n)))
    if rise is not None:
        psi, z2 = regular * get(area, _PSI + j), scaled(k2, area[R + j] * area[R + j])
        value, slope = value + psi, slope + psi * ((n + 1.0) - z2 * get(area, _U + j))
    return value, slope


@compiled
def _tabulate(
    k: Complex,
    inner: Real,
    outer: Real,
    fall: Complex,
    rise: Complex | None,
    amplitudes: Complex,
    factors: Complex,
    particle: Integer,
    r: Real,
    where: Integer,
    area: Real,
    u: Complex,
    out: Complex,
) -> None:
    first, top, is_core = 0, out.shape[1], fall.shape[1] == 0
    while first < len(where):
        i, count = particle[where[first]], 0
        while count < min(_STREAMS, len(where) - first) and particle[where[first + count]] == i:
            area[R + count] = r[where[first + count]]
            count += 1
        k2 = k[i] * k[i]
        start_outgoing(k[i], inner[i], is_core, count, area)
        if rise is not None:
            start_regular(k[i], outer[i], top, count, area, u)
        for n in range(1, top + 1):
            if not is_core:
                step_outgoing(n, k2, fall[i, n - 1], count, area)
            if rise is not None:
                step_regular(n, rise[i, n - 1], count, area, u)
            column = np.uint64(n - 1)
            for f in range(np.uint64(len(factors))):
                regular, outgoing = amplitudes[0, f, column], amplitudes[1, f, column]
                for j in range(count):
                    value, slope = radial_function(n, k2, regular, outgoing, rise, area, j)
                    point = np.uint64(where[np.uint64(first + j)])
                    out[point, column, f, 0] = value * scaled(factors[f], area[R + j])
                    out[point, column, f, 1], out[point, column, f, 2] = slope, value
        first += count


def tabulate(
    layer: Layer,
    amplitudes: Complex,
    factors: Complex,
    particle: Integer,
    r: Real,
    where: Integer,
    out: Complex,
) -> None:
    """Set `out`[point, order, function] to (`factors`·f/r, f′/r, f/r²) for the points `where`.

    `amplitudes` is on [regular or outgoing, function, order]. `particle` and `r` are by point.
    """
    u = np.empty(0 if layer.rise is None else _STREAMS * (out.shape[1] + 1), complex)
    _tabulate(*layer, amplitudes, factors, particle, r, where, np.empty(AREA), u, out)
