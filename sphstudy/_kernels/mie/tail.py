"""The high orders of the Mie series, summed at a cost that grows only as log(a/d).

Well past x and |z|, an order neither radiates nor has a whispering-gallery resonance, and its term
is an analytic function of n that varies on the scale of n itself. So the orders are cut into
panels of doubling length, and each panel is summed by the Gauss rule for sums over integers, from
ten fractional orders. Panels shrink towards a plasmon resonance, down to a length of ten, where
the rule is the plain sum. A gap of 1e-5 radii takes 200 terms in place of two million.

There ξ_n(y) is a constant times y^(−n) F_n(y), with the short series of positive terms

    F_n(y) = 1 + y² / (2 (2n−1)) + y⁴ / (2·4 (2n−1)(2n−3)) + ...

Its coefficients are tabulated with the sphere's, so a term costs one polynomial and one
exponential, in a loop without branches that compiles to vector instructions.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, compiled_sum, fma
from sphstudy._kernels.mie.sphere import denominators, response, step_down
from sphstudy._special.complexes import norm, reciprocal, scaled

NODES = 10

#: The degree of F_n in y². `first_order` keeps y²/4n small enough for it.
DEGREE = 12

#: Rows of the table, which has a column for each node. The first few are those of `sphere.ORDER`
#: times the weight over F_n(x)²; from SERIES on come the coefficients of F_n.
ORDER, SHIFT_A, SHIFT_B, LOSS_A, LOSS_B, PEAK, PEAK_LOSS, _WEIGHT, _DEPTH, _S, SERIES = range(11)
ROWS = SERIES + DEGREE + 1

#: Room for the nodes: 25 doublings, and as many halvings and doublings again at each resonance.
#: Rows a multiple of 4096 bytes apart would compete for one set of the cache.
COLUMNS = 256 * NODES + 8


def _gauss_rules() -> NDArray[np.float64]:
    """Nodes and weights for the sum over 0, 1, ..., NODES·2^k − 1, indexed by k.

    They are the eigenvalues, and the squared first components of the eigenvectors, of the
    recurrence matrix of the discrete Chebyshev polynomials (the method of Golub and Welsch).
    """
    length = NODES * 2.0 ** np.arange(28)[:, None]
    j = np.arange(1, NODES)
    matrix = np.zeros((len(length), NODES, NODES))
    matrix[:, j, j - 1] = j / 2 * np.sqrt((length**2 - j**2) / (4 * j**2 - 1))
    nodes, vectors = np.linalg.eigh(matrix)
    rules = np.stack([nodes + (length - 1) / 2, length * vectors[:, 0] ** 2], axis=1)
    rules[0] = np.arange(NODES), np.ones(NODES)  # A resonance would feel the rounding.
    return rules


RULES = _gauss_rules()
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])


def first_order(epsilon: NDArray[np.complex128], x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where the tail starts: past all that radiates, and all that needs `exact.refine`."""
    first = np.maximum(13 + x * (8 + x), 2 * np.sqrt(np.abs(epsilon)) * x)
    # A plasmon resonance so narrow that the rounding of its retardation would show.
    detuning = -1 - epsilon.real
    pole = (1 + np.sqrt(1 - 4 * x * x * epsilon.real * detuning)) / (2 * detuning)
    narrow = (detuning > 0) & (pole < 2e5) & (np.abs(epsilon.imag) * pole**2 < 1e-3 * x * x)
    return np.ceil(np.where(narrow, np.maximum(first, 1.1 * pole + 2), first))


@compiled
def _place_nodes(
    epsilon: complex, x: float, first: float, last: float, tail: NDArray[np.float64]
) -> int:
    """Fill in the orders and weights of panels from `first` to past `last`; return their number."""
    # The poles in n, from (ε+1) n² + n − ε x² = 0. That is accurate where they lie in the tail.
    z2 = scaled(epsilon, x * x)
    root = 1 + np.sqrt(1 + scaled(z2 * (epsilon + 1), 4.0))
    near, far = scaled(z2 * reciprocal(root), 2.0), scaled(root * reciprocal(epsilon + 1), -0.5)
    turning = max(math.sqrt(math.sqrt(norm(z2))), x)
    count = 0
    while first <= last:
        # The longest panel whose centre is three half-lengths from every singularity.
        k, length = 0, float(NODES)
        while 2 * length <= first - turning:
            centre = first + length
            if (
                norm(near - centre) < 9 * length * length
                or norm(far - centre) < 9 * length * length
            ):
                break
            k, length = k + 1, 2 * length
        depth = 1 + int(19 / math.log(1.8 * first / turning))
        for node in range(NODES):
            tail[ORDER, count], tail[_WEIGHT, count] = first + RULES[k, 0, node], RULES[k, 1, node]
            tail[_DEPTH, count] = depth
            count += 1
        first += length
    return count


@compiled
def fill_tail(
    epsilon: complex,
    epsilon_low: float,
    x: float,
    first: float,
    last: float,
    tail: NDArray[np.float64],
    ratios: NDArray[np.complex128],
) -> int:
    """Tabulate the nodes for orders `first` to at least `last`, and return their number.

    Each stage runs over all nodes before the next starts, so that their divisions overlap.
    `ratios` is scratch space of shape (COLUMNS, 3).
    """
    contrast, x2 = (epsilon - 1) + epsilon_low, x * x
    count = _place_nodes(epsilon, x, first, last, tail)
    # Higher orders start their continued fractions less deep, and join in later.
    joined = 0
    for above in range(int(tail[_DEPTH, 0]) - 1 if count else -1, -1, -1):
        while joined < count and tail[_DEPTH, joined] > above:
            ratios[joined, 0] = ratios[joined, 1] = ratios[joined, 2] = 0j
            joined += 1
        for j in range(np.uint64(joined)):
            ratios[j, 0], ratios[j, 1], ratios[j, 2] = step_down(
                tail[ORDER, j] + above,
                epsilon,
                contrast,
                x2,
                ratios[j, 0],
                ratios[j, 1].real,
                ratios[j, 2],
            )
    for j in range(np.uint64(count)):
        n, product = tail[ORDER, j], 1.0
        for i in range(1, DEGREE + 1):
            product *= 2 * i * (2 * (n - i) + 1)
        coefficient, value, slope = 1 / product, 0.0, 0.0
        for i in range(DEGREE, -1, -1):
            tail[SERIES + i, j] = coefficient
            slope, value = fma(slope, x2, value), fma(value, x2, coefficient)
            coefficient *= 2 * i * (2 * (n - i) + 1)
        tail[_WEIGHT, j] /= value * value
        tail[_S, j] = 2 * x2 * slope / value
    peak = peak_loss = 0.0
    for j in range(count - 1, -1, -1):
        n, weight, s = tail[ORDER, j], tail[_WEIGHT, j], complex(tail[_S, j])
        inner, outer, change = ratios[j, 0], ratios[j, 1].real, ratios[j, 2]
        electric, magnetic = denominators(n, epsilon, epsilon_low, x, inner, s)
        electric, magnetic = reciprocal(electric), reciprocal(magnetic)
        a, b, loss_a, loss_b = response(
            n, epsilon, contrast, x, inner, outer, change, s, electric, magnetic
        )
        tail[SHIFT_A, j], tail[SHIFT_B, j] = weight * a.imag, weight * b.imag
        tail[LOSS_A, j], tail[LOSS_B, j] = weight * loss_a, weight * loss_b
        peak = tail[PEAK, j] = max(peak, abs(a.imag) + abs(b.imag))
        peak_loss = tail[PEAK_LOSS, j] = max(peak_loss, abs(loss_a) + abs(loss_b))
    return count


@compiled
def _exp(x: float) -> float:
    """e^x for x ≤ 0, to one part in 1e16. A call to the C library would stop vectorising."""
    x = max(x, -400.0)
    k = np.rint(x * 1.4426950408889634)
    x = fma(k, -2.3190468138462996e-17, fma(k, -0.6931471805599453, x))
    value = 0.0
    for i in range(len(_EXP_SERIES)):
        value = fma(value, x, _EXP_SERIES[i])
    return value * np.int64((np.int64(k) + 1023) << 52).view(np.float64)


@compiled_sum
def sum_tail(
    y2: float, decay: float, start: int, stop: int, tail: NDArray[np.float64]
) -> tuple[float, float, float, float]:
    """Loss (⊥, ∥) and shift (⊥, ∥) from nodes `start` to `stop`, on the scale of `emitter`.

    `decay` is 2 ln(1 + d/a): a power of the rounded ratio a/(a+d) would lose a digit for every
    tenfold in the order.
    """
    loss_perpendicular = loss_parallel = shift_perpendicular = shift_parallel = 0.0
    # An unsigned index spares the test for negative ones, which would stop vectorising.
    for j in range(np.uint64(start), np.uint64(stop)):
        n = tail[ORDER, j]
        value, slope = tail[SERIES + DEGREE, j], 0.0
        for i in range(DEGREE - 1, -1, -1):
            slope = fma(slope, y2, value)
            value = fma(value, y2, tail[SERIES + i, j])
        power = _exp(-decay * n)
        wave, derivative = power * value**2, power * (n * value - 2 * y2 * slope) ** 2
        loss_perpendicular += tail[LOSS_A, j] * (n * (n + 1) * wave)
        shift_perpendicular += tail[SHIFT_A, j] * (n * (n + 1) * wave)
        loss_parallel += tail[LOSS_A, j] * derivative + tail[LOSS_B, j] * (y2 * wave)
        shift_parallel += tail[SHIFT_A, j] * derivative + tail[SHIFT_B, j] * (y2 * wave)
    return loss_perpendicular, loss_parallel, shift_perpendicular, shift_parallel
