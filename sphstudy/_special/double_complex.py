"""Complex arithmetic to 32 digits, on pairs (high, low) that stand for their sum."""

import math

from sphstudy._jit import compiled, fma
from sphstudy._special.complexes import reciprocal

Pair = tuple[complex, complex]

#: 2π − math.tau.
TAU_LOW = 2.4492935982947064e-16


@compiled
def pair(value: int) -> Pair:
    """An integer as a pair."""
    return complex(value), 0j


@compiled
def _sum(a: complex, b: complex, low: complex) -> Pair:
    """a + b + `low`, with the rounding error of a + b recovered (Knuth's method)."""
    high = a + b
    part = high - a
    low += (a - (high - part)) + (b - part)
    total = high + low
    return total, low - (total - high)


@compiled
def plus(a: Pair, b: Pair) -> Pair:
    """a + b."""
    return _sum(a[0], b[0], a[1] + b[1])


@compiled
def minus(a: Pair, b: Pair) -> Pair:
    """a − b."""
    return _sum(a[0], -b[0], a[1] - b[1])


@compiled
def times(a: Pair, b: Pair) -> Pair:
    """a·b. The products are written with fma so that the compiler cannot fuse them into a sum."""
    p, q, r, s = a[0].real, a[0].imag, b[0].real, b[0].imag
    first, second = (
        complex(fma(p, r, 0.0), fma(p, s, 0.0)),
        complex(fma(-q, s, 0.0), fma(q, r, 0.0)),
    )
    low = complex(
        fma(p, r, -first.real) + fma(-q, s, -second.real),
        fma(p, s, -first.imag) + fma(q, r, -second.imag),
    )
    return _sum(first, second, low + a[0] * b[1] + a[1] * b[0])


@compiled
def inverse(a: Pair) -> Pair:
    """1/a, by one step of Newton's method."""
    guess = reciprocal(a[0])
    high, low = times(a, (guess, 0j))
    return guess, guess * ((1 - high) - low)


@compiled
def rotation(angle: Pair) -> Pair:
    """exp(i·`angle`) for a real angle, from the Taylor series within half a turn."""
    turns = pair(round(angle[0].real / math.tau))
    high, low = minus(angle, times(turns, (complex(math.tau), complex(TAU_LOW))))
    value = pair(1)
    for k in range(44, 0, -1):
        value = plus(pair(1), times(value, times((1j * high, 1j * low), inverse(pair(k)))))
    return value
