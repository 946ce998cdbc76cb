"""The dask graph of a sweep: one task for each block.

dask's own `apply_gufunc` spells out a second task for each block, and warns whenever the output has
many more chunks than the inputs, which is the very point of a sweep.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise, product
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
    # dask's work for each task grows with the square of its operands, so arrays that are split
    # along the same axes travel as one.
    bundles: dict[tuple[bool, ...], dict[int, np.ndarray]] = {}
    lazy: dict[int, Any] = {}
    for number, array in enumerate(arrays):
        array = array[(None,) * (len(axes) - array.ndim) + (...,)]
        is_split = tuple(n > 1 < len(along) for n, along in zip(array.shape, lengths, strict=True))
        if isinstance(array, da.Array):
            lazy[number] = array.rechunk(tuple(lengths[i] if is_split[i] else -1 for i in axes))
        else:
            bundles.setdefault(is_split, {})[number] = array
    for axis in axes if lazy else ():  # A task learns its place from its bundles.
        bundles.setdefault(tuple(i == axis and len(lengths[i]) > 1 for i in axes), {})
    operands = list(lazy.values())
    for count, (is_split, bundle) in enumerate(bundles.items()):
        name = f"argument-{token}{count}"
        own = tuple(lengths[axis] if is_split[axis] else (1,) for axis in axes)
        views = {number: split(array, lengths) for number, array in bundle.items()}
        blocks: dict[Any, Any] = {
            (name, *block): _Bundle(block, {number: v[block] for number, v in views.items()})
            for block in np.ndindex(*map(len, own))
        }
        # dask spells out every task that hangs on independent layers before it drops those that a
        # slice does not need. A link between the layers spares it that.
        layers = HighLevelGraph.from_collections(name, blocks, operands[-1:])
        operands.append(da.Array(layers, name, own, meta=np.empty((0,) * len(axes))))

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

    names = [f"{output.name}-{token}" for output in function.outputs]
    task = partial(_unpacked, function, tuple(lazy), names, order)
    arguments = [pieces, None if pieces is None else axes]
    arguments += [item for operand in operands for item in (operand, axes)]
    if len(function.outputs) == 1:
        return layer(task, *arguments, output=function.outputs[0])
    # The blocks of `joint` are tuples, so that all outputs come from one call.
    joint = layer(task, *arguments, output=Output("all outputs", float))
    return tuple(
        layer(getitem, joint, axes, number, None, output=output)
        for number, output in enumerate(function.outputs)
    )


@dataclass(frozen=True)
class _Bundle:
    """A block of some arguments, by their numbers. Its `index` is 0 where they are not split."""

    index: tuple[int, ...]
    views: dict[int, np.ndarray]


def _unpacked(
    function: BlockFunction,
    lazy: Sequence[int],
    names: Sequence[str],
    order: Sequence[int] | None,
    pieces: Any,
    *operands: Any,
) -> Any:
    """One task. Its operands are blocks of the `lazy` arguments, and then bundles of the others."""
    arrays, bundles = dict(zip(lazy, operands, strict=False)), operands[len(lazy) :]
    for bundle in bundles:
        arrays |= bundle.views
    index = [max(along) for along in zip(*(bundle.index for bundle in bundles), strict=True)]
    rooms = None if order is None else [room(name, order, index) for name in names]
    return function(pieces, rooms, *map(arrays.get, range(len(arrays))))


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
