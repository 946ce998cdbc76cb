"""Rates of emitters outside their particles: the tables once for each, the sums for each gap."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import borrowing, compiled
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.emitter import EXPANSION, Peak, add_tail, find_peak, place, sum_head
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.response import fill_t_matrix, outwards
from sphstudy._kernels.sphere.table import blocks_for, empty
from sphstudy._kernels.sphere.tail import Extent, lay_panels, workspace
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.lanes import Record, copy, load
from sphstudy._special.riccati import is_faint, last_order, regular
from sphstudy._special.smooth_sums import NODES

#: The terms of a large sphere's shift alternate in sign. Rounding may cost their sum this much.
_SHIFT_FLOOR = 1e-12

#: A resonance is sharp if it is this many times more sensitive than k1·a.
_SHARP = 1e3

_NOT_GIVEN = empty(0)


class Problem(NamedTuple):
    """Arrays have a row for each particle, and some a column for each of its emitters."""

    packed: Packed
    counts: NDArray[np.int64]  # The interfaces that count, from the centre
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
            extent=Extent(self.extent.n_max[one], self.extent.last[one]),
            gap=self.gap[one],
            error=self.error[one],
        )


class Outcome(NamedTuple):
    """The rates, and where a bare sphere's need the second look of `exact`."""

    rates: Real  # [radiative, nonradiative, shift][perpendicular, parallel][particle, emitter]
    omitted: NDArray[np.int32]  # How many orders are left out of the shift, as they cancel
    sharp: NDArray[np.bool_]  # For each particle, whether it is near a sharp resonance


@compiled
def _is_sharp(face: Record, block: Record) -> bool:
    """Whether a denominator Z − εX or Z − X is small beside x d/dx of Z."""
    x2 = face.size * face.size
    z2, sharp = scaled(face.inner, x2), False
    for j in range(NODES):
        n = block.n[j]
        inside, outside = z2 * load(block.inner.u, j), load(block.outer.s, j) - n
        z = (n + 1) - inside
        limit = norm(z2 + inside * (inside - (2 * n + 1))) / (_SHARP * _SHARP)  # Riccati's equation
        sharp |= (norm(z - face.inner * outside) < limit) | (norm(z - outside) < limit)
    return sharp and not is_faint(scaled(face.contrast, x2), complex(x2))


@borrowing
def _solve(
    faces: Records,
    layered: bool,
    counts: NDArray[np.int64],
    extent: Extent,
    gap: Real,
    error: Real,
    magnetic: bool,
    rtol: float,
    exponent: float,
    allowed: float,
    sequence: NDArray[np.intp],
    given: Records,
    table: Records,
    panels: Records,
    psi: Real,
    dipole: Records,
    outcome: Outcome,
) -> None:
    (rates, omitted, sharp), steps = outcome, 0
    for i in sequence:
        row, count, n_max = faces[i], counts[i], extent.n_max[i]
        x, head = row[count - 1].size, blocks_for(n_max)
        stop = lay_panels(row, count, n_max, extent.last[i], table, panels) if n_max else 0
        if stop == 0:
            continue
        steps = pace(steps, count * stop * NODES)
        outwards(row, count, n_max, range(head), table, panels)
        for b in range(0 if layered else head):
            sharp[i] |= _is_sharp(row[0], table[b])
        for b in range(len(given)):
            copy(given[b].regular, table[b].regular)
            copy(given[b].outer.u, table[b].outer.u)
        fill_t_matrix(x, n_max, stop, table)
        tail_peak = find_peak(head, stop, table, Peak(0.0, 0.0))
        peak = find_peak(0, head, table, tail_peak)
        for j in range(gap.shape[1]):
            if not gap[i, j] > 0:
                continue
            at = place(x, gap[i, j], error[i, j])
            waves = last_order(at.y, exponent)
            steps = pace(steps, waves + n_max)
            regular(at.y, at.sine, at.cosine, waves, psi)
            first, orders, converged = sum_head(
                at, x, magnetic, rtol, n_max, table, peak, waves, psi, dipole[0]
            )
            # So far out, the power series fail, and the tail is below e^−60.
            tail = range(head, head if converged or at.y >= 0.6 * n_max else stop)
            sums = add_tail(first, at, magnetic, rtol, tail, table, panels, tail_peak)
            perpendicular, parallel = sums.shift_perpendicular, sums.shift_parallel
            if sums.size_perpendicular > allowed * math.fabs(perpendicular) or (
                sums.size_parallel > allowed * math.fabs(parallel)
            ):
                omitted[i, j] = orders
                perpendicular -= first.shift_perpendicular
                parallel -= first.shift_parallel
            scale = 0.75 / (at.y * at.y * at.y * at.y)
            rates[0, 0, i, j] = 2 * scale * sums.radiative_perpendicular
            rates[0, 1, i, j] = scale * sums.radiative_parallel
            rates[1, 0, i, j] = 2 * scale * sums.loss_perpendicular
            rates[1, 1, i, j] = scale * sums.loss_parallel
            rates[2, 0, i, j], rates[2, 1, i, j] = -scale * perpendicular, -0.5 * scale * parallel


def solve(problem: Problem, given: Records = _NOT_GIVEN) -> Outcome:
    """The rates. `given` replaces the head of the one particle, as from `exact.solution`."""
    (faces, layered, _), n_max, shape = problem.packed, problem.extent.n_max, problem.gap.shape
    reach = faces["size"][:, -1] * (1 + np.fmax.reduce(problem.gap, axis=1))
    psi = np.empty(int(2 * reach.max(where=n_max > 0, initial=0) + problem.exponent) + 8)
    work = *workspace(int(n_max.max()), faces.shape[1]), psi, np.empty(1, EXPANSION)
    outcome = Outcome(
        np.full((3, 2, *shape), np.nan), np.zeros(shape, np.int32), np.zeros(shape[0], bool)
    )
    # A term can be off by hundreds of roundings, though in a long sum most of that averages out.
    allowed = math.inf if layered else max(1e-3 * problem.rtol, _SHIFT_FLOOR) / EPSILON
    sequence = np.argsort(n_max, kind="stable")  # With the same head, the power series are kept.
    _solve(*(faces, layered, *problem[1:]), allowed, sequence, given, *work, outcome)
    return outcome
