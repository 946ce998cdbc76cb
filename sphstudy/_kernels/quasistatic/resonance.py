"""Lossless multipole resonances, ε = −(n+1)/n, where the quasi-static problem has no answer."""

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._notices import report_nan

LOSSLESS_RESONANCE = (
    "Some points are NaN: the sphere is lossless and on a multipole resonance, ε = −(n+1)/n "
    "relative to the medium, where there is no finite answer. Give it some loss."
)


def on_resonance(eps: Complex, gap: Real | float) -> NDArray[np.bool_]:
    """Whether `eps` is a resonance up to rounding, of an order whose weight xⁿ is not 0."""
    resonant = np.abs(eps.imag) < 4 * EPSILON
    if not resonant.any():
        return resonant
    nu = eps + 1
    with np.errstate(all="ignore"):
        n = np.maximum(1, np.rint(-1 / nu.real))
        resonant &= (nu.real < 0) & (np.abs(n * nu + 1) < 2 * EPSILON * (n + 1))
        return resonant & (n * np.log1p(gap) < 400)


def without_resonances(eps: Complex, gap: Real) -> Complex:
    """`eps` with NaN in place of resonances, which are reported."""
    resonant = on_resonance(eps, gap)
    if not resonant.any():
        return eps
    report_nan(LOSSLESS_RESONANCE)
    return np.where(resonant, complex(np.nan, np.nan), eps)
