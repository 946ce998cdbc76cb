"""Running a kernel on one block of a sweep, in this process or on a worker."""

import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from math import prod
from typing import Any

import numpy as np

from sphstudy._sweep.notices import deliver, noting
from sphstudy._sweep.outputs import Output

_SLICE = 2**15

_lock = threading.Lock()


def is_label(values: Any) -> bool:
    """Whether these are text or other objects, which a kernel gets one at a time."""
    return values.dtype.kind in "USOT"


class BlockFunction:
    """The function that dask gets: it pickles, and its token is the same in every process.

    `names` are those of its arguments; None stands for an argument that only lends its shape.
    `scalars` are the inputs without dimensions, which need no place in the graph.
    """

    def __init__(
        self,
        kernel: Callable[..., Any],
        names: Sequence[str | None],
        scalars: Mapping[str, np.ndarray],
        constants: Mapping[str, Any],
        outputs: Sequence[Output],
        *,
        shares_cores: bool,
        sliced: bool,
    ) -> None:
        self.kernel, self.names, self.scalars = kernel, tuple(names), dict(scalars)
        self.constants, self.outputs = dict(constants), tuple(outputs)
        self.shares_cores, self.sliced = shares_cores, sliced
        self.identity = uuid.uuid4()

    def __dask_tokenize__(self) -> Any:
        from dask.tokenize import normalize_token

        # As lists: older dask orders a dict by hash, which differs between processes.
        values = [*self.scalars.items(), *self.constants.items()]
        return normalize_token((self.kernel, self.names, values, repr(self.outputs)))

    def __call__(self, *arrays: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, arrays))
        blocks = {
            name: np.array(block, copy=None, ndmin=len(shape))
            for name, block in [*zip(self.names, arrays, strict=True), *self.scalars.items()]
            if name is not None
        }
        with noting() as notices, _one_thread() if self.shares_cores else nullcontext():
            results = self._evaluate(blocks, shape)
        deliver(notices, self.identity)
        return results if len(results) > 1 else results[0]

    def _evaluate(self, blocks: dict[str, np.ndarray], shape: tuple[int, ...]) -> tuple[Any, ...]:
        shapes = [shape + tuple(output.own_sizes.values()) for output in self.outputs]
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
            values = self.kernel(**arguments, **self.constants)
            values = values if isinstance(values, tuple) else (values,)
            return tuple(map(_filled, values, shapes, self.outputs))

        results = [np.empty(s, out.dtype) for s, out in zip(shapes, self.outputs, strict=True)]
        for rows in parts:
            where = (slice(None),) * axis + (rows,)
            part = {name: b[where] if b.shape[axis] > 1 else b for name, b in blocks.items()}
            if swept is not None:
                part[swept] = part[swept].take([0], axis)
            length = len(rows if isinstance(rows, list) else range(shape[axis])[rows])
            values = self._evaluate(part, (*shape[:axis], length, *shape[axis + 1 :]))
            for result, value in zip(results, values, strict=True):
                result[where] = value
        return tuple(results)


def _rows_alike(labels: np.ndarray, axis: int) -> list[list[int]]:
    """Positions along `axis`, grouped by the labels that they hold."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    rows = np.moveaxis(labels, axis, 0).reshape(labels.shape[axis], -1).tolist()
    for position, row in enumerate(rows):
        key = tuple(item if isinstance(item, str) else id(item) for item in row)
        groups.setdefault(key, []).append(position)
    return list(groups.values())


def _filled(values: Any, shape: tuple[int, ...], output: Output) -> np.ndarray:
    values = np.asarray(values, dtype=output.dtype)
    return values if values.shape == shape else np.broadcast_to(values, shape).copy()


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_limits: list[Any] = []


@contextmanager
def _one_thread() -> Iterator[None]:
    """Keep BLAS to one thread while any block runs: dask already has a thread on each core."""
    with _lock:
        _limits.append(None if _limits else _thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) is not None:
                limit.restore_original_limits()
