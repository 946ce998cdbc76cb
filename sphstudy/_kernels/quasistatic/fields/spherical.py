"""The multipole series, and what is left of it once image terms are taken out.

Away from the axis the terms oscillate, and near the surface they are far larger than their sum. So
there are two loops: a fast one that finds the number of terms and estimates its own rounding, and
one in double-double arithmetic for the points where that estimate is too large.

Both multiply the weights by (n + shift)^power, where power is −1, 0 or 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, fma
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields.geometry import Position
from sphstudy._kernels.quasistatic.fields.weights import Weights, reciprocal, resonant_order
from sphstudy._special.complexes import magnitude, scaled
from sphstudy._special.double_double import Pair, add, divide, multiply, product
from sphstudy._special.legendre_p import advance, value_at_one


@compiled
def _split(value: float, rest: float) -> Pair:
    """A number between 0 and 1 as a double-double, from the better known of it and 1 − it."""
    if value < 0.5:
        return value, 0.0
    high = 1.0 - rest
    return high, (1.0 - high) - rest


@compiled
def converge(
    m: float,
    shift: float,
    power: int,
    at: Position,
    weights: Weights,
    cut: Real,
    sums: Complex,
    rounding: Real,
    terms: NDArray[np.int64],
) -> None:
    """Fill `sums`, leaving out a tail below `cut`; also their `rounding` and the `terms` used."""
    gradient, steps = len(sums) > 1, 0
    for i in range(len(cut)):
        nu, slope, offset = weights.nu[i], weights.slope[i], weights.offset[i]
        t, t_low = _split(at.t[i], at.rest[i])
        versine, sin = at.versine[i], at.sin[i]
        # The recurrence runs at |u|, and the sign of u goes into the powers of t.
        side = math.copysign(1.0, at.cos[i])
        radial = t * t * (side if m == 0.0 else 1.0)
        t, t_low = side * t, side * t_low
        least = resonant_order(nu, magnitude(slope) + magnitude(offset), at.t[i], cut[i])
        least = max(least, 6.0 * at.t[i] / at.rest[i])  # Until then the terms may be rising.
        limit = 0.25 * cut[i] * at.rest[i]
        y, d = (abs(at.cos[i]), -versine) if m == 0.0 else (1.0, 0.0)
        y1, d1 = 1.0, 0.0
        f = f_t = f_u = 0j
        squares = 0.0
        n = 1.0
        while True:
            w = (slope * n + offset) * reciprocal(n, nu)
            scale = radial * value_at_one(n, m)
            factor = 1.0 if power == 0 else n + shift if power > 0 else 1.0 / (n + shift)
            size = magnitude(w) * factor
            term = scale * y * factor
            f += scaled(w, term)
            bound, actual = abs(scale), abs(scale * y)
            if gradient:
                term *= n + 1.0
                f_t += scaled(w, term)
                derivative = side * radial * value_at_one(n, m + 1.0) * y1
                term = derivative * factor
                f_u += scaled(w, term)
                y1, d1 = advance(n, m + 1.0, versine, y1, d1)
                tilt = sin if m else 1.0
                bound *= 1.0 + 2.0 * tilt * n
                actual = actual * (1.0 + tilt * n) + abs(derivative) * sin * tilt
            squares += (size * actual) ** 2
            if n >= least and not size * bound > limit:
                break
            y, d = advance(n, m, versine, y, d)
            radial = fma(radial, t, radial * t_low)
            n, steps = n + 1.0, pace(steps, 1)
        sums[0, i] = f
        total = magnitude(f)
        if gradient:
            sums[1, i], sums[2, i] = f_t, f_u
            total += (magnitude(f_t) + magnitude(f_u) * sin) * (sin if m else 1.0)
        # An error in a recurrence spreads over the whole tail, about 1/D times its first term.
        spread = squares * (1.0 + 1.0 / at.span[i]) ** 2
        # The last 1/(1 − t) terms, each below half an ulp of the sum, are all lost together.
        lost = total * (math.sqrt(n) + 0.5 / at.rest[i])
        rounding[i] = EPSILON * (3.0 * math.sqrt(spread) + lost)
        terms[i] = int(n) + 1


@compiled
def _advance(n: float, m: float, versine: Pair, y: Pair, d: Pair) -> tuple[Pair, Pair]:
    """`advance` in double-double arithmetic."""
    if n < m:
        return y, d
    change = multiply(multiply(versine, (-2.0 * n - 1.0, 0.0)), y)
    d = divide(add(multiply(d, (n - m, 0.0)), change), (n + m + 1.0, 0.0))
    return add(y, d), d


@compiled
def partial_sums(
    m: float,
    shift: float,
    power: int,
    at: Position,
    weights: Weights,
    terms: NDArray[np.int64],
    sums: Complex,
) -> None:
    """Fill sums[:, i, j] with the orders below terms[i, j], which ascend along j."""
    total, steps = np.empty((len(sums), 4)), 0
    for i in range(len(terms)):
        nu, slope, offset = weights.nu[i], weights.slope[i], weights.offset[i]
        t = _split(at.t[i], at.rest[i])
        side = math.copysign(1.0, at.cos[i])
        cos = _split(abs(at.cos[i]), at.versine[i])
        versine = add((1.0, 0.0), (-cos[0], -cos[1]))
        signed = (side * t[0], side * t[1])
        radial = multiply(t, signed if m == 0.0 else t)
        y, d = (cos, (-versine[0], -versine[1])) if m == 0.0 else ((1.0, 0.0), (0.0, 0.0))
        y1, d1 = (1.0, 0.0), (0.0, 0.0)
        total[:] = 0.0
        n = 1.0
        for j in range(terms.shape[1]):
            while n < terms[i, j]:
                # w_n = (a + ib)(c + ie) / (c² + e²), and `common` takes the real factors.
                a = add(product(n, slope.real), (offset.real, 0.0))
                b = add(product(n, slope.imag), (offset.imag, 0.0))
                c, e = add(product(n, nu.real), (1.0, 0.0)), product(-n, nu.imag)
                w_real = add(multiply(a, c), multiply(b, (-e[0], -e[1])))
                w_imag = add(multiply(a, e), multiply(b, c))
                common = divide(radial, add(multiply(c, c), multiply(e, e)))
                if power > 0:
                    common = multiply(common, (n + shift, 0.0))
                elif power < 0:
                    common = divide(common, (n + shift, 0.0))
                term = multiply(multiply(common, (value_at_one(n, m), 0.0)), y)
                for row in range(len(sums)):
                    if row == 1:
                        term = multiply(term, (n + 1.0, 0.0))
                    elif row == 2:
                        first = value_at_one(n, 1.0)
                        peak = product(side * first, 0.5 * (first - 1.0) if m else 1.0)
                        term = multiply(multiply(common, peak), y1)
                        y1, d1 = _advance(n, m + 1.0, versine, y1, d1)
                    real = add((total[row, 0], total[row, 1]), multiply(w_real, term))
                    imag = add((total[row, 2], total[row, 3]), multiply(w_imag, term))
                    total[row, 0], total[row, 1] = real
                    total[row, 2], total[row, 3] = imag
                y, d = _advance(n, m, versine, y, d)
                radial = multiply(radial, signed)
                n, steps = n + 1.0, pace(steps, 1)
            for row in range(len(sums)):
                sums[row, i, j] = complex(total[row, 0], total[row, 2])
