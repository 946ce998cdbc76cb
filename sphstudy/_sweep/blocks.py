"""Running a kernel on one block of a sweep, in this process or on a worker."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from math import prod
from typing import Any, NamedTuple

import numpy as np

from sphstudy._sweep.cores import one_core
from sphstudy._sweep.notices import deliver, noting
from sphstudy._sweep.outputs import Output

Blocks = dict[str, np.ndarray]

_SLICE = 2**16


def is_label(values: Any) -> bool:
    """Whether these are text or other objects, which a kernel gets one at a time."""
    return values.dtype.kind in "USOT"


class Piece(NamedTuple):
    """Points of a block that are known already: their flat positions, and each output's values."""

    positions: np.ndarray
    values: Sequence[np.ndarray]


class BlockFunction:
    """The function that dask gets: it pickles, and is told apart as well as its kernel is.

    `names` are those of its arguments; None stands for an argument that only lends its shape.
    `scalars` are the inputs without dimensions, which need no place in the graph. `token` ends the
    names of its dask arrays.
    """

    def __init__(
        self,
        kernel: Callable[..., Any],
        names: Sequence[str | None],
        scalars: Mapping[str, np.ndarray],
        constants: Mapping[str, Any],
        outputs: Sequence[Output],
        *,
        sliced: bool,
    ) -> None:
        self.kernel, self.names, self.scalars = kernel, tuple(names), dict(scalars)
        self.constants, self.outputs = dict(constants), tuple(outputs)
        self.sliced, self.shares_cores = sliced, False
        self.identity, self.token = uuid.uuid4(), ""

    def __dask_tokenize__(self) -> Any:
        from dask.tokenize import normalize_token

        # As lists: older dask orders a dict by hash, which differs between processes.
        values = [*self.scalars.items(), *self.constants.items()]
        outputs = [(o.name, str(o.dtype), *o.own_sizes.items()) for o in self.outputs]
        return normalize_token((self.kernel, self.names, values, outputs))

    def __call__(self, pieces: Sequence[Piece] | None, rooms: Any, *arrays: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, arrays))
        blocks = _of_rank(
            len(shape), [*zip(self.names, arrays, strict=True), *self.scalars.items()]
        )
        rooms = rooms or [None] * len(self.outputs)
        with noting() as notices, one_core() if self.shares_cores else nullcontext():
            if pieces:
                results = self._complete(blocks, shape, pieces)
            else:
                results = self._evaluate(blocks, shape, rooms[0] if len(rooms) == 1 else None)
        deliver(notices, self.identity, self.token)
        results = tuple(map(_moved, results, rooms))
        return results if len(results) > 1 else results[0]

    def on_points(self, inputs: Mapping[str, np.ndarray], count: int) -> tuple[np.ndarray, ...]:
        """The outputs at `count` zipped points."""
        return self._evaluate(_of_rank(1, inputs.items()), (count,))

    def _evaluate(
        self, blocks: Blocks, shape: tuple[int, ...], room: Any = None
    ) -> tuple[np.ndarray, ...]:
        swept = next((name for name, b in blocks.items() if is_label(b) and b.size > 1), None)
        largest = max(blocks.values(), key=np.size, default=np.empty(()))
        parts: Sequence[slice | list[int]]
        if swept is not None:
            axis = int(np.argmax(blocks[swept].shape))
            parts = _rows_alike(blocks[swept], axis)
        elif self.sliced and largest.size > max(2 * _SLICE, prod(shape) / 8):
            # Long zipped inputs: fresh memory for each temporary would cost more than the sums.
            axis = int(np.argmax(largest.shape))
            step = max(1, shape[axis] * _SLICE // largest.size)
            parts = [slice(start, start + step) for start in range(0, shape[axis], step)]
        else:
            arguments = {name: b.item() if is_label(b) else b for name, b in blocks.items()}
            arguments |= {"room": room} if self.sliced and room is not None else {}
            values = self.kernel(**arguments, **self.constants)
            values = values if isinstance(values, tuple) else (values,)
            return tuple(_filled(v, shape, o) for v, o in zip(values, self.outputs, strict=True))

        results = self._empty(shape) if room is None else (room,)
        for rows in parts:
            where = (slice(None),) * axis + (rows,)
            part = {name: b[where] if b.shape[axis] > 1 else b for name, b in blocks.items()}
            if swept is not None:
                part[swept] = part[swept].take([0], axis)
            length = len(rows if isinstance(rows, list) else range(shape[axis])[rows])
            values = self._evaluate(part, (*shape[:axis], length, *shape[axis + 1 :]))
            for result, value in zip(results, values, strict=True):
                result[where] = value
        return results

    def _complete(
        self, blocks: Blocks, shape: tuple[int, ...], pieces: Sequence[Piece]
    ) -> tuple[np.ndarray, ...]:
        """Evaluate only the points that `pieces` do not have."""
        results, missing = self._empty(shape), np.ones(shape, bool)
        for piece in pieces:
            missing.reshape(-1)[piece.positions] = False
            for result, known in zip(results, piece.values, strict=True):
                result.reshape(-1, *known.shape[1:])[piece.positions] = known
        if missing.all():
            return self._evaluate(blocks, shape)
        for where in _covering(missing):
            first = np.zeros((1,) * len(shape), int)
            part = {
                name: b[tuple(i if n > 1 else first for i, n in zip(where, b.shape, strict=True))]
                for name, b in blocks.items()
            }
            values = self._evaluate(part, np.broadcast_shapes(*(index.shape for index in where)))
            for result, value in zip(results, values, strict=True):
                result[where] = value
        return results

    def _empty(self, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
        return tuple(np.empty((*shape, *o.own_sizes.values()), o.dtype) for o in self.outputs)


def _moved(values: np.ndarray, room: np.ndarray | None) -> np.ndarray:
    if room is not None and values.base is not room.base:
        room[...] = values
    return values if room is None else room


def _of_rank(ndim: int, named: Iterable[tuple[str | None, Any]]) -> Blocks:
    return {name: np.array(b, copy=None, ndmin=ndim) for name, b in named if name is not None}


def _covering(missing: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """Indices that reach each missing point once: a grid for each axis, and then single points.

    On a grid a solver shares its work, and what a refined grid adds is all such grids.
    """
    rows = [np.arange(length) for length in missing.shape]
    for axis in range(missing.ndim):
        if not missing.any():
            return
        whole = missing.all(axis=tuple(other for other in range(missing.ndim) if other != axis))
        if whole.any():
            yield np.ix_(*rows[:axis], rows[axis][whole], *rows[axis + 1 :])
            rows[axis], missing = rows[axis][~whole], missing.compress(~whole, axis)
    if missing.any():
        column = (-1,) + (1,) * (missing.ndim - 1)
        yield tuple(row[i].reshape(column) for row, i in zip(rows, missing.nonzero(), strict=True))


def _rows_alike(labels: np.ndarray, axis: int) -> list[list[int]]:
    """Positions along `axis`, grouped by the labels that they hold."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    rows = np.moveaxis(labels, axis, 0).reshape(labels.shape[axis], -1).tolist()
    for position, row in enumerate(rows):
        key = tuple(item if isinstance(item, str) else id(item) for item in row)
        groups.setdefault(key, []).append(position)
    return list(groups.values())


def _filled(values: Any, shape: tuple[int, ...], output: Output) -> np.ndarray:
    values, shape = np.asarray(values, dtype=output.dtype), (*shape, *output.own_sizes.values())
    return values if values.shape == shape else np.broadcast_to(values, shape).copy()
