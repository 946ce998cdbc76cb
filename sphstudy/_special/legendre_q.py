"""Legendre functions of the second kind, Q_n(ξ) for ξ > 1.

Q_n is the solution of Legendre's recurrence (DLMF §14.10) that falls with n, so it is stable only
backwards. With D_n = n (Q_{n−1} − Q_n) and D_0 = 1 the recurrence reads

    D_n = D_{n+1} + (2n+1)(ξ−1) Q_n,        Q_{n−1} = Q_n + D_n / n.

Every term is positive and ξ enters only as ξ − 1, so no digits are lost next to the focal segment.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, fma, inlined

_ARTANH_SERIES = 1 / np.arange(21.0, 0, -2)


@inlined
def lowest_q(delta: float) -> float:
    """Q_0(1+2δ) = ½ ln(1 + 1/δ), without the call to the C library that would stop vectorising."""
    # Take out the nearest power of two; what is left is an artanh of less than 0.18.
    bits = np.float64(math.sqrt(2.0) * (1.0 + 1.0 / delta)).view(np.int64) >> 52
    power = np.int64(bits << 52).view(np.float64)
    z = fma(delta, 1.0 - power, 1.0) / fma(delta, 1.0 + power, 1.0)
    series = 0.0
    for i in range(len(_ARTANH_SERIES)):
        series = fma(series, z * z, _ARTANH_SERIES[i])
    return (bits - 1023) * (0.5 * math.log(2.0)) + z * series


@compiled
def last_slope(order: int, excess: float) -> float:
    """D_n / Q_n from its continued fraction, by the modified Lentz method.

    The partial denominators are (2n+1)(ξ−1), 1/(n+1), (2n+3)(ξ−1), 1/(n+2), ... As they are
    positive, none needs Lentz's guard against zero, and successive values bracket the limit.
    """
    value = c = (2 * order + 1) * excess
    d = 0.0
    while True:
        order += 1
        for b in (1.0 / order, (2 * order + 1) * excess):
            d = 1.0 / (b + d)
            c = b + 1.0 / c
            value *= c * d
        if not abs(c * d - 1.0) > 5e-16:
            return value


@compiled
def upwards(excess: float, q: NDArray[np.float64], d: NDArray[np.float64]) -> None:
    """`legendre_q` by the forward recurrence, which is stable only while n²(ξ−1) is below ½."""
    q[0], d[0] = lowest_q(0.5 * excess), 1.0
    for n in range(len(q) - 1):
        d[n + 1] = d[n] - (2 * n + 1) * excess * q[n]
        q[n + 1] = q[n] - d[n + 1] / (n + 1)


@compiled
def legendre_q(excess: float, q: NDArray[np.float64], d: NDArray[np.float64]) -> None:
    """Fill `q` with Q_n and `d` with D_n, for n = 0 to len(q) − 1, at ξ = 1 + `excess`."""
    n_max = len(q) - 1
    if n_max < 32 and 2.0 * excess * n_max * n_max < 1.0 and excess < 0.01:
        # The continued fraction would be long, and P_n < 1.3 cannot swamp Q_n on the way up.
        upwards(excess, q, d)
        return
    d[n_max] = last_slope(n_max, excess)
    for n in range(n_max, 0, -1):
        d[n - 1] = (2 * n - 1) * excess + n * d[n] / (n + d[n])
    q[0] = 1.0 / d[0]
    d[0] = 1.0
    for n in range(1, n_max + 1):
        q[n] = q[n - 1] * n / (n + d[n])
        d[n] *= q[n]
