"""The angular functions π and τ for any m (Bohren and Huffman, §4.3, which has m = 1).

With P_n^m normalised to 1 over cos θ and Q = P_n^m / sin θ, they are here

    π = m Q / √(n(n+1)),      τ = (dP_n^m/dθ) / √(n(n+1)).

Q recurs through its difference d from the order before, in the versine v = 1 − cos θ (Reinsch's
form), so that nothing cancels near the axis however high the order. m = 0 follows from m = 1.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from sphstudy._jit import inlined
from sphstudy._kernels.arrays import Real

#: A function that starts below this is held in powers of it, until it has grown.
FAINT = 2.0**-100
_LOG_FAINT = math.log(FAINT)


def coefficients(m: int, n_max: int) -> Real:
    """For each order from max(m, 1) to `n_max` at least: n, 1/(n+m+1), Q's growth, 1/√(n(n+1))."""
    return _coefficients(max(m, 1), max(64, 1 << n_max.bit_length()))


@lru_cache(maxsize=64)
def _coefficients(m: int, n_max: int) -> Real:
    n = np.arange(m, n_max + 1.0)
    growth = np.sqrt((2 * n + 3) * (n + 1 + m) / ((2 * n + 1) * (n + 1 - m)))
    return np.column_stack([n, 1 / (n + m + 1), growth, 1 / np.sqrt(n * (n + 1))])


@inlined
def start(m: int, sine: float, logarithm: float) -> tuple[float, float]:
    """|Q| of the order m ≥ 1 times exp(`logarithm`), as a number and a power of `FAINT`."""
    square = 0.5
    for k in range(1, m + 1):
        square *= 1 + 0.5 / k
    logarithm += (m - 1) * math.log(sine + 1e-300)
    power = float(int(logarithm / _LOG_FAINT)) if logarithm < 0 else 0.0
    return math.sqrt(square) * math.exp(logarithm - power * _LOG_FAINT), power


@inlined
def step(m: float, n: float, inverse: float, versine: Any, q: Any, d: Any) -> tuple[Any, Any, Any]:
    """dP/dθ of order n, and Q and d of the next order but for their growth."""
    product, kept = versine * q, (n - m) * d
    d = (kept - (2 * n + 1) * product) * inverse
    return m * q - n * product + kept, q + d, d
