"""The angular functions π and τ for any m (Bohren and Huffman, §4.3, which has m = 1).

With P_n^m normalised to 1 over cos θ and Q = P_n^m / sin θ, they are here

    π = m Q / √(n(n+1)),      τ = (dP_n^m/dθ) / √(n(n+1)).

Q recurs through its difference d from the order before, in the versine v = 1 − cos θ (Reinsch's
form), so that nothing cancels near the axis however high the order. m = 0 follows from m = 1.
"""

import math
from typing import Any

import numpy as np

from sphstudy._jit import inlined
from sphstudy._kernels.arrays import Real

#: A function that starts below this is held in powers of it, until it has grown.
FAINT = 2.0**-100


def coefficients(m: int, n_max: int) -> Real:
    """For each order from max(m, 1), what `step` takes: n, 1/(n+m+1), Q's growth, 1/√(n(n+1))."""
    m = max(m, 1)
    n = np.arange(m, n_max + 1.0)
    growth = np.sqrt((2 * n + 3) * (n + 1 + m) / ((2 * n + 1) * (n + 1 - m)))
    return np.array([n, 1 / (n + m + 1), growth, 1 / np.sqrt(n * (n + 1))])


def start(m: int, sine: Any, logarithm: Any = 0.0) -> tuple[Any, Real]:
    """Q of the first order times exp(`logarithm`), as a number and a power of `FAINT`."""
    m = max(m, 1)
    if m > 1:
        logarithm = logarithm + (m - 1) * np.log(sine + 1e-300)
    powers = np.maximum(np.floor(np.real(logarithm) / math.log(FAINT)), 0) + 0 * sine.real
    size = math.sqrt(math.prod(1 + 0.5 / k for k in range(1, m + 1)) / 2)
    return size * np.exp(logarithm - powers * math.log(FAINT)), powers


@inlined
def step(m: float, n: float, inverse: float, versine: Any, q: Any, d: Any) -> tuple[Any, Any, Any]:
    """dP/dθ of order n, and Q and d of the next order but for their growth."""
    product, kept = versine * q, (n - m) * d
    d = (kept - (2 * n + 1) * product) * inverse
    return m * q - n * product + kept, q + d, d
