"""The material's share of the series: the weights w_n of `geometry`'s function f.

    w_n = (slope · n + offset) / (n ν + 1),      ν = ε + 1,

times n + 1 for the perpendicular dipole. The reflected part has β_n: slope ε − 1 and offset 0.
The total inside the sphere has β_n − 1: slope −2 and offset −1.
"""

import math
from typing import NamedTuple

from sphstudy._jit import compiled, fma
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields.geometry import CHARGE, PARALLEL, Position
from sphstudy._special import complexes


class Weights(NamedTuple):
    """One set of weights for each point."""

    nu: Complex
    slope: Complex
    offset: Complex


def local_size(source: int, rows: int, at: Position, weights: Weights) -> Real:
    """The size of the sums near each point, leaving aside their zeros and resonances.

    It is the size of a point image, whose strength is that of the orders that matter there.
    """
    order = 1 + at.t / at.span
    strength = (abs(weights.slope) * order + abs(weights.offset)) / (abs(weights.nu) * order + 1)
    size = strength * at.t**2 / at.span
    for _ in range((source != CHARGE) + (rows > 1 or source == PARALLEL)):
        size /= at.span
    return size


@compiled
def reciprocal(n: float, nu: complex) -> complex:
    """1 / (nν + 1), whose real part would cancel at a resonance if the product were rounded."""
    return complexes.reciprocal(complex(fma(n, nu.real, 1.0), n * nu.imag))


@compiled
def next_c(n: float, nu: complex, c: complex) -> tuple[complex, complex]:
    """h = c_{n−1} / (nν + 1) and the paper's c_n = (1 − nν) h, from c_{n−1}."""
    h = c * reciprocal(n, nu)
    return h, h * complex(fma(-n, nu.real, 1.0), -n * nu.imag)


@compiled
def resonant_order(nu: complex, strength: float, t: float, cut: float) -> float:
    """The order nearest to a pole of the weights, or 0 if terms there are far below `cut`."""
    if nu.real >= 0.0:
        return 0.0
    n = max(1.0, math.floor(0.5 - nu.real / (nu.real * nu.real + nu.imag * nu.imag)))
    detuning = max(abs(fma(n, nu.real, 1.0)), n * abs(nu.imag), 1e-30)
    peak = strength * (n + 2.0) ** 5 / detuning
    return n if (n + 1.0) * math.log(t) + math.log(peak / cut) > 0.0 else 0.0
