"""The one call of `xarray.apply_ufunc`."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import BlockFunction
from sphstudy._sweep.chunking import Chunks, Work, choose_chunks
from sphstudy._sweep.graph import lazily
from sphstudy._sweep.memory import check_fits
from sphstudy._sweep.notices import one_run
from sphstudy._sweep.outputs import Output, own_labels
from sphstudy._sweep.parameters import coordinates_of, shared_sizes
from sphstudy._sweep.reuse import Origin, Reuse, trusted, with_constants
from sphstudy._sweep.whole import LARGE, compute_in_place

_PROBING_NS, _FEWEST_PROBES = 1e9, 4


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
    probes: int = 4096,
    digested: bool = True,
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
    reuse, probes
        An earlier result, whose values are taken wherever its coordinates match, and about the most
        of its points to recompute first. It must not have a looser `rtol` than `attrs` has.
    digested
        Whether the result keeps digests of the `constants` and of the `inputs` that are not simply
        coordinates, and `reuse` matches on them too. Each must then depend on a point's arguments
        alone, and not on what else is swept. A constant counts by its `repr`.
    cumulative
        The name of an input whose values one pass of the kernel serves together, if it is given.
        "auto" does not split the dimensions that it alone has.
    sliced
        Whether the kernel may get a block of long zipped inputs in slices that fit the cache. Such
        a kernel may also get the keyword `room`: an array for its one output, to fill if it likes.
    attrs
        Attributes for the Dataset and each of its variables.
    """
    attrs = attrs or {}
    sizes, labels = shared_sizes(coordinates), coordinates_of(coordinates)
    labels |= own_labels(outputs, taken={*labels, *sizes})
    scalars = {name: v.values for name, v in inputs.items() if v.ndim == 0 and v.chunks is None}
    names, variables = _operands({n: v for n, v in inputs.items() if n not in scalars}, sizes)
    dims = list(dict.fromkeys(dim for variable in variables for dim in variable.dims))
    function = BlockFunction(kernel, names, scalars, constants or {}, outputs, sliced=sliced)
    point_bytes = sum(np.dtype(o.dtype).itemsize * prod(o.own_sizes.values()) for o in outputs)
    is_large = prod(sizes.values()) * point_bytes > LARGE * len(outputs)
    if chunks is None:
        check_fits(prod(sizes.values()) * point_bytes, "Leave out chunks=None, and then select")

    deciding = with_constants(inputs, constants or {}) if digested else {}
    earlier = None
    if reuse is not None:
        earlier = trusted(
            reuse,
            function,
            arguments=coordinates,
            inputs=inputs,
            deciding=deciding,
            labels=labels,
            rtol=attrs.get("rtol", 0.0),
            probes=int(np.clip(_PROBING_NS / (cost + setup), _FEWEST_PROBES, probes)),
        )

    run: Callable[..., Any]
    if chunks is None:
        variables = [v if v.chunks is None else v.compute() for v in variables]
        run = partial(_at_once, function, earlier and earlier.whole({d: sizes[d] for d in dims}))
    else:
        work = Work(cost, setup, _only_of(sharing, inputs), _only_of([cumulative], inputs))
        longest = earlier.longest_chunks() if earlier else {}
        chosen = choose_chunks(chunks, sizes, point_bytes, work, longest, scalars=coordinates)
        lengths = [chosen[dim] for dim in dims]
        function.shares_cores = any(len(along) > 1 for along in lengths)
        order = [list(sizes).index(dim) for dim in dims] if is_large else None
        pieces = earlier and earlier.by_block(dims, lengths)
        run = partial(lazily, function, lengths, order, pieces)
    results = xr.apply_ufunc(
        run,
        *variables,
        output_core_dims=[list(output.own_sizes) for output in outputs],
        dask="allowed",
        keep_attrs=False,
    )
    data = {}
    for output, result in zip(outputs, results if len(outputs) > 1 else [results], strict=True):
        data[output.name] = variable = result.transpose(*sizes, ...)
        variable.attrs = {**output.attrs, **attrs}
        if chunks is not None and is_large:
            compute_in_place(variable.data, result.data.name)
    dataset = xr.Dataset(data, labels, attrs)
    if digested:
        origin = Origin.of("", {name: labels[name] for name in coordinates}, deciding)
        origin.mark([dataset.variables[name] for name in (*data, *coordinates)])
    return dataset


def _operands(
    swept: Mapping[str, xr.Variable], sizes: Mapping[Hashable, int]
) -> tuple[list[str | None], list[xr.Variable]]:
    """The swept inputs, and nameless ones that lend the dimensions which no input has."""
    used = {dim for variable in swept.values() for dim in variable.dims}
    lent = [
        xr.Variable((dim,), np.zeros(size, bool)) for dim, size in sizes.items() if dim not in used
    ]
    if not swept and not lent:
        lent = [xr.Variable((), False)]
    return [*swept, *[None] * len(lent)], [*swept.values(), *lent]


def _only_of(names: Collection[str | None], inputs: Mapping[str, xr.Variable]) -> set[Hashable]:
    """The dimensions that the named inputs have, and no other."""
    others = {dim for name, v in inputs.items() if name not in names for dim in v.dims}
    return {dim for name, v in inputs.items() if name in names for dim in v.dims} - others


def _at_once(function: BlockFunction, pieces: Any, *arrays: Any) -> Any:
    with one_run():
        return function(pieces, None, *arrays)
