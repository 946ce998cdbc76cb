"""The high orders of the Mie series, summed at a cost that grows only as log(1/gap).

Well past every |z|, an order neither radiates nor has a whispering-gallery resonance, and its term
is an analytic function of n that varies on the scale of n itself. So the orders are cut into
panels, each four times as long as the last, and a panel is summed by the Gauss rule for sums over
integers, from 16 fractional orders. A gap of 1e-5 radii takes 160 terms in place of two million.

A plasmon resonance is a pole in n, and a layered particle may have any number. A panel that feels
one is halved, down to a length of 16, where the rule is the plain sum. The test looks at `poles`,
in which even the resonance of a deeply buried interface has its full strength.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, compiled_sum
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.limits import LARGEST_INNER_SIZE
from sphstudy._kernels.sphere.response import outwards
from sphstudy._kernels.sphere.table import PANEL, blocks_for, empty, expand
from sphstudy._special.complexes import magnitude, scaled
from sphstudy._special.lanes import Record, load
from sphstudy._special.smooth_sums import DIFFERENCES, NODES, RULES

#: A pole 5/3 half-lengths from a panel's centre costs its sum 1e-15, and is about this rough.
_ROUGHNESS = 4e-3

#: No resonance that doubles can resolve raises a term by more than e to this power.
SHARPEST = 70.0


class Extent(NamedTuple):
    """How far the series of each particle runs."""

    n_max: NDArray[np.int64]  # The last order of the head, which fills its blocks; 0 to skip
    last: Real  # The highest order that any of its emitters could need


def last_of_head(faces: Records) -> Real:
    """An order past all that radiates, from which on the power series converge."""
    x = faces["size"]
    within, beyond = (np.sqrt(np.abs(faces[side])) * x for side in ("inner", "outer"))
    within[:, 0] -= 2  # The core has no second solution, whose series is the slower.
    size = np.maximum(within, beyond).max(axis=1)
    if "longitudinal" in (faces.dtype.names or ()):
        z2 = faces["longitudinal"][:, 0]  # Standing waves make the terms oscillate with n.
        z = np.sqrt(np.abs(z2))
        size = np.where((z2.real > 0) & (z <= LARGEST_INNER_SIZE), np.maximum(size, z), size)
    return 12 + 3 * size


def extent(n_max: Real, size: Real, decay: Real, exponent: Real | float) -> Extent:
    """For terms that fall as exp(−`decay`·n) past order `size`, and count down to e^−`exponent`."""
    last = size + 20 * np.cbrt(size) + 5 + exponent / decay
    blocks = np.ceil(np.fmax(np.minimum(n_max, last), 0) / NODES)
    return Extent(NODES * blocks.astype(np.int64), last)


def workspace(n_max: int, faces: int) -> tuple[Records, Records]:
    """A table and its panels: 14 without a resonance, and up to two for each level at one."""
    table = empty(n_max, 128 * min(faces, 16))
    return table, np.zeros(len(table), PANEL)


@compiled_sum
def _is_smooth(level: int, block: Record) -> bool:
    highest, second, size = 0j, 0j, 0.0
    for j in range(NODES):
        value = load(block.poles, j)
        highest += scaled(value, DIFFERENCES[level, 0, j])
        second += scaled(value, DIFFERENCES[level, 1, j])
        size += magnitude(value)
    return magnitude(highest) + magnitude(second) < _ROUGHNESS / NODES * size


@compiled
def lay_panels(
    faces: Records, count: int, n_max: int, last: float, table: Records, panels: Records
) -> int:
    """Cover the orders after `n_max` to past `last`, and take them beyond `count` interfaces.

    Returns the number of blocks with the head's, or 0 if there is no room for them.
    """
    first, b, level = n_max + 1, blocks_for(n_max), 20
    while first <= last:
        if b == len(table):
            return 0
        # Its centre stays 5/3 half-lengths from the turning points, at n = |z| < n_max/3.
        while NODES << level > 3 * first - n_max:
            level -= 1
        panel = panels[b]
        if panel.n[0] != first + RULES[level, 0, 0]:  # Else the last particle has left it.
            for j in range(NODES):
                panel.n[j], panel.weight[j] = first + RULES[level, 0, j], RULES[level, 1, j]
            expand(panel)
        outwards(faces, count, n_max, range(b, b + 1), table, panels)
        if level == 0 or _is_smooth(level, table[b]):
            first, b, level = first + (NODES << level), b + 1, level + 2
        else:
            level -= 1
    return b
