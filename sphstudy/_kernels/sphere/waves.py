"""The Bessel functions of a particle's layers, as rows of a table with a column for each order.

The first `top` columns are the orders 1, 2, ..., which come from recurrences. After them come the
`nodes` fractional orders of `tail`, far beyond any |z|, where power series in z² take over:

    u_n = Σ U_k z^(2k),      ξ_n ∝ z^(−n) exp Λ_n,      Λ_n = Σ L_k z^(2k+2),      s_n = z dΛ_n/dz.

Code that has no tail passes None for `series`, the table of U_k and L_k, and compiles without it.
Loops count with unsigned integers: the test for a negative index would stop them vectorising.
"""

import math
from typing import Any, TypeVar

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Real
from sphstudy._special.complexes import load, norm, reciprocal, scaled, store
from sphstudy._special.riccati import recurrence_start, step_down, step_up
from sphstudy._special.smooth_sums import falling_exp

#: z² is real around a bare sphere, whose series then take half the work.
Z = TypeVar("Z", float, complex)

#: Rows of the table, for the face in hand and the shell that leads up to it. N is the order. The
#: others are complex and take two rows each, since a loop over complex arrays would not vectorise.
N = 0
(
    U_IN,  # u_n on the inner side of the face
    S_IN,  # s_n there
    U_OUT,  # The same on the outer side
    S_OUT,
    U_START,  # The same at the shell's other end
    S_START,
    CHANGE,  # U_IN − U_OUT, with all its digits
    RATIO,  # ζ_n at the outer end of the shell over ζ_n at its inner end
    SOLUTIONS,  # Rows from here on belong to `crossing`.
) = range(1, 19, 2)

#: How many rows u and s take together.
SIDE = 4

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
    for row, offset, step in ((U_SERIES, 3, 2), (L_SERIES, -1, -2)):
        for k in range(TERMS):
            for j in range(np.uint64(start), np.uint64(stop)):
                total = 0.0 if k else 1.0
                for i in range(k):
                    total += series[np.uint64(row + i), j] * series[np.uint64(row + k - 1 - i), j]
                series[row + k, j] = total / (2 * series[NODE, j] + (offset + step * k))
    for j in range(start, stop):
        for k in range(TERMS):
            series[L_SERIES + k, j] /= 2 * k + 2


@inlined
def _polynomial(a: Z, b: complex, series: Real, row: int, j: int) -> tuple[Z, Any]:
    """p(a), and the divided difference (p(b) − p(a))/(b − a), by Horner's rule."""
    value, difference = series[row + TERMS - 1, j], 0.0 * b
    for k in range(TERMS - 2, -1, -1):
        difference = difference * b + value
        value = value * a + series[row + k, j]
    return value, difference


@inlined
def logarithm(z2: Z, series: Real, j: int) -> tuple[Z, Z]:
    """Λ_n and s_n at node `j`."""
    value, slope = _polynomial(z2, z2, series, L_SERIES, j)
    value *= z2
    s = value + z2 * z2 * slope
    return value, s + s


@compiled
def copy_rows(source: Real, first: int, target: Real, to: int, rows: int, count: int) -> None:
    """Copy `count` columns of `rows` rows. A slice would take seconds to compile."""
    for row in range(rows):
        for j in range(np.uint64(count)):
            target[to + row, j] = source[first + row, j]


@compiled
def fill_regular(
    z2_in: complex,
    z2_out: Z,
    step: complex,
    top: int,
    nodes: int,
    series: Real | None,
    table: Real,
) -> None:
    """Fill U_IN, U_OUT and CHANGE for the two sides of a face. `step` is `z2_in` − `z2_out`."""
    u_in = u_out = change = 0j
    start = max(recurrence_start(top, z2_in), recurrence_start(top, complex(z2_out)))
    for n in range(start, 0, -1):
        u_in, u_out, change = step_down(float(n), z2_in, complex(z2_out), step, u_in, u_out, change)
        if n <= top:
            store(table, U_IN, np.uint64(n - 1), u_in)
            store(table, U_OUT, np.uint64(n - 1), u_out)
            store(table, CHANGE, np.uint64(n - 1), change)
    if series is not None:
        for j in range(np.uint64(nodes)):
            value, difference = _polynomial(z2_out, z2_in, series, U_SERIES, j)
            column, change = np.uint64(top) + j, difference * step
            store(table, U_IN, column, value + change)
            store(table, U_OUT, column, complex(value))
            store(table, CHANGE, column, change)


@compiled
def fill_second(
    z2: Z, s: complex, top: int, nodes: int, series: Real | None, table: Real, row: int
) -> None:
    """Fill `row` with s_n(z), given s_0. In the tail all second solutions are the same."""
    for j in range(np.uint64(top)):
        s = step_up(table[N, j], complex(z2), s)
        store(table, row, j, s)
    if series is not None:
        for j in range(np.uint64(nodes)):
            store(table, row, np.uint64(top) + j, complex(logarithm(z2, series, j)[1]))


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
    table: Real,
) -> None:
    """Fill RATIO for a shell that ends at `z2`, given that of order 0.

    Rows `first` and `last` hold s_n at its two ends, and `span` is ln(r_last/r_first).
    """
    stretch = math.exp(span)
    for j in range(np.uint64(top)):
        ratio *= scaled(load(table, first, j) * reciprocal(load(table, last, j)), stretch)
        ratio = ratio if norm(ratio) > _NEGLIGIBLE else 0j
        store(table, RATIO, j, ratio)
    if series is not None:
        start, step = scaled(z2, stretch**-2), scaled(z2, -math.expm1(-2 * span))
        for j in range(np.uint64(nodes)):
            value, difference = _polynomial(start, z2, series, L_SERIES, j)
            power = step * (value + z2 * difference) - series[NODE, j] * span
            store(table, RATIO, np.uint64(top) + j, complex(falling_exp(power.real), power.imag))
        # Only a shell that absorbs turns the phase, whose sine and cosine do not vectorise.
        for j in range(np.uint64(top), np.uint64(top + nodes if z2.imag else top)):
            size, phase = table[RATIO, j], table[RATIO + 1, j]
            store(table, RATIO, j, complex(size * math.cos(phase), size * math.sin(phase)))


@compiled
def fill_longitudinal(z2: complex, top: int, nodes: int, table: Real) -> None:
    """Fill U_START, which the core does not need, with u_n(k_L a), given `z2` = (k_L a)².

    The tail may start below |k_L a| if the wave is evanescent, so it takes continued fractions.
    """
    size2, u = math.sqrt(norm(z2)), 0j
    for n in range(recurrence_start(top, z2), 0, -1):
        u = reciprocal((2 * n + 3) - z2 * u)
        store(table, U_START, np.uint64(min(n, top) - 1), u)
    depth, first = 16, top + 1
    if nodes and 9 * size2 > first * first:
        damping = math.sqrt((size2 - z2.real) / 2)  # |Im z|
        depth += int(math.sqrt(first * first + 50 * size2 / damping)) - first
    columns = range(np.uint64(top), np.uint64(top + nodes))
    for j in columns:
        store(table, U_START, j, 0j)
    for above in range(depth, -1, -1):
        for j in columns:
            lead = 2 * (table[N, j] + above) + 3
            store(table, U_START, j, reciprocal(lead - z2 * load(table, U_START, j)))
