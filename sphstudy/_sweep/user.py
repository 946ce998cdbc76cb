"""`sweep`, for users' own functions."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep.blocks import is_label
from sphstudy._sweep.labelled import apply
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.parameters import as_parameter

# Timing the function would give other chunks in each run, and none could be resumed.
_ASSUMED_NS = {False: 200.0, True: 1e6}
_DTYPE_NAMES = {"bool", "int", "int32", "int64", "float", "float32", "float64"}
_DTYPE_NAMES |= {"complex", "complex64", "complex128"}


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
    kernel = _UserKernel(function, _declared(outputs), tuple(sorted(scalars)), bool(vectorize))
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


@dataclass(frozen=True)
class _UserKernel:
    """A user's function, held to its declared outputs."""

    function: Callable[..., Any]
    outputs: tuple[Output, ...]
    scalars: tuple[str, ...]
    vectorize: bool

    def __call__(self, /, **blocks: Any) -> tuple[np.ndarray, ...]:
        arrays = {name: b for name, b in blocks.items() if isinstance(b, np.ndarray)}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        if not self.vectorize:
            return self._checked(self._call(blocks), shape)
        arrays = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        results = tuple(np.empty(shape, output.dtype) for output in self.outputs)
        for point in np.ndindex(shape):
            returned = self._call({**blocks, **{n: a[point] for n, a in arrays.items()}})
            for result, value in zip(results, self._checked(returned, ()), strict=True):
                result[point] = value
        return results

    def tried_on(self, first: Mapping[str, xr.Variable]) -> "_UserKernel":
        """Complete the outputs from what the function returns at one point."""
        point = {
            name: v.values.item() if is_label(v) else v.values.reshape(1)
            for name, v in first.items()
        }
        with np.errstate(all="ignore"):
            returned = self._call(point)
        outputs = self.outputs or tuple(Output(n, None) for n in self._names(returned, first))
        values = replace(self, outputs=outputs)._listed(returned)
        typed = [
            output if output.dtype is not None else replace(output, dtype=value.dtype)
            for output, value in zip(outputs, values, strict=True)
        ]
        kernel = replace(self, outputs=tuple(typed))
        kernel._checked(returned, (1,) * max((value.ndim for value in values), default=0))
        return kernel

    def _call(self, blocks: Mapping[str, Any]) -> Any:
        arguments = dict(blocks)
        for name, block in blocks.items():
            if isinstance(block, np.ndarray):
                single = self.vectorize or name in self.scalars
                # A copy, because the function may work in place and other blocks share the input.
                arguments[name] = block.flat[0] if single else block.copy()
        return self.function(**arguments)

    def _names(self, returned: Any, taken: Mapping[str, Any]) -> list[str]:
        if isinstance(returned, Mapping):
            return [str(key) for key in returned]
        if isinstance(returned, tuple) and hasattr(returned, "_fields"):
            return list(returned._fields)
        name = getattr(getattr(self.function, "func", self.function), "__name__", "")
        name = name if name.isidentifier() else "result"
        return [f"{name}_result" if name in taken else name]

    def _listed(self, returned: Any) -> list[np.ndarray]:
        names = [output.name for output in self.outputs]
        if isinstance(returned, Mapping):
            if set(returned) != set(names):
                raise ValueError(f"The function returned {list(returned)}, but outputs is {names}.")
            returned = tuple(returned[name] for name in names)
        several = isinstance(returned, tuple) or (isinstance(returned, list) and len(names) > 1)
        values = returned if several else (returned,)
        if len(values) != len(names):
            raise ValueError(
                f"The function returned {len(values)} values, but the outputs are {names}. "
                "Name each of them: outputs=['first', 'second', ...]."
            )
        return [np.ma.filled(v * 1.0, np.nan) if np.ma.isMA(v) else np.asarray(v) for v in values]

    def _checked(self, returned: Any, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
        values = self._listed(returned)
        for output, value in zip(self.outputs, values, strict=True):
            if value.dtype.kind not in "biufc":
                raise TypeError(f"The function returned {value!r} as {output.name}, not numbers.")
            if not np.can_cast(value.dtype, np.dtype(output.dtype), "same_kind"):
                raise TypeError(
                    f"The function returned {value.dtype} values for {output.name}, which is "
                    f"{np.dtype(output.dtype)}. Declare outputs={{{output.name!r}: "
                    f"{{'dtype': '{value.dtype}'}}}}."
                )
            fits = value.ndim == len(shape) and all(
                length in (1, full) for length, full in zip(value.shape, shape, strict=True)
            )
            if value.size != 1 and not fits:
                raise ValueError(
                    f"The function returned shape {value.shape} for {output.name} on a block of "
                    f"shape {shape}. It must give one number for each point; if it cannot take "
                    "arrays, pass vectorize=True."
                )
        return tuple(value.reshape(()) if value.size == 1 else value for value in values)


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


def _declared(outputs: Any) -> tuple[Output, ...]:
    if outputs is None:
        return ()
    names = [outputs] if isinstance(outputs, str) else outputs
    valid = isinstance(names, Mapping | Sequence) and all(isinstance(n, str) for n in names)
    if not valid or not 0 < len(set(names)) == len(names):
        raise TypeError(
            f"outputs = {outputs!r} is not understood. Give distinct names, or a dict such as "
            "{'area': {'units': 'nm2', 'dtype': float}}."
        )
    return tuple(_output(n, outputs[n] if isinstance(outputs, Mapping) else None) for n in names)


def _output(name: str, description: Any) -> Output:
    if not isinstance(description, Mapping):
        parts = description if isinstance(description, tuple | list) else [description]
        description = {
            "units" if isinstance(part, str) and part not in _DTYPE_NAMES else "dtype": part
            for part in parts
            if part is not None
        }
    if unknown := set(description) - {"units", "dtype", "long_name"}:
        raise ValueError(
            f"outputs[{name!r}] has {sorted(unknown)}; it takes 'units', 'dtype' and 'long_name'."
        )
    dtype = description.get("dtype")
    try:
        dtype = None if dtype is None else np.dtype(dtype)
    except TypeError:
        raise TypeError(f"outputs[{name!r}] has {dtype!r}, which is not a dtype.") from None
    return Output(name, dtype, description.get("units"), description.get("long_name"))


def _as_coordinate(parameter: xr.DataArray) -> xr.DataArray:
    """Objects, such as materials and functions, are labelled by their names."""
    if parameter.dtype.kind != "O":
        return parameter
    names = [getattr(o, "name", None) or getattr(o, "__name__", o) for o in parameter.values.flat]
    return parameter.copy(data=np.reshape([str(name) for name in names], parameter.shape))
