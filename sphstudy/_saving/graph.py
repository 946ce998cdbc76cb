"""The tasks behind a result's blocks, in an order that keeps few of them in memory."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np

# `dask.task_spec` is younger than our oldest dask, and lacks the converter.
from dask._task_spec import Alias, DataNode, Task, TaskRef, convert_legacy_graph
from dask.highlevelgraph import HighLevelGraph
from dask.utils import key_split

from sphstudy._saving.blocks import Block
from sphstudy._saving.layout import Stored
from sphstudy._saving.ordering import FEW_USERS, thrifty_order
from sphstudy._saving.values import to_stored

__all__ = ["Alias", "DataNode", "Task", "TaskRef"]


class TaskError(Exception):
    """The task `key` raised `error`."""

    def __init__(self, key: Hashable, error: BaseException) -> None:
        self.key, self.error = key, error


@dataclass(frozen=True)
class Work:
    """Tasks in the order in which to start them, and the block that each last one gives."""

    tasks: dict[Any, Any]
    needs: dict[Any, list[Any]]
    users: dict[Any, list[Any]]
    outputs: dict[Any, Block]
    #: The keys of inputs, which cost neither time nor further memory.
    given: set[Any]

    def block_after(self, key: Hashable) -> Block:
        """The first block that needs this task."""
        while key not in self.outputs:
            key = self.users[key][0]
        return self.outputs[key]

    def carries_on(self, key: Hashable) -> bool:
        """Whether this task brings a computed value nearer its block, and so outlasts a failure."""
        needs = [need for need in self.needs[key] if need not in self.given]
        return any(len(self.users[need]) <= FEW_USERS for need in needs)

    def weight(self, key: Hashable) -> int:
        """How much a task counts towards progress."""
        return int(key not in self.given)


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
    outputs: dict[Any, Block] = {}
    for block, source in sources.items():
        variable, key = variables[block[0]], ("sphstudy-store", *block)
        shape = tuple(c[i] for c, i in zip(variable.data.chunks, block[1:], strict=True))
        finish = partial(_finish, variable.name, shape, variable.data.dtype)
        tasks[key], outputs[key] = Task(key, finish, TaskRef(source)), block

    # A persisted array's tasks are futures, which need keys from outside the graph.
    needs = {
        key: sorted((need for need in task.dependencies if need in tasks and need != key), key=str)
        for key, task in tasks.items()
    }
    given = {key for key, task in tasks.items() if isinstance(task, DataNode)}
    given |= {k for k, task in tasks.items() if isinstance(task, Alias) and given >= set(needs[k])}
    # Variables with as many blocks go side by side, and reductions come after what they reduce.
    counts = [array.npartitions for array in arrays]
    goals = sorted(outputs, key=lambda key: (-counts[key[1]], key[2:], key[1]))
    ordered = thrifty_order(goals, needs, given)
    return _renamed({key: tasks[key] for key in ordered}, needs, outputs, given)


def _renamed(
    tasks: dict[Any, Any], needs: dict[Any, list[Any]], outputs: dict[Any, Block], given: set[Any]
) -> Work:
    """The work under keys of its own.

    A scheduler shares the tasks of equal name among its clients, and dask names a task after the
    name of its function: two studies with a function `model` could get each other's values.
    """
    run = uuid4().hex
    names = {
        key: key if key in task.dependencies else (f"{key_split(key)}-{run}", position)
        for position, (key, task) in enumerate(tasks.items())
    }
    work = Work({}, {}, {name: [] for name in names.values()}, {}, set())
    for key, name in names.items():
        work.tasks[name] = tasks[key].substitute({n: names[n] for n in needs[key]}, key=name)
        work.needs[name] = [names[need] for need in needs[key]]
        for need in work.needs[name]:
            work.users[need].append(name)
        if key in outputs:
            work.outputs[name] = outputs[key]
        if key in given:
            work.given.add(name)
    return work


def _finish(name: str, shape: tuple[int, ...], dtype: np.dtype, block: Any) -> np.ndarray:
    """Hold a block to what its array promised: a cast or a broadcast would hide wrong values."""
    values = np.asarray(block.filled(np.nan) if np.ma.is_masked(block) else block)
    if values.shape != shape:
        raise ValueError(f"A block of {name} has the shape {values.shape}, and not {shape}.")
    if dtype.kind in "USOT":
        return to_stored(name, values)
    if not _fits(values, dtype):
        raise TypeError(
            f"A block of {name} holds {values.dtype} values, but its array is declared as {dtype}. "
            "Declare the true dtype."
        )
    return to_stored(name, values.astype(dtype, copy=False))


def _fits(values: np.ndarray, dtype: np.dtype) -> bool:
    if dtype.kind in "iu" and values.dtype.kind in "iu" and values.dtype != dtype:
        return bool((values.astype(dtype) == values).all())
    return np.can_cast(values.dtype, dtype, "same_kind")
