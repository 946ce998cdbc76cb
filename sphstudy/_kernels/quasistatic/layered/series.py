"""The multipole series of a layered or nonlocal particle, at a cost that grows as log(R/d).

The first orders are summed one by one. Beyond them β_n is smooth, so the orders are cut into panels
of doubling length, each summed by the Gauss rule for sums over integers. A panel is halved until
no pole of β_n is near it, down to the length at which the rule is the plain sum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, compiled_sum
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.layered import orders
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.smooth_sums import DIFFERENCES, NODES, RULES, falling_exp

LOCAL, HYDRODYNAMIC, FEIBELMAN = range(3)

#: Room for the nodes of the panels. A narrow resonance takes up to 40 panels.
ROOM = 2**17

_MOST_CANCELLED = 30.0


@compiled
def _is_smooth(level: int, divisor: Complex) -> bool:
    """Whether a polynomial through the nodes fits 1/divisor to 1e-7.

    The Gauss rule has twice its degree, and so the square of its error.
    """
    highest = second = 0j
    size = 0.0
    for j in range(NODES):
        value = reciprocal(divisor[j])
        highest += scaled(value, DIFFERENCES[level, 0, j])
        second += scaled(value, 2 * DIFFERENCES[level, 1, j])
        size += norm(scaled(value, DIFFERENCES[level, 0, j]))
    return not norm(highest) + norm(second) > 1e-14 * size


@compiled
def _respond(
    eps: Complex,
    depth: Real,
    kind: int,
    core: Complex,
    order: Real,
    chi: Complex,
    divisor: Complex,
) -> None:
    """Fill `chi` and `divisor` for one particle; see `orders`."""
    if kind == HYDRODYNAMIC and core[0] != 0j:
        orders.hydrodynamic_core(eps[0], core[0], core[1], order, chi, divisor)
    elif kind == FEIBELMAN:
        orders.surface_core(eps[0], core[2], core[0], core[1], order, chi, divisor)
    else:
        for j in range(len(order)):
            chi[j], divisor[j] = eps[0] - 1.0, 1.0
    for shell in range(len(depth)):
        if depth[shell] != 0.0:
            orders.cross_shell(eps[shell + 1], depth[shell], order, chi, divisor)
    for j in range(len(order)):
        divisor[j] *= scaled(chi[j] + 2.0, order[j]) + 1.0


@compiled
def _tabulate(
    eps: Complex,
    depth: Real,
    kind: int,
    core: Complex,
    head: int,
    last: float,
    order: Real,
    weight: Real,
    chi: Complex,
    divisor: Complex,
) -> int:
    """Nodes for the orders up to `last` at least, of which `head` are whole. Returns their number.

    χ is NaN on a lossless resonance, and if there is no room left.
    """
    count, first, level = 0, 1.0, 0
    while count == 0 or first <= last:
        stop = count + NODES if count else head
        if stop > len(order):
            chi[0] = np.nan
            break
        for j in range(stop - count):
            order[count + j] = first + (RULES[level, 0, j] if level else j)
            weight[count + j] = RULES[level, 1, j] if level else 1.0
        _respond(eps, depth, kind, core, order[count:stop], chi[count:stop], divisor[count:stop])
        if level and not _is_smooth(level, divisor[count:stop]):
            level -= 1
            continue
        for j in range(count, count if level else stop):
            rounding = 4.0 * EPSILON * order[j] * (order[j] + 1.0)
            if norm(divisor[j]) <= rounding * rounding * norm(
                divisor[j - 1 if j > count else j + 1]
            ):
                chi[j] = complex(np.nan, np.nan)
        first += (stop - count) << level
        count = stop
        if NODES << (level + 1) <= first and level + 1 < len(RULES):
            level += 1
    return count


@compiled_sum
def _sum(decay: float, stop: int, order: Real, term: Complex) -> tuple[complex, complex]:
    """Σ (n+1)² and Σ n(n+1)/2 times `term` x^(n+2), with x = e^(−decay)."""
    along_re = along_im = across_re = across_im = 0.0
    for j in range(np.uint64(stop)):
        n = order[j]
        weight = (n + 1.0) * falling_exp(-decay * (n - 1.0))
        along_re += term[j].real * weight * (n + 1.0)
        along_im += term[j].imag * weight * (n + 1.0)
        across_re += term[j].real * weight * n
        across_im += term[j].imag * weight * n
    x3 = math.exp(-3.0 * decay)
    return scaled(complex(along_re, along_im), x3), scaled(complex(across_re, across_im), 0.5 * x3)


@compiled
def evaluate(
    eps: Complex,
    depth: Real,
    kind: int,
    core: Complex,
    head: NDArray[np.int64],
    outer: Complex,
    opaque: Real,
    decay: Real,
    exponent: float,
    room: int,
    fields: Complex,
    dipole: Complex,
) -> None:
    """E⊥ and E∥ for each particle (row) and each `decay` = 2 ln(1 + d/R) in its row, and its ε_1.

    Terms count until x^n falls to e^(−exponent). Where the order `opaque` is finite, the particle
    acts from there on as a bare sphere of `outer`, whose whole series is left out of `fields`. But
    if that would cancel against the rest, nothing is left out, and `opaque` becomes infinite.
    """
    order, weight = np.empty(room), np.empty(room)
    term, divisor = np.empty(room, np.complex128), np.empty(room, np.complex128)
    for i in range(len(eps)):
        last = 0.0
        for k in range(decay.shape[1]):
            last = exponent / decay[i, k] if exponent / decay[i, k] > last else last
        for _ in range(2):
            n_max = opaque[i] if opaque[i] < np.inf else last
            count = _tabulate(
                eps[i], depth[i], kind, core[i], head[i], n_max, order, weight, term, divisor
            )
            dipole[i] = term[0] + 1.0
            contrast, safe = outer[i] - 1.0 if opaque[i] < np.inf else 0j, True
            for j in range(np.uint64(count)):
                beta = orders.polarisability(term[j], order[j])
                bare = orders.polarisability(contrast, order[j])
                safe &= norm(bare) <= _MOST_CANCELLED * _MOST_CANCELLED * norm(beta)
                safe &= abs(bare.imag) <= _MOST_CANCELLED * abs(beta.imag)
                term[j] = scaled(beta - bare, weight[j])
            if safe or opaque[i] == np.inf:
                break
            opaque[i] = np.inf
        for k in range(decay.shape[1]):
            stop = NODES
            while stop < count and (order[stop] - 1.0) * decay[i, k] < exponent:
                stop += NODES
            fields[0, i, k], fields[1, i, k] = _sum(decay[i, k], stop, order, term)


def whole_orders(least: Real) -> NDArray[np.int64]:
    """A `head` of at least this length."""
    return NODES * np.ceil(np.fmax(least / NODES, 2)).astype(np.int64)
