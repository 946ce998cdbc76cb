"""A result's own graph, with one more task that hands over each block."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from sphstudy._files.blocks import Block

#: Blocks that were computed together, and their values.
Parcel = dict[Block, Any]


class BlockError(Exception):
    """Raised with a block and the error that it met."""


class Work(NamedTuple):
    """An optimised graph, and a block of each of its last tasks, in the order of the blocks."""

    graph: Any
    outputs: dict[Any, Block]


def plan(
    arrays: Sequence[da.Array], blocks: Iterable[Block], hand: Callable[[Parcel], Any]
) -> Work:
    """The work that calls `hand` with these blocks."""
    groups = _siblings(arrays)
    ends = [_handing(hand, group, [arrays[number] for number in group]) for group in groups]
    names = {number: end.name for group, end in zip(groups, ends, strict=True) for number in group}
    outputs: dict[Any, Block] = {}
    for block in sorted(blocks, key=lambda block: (block[1:], block[0])):
        outputs.setdefault((names[block[0]], *block[1:]), block)
    merged = HighLevelGraph.merge(*(end.dask for end in ends))
    graph = ends[0].__dask_optimize__(merged, list(outputs))
    if isinstance(graph, dict):  # An alias of a fused task would wait for a thread of its own.
        outputs = {getattr(graph[key], "target", key): block for key, block in outputs.items()}
    return Work(graph, outputs)


def _siblings(arrays: Sequence[da.Array]) -> list[list[int]]:
    """Arrays with the same chunks and a common source go together, as a solver's outputs do.

    dask can then make one task of a block's computing and writing, so no block waits in memory.
    """
    groups: list[list[int]] = []
    for number, array in enumerate(arrays):
        for group in groups:
            first = arrays[group[0]]
            if first.chunks == array.chunks and first.dask.layers.keys() & array.dask.layers.keys():
                group.append(number)
                break
        else:
            groups.append([number])
    return groups


def _handing(hand: Callable[[Parcel], Any], numbers: list[int], arrays: list[da.Array]) -> da.Array:
    # Being nested, this makes dask turn to cloudpickle, which alone knows that the modules beside a
    # study are to be sent by value.
    def handing(*values: Any, block_id: tuple[int, ...]) -> Any:
        return hand({(n, *block_id): v for n, v in zip(numbers, values, strict=True)})

    name = f"save-{uuid4().hex}"  # A scheduler shares the results of tasks with equal names.
    vars(handing)["__dask_tokenize__"] = lambda: name
    return da.map_blocks(handing, *arrays, name=name, meta=np.empty((0,) * arrays[0].ndim))
