"""Exact coefficients that link spherical and prolate spheroidal solid harmonics."""

from fractions import Fraction
from math import factorial, prod


def _double_factorial(n: int) -> int:
    return prod(range(n, 0, -2))


def _sign(power: int) -> int:
    return -1 if power % 2 else 1


def regular(n: int, k: int, m: int, centred: bool) -> Fraction:
    """The share of (r/c)^k P_k^m(cos θ) in P_n^m(ξ) P_n^m(η)."""
    if not m <= k <= n or (centred and (n + k) % 2):
        return Fraction(0)
    common = Fraction(factorial(n + m), factorial(n - m) * factorial(k + m))
    if centred:
        ratio = Fraction(_double_factorial(n + k - 1), _double_factorial(n - k))
        return _sign((n - k) // 2) * common * ratio
    return _sign(n + k) * common * Fraction(factorial(n + k), factorial(k) * factorial(n - k))


def irregular(n: int, k: int, m: int, centred: bool) -> Fraction:
    """The share of Q_k^m(ξ) P_k^m(η) in (c/r)^(n+1) P_n^m(cos θ)."""
    if not m <= n <= k or (centred and (n + k) % 2):
        return Fraction(0)
    common = Fraction((2 * k + 1) * factorial(k - m), factorial(k + m) * factorial(n - m))
    if centred:
        ratio = Fraction(_double_factorial(n + k - 1), _double_factorial(k - n))
        return _sign((k - n) // 2 + m) * common * ratio
    ratio = Fraction(2 * factorial(k + n), factorial(n) * factorial(k - n))
    return _sign(n + k + m) * common * ratio
