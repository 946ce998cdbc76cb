"""The field at one point, from the amplitudes of the partial waves in its layer.

Each order has an electric radial function W and a magnetic one V, both Aψ(kr) + Bξ(kr). With
Bohren and Huffman's π_n and τ_n, the field of a wave along z or of a dipole along x is

    E_r = cos φ sin θ Σ n(n+1) π_n W/r²
    E_θ = cos φ Σ (τ_n W′/r + π_n V/r)            E_φ = −sin φ Σ (π_n W′/r + τ_n V/r)

and that of a dipole along z is E_r = Σ n(n+1) P_n W/r², E_θ = −sin θ Σ π_n W′/r. Nothing here
divides by sin θ, by k, or in the core by r.
"""

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._special.complexes import reciprocal, scaled
from sphstudy._special.riccati import starting_order

#: Stands in for a denominator that rounds to exactly zero, at a zero of ψ_n.
_TINY = 1e-30 + 0j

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

#: One order at one radius.
TERM = np.dtype(
    [
        ("radial", complex),  # W/r²
        ("polar", complex),  # W′/r
        ("magnetic", complex),  # V/r
        ("u", complex),  # u_n(kr)
    ]
)


@compiled
def fill_u(z: complex, top: int, terms: NDArray[np.void]) -> None:
    """Set u_n(z) from order 0 to `top`."""
    z2, u = z * z, 0j
    for n in range(starting_order(top, z), -1, -1):
        denominator = (2.0 * n + 3) - z2 * u
        terms[min(n, top)].u = u = reciprocal(denominator if denominator != 0 else _TINY)


@compiled
def outgoing_terms(
    waves: NDArray[np.void], k: complex, inner: float, r: float, top: int, terms: NDArray[np.void]
) -> None:
    """Set the terms to the waves that leave the face at `inner`. The core has none."""
    if inner == 0:
        for n in range(1, top + 1):
            terms[n].radial = terms[n].polar = terms[n].magnetic = 0j
        return
    ratio, square = inner / r, scaled(k * k, inner * r)
    value = scaled(np.exp(1j * scaled(k, r - inner)), 1 / (r * r))  # ξ_n(z) / (r² ξ_n(z₁))
    below = 1j * scaled(k, r) * value  # The same with z ξ_{n−1}(z) for ξ_n(z)
    for n in range(1, top + 1):
        wave, term = waves[n], terms[n]
        value, below = (
            scaled(wave.fall, ratio) * (scaled(value, 2.0 * n - 1) - below),
            square * wave.fall * value,
        )
        term.radial = wave.outgoing_electric * value
        term.polar = wave.outgoing_electric * (below - scaled(value, float(n)))
        term.magnetic = wave.outgoing_magnetic * scaled(value, r)


@compiled
def add_regular_terms(
    waves: NDArray[np.void], k: complex, outer: float, r: float, top: int, terms: NDArray[np.void]
) -> None:
    """Add the waves that enter through the face at `outer`."""
    z = scaled(k, r)
    z2 = z * z
    fill_u(z, top, terms)
    # ψ_0 comes from the Wronskian: at a zero of sin z, sin z itself would not match u_0.
    value = np.exp(1j * scaled(k, outer - r)) * reciprocal(z2 * terms[0].u + 1j * z - 1)
    value, step = scaled(value, 1 / (outer * outer)), 1.0
    for n in range(1, top + 1):
        wave, term = waves[n], terms[n]
        value *= scaled(terms[n - 1].u * wave.rise, step)  # ψ_n(z) ξ_n(z₂) / (iz₂ r²)
        electric, step = wave.regular_electric * value, r / outer
        term.radial += electric
        term.polar += electric * ((n + 1.0) - z2 * term.u)
        term.magnetic += wave.regular_magnetic * scaled(value, r)


@compiled
def sum_orders(
    terms: NDArray[np.void], top: int, cos: float, sin: float, axial: bool
) -> tuple[complex, complex, complex]:
    """E_r, E_θ and E_φ, without their factors cos φ, cos φ and −sin φ.

    `axial` is for the dipole along z. The recurrence runs on π_n − π_{n−1} and 1 − |cos θ|, as
    cos θ itself has too few digits for high orders near the axis.
    """
    versine, side = sin * sin / (1 + abs(cos)), 1.0 if cos > 0 else -1.0
    radial = polar = azimuthal = 0j
    pi = change = sign = 1.0
    for n in range(1, top + 1):
        term = terms[n]
        legendre = (change - versine * pi) * (1 / n)
        degree = n * (n + 1.0)
        pi_n, tau_n = sign * pi, sign * side * (degree * legendre - abs(cos) * pi)
        radial += scaled(term.radial, degree * (sign * side * legendre if axial else pi_n))
        polar += scaled(term.polar, tau_n) + scaled(term.magnetic, pi_n)
        azimuthal += scaled(term.polar, pi_n) + scaled(term.magnetic, tau_n)
        change = (n + 1) * legendre - versine * pi
        pi, sign = pi + change, sign * side
    if axial:
        return radial, scaled(azimuthal, -sin), 0j
    return scaled(radial, sin), polar, azimuthal
