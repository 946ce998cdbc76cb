"""Associated Legendre functions of any degree and order, as a mantissa and a power of two.

Their values leave the range of doubles long before the recurrences lose accuracy.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._special.legendre_p import advance
from sphstudy._special.legendre_q import last_slope, upwards

Real = NDArray[np.float64]
Whole = NDArray[np.int64]


@compiled
def first_kind(n: Whole, m: Whole, x: Real, mantissa: Real, exponent: Whole) -> None:
    """P_n^m(x). Neighbours that share m and x, with n ascending, share one recurrence."""
    degree = power = 0
    y = d = norm = 0.0
    for i in range(len(x)):
        order, size = m[i], abs(x[i])
        if i == 0 or x[i] != x[i - 1] or order != m[i - 1]:
            # P_n^m = y · norm · 2^power, with y as in `legendre_p`.
            degree, y, d, norm, power = order, 1.0, 0.0, 1.0, 0
            root = math.sqrt(abs(1.0 - size)) * math.sqrt(1.0 + size)
            for k in range(order):
                norm, shift = math.frexp(norm * (2 * k + 1) * (-root if size < 1.0 else root))
                power += shift
        while degree < n[i]:
            if size < 0.5:  # Differences would lose the odd functions near 0: d is y_{n−1} here.
                y, d = (
                    ((2 * degree + 1) * size * y - (degree - order) * d) / (degree + order + 1),
                    y,
                )
            else:
                y, d = advance(float(degree), float(order), 1.0 - size, y, d)
            degree += 1
            scale = math.frexp(abs(y) + abs(d))[1]
            y, d = math.ldexp(y, -scale), math.ldexp(d, -scale)
            norm, shift = math.frexp(norm * (degree + order) / (degree - order))
            power += scale + shift
        sign = -1.0 if x[i] < 0.0 and (n[i] - order) % 2 else 1.0
        mantissa[i], exponent[i] = (sign * y * norm if n[i] >= order else 0.0), power


@compiled
def _order_zero(excess: float, n_max: int) -> tuple[Real, Whole, Real]:
    """Q_n as mantissa and exponent, and D_n / Q_n as in `legendre_q`, for n up to `n_max`."""
    q, powers, slopes = np.empty(n_max + 1), np.zeros(n_max + 1, np.int64), np.empty(n_max + 1)
    if n_max * n_max * excess < 0.5:
        # Q_n has hardly begun to fall: going up is stable, and the continued fraction is slow.
        upwards(excess, q, slopes)
        for n in range(n_max + 1):
            slopes[n] /= q[n]
        return q, powers, slopes
    q[0] = 0.5 * math.log1p(2.0 / excess)
    slopes[0] = 1.0 / q[0]
    slopes[n_max] = last_slope(n_max, excess)
    for n in range(n_max, 1, -1):
        slopes[n - 1] = (2 * n - 1) * excess + n * slopes[n] / (n + slopes[n])
    for n in range(1, n_max + 1):
        q[n], shift = math.frexp(q[n - 1] * n / (n + slopes[n]))
        powers[n] = powers[n - 1] + shift
    return q, powers, slopes


@compiled
def second_kind(n: Whole, m: Whole, xi: Real, mantissa: Real, exponent: Whole) -> None:
    """Q_n^m(ξ). Neighbours that share ξ share one recurrence in n; that in m is stable upwards."""
    start = 0
    while start < len(xi):
        stop, n_max, excess = start, 0, xi[start] - 1.0
        while stop < len(xi) and xi[stop] == xi[start]:
            n_max = max(n_max, n[stop])
            stop += 1
        q, powers, slopes = _order_zero(excess if excess > 0.0 else 1.0, n_max)
        root = math.sqrt(excess) * math.sqrt(excess + 2.0)
        for i in range(start, stop):
            degree = n[i]
            value, power = q[degree], powers[degree]
            ratio = (degree * excess - slopes[degree]) / root  # Q_n^(k+1) / Q_n^k
            for k in range(m[i]):
                value, shift = math.frexp(value * ratio)
                power += shift
                ratio = (degree - k) * (degree + k + 1) / ratio - 2 * (k + 1) * xi[i] / root
            if excess == 0.0:
                value = -np.inf if m[i] % 2 else np.inf
            mantissa[i], exponent[i] = value, power
        start = stop
