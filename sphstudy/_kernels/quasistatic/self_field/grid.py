"""The self-field on a grid of materials and geometries, as a product of two tables.

Every term is a function of ε times a function of the gap. The tables list, in this order: a
constant, K − 1 multipoles, β∞ times 1, μ and μ², and φ c_n/ν for each n, with φ = β∞ μ(1−μ).

E⊥ needs φ(μ−1)L and E∥ needs φμL/2. One table serves both, because the recurrence of c_n moves the
factor μ = ν − K to the geometry. For any w_n, with R_n = w_n + w_(n+1) + ...,

    ν Σ c_n w_n = ν R_0 − Σ c_n (n R_n + (n+1) R_(n+1)).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.resonance import on_resonance
from sphstudy._kernels.quasistatic.self_field import multipole, spheroidal
from sphstudy._special.complexes import reciprocal
from sphstudy._special.legendre_q import legendre_q

_LARGEST_MU = 256.0  # Beyond it the tables grow long, and most gaps need few of their multipoles.
_TILE = 2**18  # Numbers in a slice of the geometry table, or of the product: they fit the cache.


def groups(eps: Complex) -> Iterator[tuple[int | None, NDArray[np.intp]]]:
    """Rows that can share a table, with their K; None for rows that are not worth one."""
    size = 1.0 / np.maximum(np.abs(eps + 1.0), 1e-30)
    bound = 4.0 ** np.ceil(0.5 * np.log2(np.fmax(size, 1.0)))
    shifts = np.where((bound > _LARGEST_MU) | on_resonance(eps, 0.0), 0, 7 + 1.5 * bound).astype(
        int
    )
    for shift in np.unique(shifts):
        yield int(shift) or None, np.flatnonzero(shifts == shift)


def material_table(eps: Complex, shift: int, rtol: float) -> Complex:
    """A row for each ε. The constant's column is left zero."""
    table = np.zeros((len(eps), shift + 3 + _terms_needed(eps, shift, float(rtol))), complex)
    _fill_materials(eps, shift, table)
    return table


def contract(
    materials: NDArray[Any], shift: int, gap: Real, radial: Real, lateral: Real, out: NDArray[Any]
) -> None:
    """Write `materials` times the geometry table, whose columns weigh E⊥ and E∥, into `out`."""
    depth = materials.shape[1]
    width = max(64, _TILE // (2 * depth))
    for left in range(0, len(gap), width):
        columns = slice(left, left + width)
        geometry = np.empty((len(gap[columns]), depth))
        _fill_geometries(gap[columns], radial[columns], lateral[columns], shift, geometry)
        table = geometry.astype(materials.dtype, copy=False).T
        height = _TILE // len(geometry)
        for first in range(0, len(materials), height):
            rows = slice(first, first + height)
            np.matmul(materials[rows], table, out=out[rows, columns])


@compiled
def _terms_needed(eps: Complex, shift: int, rtol: float) -> int:
    """Terms of L that serve every ε at any gap.

    |c_n| falls, so the terms from N on add less than |c_N/ν| D_N/(1−x) to L, with the D_N < 1 of
    `legendre_q`. The closed-form part exceeds K²/(1−x); it also grows as 1/δ³, and δ² D_N stays
    below 1/N⁴. The imaginary part does not vanish with a factor ν − k, so no factor counts for less
    than 1.
    """
    most = 1
    for i in range(len(eps)):
        mu = spheroidal.material_constants(eps[i])[0]
        size, real = abs(mu), mu.real + shift
        squared = (16.0 * (1.0 + size) ** 3 / (real * spheroidal.tightened(rtol, eps[i]))) ** 2
        n = 0
        while squared > max(float(shift), n * n / (1.0 + size)) ** 4:
            n += 1
            squared *= max(1.0, (real - n) ** 2 + mu.imag**2) / ((real + n) ** 2 + mu.imag**2)
        most = max(most, n)
    return most


@compiled
def _fill_materials(eps: Complex, shift: int, table: Complex) -> None:
    terms = table.shape[1] - shift - 3
    for i in range(len(eps)):
        for n in range(1, shift):
            table[i, n] = multipole.polarisability(eps[i], float(n))
        mu, beta = spheroidal.material_constants(eps[i])
        table[i, shift], table[i, shift + 1], table[i, shift + 2] = beta, beta * mu, beta * mu * mu
        nu = mu + shift
        c = beta * mu * (1.0 - mu) * reciprocal(nu)
        for n in range(terms):
            table[i, shift + 3 + n] = c
            c *= spheroidal.step(nu, n + 1.0)


@compiled
def _fill_geometries(gap: Real, radial: Real, lateral: Real, shift: int, table: Real) -> None:
    terms = table.shape[1] - shift - 3
    q, d = np.empty(terms), np.empty(terms)
    for i in range(len(gap)):
        delta = gap[i] * (2.0 + gap[i])
        if i == 0 or gap[i] != gap[i - 1]:  # Neighbours often differ in orientation alone.
            legendre_q(2.0 * delta, q, d)
        x = 1.0 / (1.0 + delta)
        power = x * x * x
        # Entries too small to matter become zero: subnormal numbers would slow the product.
        negligible = 1e-60 * power
        table[i, 0] = 1.0
        for n in range(1, shift):
            table[i, n] = power * (n + 1.0) * ((n + 1.0) * radial[i] + 0.5 * n * lateral[i])
            power = 0.0 if power < negligible else power * x
        a0, a1, a2, b0, b1, b2 = spheroidal.quadratics(delta, float(shift))
        table[i, shift] = power * (a0 * radial[i] + b0 * lateral[i])
        table[i, shift + 1] = power * (a1 * radial[i] + b1 * lateral[i])
        table[i, shift + 2] = power * (a2 * radial[i] + b2 * lateral[i])
        both, rest = radial[i] + 0.5 * lateral[i], 0.0
        for n in range(terms - 1, -1, -1):
            w = power * (4.0 * n + 2.0) * (1.0 + delta) * q[n]
            w = 0.0 if w < negligible else w
            table[i, shift + 3 + n] = -both * ((n + shift) * w + (2 * n + 1) * rest) - radial[i] * w
            rest += w
        table[i, shift + 1] += both * rest  # φ R_0
        table[i, shift + 2] -= both * rest
