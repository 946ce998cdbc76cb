"""Numbers held as the sum of two doubles, good to about 32 digits, for compiled code.

Every product that meets a sum is an explicit `fma`, so the compiler's freedom to fuse the two
cannot change a rounding error that is being tracked.
"""

from sphstudy._jit import compiled, fma

Pair = tuple[float, float]


@compiled
def product(a: float, b: float) -> Pair:
    """The exact product of two doubles."""
    high = fma(a, b, 0.0)
    return high, fma(a, b, -high)


@compiled
def _tidy(high: float, low: float) -> Pair:
    total = high + low
    return total, low - (total - high)


@compiled
def add(a: Pair, b: Pair) -> Pair:
    """a + b, with an error of about 1e-32 of the larger."""
    high = a[0] + b[0]
    share = high - a[0]
    return _tidy(high, (a[0] - (high - share)) + (b[0] - share) + (a[1] + b[1]))


@compiled
def multiply(a: Pair, b: Pair) -> Pair:
    """a · b."""
    high, low = product(a[0], b[0])
    return _tidy(high, fma(a[0], b[1], fma(a[1], b[0], low)))


@compiled
def divide(a: Pair, b: Pair) -> Pair:
    """a / b."""
    high = a[0] / b[0]
    return _tidy(high, fma(-high, b[1], fma(-high, b[0], a[0]) + a[1]) / b[0])
