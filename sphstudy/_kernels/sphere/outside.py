"""Rates of emitters outside their particles: the tables once for each, the sums for each gap."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere import emitter, response, tail
from sphstudy._kernels.sphere.crossing import LOSS, MAGNETIC, REGULAR, T
from sphstudy._kernels.sphere.emitter import add_tail, find_peak, locate, sum_head, weigh_tail
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.response import outwards, tabulate
from sphstudy._kernels.sphere.tail import Extent, halve_rough_panels, lay_panels, place_nodes
from sphstudy._kernels.sphere.waves import S_OUT, U_IN, U_OUT
from sphstudy._special.complexes import load, norm, scaled
from sphstudy._special.riccati import is_faint, last_order, regular

#: The terms of a large sphere's shift alternate in sign. Rounding may cost their sum this much.
_SHIFT_FLOOR = 1e-12

#: A resonance is sharp if it is this many times more sensitive than k1·a.
_SHARP = 1e3

#: Where the rows of `exact.solution` go.
_GIVEN_ROWS = (*(REGULAR + kind + row for kind in (0, MAGNETIC) for row in (T, T + 1, LOSS)), U_OUT)
_NOT_GIVEN = np.empty((len(_GIVEN_ROWS), 0))


class Problem(NamedTuple):
    """Arrays have a row for each particle, and some a column for each of its emitters."""

    packed: Packed
    counts: NDArray[np.int64]  # The faces that count, from the centre
    extent: Extent
    gap: Real  # d/R from the last of those; NaN where there is no emitter
    error: Real  # What rounding took from k1·R·(1 + `gap`)
    magnetic: bool
    rtol: float
    exponent: float  # The direct wave is cut where it has fallen by e to this power.

    def row(self, i: int) -> "Problem":
        """The same for one particle."""
        one = slice(i, i + 1)
        return self._replace(
            packed=self.packed._replace(faces=self.packed.faces[one]),
            counts=self.counts[one],
            extent=Extent(self.extent.top[one], self.extent.last[one]),
            gap=self.gap[one],
            error=self.error[one],
        )


class Outcome(NamedTuple):
    """The rates, and where a bare sphere's need the second look of `exact`."""

    rates: Real  # [radiative, nonradiative, shift][perpendicular, parallel][particle, emitter]
    spoilt: NDArray[np.int32]  # How many orders are left out of the shift, as they cancel
    sharp: NDArray[np.bool_]  # For each particle, whether it is near a sharp resonance


@compiled
def _is_sharp(face: np.void, top: int, table: Real) -> bool:
    """Whether a denominator Z − εX or Z − X is small beside x d/dx of Z."""
    x2 = face["size"] * face["size"]
    z2, sharp = scaled(face["inner"], x2), False
    for n in range(1, top + 1):
        inside, outside = z2 * load(table, U_IN, n - 1), load(table, S_OUT, n - 1) - n
        sensitivity = norm(z2 + inside * (inside - (2 * n + 1)))  # By the Riccati equation
        z = (n + 1) - inside
        sharp |= sensitivity > _SHARP**2 * min(norm(z - face["inner"] * outside), norm(z - outside))
    return sharp and not is_faint(scaled(face["contrast"], x2), complex(x2))


@compiled
def _amend(given: Real, magnetic: bool, columns: int, table: Real) -> None:
    """Take the `given` low orders, and swap the two kinds of order for a magnetic dipole."""
    for j in range(given.shape[1]):
        for part in range(len(_GIVEN_ROWS)):
            table[_GIVEN_ROWS[part], j] = given[part, j]
    for j in range(columns if magnetic else 0):
        for row in range(REGULAR, REGULAR + MAGNETIC):
            table[row, j], table[row + MAGNETIC, j] = table[row + MAGNETIC, j], table[row, j]


@compiled
def _solve(
    faces: Records,
    layered: bool | None,
    nonlocal_core: bool | None,
    counts: NDArray[np.int64],
    extent: Extent,
    gap: Real,
    error: Real,
    magnetic: bool,
    rtol: float,
    exponent: float,
    sequence: NDArray[np.intp],
    given: Real,
    work: tuple[NDArray[np.int64], Real, Real, Records, Real, Real],
    outcome: Outcome,
) -> None:
    levels, series, table, orders, terms, psi = work
    rates, spoilt, sharp = outcome
    # A term can be off by hundreds of roundings, though in a long sum most of that averages out.
    allowed = max(1e-3 * rtol, _SHIFT_FLOOR) / EPSILON if layered is None else math.inf
    for i in sequence:
        top, x, nodes, panels = extent.top[i], faces[i, counts[i] - 1].size, 0, -1
        wanted = lay_panels(top, extent.last[i], levels) if top else -1
        while wanted > panels:
            panels, nodes = wanted, place_nodes(top, wanted, levels, series, table)
            outwards(faces[i], counts[i], layered, nonlocal_core, top, nodes, series, table, None)
            wanted = halve_rough_panels(top, panels, levels, table)
        if top == 0 or wanted < panels:
            continue
        if layered is None:
            sharp[i] = _is_sharp(faces[i, 0], top, table)
        _amend(given, magnetic, top + nodes, table)
        tabulate(x, top, table, orders)
        tail_peak = weigh_tail(x, top, nodes, series, table, terms)
        peak = find_peak(top, orders, tail_peak)
        for j in range(gap.shape[1]):
            if not gap[i, j] > 0:
                continue
            at = locate(x, gap[i, j], error[i, j])
            waves = last_order(at.y, exponent)
            regular(at.y, at.sine, at.cosine, waves, psi)
            head = sum_head(at, top, waves, rtol, orders, peak, psi)
            sums = add_tail(
                head.sums, at, top, 0 if head.converged else nodes, rtol, series, terms, tail_peak
            )
            perpendicular, parallel = sums.echo_perpendicular, sums.echo_parallel
            if head.size_perpendicular > allowed * math.fabs(perpendicular) or (
                head.size_parallel > allowed * math.fabs(parallel)
            ):
                spoilt[i, j] = head.orders
                perpendicular -= head.sums.echo_perpendicular
                parallel -= head.sums.echo_parallel
            scale = 0.75 / (at.y * at.y * at.y * at.y)
            rates[0, 0, i, j] = 2 * scale * sums.radiative_perpendicular
            rates[0, 1, i, j] = scale * sums.radiative_parallel
            rates[1, 0, i, j] = 2 * scale * sums.loss_perpendicular
            rates[1, 1, i, j] = scale * sums.loss_parallel
            rates[2, 0, i, j], rates[2, 1, i, j] = -scale * perpendicular, -0.5 * scale * parallel


def solve(problem: Problem, given: Real = _NOT_GIVEN) -> Outcome:
    """The rates. `given` replaces the low orders of the one particle, as from `exact.solution`."""
    packed, tops, shape = problem.packed, problem.extent.top, problem.gap.shape
    top = int(tops.max())
    reach = packed.faces["size"][:, -1] * (1 + np.fmax.reduce(problem.gap, axis=1))
    psi = np.empty(last_order(float(reach.max(where=tops > 0, initial=0)), problem.exponent) + 2)
    levels, series = tail.workspace(packed.faces.shape[1])
    nodes = series.shape[1]
    tables = response.workspace(top + nodes), np.empty(top + 1, response.ORDER)
    sums = np.empty((emitter.TERM_ROWS, nodes)), psi
    outcome = Outcome(
        np.full((3, 2, *shape), np.nan), np.zeros(shape, np.int32), np.zeros(shape[0], bool)
    )
    work = levels, series, *tables, *sums
    sequence = np.argsort(tops, kind="stable")  # With the same `top`, the power series are kept.
    _solve(*(*packed, *problem[1:]), sequence, given, work, outcome)
    return outcome
