"""Legendre functions of the first kind, in a form that loses nothing near x = 1.

Let y_n be d^m P_n / dx^m divided by its value at x = 1, and d_n = y_n − y_{n−1}. Then y_m = 1 and

    (n + m + 1) d_{n+1} = (n − m) d_n − (2n + 1)(1 − x) y_n.

The usual recurrence in x (DLMF §14.10) has errors that grow as n² there.
"""

import math

from sphstudy._jit import compiled, inlined


@compiled
def advance(n: float, m: float, versine: float, y: float, d: float) -> tuple[float, float]:
    """y_{n+1} and d_{n+1} from y_n and d_n, at x = 1 − `versine`. Below n = m, y stays at 1."""
    if n < m:
        return y, d
    scale = 1.0 / (n + m + 1.0)
    d = ((n - m) * scale) * d - ((2.0 * n + 1.0) * scale * versine) * y
    return y + d, d


@inlined
def angular(n: int, cos: float, versine: float, y: float, d: float) -> tuple[float, float, float]:
    """P_n, and Bohren and Huffman's π_n and τ_n, from y_n and d_n for m = 1 at x = |`cos`|."""
    degree, side = n * (n + 1.0), math.copysign(1.0, cos)
    legendre = y + 0.5 * ((n - 1.0) * d - (n + 1.0) * versine * y)
    legendre *= side if n & 1 else 1.0
    pi = 0.5 * degree * y * (1.0 if n & 1 else side)
    return legendre, pi, degree * legendre - cos * pi


@compiled
def value_at_one(n: float, m: float) -> float:
    """d^m P_n / dx^m at x = 1, for m up to 2."""
    if m == 0.0:
        return 1.0
    first = 0.5 * n * (n + 1.0)
    return first if m == 1.0 else 0.5 * first * (first - 1.0)
