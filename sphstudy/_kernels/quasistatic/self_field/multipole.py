"""The multipole series of the self-field, with x = 1/(1+δ) and δ = g(2+g):

E⊥/E0 = Σ (n+1)² β_n x^(n+2),    E∥/E0 = Σ n(n+1)/2 β_n x^(n+2),    β_n = n(ε−1) / (n(ε+1) + 1).
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, compiled_sum, fma
from sphstudy._kernels.accuracy import EPSILON

#: Orders summed at a time.
BLOCK = 128


@compiled
def polarisability(eps: complex, n: float) -> complex:
    """β_n, each of its parts to full relative accuracy, even next to a resonance."""
    real, imag = fma(n, eps.real + 1.0, 1.0), n * eps.imag
    scale = n / (real * real + imag * imag)
    return complex(
        scale * ((eps.real - 1.0) * real + eps.imag * imag), scale * (2.0 * n + 1.0) * eps.imag
    )


@compiled
def orders_needed(eps: complex, delta: float, tolerance: float) -> float:
    """How many orders leave a relative error below `tolerance`, in Im E and in E.

    The terms go at most like n⁴ xⁿ / |n(ε+1) + 1|². That denominator is convex in n, so it lifts
    a late term over an early one by no more than its first value over its least.
    """
    real, imag = eps.real + 1.0, eps.imag
    n = max(1.0, np.rint(-real / (real * real + imag * imag))) if real < 0.0 else 1.0
    least = max(fma(n, real, 1.0) ** 2 + (n * imag) ** 2, EPSILON * EPSILON)
    digits = math.log(max(1.0, ((real + 1.0) ** 2 + imag * imag) / least) / tolerance)
    return 3.0 + math.floor((digits + 3.5 * math.log(4.0 + digits)) / math.log1p(delta))


@compiled_sum
def _block(
    eps: complex, first: float, count: int, powers: NDArray[np.float64]
) -> tuple[complex, complex]:
    """Both series over `count` orders from `first`, with `powers` for their powers of x."""
    along_re = along_im = across_re = across_im = 0.0
    for j in range(count):
        n = first + j
        beta, weight = polarisability(eps, n), (n + 1.0) * powers[j]
        along_re += beta.real * weight * (n + 1.0)
        along_im += beta.imag * weight * (n + 1.0)
        across_re += beta.real * weight * n
        across_im += beta.imag * weight * n
    return complex(along_re, along_im), complex(0.5 * across_re, 0.5 * across_im)


@compiled
def partial_sum(
    eps: complex, delta: float, orders: int, powers: NDArray[np.float64]
) -> tuple[complex, complex, float]:
    """E⊥ and E∥ summed over n < `orders`, and the next power x^(orders+2).

    `powers` is room for BLOCK numbers. Over millions of orders a running product and a running sum
    would both drift, so each block takes its power from exp and is added with Kahan's correction.
    """
    x = 1.0 / (1.0 + delta)
    power = x * x * x
    for j in range(min(orders - 1, BLOCK)):
        powers[j] = power
        power *= x
    perpendicular, parallel = _block(eps, 1.0, min(orders - 1, BLOCK), powers)
    if orders - 1 <= BLOCK:
        return perpendicular, parallel, power
    decay = math.log1p(delta)
    lost_perpendicular = lost_parallel = 0j
    for first in range(BLOCK + 1, orders, BLOCK):
        one, other = _block(eps, float(first), min(orders - first, BLOCK), powers)
        scale = math.exp(-decay * (first - 1))
        one, other = scale * one + lost_perpendicular, scale * other + lost_parallel
        lost_perpendicular = one - ((perpendicular + one) - perpendicular)
        lost_parallel = other - ((parallel + other) - parallel)
        perpendicular, parallel = perpendicular + one, parallel + other
    return perpendicular, parallel, math.exp(-decay * (orders + 2))
