"""`sweep`, for users' own functions."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from sphstudy._sweep.chunking import Chunks
from sphstudy._sweep.labelled import apply
from sphstudy._sweep.outputs import declared
from sphstudy._sweep.parameters import as_parameter, shared_sizes, zipped_columns
from sphstudy._sweep.reuse import Reuse, opened, refuse
from sphstudy._sweep.signature import ESCAPE, bound, named_parameters, yielding_to_function
from sphstudy._sweep.user_kernel import UserKernel

# Timing the function would give other chunks in each run, and none could be resumed.
_ASSUMED_NS = {False: 200.0, True: 1e6}
_PROBES, _TRIALS = 12, 32


@yielding_to_function
def sweep(
    function: Callable[..., Any],
    /,
    *,
    outputs: str | Sequence[str] | Mapping[str, Any] | None = None,
    vectorize: bool = False,
    on_error: Literal["raise", "nan"] = "raise",
    reuse: Reuse = None,
    chunks: Chunks = "auto",
    **parameters: Any,
) -> Any:
    """Sweep your own NumPy function, in the way that the built-in solvers are swept.

    Parameters
    ----------
    function
        Called with the parameters as keywords, on one block of the sweep at a time. It must treat
        each point on its own. Swept numbers arrive as arrays that broadcast against each other;
        scalars, text and other objects arrive one at a time. It returns numbers, quantities, text
        or dates, and for several outputs a tuple or a dict of them. A NumPy ufunc gets the
        parameters in the order in which you give them.
    outputs
        A name, a list of names, or a dict from each name to its description: a unit such as "nm",
        a dtype, or a dict with any of "units", "dtype", "long_name" and "dims". A dtype that is not
        declared comes from trying the first point. By default there is one output, named after
        the function. With `"dims": {"angle": labels}` the function gives an array for each point,
        on its last axes.
    vectorize
        Call the function on one point at a time, if it cannot take arrays.
    on_error
        With `vectorize=True`, "nan" makes a point that raises NaN and goes on. One warning counts
        those points and describes the first.
    reuse
        An earlier result or its file, whose values are taken wherever its coordinates match. A few
        are recomputed first, and it is refused if they differ. Its NaN are tried again.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.
    **parameters
        A scalar becomes a scalar coordinate, and a list or 1-D array a dimension of that name. A
        DataArray keeps its dimensions, so parameters that share one are zipped, as are the columns
        of one DataFrame. Numbers reach the function as given; a unit that comes with them labels
        the coordinate. Dimensions follow the order of the function's signature. If the function
        has a parameter `reuse` or `on_error`, that name is one of these.

    Returns
    -------
    A lazy DataArray, or a Dataset for several outputs.

    Examples
    --------
    >>> def area(radius):
    ...     return 4 * np.pi * radius**2
    >>> sweep(area, radius=[10, 20], outputs={"area": "nm2"}).dims
    ('radius',)
    """
    if not callable(function):
        raise TypeError(f"sweep needs a function first, but got {function!r}.")
    _check_on_error(on_error, vectorize)
    parameters = zipped_columns({n.removeprefix(ESCAPE): v for n, v in parameters.items()})
    order, positional = bound(function, parameters)
    given = {name: as_parameter(name, _whole_tuples(parameters[name])) for name in order}
    coordinates = {name: _as_coordinate(parameter) for name, parameter in given.items()}
    described = declared(outputs)
    if reuse is not None:
        reuse = opened(reuse)
        own = {dim for output in described for dim in output.dims}
        _check_reuse(
            reuse, [n for n in named_parameters(function) if n not in own], given, coordinates
        )

    sizes = shared_sizes(given)
    inputs = {name: parameter.variable for name, parameter in given.items()}
    scalars = tuple(sorted(name for name, variable in inputs.items() if variable.ndim == 0))
    # To tell which failure is the first, each point needs to know its place.
    places = {f"place along {dim}": dim for dim in sizes} if on_error == "nan" else None
    kernel = UserKernel(
        function,
        described,
        scalars,
        bool(vectorize),
        positional,
        None if places is None else tuple(places),
    ).completed(_trial_points(inputs, sizes))
    for name, dim in (places or {}).items():
        inputs[name] = xr.Variable((dim,), np.arange(sizes[dim]))
    result = apply(
        kernel,
        coordinates=coordinates,
        inputs=inputs,
        outputs=kernel.outputs,
        chunks=chunks,
        cost=_ASSUMED_NS[kernel.vectorize],
        reuse=reuse,
        probes=_PROBES,
        digested=False,
        sliced=False,
    )
    return result if len(kernel.outputs) > 1 else result[kernel.outputs[0].name]


def _check_on_error(on_error: Any, vectorize: bool) -> None:
    if not isinstance(on_error, str) or on_error not in ("raise", "nan"):
        raise ValueError(f"on_error = {on_error!r} is not understood. Give 'raise' or 'nan'.")
    if on_error == "nan" and not vectorize:
        raise ValueError(
            "on_error='nan' needs vectorize=True: an error from a whole block does not tell which "
            "of its points failed."
        )


def _check_reuse(
    old: xr.Dataset,
    accepted: Collection[str],
    given: Mapping[str, xr.DataArray],
    coordinates: Mapping[str, xr.DataArray],
) -> None:
    """Refuse what the labels would hide: a parameter left to its default, or namesakes."""
    brought = {name for parameter in given.values() for name in parameter.coords}
    for name in accepted:
        if name in old.coords and name not in given and name not in brought:
            refuse(f"was computed with the parameter {name}", f"Pass {name} to this sweep too")
    for name, parameter in given.items():
        if parameter.dtype.kind == "O":
            owners: dict[str, Any] = {}
            for label, item in zip(
                coordinates[name].values.flat, parameter.values.flat, strict=True
            ):
                owner = owners.setdefault(label, item)
                if owner is not item and repr(owner) != repr(item):
                    refuse(
                        f"cannot tell apart the values of {name} that are called {str(label)!r}",
                        "Give them different names",
                    )


def _trial_points(
    inputs: Mapping[str, xr.Variable], sizes: Mapping[Hashable, int]
) -> Iterator[dict[str, xr.Variable]]:
    """The first point, the last, and then others from all over the sweep."""
    rng = np.random.default_rng(0)
    points = [dict.fromkeys(sizes, 0), {dim: size - 1 for dim, size in sizes.items()}]
    points += [
        {dim: int(rng.integers(size)) for dim, size in sizes.items()} for _ in range(_TRIALS)
    ]
    for point in {tuple(point.values()): point for point in points}.values():
        yield {name: v.isel(point, missing_dims="ignore") for name, v in inputs.items()}


def _whole_tuples(value: Any) -> Any:
    """In a list, a tuple is one value, where NumPy would see a row."""
    if isinstance(value, list | tuple) and any(isinstance(item, tuple) for item in value):
        return np.fromiter(value, object)
    return value


def _as_coordinate(parameter: xr.DataArray) -> xr.DataArray:
    """Objects, such as materials and functions, are labelled by their names."""
    if parameter.dtype.kind != "O":
        return parameter
    names = [getattr(o, "name", None) or getattr(o, "__name__", o) for o in parameter.values.flat]
    with np.printoptions(legacy="1.25"):  # A NumPy number in a tuple then reads as any other.
        return parameter.copy(data=np.reshape([str(name) for name in names], parameter.shape))
