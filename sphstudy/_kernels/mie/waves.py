"""The Bessel functions of a particle's layers, as rows of a table with a column for each order.

The first `top` columns are the orders 1, 2, ..., which come from recurrences. After them come the
`nodes` fractional orders of `tail`, far beyond any |z|, where power series in z² take over:

    u_n = Σ U_k z^(2k),      ξ_n ∝ z^(−n) exp Λ_n,      Λ_n = Σ L_k z^(2k+2),      s_n = z dΛ_n/dz.

Code that has no tail passes None for `series`, the table of U_k and L_k, and compiles without it.
Loops count with unsigned integers: the test for a negative index would stop them vectorising.
"""

import math

import numpy as np

from sphstudy._jit import compiled, fma, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.riccati import starting_order, step_down, step_up

#: Rows of the table. They describe the face in hand and the shell that leads up to it.
(
    N,  # The order
    U_IN,  # u_n on the inner side of the face
    S_IN,  # s_n there
    U_OUT,  # The same on the outer side
    S_OUT,
    CHANGE,  # U_IN − U_OUT, with all its digits
    U_START,  # The same at the shell's other end
    S_START,
    RATIO,  # ζ_n at the outer end of the shell over ζ_n at its inner end
    SOLUTIONS,  # Rows from here on belong to `crossing`.
) = range(10)

#: Terms of the power series. That is enough from n = 12 + 3|z| on.
TERMS = 12

#: Rows of `series`: the order, its weight in the sum, and where the U_k and the L_k start.
NODE, WEIGHT, U_SERIES, L_SERIES, SERIES_ROWS = 0, 1, 2, 2 + TERMS, 2 + 2 * TERMS

#: A ratio below the root of this no longer counts, and arithmetic on subnormal numbers is slow.
_NEGLIGIBLE = 1e-200


@compiled
def expand(start: int, stop: int, series: Real) -> None:
    """Fill columns `start` to `stop` of `series`, from the Riccati equations of u and s.

    (2n+3+2k) U_k = Σ U_i U_(k−1−i), and the coefficients of s/z² follow from n → −n − 2 likewise.
    """
    columns = range(np.uint64(start), np.uint64(stop))
    for row, offset, step in ((U_SERIES, 3, 2), (L_SERIES, -1, -2)):
        for k in range(TERMS):
            for j in columns:
                series[row + k, j] = k == 0
            for i in range(k):
                for j in columns:
                    series[row + k, j] += series[row + i, j] * series[row + k - 1 - i, j]
            for j in columns:
                series[row + k, j] /= 2 * series[NODE, j] + (offset + step * k)
    for k in range(TERMS):
        for j in columns:
            series[L_SERIES + k, j] /= 2 * k + 2


@inlined
def logarithm(z2: float, series: Real, j: int) -> tuple[float, float]:
    """Λ_n and s_n at node `j`, for a real z²."""
    value = slope = 0.0
    for k in range(TERMS - 1, -1, -1):
        slope = fma(slope, z2, value)
        value = fma(value, z2, series[L_SERIES + k, j])
    return z2 * value, 2 * z2 * fma(slope, z2, value)


@inlined
def _polynomial(a: complex, b: complex, series: Real, row: int, j: int) -> tuple[complex, complex]:
    """p(a), and the divided difference (p(b) − p(a))/(b − a), by Horner's rule."""
    value, difference = complex(series[row + TERMS - 1, j]), 0j
    for k in range(TERMS - 2, -1, -1):
        difference = difference * b + value
        value = value * a
        value = complex(value.real + series[row + k, j], value.imag)
    return value, difference


@compiled
def copy_rows(source: Complex, first: int, target: Complex, to: int, rows: int, count: int) -> None:
    """Copy `count` columns of `rows` rows. A slice would take seconds to compile."""
    for row in range(rows):
        for j in range(count):
            target[to + row, j] = source[first + row, j]


@compiled
def fill_regular(
    inner: complex,
    outer: complex,
    contrast: complex,
    x: float,
    top: int,
    nodes: int,
    series: Real | None,
    table: Complex,
) -> None:
    """Fill U_IN, U_OUT and CHANGE for a face at `x` between two permittivities."""
    x2 = x * x
    z2_in, z2_out, step = scaled(inner, x2), scaled(outer, x2), scaled(contrast, x2)
    u_in = u_out = change = 0j
    start = max(starting_order(top, np.sqrt(z2_in)), starting_order(top, np.sqrt(z2_out)))
    for n in range(start, 0, -1):
        u_in, u_out, change = step_down(float(n), z2_in, z2_out, step, u_in, u_out, change)
        if n <= top:
            table[U_IN, n - 1], table[U_OUT, n - 1], table[CHANGE, n - 1] = u_in, u_out, change
    if series is not None:
        for j in range(np.uint64(nodes)):
            u_out, difference = _polynomial(z2_out, z2_in, series, U_SERIES, j)
            column, change = np.uint64(top) + j, difference * step
            table[U_IN, column], table[U_OUT, column] = u_out + change, u_out
            table[CHANGE, column] = change


@compiled
def fill_second(
    z2: complex, s: complex, top: int, nodes: int, series: Real | None, table: Complex, row: int
) -> None:
    """Fill `row` with s_n(z), given s_0. In the tail all second solutions are the same."""
    for n in range(1, top + 1):
        table[row, n - 1] = s = step_up(float(n), z2, s)
    if series is not None:
        for j in range(np.uint64(nodes)):
            value, slope = _polynomial(z2, z2, series, L_SERIES, j)
            table[row, np.uint64(top) + j] = scaled(z2 * (value + z2 * slope), 2.0)


@compiled
def fill_ratio(
    z2: complex,
    span: float,
    ratio: complex,
    first: int,
    last: int,
    top: int,
    nodes: int,
    series: Real | None,
    table: Complex,
) -> None:
    """Fill RATIO for a shell that ends at `z2`, given that of order 0.

    Rows `first` and `last` hold s_n at its two ends, and `span` is ln(r_last/r_first).
    """
    stretch = math.exp(span)
    for j in range(top):
        ratio *= scaled(table[first, j] * reciprocal(table[last, j]), stretch)
        table[RATIO, j] = ratio = ratio if norm(ratio) > _NEGLIGIBLE else 0j
    if series is not None:
        start, step = scaled(z2, stretch**-2), scaled(z2, -math.expm1(-2 * span))
        for j in range(nodes):
            value, difference = _polynomial(start, z2, series, L_SERIES, j)
            power = step * (value + z2 * difference) - table[N, top + j].real * span
            size = math.exp(power.real) if power.real > -230 else 0.0
            table[RATIO, top + j] = complex(
                size * math.cos(power.imag), size * math.sin(power.imag)
            )


@compiled
def fill_longitudinal(z2: complex, top: int, nodes: int, table: Complex) -> None:
    """Fill U_START, which the core does not need, with u_n(k_L a), given `z2` = (k_L a)².

    The tail may start below |k_L a| if the wave is evanescent, so it takes continued fractions.
    """
    z, u = np.sqrt(z2), 0j
    for n in range(starting_order(top, z), 0, -1):
        u = reciprocal((2 * n + 3) - z2 * u)
        table[U_START, min(n, top) - 1] = u
    depth, first = 16, top + 1
    if nodes and 9 * norm(z) > first * first:
        depth += int(math.sqrt(first * first + 50 * norm(z) / abs(z.imag))) - first
    columns = range(np.uint64(top), np.uint64(top + nodes))
    for j in columns:
        table[U_START, j] = 0j
    for above in range(depth, -1, -1):
        for j in columns:
            lead = 2 * (table[N, j].real + above) + 3
            table[U_START, j] = reciprocal(lead - z2 * table[U_START, j])
