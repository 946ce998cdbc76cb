"""`sweep`, for users' own functions."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep.labelled import apply
from sphstudy._sweep.outputs import declared
from sphstudy._sweep.parameters import as_parameter
from sphstudy._sweep.user_kernel import UserKernel

# Timing the function would give other chunks in each run, and none could be resumed.
_ASSUMED_NS = {False: 200.0, True: 1e6}


def sweep(
    function: Callable[..., Any],
    /,
    *,
    outputs: Any = None,
    vectorize: bool = False,
    chunks: Any = "auto",
    **parameters: Any,
) -> Any:
    """Sweep your own NumPy function, in the way that the built-in solvers are swept.

    Parameters
    ----------
    function
        Called with the parameters as keywords, on one block of the sweep at a time. It must treat
        each point on its own. Swept numbers arrive as arrays that broadcast against each other;
        scalars, text and other objects arrive one at a time. For several outputs it returns a
        tuple or a dict.
    outputs
        A name, a list of names, or a dict from each name to its description: a unit such as "nm",
        a dtype, or a dict with any of "units", "dtype" and "long_name". A dtype that is not
        declared comes from trying the first point. By default there is one output, named after
        the function.
    vectorize
        Call the function on one point at a time, if it cannot take arrays.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.
    **parameters
        A scalar becomes a scalar coordinate, and a list or 1-D array a dimension of that name. A
        DataArray keeps its dimensions, so parameters that share one are zipped. Numbers reach the
        function as given; a unit that comes with them labels the coordinate. Dimensions follow
        the order of the function's signature.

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
    given = {name: as_parameter(name, parameters[name]) for name in _order(function, parameters)}
    scalars = frozenset(name for name, parameter in given.items() if parameter.ndim == 0)
    kernel = UserKernel(function, declared(outputs), tuple(sorted(scalars)), bool(vectorize))
    if not kernel.outputs or any(output.dtype is None for output in kernel.outputs):
        kernel = kernel.tried_on({name: p.variable[(0,) * p.ndim] for name, p in given.items()})
    result = apply(
        kernel,
        coordinates={name: _as_coordinate(parameter) for name, parameter in given.items()},
        inputs={name: parameter.variable for name, parameter in given.items()},
        outputs=kernel.outputs,
        chunks=chunks,
        cost=_ASSUMED_NS[kernel.vectorize],
        sliced=False,
    )
    return result if len(kernel.outputs) > 1 else result[kernel.outputs[0].name]


def _order(function: Callable[..., Any], parameters: Mapping[str, Any]) -> list[str]:
    """The parameters' names in the order of the signature, which must accept them."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Compiled functions may have none.
        return list(parameters)
    try:
        signature.bind(**parameters)
    except TypeError as error:
        raise TypeError(
            f"The parameters {list(parameters)} do not fit the function's signature {signature}: "
            f"{error}."
        ) from None
    return list(dict.fromkeys([*(n for n in signature.parameters if n in parameters), *parameters]))


def _as_coordinate(parameter: xr.DataArray) -> xr.DataArray:
    """Objects, such as materials and functions, are labelled by their names."""
    if parameter.dtype.kind != "O":
        return parameter
    names = [getattr(o, "name", None) or getattr(o, "__name__", o) for o in parameter.values.flat]
    return parameter.copy(data=np.reshape([str(name) for name in names], parameter.shape))
