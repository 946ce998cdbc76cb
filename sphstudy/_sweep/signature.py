"""Fitting the parameters of a sweep to a user's function."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping
from functools import wraps
from inspect import Parameter
from typing import Any, TypeVar, cast

import xarray as xr

#: Put before a parameter's name, to carry it past the argument of `sweep` that has that name.
ESCAPE = "the function's "

_Sweep = TypeVar("_Sweep", bound=Callable[..., Any])
_VARIADIC = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD


def yielding_to_function(sweep: _Sweep) -> _Sweep:
    """Let a function keep its own `reuse` and `on_error`, in their place among the parameters."""

    @wraps(sweep)
    def call(function: Callable[..., Any], /, **arguments: Any) -> Any:
        own = [
            n for n in ("reuse", "on_error") if n in arguments and _is_own(function, n, arguments)
        ]
        return sweep(function, **{ESCAPE * (n in own) + n: v for n, v in arguments.items()})

    return cast(_Sweep, call)


def _is_own(function: Callable[..., Any], name: str, arguments: Mapping[str, Any]) -> bool:
    if name in named_parameters(function):
        return True
    signature = _signature(function)
    if signature and all(p.kind != p.VAR_KEYWORD for p in signature.parameters.values()):
        return False
    # The function takes any name, so only the value can tell.
    value = arguments[name]
    if name == "on_error":
        return not (
            isinstance(value, str) and value in ("raise", "nan") and arguments.get("vectorize")
        )
    if isinstance(value, xr.DataArray):
        return value.name in (None, *arguments) or set(arguments).isdisjoint(value.coords)
    if isinstance(value, str | os.PathLike):
        return not str(value).endswith(".nc")
    return value is not None and not isinstance(value, xr.Dataset)


def named_parameters(function: Callable[..., Any]) -> list[str]:
    signature = _signature(function)
    parameters = signature.parameters.values() if signature else ()
    return [parameter.name for parameter in parameters if parameter.kind not in _VARIADIC]


def bound(
    function: Callable[..., Any], names: Collection[str]
) -> tuple[list[str], tuple[str, ...]]:
    """The names in the order of the signature, and those that are to be passed by position."""
    signature = _signature(function)
    if isinstance(count := getattr(function, "nin", None), int):
        inputs = _ufunc_inputs(function, count, names)
        return inputs, tuple(inputs)
    if signature is None:
        return list(names), ()
    parameters = signature.parameters
    positional = tuple(
        n for n, p in parameters.items() if p.kind == p.POSITIONAL_ONLY and n in names
    )
    try:
        if positional != tuple(parameters)[: len(positional)]:
            raise TypeError(f"{positional[-1]} needs all the parameters before it")
        signature.bind(*positional, **{name: None for name in names if name not in positional})
    except TypeError as error:
        raise TypeError(
            f"The parameters {list(names)} do not fit the function's signature {signature}: "
            f"{error}."
        ) from None
    return list(dict.fromkeys([*(n for n in parameters if n in names), *names])), positional


def _ufunc_inputs(function: Any, count: int, names: Collection[str]) -> list[str]:
    """numba keeps the names of the Python function. NumPy's x1, x2 mean nothing, so any will do."""
    own = named_parameters(function)[:count] or [f"x{n + 1}" for n in range(count)]
    if set(own) == set(names):
        return own
    is_named = hasattr(function, "__wrapped__")
    if is_named or len(names) != count:
        raise TypeError(
            f"The parameters {list(names)} do not fit the ufunc {function.__name__}, which takes "
            f"{own if is_named else count}. Give one parameter for each of its inputs."
        )
    return list(names)


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):  # Compiled functions may have none.
        return None
