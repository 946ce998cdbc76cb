"""Recomputing a few points of an earlier result, before it is trusted."""

from collections.abc import Hashable, Mapping
from functools import reduce
from math import prod
from operator import and_

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import BlockFunction, is_label
from sphstudy._sweep.notices import noting
from sphstudy._sweep.parameters import described_point
from sphstudy._sweep.reuse.matching import check_combinations, connected
from sphstudy._sweep.reuse.pieces import Earlier, computed, is_known

_FEWEST, _ENOUGH, _SPARE = 3, 256, 4096
# Labels match to 1e-12, and a resonance magnifies that.
_AGREEMENT, _OF_THE_LARGEST = 1e-10, 1e-12


def probe(
    earlier: Earlier,
    function: BlockFunction,
    arguments: Mapping[str, xr.Variable],
    inputs: Mapping[str, xr.Variable],
    rtol: float,
    most: int,
    suspect: set[Hashable],
) -> list[xr.Variable] | None:
    """The values of `earlier` that may be taken, if it seems to have any. Others' are refused.

    As far as `most` points allow, each is tried along the `suspect` dimensions.
    """
    shared = _Shared(earlier.indices)
    named = {dim for v in arguments.values() if is_label(v) for dim in v.dims}
    count = min(_ENOUGH, max(_FEWEST, prod(shared.lengths) // 8, shared.longest_along(named)))
    count = min(most, max(count, shared.longest_along(suspect)))
    is_large = prod(map(len, earlier.values[0].chunks or ())) > count  # A point may cost a chunk.
    for spare in (0, _SPARE) if is_large else (_SPARE,):
        rows = shared.sample(count, spare)
        stored = _read(earlier, shared.points(rows), len(rows))
        known = np.flatnonzero(is_known(stored))
        if known.size >= min(_FEWEST, len(rows)):
            break
    if known.size == 0:
        return None

    chosen = known[_telling(rows[known], stored[0][known], shared.lengths, count)]
    points = shared.points(rows[chosen])
    with noting(), np.errstate(all="ignore"):
        fresh = function.on_points({n: _at(v, points) for n, v in inputs.items()}, len(chosen))
    sound = []
    for output, whole, old, new in zip(
        function.outputs, earlier.values, stored, fresh, strict=True
    ):
        agree, smallest = _judged(old[chosen], new, rtol)
        if (wrong := np.argwhere(~agree)).size:
            at = tuple(wrong[0])
            point = {dim: index[at[0]] for dim, index in points.items()}
            where = {n: v.isel(point, missing_dims="ignore").values for n, v in arguments.items()}
            raise ValueError(
                f"reuse differs from this sweep: at {described_point(where)} it has {output.name} "
                f"= {old[chosen][at]}, but recomputing gives {new[at]}. The function, a material "
                "or the stored values have changed. Leave out reuse."
            )
        if smallest:
            size = abs(whole).max(list(output.own_sizes)) if rtol else abs(whole)
            whole = whole.where(size >= smallest)
        sound.append(whole)
    return sound


class _Shared:
    """The points that both sweeps have: every combination of one row from each of some tables."""

    def __init__(self, indices: Mapping[Hashable, xr.Variable]) -> None:
        found = {str(number): index >= 0 for number, index in enumerate(indices.values())}
        self.tables: list[dict[Hashable, np.ndarray]] = []
        for names in connected({name: v for name, v in found.items() if v.ndim}):
            check_combinations(found[name] for name in names)
            mask = reduce(and_, (found[name] for name in names))
            self.tables.append(dict(zip(mask.dims, np.nonzero(mask.values), strict=True)))
        self.lengths = [len(next(iter(table.values()))) for table in self.tables]

    def longest_along(self, dims: set[Hashable]) -> int:
        pairs = zip(self.tables, self.lengths, strict=True)
        return max((length for table, length in pairs if not dims.isdisjoint(table)), default=0)

    def sample(self, count: int, spare: int) -> np.ndarray:
        """Distinct points, as a row of each table: `count` spread over all, then random ones."""
        if 0 in self.lengths:
            return np.empty((0, len(self.lengths)), int)
        rng = np.random.default_rng(0)
        rows = np.empty((count + spare, len(self.lengths)), int)
        for column, length in zip(rows.T, self.lengths, strict=True):
            if length <= count:
                inner = np.resize(np.roll(np.arange(length), -1), count - 2)
            else:
                # The second is there because an interpolated result is right at every other one.
                strata = np.linspace(2, length - 1, count - 2).astype(int)
                inner = np.r_[1, rng.integers(strata[:-1], strata[1:])]
            column[:] = np.r_[
                0, length - 1, rng.permutation(inner), rng.integers(length, size=spare)
            ]
        return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]

    def points(self, rows: np.ndarray) -> dict[Hashable, np.ndarray]:
        pairs = zip(self.tables, rows.T, strict=True)
        return {dim: index[column] for table, column in pairs for dim, index in table.items()}


def _telling(rows: np.ndarray, values: np.ndarray, lengths: list[int], count: int) -> np.ndarray:
    """The first `count` points, and up to four that show what those may have missed."""
    extremes = []
    if values.dtype.kind in "biufc":  # Clipped, filled in, or so small that any change shows.
        size = values.real.reshape(len(values), -1)
        extremes = [size.min(1).argmin(), size.max(1).argmax(), abs(size).min(1).argmin()]
    short = (column for column, length in zip(rows.T, lengths, strict=True) if length <= count)
    each = [first for column in short for first in np.unique(column, return_index=True)[1]]
    return np.array(list(dict.fromkeys([*range(min(count, len(rows))), *extremes, *each])))[
        : count + 4
    ]


def _at(variable: xr.Variable, points: Mapping[Hashable, np.ndarray]) -> np.ndarray:
    return variable.values[tuple(points[dim] for dim in variable.dims) or ...]


def _read(earlier: Earlier, points: Mapping[Hashable, np.ndarray], count: int) -> list[np.ndarray]:
    indexers = {
        dim: xr.Variable("probe point", np.broadcast_to(_at(index, points), count))
        for dim, index in earlier.indices.items()
    }
    if count == 0:
        return [np.empty(0)]
    picked = [
        v.isel(indexers) if indexers else v.set_dims(("probe point", *v.dims))
        for v in earlier.values
    ]
    return computed([variable.transpose("probe point", ...).data for variable in picked])


def _judged(old: np.ndarray, new: np.ndarray, rtol: float) -> tuple[np.ndarray, float]:
    """Where values may agree, and the size below which they are to be computed again.

    Each must agree on its own, though a solver's `rtol` refers to all components of a point. A
    small one that is off by the rounding of large ones may be a zero, or may have changed.
    """
    if new.dtype.kind not in "fc":
        return old == new, 0.0
    eps = float(np.finfo(new.dtype).eps)
    tolerance = _AGREEMENT + 10 * rtol + 100 * eps
    size = np.where(np.isfinite(new), abs(new), 0.0)
    own = size.max(axis=tuple(range(1, size.ndim)), keepdims=True)
    with np.errstate(invalid="ignore"):
        error = np.where(old == new, 0.0, abs(old - new))
    doubtful = error[error > tolerance * (own if rtol else size)]
    agree = error <= tolerance * own + (_OF_THE_LARGEST + 10 * eps) * size.max()
    return agree, 10 * float(doubtful.max(initial=0.0)) / tolerance
