"""The dask graph of a sweep: one task for each block.

dask's own `apply_gufunc` spells out a second task for each block, and warns whenever the output has
many more chunks than the inputs, which is the very point of a sweep.
"""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise, product
from math import prod
from operator import getitem
from typing import Any

import numpy as np

from sphstudy._sweep.blocks import BlockFunction
from sphstudy._sweep.notices import watch_dask
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.whole import room


def lazily(
    function: BlockFunction,
    lengths: Sequence[tuple[int, ...]],
    order: Sequence[int] | None,
    pieces: Any,
    *arrays: Any,
) -> Any:
    """`function(pieces, rooms, *arrays)` as dask arrays. The arrays broadcast against each other.

    `pieces` has what is known of each block already, or is None. `order` has the place of each axis
    in the final result, if the function is to write there.
    """
    import dask.array as da
    from dask.base import tokenize
    from dask.highlevelgraph import HighLevelGraph

    watch_dask()
    # dask reads an array in the order of its memory, in which it is the same as its transpose.
    strides = [getattr(array, "strides", None) for array in arrays]
    token = function.token = tokenize(function, lengths, order, pieces, strides, *arrays)
    axes = tuple(range(len(lengths)))
    operands: list[Any] = []
    for number, array in enumerate(arrays):
        array = array[(None,) * (len(axes) - array.ndim) + (...,)]
        own = tuple(lengths[axis] if array.shape[axis] > 1 else (1,) for axis in axes)
        if isinstance(array, da.Array):
            operands.append(array.rechunk(own))
            continue
        # Views, where `from_array` would copy what is our own copy already.
        name = f"argument-{token}{number}"
        blocks: dict[Any, Any] = {(name, *block): view for block, view in split(array, own).items()}
        # dask spells out every task that hangs on independent layers before it drops those that a
        # slice does not need. For a grid, a link between the layers spares it that.
        is_edge = len(blocks) < prod(map(len, lengths))
        layers = HighLevelGraph.from_collections(name, blocks, operands[-1:] if is_edge else [])
        operands.append(da.Array(layers, name, own, meta=np.empty((0,) * len(axes), array.dtype)))

    def layer(task: Any, *pairs: Any, output: Output) -> Any:
        own = dict(enumerate(output.own_sizes.values(), start=len(axes)))
        return da.blockwise(
            task,
            (*axes, *own),
            *pairs,
            name=f"{output.name}-{token}",
            new_axes=own,
            adjust_chunks=dict(zip(axes, lengths, strict=True)),
            align_arrays=False,
            meta=np.empty((0,) * (len(axes) + len(own)), output.dtype),
        )

    rooms = None
    if order is not None:
        find = partial(_rooms, [f"{output.name}-{token}" for output in function.outputs], order)
        meta = np.empty((0,) * len(axes))
        rooms = da.map_blocks(find, chunks=tuple(lengths), name=f"room-{token}", meta=meta)
    arguments = [item for own in (pieces, rooms) for item in (own, None if own is None else axes)]
    arguments += [item for operand in operands for item in (operand, axes)]
    if len(function.outputs) == 1:
        return layer(function, *arguments, output=function.outputs[0])
    # The blocks of `joint` are tuples, so that all outputs come from one call.
    joint = layer(function, *arguments, output=Output("all outputs", float))
    return tuple(
        layer(getitem, joint, axes, number, None, output=output)
        for number, output in enumerate(function.outputs)
    )


def _rooms(names: Sequence[str], order: Sequence[int], block_id: tuple[int, ...]) -> Any:
    """For each output, a call that claims its place. The block's own task must make it."""
    return [partial(room, name, order, block_id) for name in names]


def split(
    array: np.ndarray, lengths: Sequence[tuple[int, ...]]
) -> dict[tuple[int, ...], np.ndarray]:
    """Views of the blocks of `array`, by their numbers. An axis of length 1 stays one block."""
    slices: list[Any] = [
        [slice(*ends) for ends in pairwise(accumulate(along if size > 1 else (1,), initial=0))]
        for along, size in zip(lengths, array.shape, strict=True)
    ]
    views = (array[where] for where in product(*slices, [...]))
    return dict(zip(np.ndindex(*map(len, slices)), views, strict=True))
