"""The dask graph of a sweep: one task for each block.

dask's own `apply_gufunc` spells out a second task for each block, and warns whenever the output has
many more chunks than the inputs, which is the very point of a sweep.
"""

from collections.abc import Sequence
from itertools import product
from operator import getitem
from typing import Any

import numpy as np

from sphstudy._sweep.blocks import BlockFunction
from sphstudy._sweep.notices import watch_dask
from sphstudy._sweep.outputs import Output


def lazily(function: BlockFunction, chunks: Sequence[Any], *arrays: Any) -> Any:
    """`function(*arrays)` as dask arrays. The arrays broadcast against each other."""
    import dask.array as da
    from dask.base import tokenize

    watch_dask()
    token = tokenize(function, chunks, *arrays)
    axes = tuple(range(len(chunks)))
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    lengths = da.core.normalize_chunks(tuple(chunks), shape)
    arguments = []
    for number, array in enumerate(arrays):
        array = array[(None,) * (len(shape) - array.ndim) + (...,)]
        own = tuple(lengths[axis] if array.shape[axis] > 1 else (1,) for axis in axes)
        if isinstance(array, da.Array):
            arguments += [array.rechunk(own), axes]
        else:
            # Views, where `from_array` would copy what is our own copy already.
            name = f"argument-{token}{number}"
            keys = product([name], *(range(len(along)) for along in own))
            views = (array[(*where, ...)] for where in da.core.slices_from_chunks(own))
            blocks = dict(zip(keys, views, strict=True))
            arguments += [da.Array(blocks, name, own, array.dtype), axes]

    def layer(task: Any, *operands: Any, output: Output) -> Any:
        own = dict(enumerate(output.own_sizes.values(), start=len(axes)))
        return da.blockwise(
            task,
            (*axes, *own),
            *operands,
            name=f"{output.name}-{token}",
            new_axes=own,
            adjust_chunks=dict(zip(axes, lengths, strict=True)),
            align_arrays=False,
            meta=np.empty((0,) * (len(axes) + len(own)), output.dtype),
        )

    if len(function.outputs) == 1:
        return layer(function, *arguments, output=function.outputs[0])
    # The blocks of `joint` are tuples, so that all outputs come from one call.
    joint = layer(function, *arguments, output=Output("all outputs", float))
    return tuple(
        layer(getitem, joint, axes, number, None, output=output)
        for number, output in enumerate(function.outputs)
    )
