"""The one rule by which arguments become dimensions and coordinates."""

import reprlib
from collections.abc import Hashable, Iterator, Mapping, MappingView, Set
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._units import split_units

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80


def as_parameter(name: str, value: Any) -> xr.DataArray:
    """A scalar has no dimension, a list has the dimension `name`, a DataArray keeps its own.

    The result holds a copy, so a lazy sweep does not follow later changes to the caller's array.
    """
    value, units = split_units(value)
    if isinstance(value, xr.Variable):
        value = xr.DataArray(value)
    if isinstance(value, xr.DataArray):
        value = _without_clash(name, value)
        parameter = xr.DataArray(value.data.copy(), value.coords, value.dims, attrs=value.attrs)
    else:
        values = _as_array(name, value)
        parameter = xr.DataArray(values, dims=(name,) * values.ndim)
    if parameter.size == 0:
        raise ValueError(f"{name} is empty. Give it at least one value.")
    parameter.name = name
    if units is not None:
        parameter.attrs["units"] = units
    return parameter


def zipped_columns(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments, with two or more columns of one DataFrame on a dimension for its rows."""
    frames: list[list[str]] = []
    for name, value in arguments.items():
        if isinstance(value, pd.Series):
            frame = next((f for f in frames if arguments[f[0]].index.is_(value.index)), None)
            if frame is None:
                frames.append(frame := [])
            frame.append(name)
    zipped = dict(arguments)
    for number, names in enumerate((names for names in frames if len(names) > 1), start=1):
        rows = arguments[names[0]].index
        dim = rows.name or ("index" if number == 1 else f"index_{number}")
        if isinstance(rows, pd.MultiIndex):
            labels = {
                level: (dim, rows.get_level_values(level).to_numpy())
                for level in rows.names
                if level
            }
        else:
            labels = {dim: (dim, rows.to_numpy())}
        for name in names:
            numbers, units = split_units(arguments[name])
            attrs = {} if units is None else {"units": units}
            zipped[name] = xr.DataArray(np.asarray(numbers), labels, [dim], attrs=attrs)
    return zipped


def described_point(values: Mapping[str, Any]) -> str:
    """One value of each argument, as it would be typed."""
    plain = {
        n: v.item() if isinstance(v, np.generic | np.ndarray) else v for n, v in values.items()
    }
    return ", ".join(f"{name}={_BRIEF.repr(value)}" for name, value in plain.items())


def _as_array(name: str, value: Any) -> np.ndarray:
    if isinstance(value, Set | Iterator | MappingView):
        raise TypeError(f"{name} is a {type(value).__name__}. Pass list(...) of it.")
    if isinstance(value, pd.DataFrame):
        raise ValueError(f"{name} is a DataFrame. Pass its columns, one for each argument.")
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.nan, value.data)
    try:
        values = np.array(value)
    except ValueError:
        raise ValueError(f"{name} = {value!r} is ragged. Give a flat list.") from None
    if values.ndim > 1:
        raise ValueError(
            f"{name} is an array of shape {values.shape}, whose dimensions have no names. Give a "
            "1-D array, or xarray.DataArray(values, dims=[...])."
        )
    if isinstance(value, list | tuple) and not all(isinstance(item, str) for item in value):
        # NumPy would turn the numbers in a mixed list into text.
        return np.array(value, dtype=object) if values.dtype.kind == "U" else values
    return values


def _without_clash(name: str, value: xr.DataArray) -> xr.DataArray:
    """Make sure that `value` can become a coordinate called `name`."""
    for dim in value.dims:
        if dim in value.xindexes and value.xindexes.is_multi(dim):
            value = value.reset_index(dim)
    if name not in value.dims or value.ndim == 1 or value.size == 0:
        return value
    line = value.isel({dim: 0 for dim in value.dims if dim != name}, drop=True)
    if not value.variable.broadcast_equals(line.variable):
        raise ValueError(
            f"{name} has the dimensions {value.dims}, and cannot label its namesake while it "
            f"varies along the others. Rename that dimension: .rename({name}='{name}_index')."
        )
    return line


def shared_sizes(parameters: Mapping[str, xr.DataArray]) -> dict[Hashable, int]:
    """The length of every dimension, in order. Arguments that share one must agree on it."""
    sizes: dict[Hashable, int] = {}
    owners: dict[Hashable, str] = {}
    for name, parameter in parameters.items():
        for dim, size in parameter.sizes.items():
            owner = owners.setdefault(dim, name)
            if sizes.setdefault(dim, size) != size:
                raise ValueError(
                    f"{owner} and {name} share the dimension {dim!r}, so they are zipped, but "
                    f"have {sizes[dim]} and {size} values. Make them equally long, or rename it."
                )
            if dim in parameters and parameters[str(dim)].dims != (dim,):
                raise ValueError(
                    f"{name} has a dimension {dim!r}, but the argument {dim} does not lie along "
                    f"it. Pass {dim}={name}[{dim!r}], or rename the dimension."
                )
    return sizes


def coordinates_of(parameters: Mapping[str, xr.DataArray]) -> dict[Hashable, xr.Variable]:
    """The arguments, and the labels that DataArrays bring along for their dimensions."""
    brought: dict[Hashable, tuple[str, xr.Variable]] = {
        name: (name, parameter.variable)
        for name, parameter in parameters.items()
        if name in parameter.dims and name not in parameter.coords
    }
    disputed = set()
    for name, parameter in parameters.items():
        for key, labels in parameter.coords.variables.items():
            if labels.ndim == 0:  # These describe the result that the argument was taken from.
                continue
            owner, earlier = brought.setdefault(key, (name, labels))
            if earlier is labels or earlier.equals(labels):
                continue
            if key in labels.dims:
                raise ValueError(
                    f"{owner} and {name} share the dimension {key!r}, but label it differently "
                    "(rounding counts). Give both the same coordinate, or rename the dimension."
                )
            disputed.add(key)
    kept = {key: labels for key, (_, labels) in brought.items() if key not in disputed}
    own: dict[Hashable, xr.Variable] = {
        name: parameter.variable for name, parameter in parameters.items()
    }
    return {
        key: xr.Variable(labels.dims, labels.data, labels.attrs)
        for key, labels in {**own, **kept, **own}.items()
    }
