"""The high orders of the Mie series, summed at a cost that grows only as log(1/gap).

Well past every |z|, an order neither radiates nor has a whispering-gallery resonance, and its term
is an analytic function of n that varies on the scale of n itself. So the orders are cut into
panels, each four times as long as the last, and a panel is summed by the Gauss rule for sums over
integers, from 16 fractional orders. A gap of 1e-5 radii takes 160 terms in place of two million.

A plasmon resonance is a pole in n, and a layered particle may have any number. A panel that feels
one is halved, down to a length of 16, where the rule is the plain sum. The test looks at the row
POLES, in which even the resonance of a deeply buried face has its full strength.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.crossing import POLES
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.limits import LARGEST_INNER_SIZE
from sphstudy._kernels.sphere.waves import NODE, SERIES_ROWS, WEIGHT, N, expand
from sphstudy._special.complexes import load
from sphstudy._special.smooth_sums import gauss_rules

#: For each panel: a multiple of the widest vector.
NODES = 16
RULES = gauss_rules(NODES, 29)

#: A pole 5/3 half-lengths from a panel's centre costs its sum 1e-15, and is about this rough.
_ROUGHNESS = 4e-3

#: No resonance that doubles can resolve raises a term by more than e to this power.
SHARPEST = 70.0


def _differences() -> Real:
    """Weights for the two highest divided differences on each panel, scaled to [−1, 1]."""
    x = 2 * (RULES[:, 0] + 0.5) / RULES[:, 1].sum(axis=1, keepdims=True) - 1
    highest = 1 / (x[:, :, None] - x[:, None, :] + np.eye(NODES)).prod(axis=2)
    return np.stack([highest, highest * x / 2], axis=1)


_DIFFERENCES = _differences()


class Extent(NamedTuple):
    """How far the series of each particle runs."""

    top: NDArray[np.int64]  # The last order that is taken by itself; 0 to skip the particle
    last: Real  # The highest order that any of its emitters could need


def last_of_head(faces: Records) -> Real:
    """An order past all that radiates, from which on the power series converge.

    It is a multiple of 4, so that particles of similar size can share their nodes.
    """
    largest = np.maximum(np.abs(faces["inner"]), np.abs(faces["outer"]))
    size = (np.sqrt(largest) * faces["size"]).max(axis=1)
    if "longitudinal" in (faces.dtype.names or ()):
        z2 = faces["longitudinal"][:, 0]  # Standing waves make the terms oscillate with n.
        z = np.sqrt(np.abs(z2))
        size = np.where((z2.real > 0) & (z <= LARGEST_INNER_SIZE), np.maximum(size, z), size)
    return 4 * np.ceil(3 + 0.75 * size)


def extent(top: Real, size: Real, decay: Real, exponent: Real | float) -> Extent:
    """For terms that fall as exp(−`decay`·n) past order `size`, and count down to e^−`exponent`."""
    last = size + 20 * np.cbrt(size) + 5 + exponent / decay
    return Extent(np.fmax(np.minimum(top, last), 0).astype(np.int64), last)


def workspace(faces: int) -> tuple[NDArray[np.int64], Real]:
    """Room for the panels' levels and for their nodes.

    That is 14 panels without a resonance, and up to two for each level at a resonance.
    """
    panels = 128 * min(faces, 16)
    # Rows a multiple of 4096 bytes apart would compete for one set of the cache.
    return np.empty(2 * panels, np.int64), np.zeros((SERIES_ROWS, panels * NODES + 8))


@compiled
def lay_panels(top: int, last: float, levels: NDArray[np.int64]) -> int:
    """Cover the orders after `top`, to past `last`. A panel of level k has NODES·2^k of them."""
    start, count, level = top + 1, 0, 0
    while start <= last:
        # Its centre stays 5/3 half-lengths from the turning points, at n = |z| < top/3.
        while 2 * (NODES << level) <= 3 * start - top:
            level += 1
        levels[count] = level
        start, count = start + (NODES << level), count + 1
    return count


@compiled
def place_nodes(top: int, panels: int, levels: NDArray[np.int64], series: Real, table: Real) -> int:
    """Put the panels' orders into both tables, and return their number.

    The power series are expanded only from where the nodes differ from the last particle's.
    """
    start, nodes = top + 1, panels * NODES
    changed = nodes
    for panel in range(panels):
        level, first = levels[panel], panel * NODES
        if series[NODE, first] != start + RULES[level, 0, 0]:
            changed = min(changed, first)
            for j in range(NODES):
                series[NODE, first + j] = start + RULES[level, 0, j]
                series[WEIGHT, first + j] = RULES[level, 1, j]
        start += NODES << level
    if changed < nodes:
        expand(changed, nodes, series)
    for j in range(np.uint64(nodes)):
        table[N, np.uint64(top) + j] = series[NODE, j]
    return nodes


@compiled
def halve_rough_panels(top: int, panels: int, levels: NDArray[np.int64], table: Real) -> int:
    """The new number of panels, or 0 if there is no room for them."""
    room, count = len(levels) // 2, 0
    for panel in range(panels):
        level, highest, second, size = levels[panel], 0j, 0j, 0.0
        for j in range(np.uint64(NODES)):
            value = load(table, POLES, np.uint64(top + panel * NODES) + j)
            a, b = _DIFFERENCES[level, 0, j], _DIFFERENCES[level, 1, j]
            highest += complex(a * value.real, a * value.imag)
            second += complex(b * value.real, b * value.imag)
            size += math.fabs(value.real) + math.fabs(value.imag)
        roughness = math.fabs(highest.real) + math.fabs(highest.imag)
        roughness += math.fabs(second.real) + math.fabs(second.imag)
        rough = int(level > 0 and not roughness < _ROUGHNESS / NODES * size)
        if count + 2 > room:
            return 0
        levels[room + count] = levels[room + count + 1] = level - rough
        count += 1 + rough
    for panel in range(count):
        levels[panel] = levels[room + panel]
    return count
