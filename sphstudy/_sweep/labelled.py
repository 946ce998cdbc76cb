"""The one call of `xarray.apply_ufunc`."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import BlockFunction
from sphstudy._sweep.chunking import Chunks, choose_chunks
from sphstudy._sweep.graph import lazily
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.parameters import coordinates_of, shared_sizes

#: An earlier result, or the file that holds it.
Reuse: TypeAlias = xr.DataArray | xr.Dataset | str | os.PathLike[str] | None


def apply(
    kernel: Callable[..., Any],
    *,
    coordinates: Mapping[str, xr.DataArray],
    inputs: Mapping[str, xr.Variable],
    outputs: Sequence[Output],
    chunks: Chunks,
    cost: float,
    setup: float = 0.0,
    sharing: Collection[str] = (),
    reuse: Reuse = None,
    cumulative: str | None = None,
    sliced: bool = True,
    constants: Mapping[str, Any] | None = None,
    attrs: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Sweep `kernel(**inputs, **constants)`, and label the result.

    Parameters
    ----------
    kernel
        Gets numbers as arrays of equal `ndim`, not broadcast and not to be modified, and labels one
        at a time. Returns an array for each output. If it gives NaN it calls `report_nan`.
    coordinates
        The user's arguments, which set the order of the dimensions and label them.
    inputs
        What the kernel needs, on those dimensions. Blocks have their axes in the order in which
        the dimensions first appear here.
    chunks
        "auto", lengths by dimension, or None to compute now.
    cost
        Nanoseconds for each point, roughly.
    setup, sharing
        Further nanoseconds that a block spends once for all points that differ only in the inputs
        named in `sharing`. "auto" splits the other dimensions first.
    reuse
        An earlier result, whose values are taken wherever its coordinates match.
    cumulative
        The name of an input whose values one pass of the kernel serves together, if it is given.
        "auto" does not split the dimensions that it alone has.
    sliced
        Whether the kernel may get a block of long zipped inputs in slices that fit the cache.
    attrs
        Attributes for the Dataset and each of its variables.
    """
    if reuse is not None:
        raise NotImplementedError("reuse")
    sizes = shared_sizes(coordinates)
    labels = coordinates_of(coordinates)
    for output in outputs:
        for name in (output.name, *output.own_sizes):
            if name in labels or name in sizes:
                raise ValueError(
                    f"The result needs the name {name!r}, which an argument or one of its "
                    "coordinates has taken. Rename that one."
                )
    for axis, names in (output.axis for output in outputs if output.axis):
        labels[axis] = xr.Variable(axis, list(names), {"long_name": axis})

    scalars = {name: v.values for name, v in inputs.items() if v.ndim == 0 and v.chunks is None}
    arguments: list[tuple[str | None, xr.Variable]]
    arguments = [(name, v) for name, v in inputs.items() if name not in scalars]
    for dim in sizes:
        if not any(dim in variable.dims for _, variable in arguments):
            arguments.append((None, xr.Variable((dim,), np.zeros(sizes[dim], bool))))
    arguments = arguments or [(None, xr.Variable((), False))]

    given, variables = zip(*arguments, strict=True)
    lengths = None
    if chunks is None:
        variables = tuple(v if v.chunks is None else v.compute() for v in variables)
    else:
        point_bytes = sum(np.dtype(o.dtype).itemsize * prod(o.own_sizes.values()) for o in outputs)
        shared = {dim for name, v in inputs.items() if name != cumulative for dim in v.dims}
        whole = {dim for name, v in inputs.items() if name == cumulative for dim in v.dims} - shared
        lengths = choose_chunks(
            chunks, sizes, point_bytes=point_bytes, cost=cost, whole=whole, scalars=coordinates
        )
    shares_cores = lengths is not None and lengths != sizes
    function = BlockFunction(
        kernel, given, scalars, constants or {}, outputs, shares_cores=shares_cores, sliced=sliced
    )
    dims = dict.fromkeys(dim for variable in variables for dim in variable.dims)
    results = xr.apply_ufunc(
        function if lengths is None else partial(lazily, function, [lengths[dim] for dim in dims]),
        *variables,
        output_core_dims=[list(output.own_sizes) for output in outputs],
        dask="allowed",
        keep_attrs=False,
    )
    data = {}
    for output, result in zip(outputs, results if len(outputs) > 1 else [results], strict=True):
        data[output.name] = result.transpose(*sizes, ...)
        data[output.name].attrs = {**output.attrs, **(attrs or {})}
    return xr.Dataset(data, labels, attrs)
