"""Sums over many orders of terms that are smooth in the order, at a cost that is logarithmic.

The orders are cut into panels. One of level k has NODES·2^k of them, and is summed from NODES
fractional orders by the Gauss rule for sums over integers. At level 0 that is the plain sum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import fma, inlined

_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])


def _gauss_rules(count: int, levels: int) -> NDArray[np.float64]:
    """`count` nodes, and their weights, for the sum over 0, 1, ..., count·2^k − 1, indexed by k.

    They are the eigenvalues, and the squared first components of the eigenvectors, of the
    recurrence matrix of the discrete Chebyshev polynomials (Golub and Welsch, Math. Comp. 23,
    221, 1969).
    """
    length = count * 2.0 ** np.arange(levels)[:, None]
    j = np.arange(1, count)
    matrix = np.zeros((levels, count, count))
    matrix[:, j, j - 1] = j / 2 * np.sqrt((length**2 - j**2) / (4 * j**2 - 1))
    nodes, vectors = np.linalg.eigh(matrix)
    rules = np.stack([nodes + (length - 1) / 2, length * vectors[:, 0] ** 2], axis=1)
    rules[0] = np.arange(count), np.ones(count)  # A resonance would feel the rounding.
    return rules


def _differences(rules: NDArray[np.float64]) -> NDArray[np.float64]:
    x = 2 * (rules[:, 0] + 0.5) / rules[:, 1].sum(axis=1, keepdims=True) - 1
    highest = 1 / (x[:, :, None] - x[:, None, :] + np.eye(NODES)).prod(axis=2)
    return np.stack([highest, highest * x / 2], axis=1)


#: A multiple of the widest vector.
NODES = 16

#: [level, nodes or weights, node]
RULES = _gauss_rules(NODES, 29)

#: Weights for the two highest divided differences on a panel scaled to [−1, 1], likewise. They tell
#: whether a pole is near it.
DIFFERENCES = _differences(RULES)


@inlined
def falling_exp(x: float) -> float:
    """e^x for x ≤ 0, to one part in 1e16. A call to the C library would stop vectorising."""
    x = -400.0 if x < -400.0 else x
    k = np.rint(x * 1.4426950408889634)
    x = fma(k, -2.3190468138462996e-17, fma(k, -0.6931471805599453, x))
    value = 0.0
    for i in range(len(_EXP_SERIES)):
        value = fma(value, x, _EXP_SERIES[i])
    return value * np.int64((np.int64(k) + 1023) << 52).view(np.float64)


@inlined
def falling_expm1(x: float) -> float:
    """e^x − 1 for x ≤ 0, likewise."""
    value = 0.0
    for i in range(len(_EXP_SERIES) - 1):
        value = fma(value, x, _EXP_SERIES[i])
    return value * x if x > -0.35 else falling_exp(x) - 1.0
