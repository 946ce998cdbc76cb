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

from sphstudy._jit import borrowing, compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._special.complexes import magnitude, reciprocal, scaled
from sphstudy._special.lanes import Record, load, record, store
from sphstudy._special.riccati import recurrence_start, step_outgoing, step_u

LANES = 64

#: The caller gives the radii.
RADII = record(
    LANES,
    r=float,
    inverse=float,  # 1/r
    xi=complex,  # Ξ_n/r²
    below=complex,  # The same with z ξ_{n−1}(z) for ξ_n(z)
    psi=complex,  # Ψ_n/r²
    u=complex,  # u_n(kr), as in `riccati`
    value=complex,  # What `radial_function` gave, for a loop that cannot run on vectors
    slope=complex,
)

#: A wave this weak is dropped: arithmetic on subnormal numbers is slow.
NEGLIGIBLE = 1e-150

#: The lanes of `tabulate`. Each writes to its own stretch of memory, and more would be slower.
_STREAMS = 16


class Layer(NamedTuple):
    """The same layer of several particles. The tables are on [particle, order], from order 1."""

    k: Complex  # With Im k ≥ 0
    inner: Real  # x₁, or 0 in the core and the medium
    outer: Real  # x₂
    inner_ratio: Complex  # ξ_{n−1}/(k ξ_n) at x₁. It has no columns in the core.
    outer_ratio: (
        Complex | None
    )  # k ξ_n/ξ_{n−1} at x₂. With None, for the medium, Ψ is not compiled.


def medium(xi_ratio: Real) -> Layer:
    """The layer around particles whose `response` has this field, on [particle, order]."""
    count, ratio = len(xi_ratio), np.ascontiguousarray(xi_ratio, complex)
    return Layer(np.ones(count, complex), np.zeros(count), np.full(count, np.inf), ratio, None)


@compiled
def _travel(k: complex, length: float) -> complex:
    """exp(ik·length)."""
    size, phase = math.exp(-k.imag * length) if k.imag else 1.0, k.real * length
    return complex(size * math.cos(phase), size * math.sin(phase))


@compiled
def start_outgoing(k: complex, inner: float, is_core: bool, count: int, at: Record) -> None:
    """Set Ξ to order 0 in `count` lanes."""
    for j in range(count):
        r, xi = at.r[j], 0j
        if not is_core:
            at.inverse[j] = 1 / r
            xi = scaled(_travel(k, r - inner), 1 / (r * r))
        store(at.xi, j, xi)
        store(at.below, j, 1j * scaled(k, r) * xi)


@inlined
def advance_outgoing(n: int, k2: complex, ratio: complex, count: int, at: Record) -> None:
    """Take Ξ to order `n`."""
    product = k2 * ratio
    for j in range(count):
        over_z, times_z = scaled(ratio, at.inverse[j]), scaled(product, at.r[j])
        old = load(at.xi, j)
        xi, below = step_outgoing(float(n), over_z, times_z, old, load(at.below, j))
        counts = magnitude(old) > NEGLIGIBLE
        store(at.xi, j, xi if counts else 0j)
        store(at.below, j, below if counts else 0j)


@compiled
def start_regular(k: complex, outer: float, n_max: int, count: int, at: Record, u: Complex) -> None:
    """Set Ψ to order 0, but for a factor r, and u[n·count + lane] to u_n(kr) up to `n_max`."""
    count, largest, k2, steps = min(count, LANES), 0.0, k * k, 0
    for j in range(count):
        largest = max(largest, at.r[j])
        store(at.u, j, 0j)
    for n in range(recurrence_start(n_max, scaled(k2, largest * largest)), -1, -1):
        row, steps = np.uint64(min(n, n_max) * count), pace(steps, 1)
        for j in range(count):
            value = step_u(float(n), scaled(k2, at.r[j] * at.r[j]), load(at.u, j))
            u[row + np.uint64(j)] = value
            store(at.u, j, value)
    for j in range(count):
        # ψ_0 comes from the Wronskian: at a zero of sin z, sin z itself would not match u_0.
        z = scaled(k, at.r[j])
        store(at.psi, j, _travel(k, outer - at.r[j]) * reciprocal(1 - z * (z * u[j] + 1j)))


@inlined
def advance_regular(n: int, ratio: complex, count: int, at: Record, u: Complex) -> None:
    """Take Ψ to order `n`."""
    row = np.uint64(n * count)
    for j in range(count):
        old = load(at.psi, j)
        psi = old * load(at.u, j) * scaled(ratio, at.r[j] if n > 1 else 1.0)
        store(at.psi, j, psi if magnitude(old) > NEGLIGIBLE else 0j)
        store(at.u, j, u[row + np.uint64(j)])


@inlined
def radial_function(
    n: int,
    k2: complex,
    regular: complex,
    outgoing: complex,
    outer_ratio: Complex | None,
    at: Record,
    j: int,
) -> tuple[complex, complex]:
    """f/r² and f′/r in lane `j`, for these amplitudes."""
    xi = load(at.xi, j)
    value, slope = outgoing * xi, outgoing * (load(at.below, j) - scaled(xi, float(n)))
    if outer_ratio is not None:
        psi, z2 = regular * load(at.psi, j), scaled(k2, at.r[j] * at.r[j])
        value, slope = value + psi, slope + psi * ((n + 1.0) - z2 * load(at.u, j))
    return value, slope


@borrowing
def _tabulate(
    k: Complex,
    inner: Real,
    outer: Real,
    inner_ratio: Complex,
    outer_ratio: Complex | None,
    amplitudes: Complex,
    factors: Complex,
    particle: Integer,
    r: Real,
    where: Integer,
    work: Records,
    u: Complex,
    out: Complex,
) -> None:
    at, steps = work[0], 0
    first, n_max, is_core = 0, out.shape[1], inner_ratio.shape[1] == 0
    while first < len(where):
        i, count = particle[where[first]], 0
        while count < min(_STREAMS, len(where) - first) and particle[where[first + count]] == i:
            at.r[count] = r[where[first + count]]
            count += 1
        k2, count = k[i] * k[i], min(count, LANES)
        start_outgoing(k[i], inner[i], is_core, count, at)
        if outer_ratio is not None:
            start_regular(k[i], outer[i], n_max, count, at, u)
        for n in range(1, n_max + 1):
            if not is_core:
                advance_outgoing(n, k2, inner_ratio[i, n - 1], count, at)
            if outer_ratio is not None:
                advance_regular(n, outer_ratio[i, n - 1], count, at, u)
            column = np.uint64(n - 1)
            for f in range(np.uint64(len(factors))):
                regular, outgoing = amplitudes[0, f, column], amplitudes[1, f, column]
                for j in range(count):
                    value, slope = radial_function(n, k2, regular, outgoing, outer_ratio, at, j)
                    store(at.value, j, value)
                    store(at.slope, j, slope)
                for j in range(count):
                    value, slope = load(at.value, j), load(at.slope, j)
                    point = np.uint64(where[np.uint64(first + j)])
                    out[point, column, f, 0] = value * scaled(factors[f], at.r[j])
                    out[point, column, f, 1], out[point, column, f, 2] = slope, value
        first, steps = first + count, pace(steps, count * n_max)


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
    u = np.empty(0 if layer.outer_ratio is None else _STREAMS * (out.shape[1] + 1), complex)
    _tabulate(*layer, amplitudes, factors, particle, r, where, np.empty(1, RADII), u, out)
