"""The field at a few points of one layer, from the amplitudes of its partial waves.

Each order has an electric radial function W and a magnetic one V, both Aψ(kr) + Bξ(kr). With
Bohren and Huffman's π_n and τ_n, the field of a wave along z or of a dipole along x is

    E_r = cos φ sin θ Σ n(n+1) π_n W/r²
    E_θ = cos φ Σ (τ_n W′/r + π_n V/r)            E_φ = −sin φ Σ (π_n W′/r + τ_n V/r)

and that of a dipole along z is E_r = Σ n(n+1) P_n W/r², E_θ = −sin θ Σ π_n W′/r. Nothing here
divides by sin θ, by k, or in the core by r.
"""

import math

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.light.lanes import LANES, get, put, slots
from sphstudy._kernels.sphere.light.truncation import weight
from sphstudy._special.complexes import reciprocal, scaled
from sphstudy._special.riccati import recurrence_start

#: One order in one layer, whose faces are at z₁ = k·inner and z₂ = k·outer.
WAVE = np.dtype(
    [
        ("regular_electric", complex),  # The factor of ψ(kr) ξ(z₂) / iz₂ in W
        ("regular_magnetic", complex),  # ... and in V
        ("outgoing_electric", complex),  # The factor of ξ(kr) / ξ(z₁) in W
        ("outgoing_magnetic", complex),  # ... and in V
        ("fall", complex),  # ξ_{n−1}(z₁) / (z₁ ξ_n(z₁))
        ("rise", complex),  # z₂ ξ_n(z₂) / ξ_{n−1}(z₂)
    ]
)

#: The slots of the work area.
(
    R,  # The caller gives these five for each point ...
    COS,
    SIN,
    TOP,
    FADE,
    RADIAL,  # ... and gets E_r, E_θ and E_φ without their factors cos φ, cos φ and −sin φ.
    POLAR,
    AZIMUTHAL,
    _W,  # W/r² of the order in hand
    _SLOPE,  # W′/r
    _V,  # V/r
    _RATIO,  # inner/r
    _XI,  # ξ_n(z) / (r² ξ_n(z₁))
    _BELOW,  # The same with z ξ_{n−1}(z) for ξ_n(z)
    _PSI,  # ψ_n(z) ξ_n(z₂) / (iz₂ r²)
    _U,  # u_n(z)
    _VERSINE,  # 1 − |cos θ|
    _PI,  # π_n(|cos θ|)
    _CHANGE,  # π_n − π_{n−1}
    _WEIGHT,
    AREA,
) = slots(20)

#: Stands in for a denominator that rounds to exactly zero, at a zero of ψ_n.
_TINY = 1e-30 + 0j


@compiled
def travel(k: complex, length: float) -> complex:
    """exp(ik·length)."""
    size, phase = math.exp(-k.imag * length) if k.imag else 1.0, k.real * length
    return complex(size * math.cos(phase), size * math.sin(phase))


@inlined
def step_out(
    n: int, fall: complex, ratio: float, product: complex, xi: complex, below: complex
) -> tuple[complex, complex]:
    """ξ_n(z) and z ξ_{n−1}(z) over ξ_n(z₁), from order n − 1. `ratio` is z₁/z, `product` z₁z."""
    return scaled(fall, ratio) * (scaled(xi, 2.0 * n - 1) - below), product * fall * xi


@compiled
def fill_u(k: complex, count: int, top: int, area: Real, u: Complex) -> None:
    """Set u[n·count + lane] to u_n(kr), from order 0 to `top`."""
    count, largest, k2 = min(count, LANES), 0.0, k * k
    for j in range(count):
        largest = max(largest, area[R + j])
        put(area, _U + j, 0j)
    for n in range(recurrence_start(top, scaled(k * k, largest * largest)), -1, -1):
        row = np.uint64(min(n, top) * count)
        for j in range(count):
            below = (2.0 * n + 3) - scaled(k2, area[R + j] * area[R + j]) * get(area, _U + j)
            u[row + np.uint64(j)] = value = reciprocal(below if below != 0 else _TINY)
            put(area, _U + j, value)


@inlined
def _set_outgoing(wave: np.void, n: int, product: complex, count: int, area: Real) -> None:
    """The waves that leave the inner face. `product` is k²·inner."""
    fall, electric, magnetic = wave["fall"], wave["outgoing_electric"], wave["outgoing_magnetic"]
    for j in range(count):
        r, xi, below = area[R + j], get(area, _XI + j), get(area, _BELOW + j)
        xi, below = step_out(n, fall, area[_RATIO + j], scaled(product, r), xi, below)
        put(area, _XI + j, xi)
        put(area, _BELOW + j, below)
        put(area, _W + j, electric * xi)
        put(area, _SLOPE + j, electric * (below - scaled(xi, float(n))))
        put(area, _V + j, magnetic * scaled(xi, r))


@inlined
def _add_regular(
    wave: np.void, n: int, k2: complex, outer: float, count: int, area: Real, u: Complex
) -> None:
    """The waves that enter through the outer face."""
    rise, electric, magnetic = wave["rise"], wave["regular_electric"], wave["regular_magnetic"]
    row = np.uint64(n * count)
    for j in range(count):
        r, u_n = area[R + j], u[row + np.uint64(j)]
        psi = get(area, _PSI + j) * get(area, _U + j) * scaled(rise, r / outer if n > 1 else 1.0)
        w = electric * psi
        put(area, _PSI + j, psi)
        put(area, _U + j, u_n)
        put(area, _W + j, get(area, _W + j) + w)
        put(area, _SLOPE + j, get(area, _SLOPE + j) + w * ((n + 1.0) - scaled(k2, r * r) * u_n))
        put(area, _V + j, get(area, _V + j) + magnetic * scaled(psi, r))


@inlined
def _add_order(n: int, axial: bool, count: int, area: Real) -> None:
    """Move the order in hand to the sums. `axial` is for the dipole along z.

    The recurrence runs on differences, as cos θ has too few digits for high orders near the axis.
    """
    degree, inverse = n * (n + 1.0), 1 / n
    for j in range(count):
        cos, versine, pi = area[COS + j], area[_VERSINE + j], area[_PI + j]
        legendre = (area[_CHANGE + j] - versine * pi) * inverse  # P_n(|cos θ|)
        area[_CHANGE + j] = change = (n + 1.0) * legendre - versine * pi
        area[_PI + j] = pi + change
        side, factor = math.copysign(1.0, cos), area[_WEIGHT + j]
        pi *= factor if n & 1 else factor * side
        legendre *= factor * side if n & 1 else factor
        tau, slope, v = degree * legendre - cos * pi, get(area, _SLOPE + j), get(area, _V + j)
        sin = area[SIN + j]
        radial = scaled(get(area, _W + j), degree * (legendre if axial else sin * pi))
        polar = scaled(slope, -sin * pi if axial else tau) + scaled(v, pi)
        azimuthal = scaled(slope, 0.0 if axial else pi) + scaled(v, tau)
        put(area, RADIAL + j, get(area, RADIAL + j) + radial)
        put(area, POLAR + j, get(area, POLAR + j) + polar)
        put(area, AZIMUTHAL + j, get(area, AZIMUTHAL + j) + azimuthal)


@compiled
def sum_waves(
    waves: Records,
    k: complex,
    inner: float,
    outer: float,
    axial: bool,
    count: int,
    area: Real,
    u: Complex,
) -> None:
    """Sum the series in `count` lanes. The core has `inner` 0, and the medium `outer` infinite."""
    count, top, whole = min(count, LANES), 0, math.inf
    for j in range(count):
        top, whole = max(top, int(area[TOP + j])), min(whole, area[TOP + j] - area[FADE + j])
        area[_VERSINE + j] = area[SIN + j] * area[SIN + j] / (1 + abs(area[COS + j]))
        area[_PI + j] = area[_CHANGE + j] = area[_WEIGHT + j] = 1.0
        for slot in (RADIAL, POLAR, AZIMUTHAL):
            put(area, slot + j, 0j)
    if inner > 0:
        for j in range(count):
            r = area[R + j]
            xi, area[_RATIO + j] = scaled(travel(k, r - inner), 1 / (r * r)), inner / r
            put(area, _XI + j, xi)
            put(area, _BELOW + j, 1j * scaled(k, r) * xi)
    if outer < math.inf:
        fill_u(k, count, top, area, u)
        for j in range(count):
            # ψ_0 comes from the Wronskian: at a zero of sin z, sin z itself would not match u_0.
            z = scaled(k, area[R + j])
            psi = travel(k, outer - area[R + j]) * reciprocal(z * (z * u[j] + 1j) - 1)
            put(area, _PSI + j, scaled(psi, 1 / (outer * outer)))
    for n in range(1, top + 1):
        if inner > 0:
            _set_outgoing(waves[n], n, scaled(k * k, inner), count, area)
        else:
            for j in range(count):
                for slot in (_W, _SLOPE, _V):
                    put(area, slot + j, 0j)
        if outer < math.inf:
            _add_regular(waves[n], n, k * k, outer, count, area, u)
        if n > whole:
            for j in range(count):
                area[_WEIGHT + j] = weight(area[TOP + j] - n, area[FADE + j])
        _add_order(n, axial, count, area)
