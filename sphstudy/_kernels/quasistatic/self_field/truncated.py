"""The paper's two series cut after a given number of terms, with no error control.

The spheroidal one is, with its misprints corrected and ξ = 1 + 2δ,

    E⊥/E0 = β∞ {2/δ³ + εμ [1/δ² − T/(δ(1+δ))]},    T = Σ (2n+1)(n+1) c_n (ξQ_n − Q_{n+1}),
    E∥/E0 = β∞ {1/δ³ − μ U/√(δ(1+δ))},             U = Σ (2n+1)(c_n − 1) Q_n¹.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.resonance import without_resonances
from sphstudy._kernels.quasistatic.self_field import multipole, spheroidal
from sphstudy._notices import report_nan
from sphstudy._special.legendre_q import legendre_q

_OVERFLOW = (
    "Some points are NaN: at and next to ε = −1, relative to the medium, the terms of the paper's "
    "spheroidal series overflow. Leave out terms, or use method='spherical'."
)


def evaluate(eps: Complex, gap: Real, terms: NDArray[np.int64], method: str) -> Complex:
    """E⊥/E0 and E∥/E0, along a last axis, for each point and each count in its row of `terms`."""
    fields = np.empty((*terms.shape, 2), complex)
    eps = without_resonances(eps, gap)
    _gather(eps, gap, terms, method == "spheroidal", fields)
    failed = ~(np.isfinite(fields[..., 0]) & np.isfinite(fields[..., 1]))
    fields[failed] = complex(np.nan, np.nan)
    if failed[~np.isnan(eps + gap)].any():
        report_nan(_OVERFLOW)
    return fields


@compiled
def _gather(
    eps: Complex, gap: Real, terms: NDArray[np.int64], is_spheroidal: bool, fields: Complex
) -> None:
    for i in range(len(eps)):
        sums = np.empty((terms[i].max(), 2), np.complex128)
        if is_spheroidal:
            _spheroidal_sums(eps[i], gap[i] * (2.0 + gap[i]), sums)
        else:
            _spherical_sums(eps[i], gap[i] * (2.0 + gap[i]), sums)
        for j in range(terms.shape[1]):
            fields[i, j, 0], fields[i, j, 1] = sums[terms[i, j] - 1, 0], sums[terms[i, j] - 1, 1]


@compiled
def _spherical_sums(eps: complex, delta: float, sums: Complex) -> None:
    decay = math.log1p(delta)
    perpendicular = parallel = 0j
    for n in range(len(sums)):
        term = multipole.polarisability(eps, float(n)) * ((n + 1.0) * math.exp(-decay * (n + 2)))
        perpendicular += (n + 1.0) * term
        parallel += 0.5 * n * term
        sums[n, 0], sums[n, 1] = perpendicular, parallel


@compiled
def _spheroidal_sums(eps: complex, delta: float, sums: Complex) -> None:
    q, d = np.empty(len(sums) + 1), np.empty(len(sums) + 1)
    legendre_q(2.0 * delta, q, d)
    mu, beta = spheroidal.material_constants(eps)
    r, scale = 1.0 / delta, 1.0 / (delta * (1.0 + delta))
    c, t, u = 1.0 + 0j, 0j, 0j
    for n in range(len(sums)):
        # (n+1)(ξQ_n − Q_{n+1}) and √(δ(1+δ)) Q_n¹, without subtracting neighbours.
        t += (2 * n + 1) * (2.0 * delta * (n + 1) * q[n] + d[n + 1]) * c
        u += (2 * n + 1) * (delta * n * q[n] - 0.5 * d[n]) * (c - 1.0)
        sums[n, 0] = beta * (2.0 * r**3 + (1.0 - mu) * (r * r - scale * t))
        sums[n, 1] = beta * (r**3 - mu * scale * u)
        c *= spheroidal.step(mu, n + 1.0)
