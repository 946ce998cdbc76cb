"""The far field of outgoing multipoles: Bohren and Huffman's (4.74), for any coefficients.

    S1 = Σ w_n (A_n π_n + B_n τ_n),        S2 = Σ w_n (A_n τ_n + B_n π_n)

with w_n = √((2n+1)/2π) / (n(n+1)) for the A_n and B_n of `expansion`. S2 is the field in the plane
of scattering, and S1 that along its normal. A perpendicular dipole has only sin θ Σ π_n, which is
an S2 too. Directions go side by side, and particles that share them share their π_n and τ_n.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing, compiled
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.green.truncation import exponent_for, wave_orders
from sphstudy._kernels.sphere.patterns.expansion import Lit, expansions
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.lanes import Record, clear, load, record, store
from sphstudy._special.legendre_p import advance, angular

_LANES = 64
_ANGULAR = record(_LANES, pi=float, tau=float)
_RECURRENCE = record(_LANES, cos=float, versine=float, y=float, d=float)
_WORK = record(_LANES, angles=_RECURRENCE, sums=record(_LANES, s1=complex, s2=complex))


class Directions(NamedTuple):
    """Each array has one axis more than the block. The powers along it are added up."""

    cos: Real  # Of the scattering angle
    sin: Real
    in_plane: Real  # The factor of S2
    normal: Real  # The factor of S1
    normal_theta: Real  # The normal to the plane of scattering, along θ and φ
    normal_phi: Real


class Pattern(NamedTuple):
    power: Real
    amplitude: Complex  # With a last axis for θ and φ. It is empty for a sum of directions.


@compiled
def _fill_angular(directions: Real, count: int, n_max: int, at: Record, table: Records) -> None:
    count = min(count, _LANES)
    for j in range(count):
        cos, sin = directions[j, 0], directions[j, 1]
        at.cos[j], at.versine[j], at.y[j], at.d[j] = cos, sin * sin / (1 + math.fabs(cos)), 1, 0
    for n in range(1, n_max + 1):
        row = table[n - 1]
        for j in range(count):
            _, row.pi[j], row.tau[j] = angular(n, at.cos[j], at.versine[j], at.y[j], at.d[j])
            at.y[j], at.d[j] = advance(float(n), 1.0, at.versine[j], at.y[j], at.d[j])


@compiled
def _add_orders(series: Complex, n_max: int, count: int, table: Records, sums: Record) -> None:
    count = min(count, _LANES)
    clear(sums)
    for n in range(n_max):
        a, b, row = series[n, 0], series[n, 1], table[n]
        for j in range(count):
            pi, tau = row.pi[j], row.tau[j]
            store(sums.s1, j, load(sums.s1, j) + scaled(a, pi) + scaled(b, tau))
            store(sums.s2, j, load(sums.s2, j) + scaled(a, tau) + scaled(b, pi))


@borrowing
def _sum(
    series: Complex,
    lengths: Integer,
    rows: Integer,
    sets: Integer,
    directions: Real,
    work: Records,
    table: Records,
    power: Real,
    amplitude: Complex,
) -> None:
    """Row `rows[i]` has `lengths[i]` orders of `series[i]`, and the directions `sets[rows[i]]`."""
    sums, width = work[0].sums, directions.shape[1]
    nodes, steps = width // len(power), 0
    for first in range(0, width, _LANES):
        count = min(_LANES, width - first)
        for i in range(len(rows)):
            row, steps = rows[i], pace(steps, 4 * lengths[i] + count)
            at = directions[sets[row], first:]
            if i == 0 or sets[row] != sets[rows[i - 1]]:
                _fill_angular(at, count, len(table), work[0].angles, table)
            _add_orders(series[i], lengths[i], count, table, sums)
            column, node, total = first // nodes, first % nodes, 0.0
            for j in range(count):
                s2, s1 = scaled(load(sums.s2, j), at[j, 2]), scaled(load(sums.s1, j), at[j, 3])
                total = power[column, row] if j == 0 and node else total
                power[column, row] = total = total + (norm(s1) + norm(s2))
                if amplitude.shape[2]:
                    amplitude[column, row, 0] = scaled(s2, at[j, 5]) + scaled(s1, at[j, 4])
                    amplitude[column, row, 1] = scaled(s1, at[j, 5]) - scaled(s2, at[j, 4])
                node += 1
                if node == nodes:
                    column, node, total = column + 1, 0, 0.0


@borrowing
def _weigh(series: Complex, weights: Real, rtol: float, lengths: Integer) -> None:
    """Multiply the coefficients by w_n, and count the orders that matter."""
    for i in range(len(series)):
        total, lengths[i] = 0.0, 0
        for n in range(series.shape[1]):
            own = norm(series[i, n, 0]) + norm(series[i, n, 1])
            total += own
            if not own * (n + 1) <= rtol * rtol * total:  # A NaN counts.
                lengths[i] = n + 1
            for kind in range(2):
                series[i, n, kind] = scaled(series[i, n, kind], weights[n])


def last_orders(lit: Lit, rtol: float) -> Integer:
    """For each point. A plane wave's a_n falls as ψ_n², and a dipole's own waves only as ψ_n."""
    return wave_orders(lit.reach, rtol if lit.distance is not None else math.sqrt(rtol))


def patterns(lit: Lit, directions: Sequence[Directions | None], rtol: float) -> list[Pattern]:
    """For each source of `expansions` that has `directions`, which are all of one shape."""
    shape = np.broadcast_shapes(*(a.shape for own in directions if own for a in own))
    matrix = Matrix(lit.arrays, [np.empty(shape[:-1])])
    shared = tuple(map(min, np.broadcast_shapes(*(a.shape for a in lit.arrays)), shape))
    sets = np.arange(math.prod(shared)).reshape(shared)
    layout, sets = Matrix([sets[..., None]], [np.broadcast_to(0, shape)]), matrix.by_row(sets)
    wanted = {i: np.stack([*map(layout.by_cell, d)], -1) for i, d in enumerate(directions) if d}
    cells, parts = matrix.shape[::-1], 2 * (shape[-1] == 1)  # A result has its directions first.
    found = {i: Pattern(np.empty(cells), np.empty((*cells, parts), complex)) for i in wanted}
    missing, work = np.ones(matrix.shape[0], bool), np.empty(1, _WORK)
    for rows, outgoing, *_ in expansions(lit, matrix, matrix.by_row(last_orders(lit, rtol))):
        n, missing[rows] = np.arange(1.0, outgoing.shape[2] + 1), False
        for source, at in wanted.items():
            series, weights = outgoing[source], np.sqrt((2 * n + 1) / math.tau) / (n * (n + 1))
            if lit.magnetic != (is_axial := lit.distance is not None and source == 0):
                series = series[..., ::-1].copy()  # The dual problem; or the π_n of S2 alone
            weights *= np.sqrt(n * (n + 1) / 2) if is_axial else 1
            _weigh(series, weights, math.exp(-exponent_for(rtol)), lengths := np.empty_like(rows))
            table = np.empty(lengths.max(), _ANGULAR)
            _sum(series, lengths, rows, sets, at, work, table, *found[source])
    for power, amplitude in found.values():
        power[:, missing], amplitude[:, missing] = np.nan, complex(np.nan, np.nan)
    return [Pattern(*(matrix.as_block(a.swapaxes(0, 1)) for a in both)) for both in found.values()]
