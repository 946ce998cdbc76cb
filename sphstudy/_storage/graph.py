"""The tasks behind a result's blocks, in an order that keeps few of them in memory."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np

# `dask.task_spec` is younger than our oldest dask, and lacks the converter.
from dask._task_spec import Alias, DataNode, Task, TaskRef, convert_legacy_graph
from dask.highlevelgraph import HighLevelGraph
from dask.order import order

from sphstudy._storage.blocks import Block
from sphstudy._storage.layout import Stored
from sphstudy._storage.values import to_stored

__all__ = ["Alias", "DataNode", "Task", "TaskRef"]


class TaskError(Exception):
    """The task `key` raised the exception that is this one's cause."""

    def __init__(self, key: Hashable) -> None:
        self.key = key


@dataclass(frozen=True)
class Work:
    """Tasks in the order in which to start them, and the block that each last one gives."""

    tasks: dict[Any, Any]
    needs: dict[Any, list[Any]]
    users: dict[Any, list[Any]]
    outputs: dict[Any, Block]

    def block_after(self, key: Hashable) -> Block:
        """The first block that needs this task."""
        while key not in self.outputs:
            key = self.users[key][0]
        return self.outputs[key]

    def weight(self, key: Hashable) -> int:
        """How much a task counts towards progress."""
        return 0 if isinstance(self.tasks[key], DataNode | Alias) else 1


#: Runs the work. Hands each block to the second argument, and the weight done to the third.
Engine = Callable[[Work, Callable[[Block, np.ndarray], None], Callable[[int], None]], None]


def tasks_of(arrays: Sequence[da.Array], keys: list[Any], *, fused: bool) -> dict[Any, Any]:
    """One graph for all the arrays, so that what they share runs once."""
    graph = HighLevelGraph.merge(*(array.dask for array in arrays))
    return convert_legacy_graph(dict(da.optimize(graph, keys) if fused else graph.cull(set(keys))))


def plan(variables: Sequence[Stored], blocks: Iterable[Block]) -> Work:
    """The work that gives these blocks, ready to be stored."""
    sources = {block: (variables[block[0]].data.name, *block[1:]) for block in blocks}
    arrays = [variable.data for variable in variables]
    tasks = tasks_of(arrays, list(dict.fromkeys(sources.values())), fused=True)
    name, outputs = f"store-{uuid4().hex}", {}
    for block, source in sources.items():
        variable, key = variables[block[0]], (name, *block)
        shape = tuple(c[i] for c, i in zip(variable.data.chunks, block[1:], strict=True))
        finish = partial(_finish, variable.name, shape, variable.data.dtype)
        tasks[key], outputs[key] = Task(key, finish, TaskRef(source)), block

    # A persisted array's tasks are futures, which need keys from outside the graph.
    needs = {k: [d for d in t.dependencies if d in tasks and d != k] for k, t in tasks.items()}
    # dask breaks ties by name. These names make it go through the result from start to end.
    natural = list(needs_first(sorted(outputs, key=lambda k: (k[2:], k[1])), needs.__getitem__))
    names = {key: f"{position:012}" for position, key in enumerate(natural)}
    rank = order({n: Task(n, id, *(TaskRef(names[d]) for d in needs[k])) for k, n in names.items()})
    ordered = list(needs_first(sorted(natural, key=lambda k: rank[names[k]]), needs.__getitem__))
    users = defaultdict(list)
    for key in ordered:
        for need in needs[key]:
            users[need].append(key)
    return Work({key: tasks[key] for key in ordered}, needs, users, outputs)


def needs_first(keys: Iterable[Any], needs: Callable[[Any], Iterable[Any]]) -> Iterator[Any]:
    """These keys in their order, but each after all that it needs."""
    seen: set[Any] = set()
    stack = [(key, False) for key in reversed(list(keys))]
    while stack:
        key, ready = stack.pop()
        if ready:
            yield key
        elif key not in seen:
            seen.add(key)
            stack += [(key, True), *((need, False) for need in needs(key))]


def _finish(name: str, shape: tuple[int, ...], dtype: np.dtype, block: Any) -> np.ndarray:
    """Hold a block to what its array promised: a cast or a broadcast would hide wrong values."""
    values = np.asarray(block.filled(np.nan) if np.ma.is_masked(block) else block)
    if values.shape != shape:
        raise ValueError(f"A block of {name} has the shape {values.shape}, and not {shape}.")
    if dtype.kind in "USOT":
        return to_stored(name, values)
    fitted = values.astype(dtype, copy=False) if _fits(values, dtype) else None
    if fitted is None:
        raise TypeError(
            f"A block of {name} holds {values.dtype} values, but its array is declared as {dtype}. "
            "Declare the true dtype."
        )
    return to_stored(name, fitted)


def _fits(values: np.ndarray, dtype: np.dtype) -> bool:
    if dtype.kind in "iu" and values.dtype.kind in "iu" and values.dtype != dtype:
        return bool((values.astype(dtype) == values).all())
    return np.can_cast(values.dtype, dtype, "same_kind")
