"""From a result to real numbers that can be drawn, and the scale that suits them."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import xarray as xr

from sphstudy._notices import did_you_mean
from sphstudy.plotting._labels import name_of

Part: TypeAlias = Literal["real", "imag", "abs", "phase"]
Scale: TypeAlias = Literal["auto", "linear", "log", "symlog"]
PARTS: tuple[Part, ...] = get_args(Part)
SCALES: tuple[Scale, ...] = get_args(Scale)


def check_choice(name: str, value: Any, choices: Sequence[Hashable]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        known = [str(choice) for choice in choices if choice is not None]
        raise ValueError(
            f"{name}={value!r} is not one of: {', '.join(known) or '(nothing)'}."
            + did_you_mean(str(value), known)
        )


def check_data(data: Any) -> xr.DataArray:
    """Refuse anything but a DataArray that holds some numbers."""
    if isinstance(data, xr.Dataset):
        if len(data.data_vars) != 1:
            names = ", ".join(map(repr, data.data_vars))
            raise TypeError(f"data is a Dataset; pass data[name], with one of {names}.")
        (data,) = data.data_vars.values()
    if not isinstance(data, xr.DataArray):
        raise TypeError(f"data is a {type(data).__name__}; pass an xarray.DataArray.")
    if data.dtype.kind not in "biufc":
        raise TypeError(f"data has dtype {data.dtype}; only numbers can be drawn.")
    if data.size == 0:
        raise ValueError(f"data is empty, with sizes {dict(data.sizes)}; widen the selection.")
    return data


def relabel(data: xr.DataArray, values: Any, long_name: str, **attrs: Any) -> xr.DataArray:
    """The same coordinates and units, with other values under another name."""
    return data.copy(data=values).assign_attrs(long_name=long_name, **attrs)


def take_part(data: xr.DataArray, show: str) -> xr.DataArray:
    """One of `PARTS` of the data, labelled as such."""
    values, name = data.values, name_of(data)
    if show == "phase":
        return relabel(data, np.angle(values, deg=True), f"phase of {name}", units="degree")
    if show == "abs":
        return relabel(data, np.abs(values), f"|{name}|")
    if show == "imag":
        return relabel(data, values.imag, f"Im {name}")
    return relabel(data, values.real, f"Re {name}" if has_imaginary_part(data) else name)


def has_imaginary_part(data: xr.DataArray) -> bool:
    """Whether any finite value is not real."""
    values = data.values
    return values.dtype.kind == "c" and bool(values.imag[np.isfinite(values)].any())


def vector_norm(data: xr.DataArray) -> xr.DataArray:
    """The modulus, or the length of the complex vector where there is a dimension `component`."""
    size = take_part(data, "abs")
    if "component" not in data.dims:
        return size
    return size.reduce(np.hypot.reduce, "component", keep_attrs=True)


def with_real_axis(data: xr.DataArray, name: Hashable) -> xr.DataArray:
    """Replace a complex coordinate by a part of it that tells its points apart, if one does."""
    coordinate = data[name]
    if coordinate.dtype.kind == "c":
        for show, other, name_of_other in (("real", np.imag, "Im"), ("imag", np.real, "Re")):
            part = take_part(xr.DataArray(coordinate.variable.to_base_variable(), name=name), show)
            if np.unique(part.values).size == part.size:
                if coordinate.size > 1 and np.unique(rest := other(coordinate.values)).size == 1:
                    part.attrs["long_name"] += f" ({name_of_other} = {rest[0]:g})"
                return data.assign_coords({name: part.variable})
    return data


def drawable(values: np.ndarray) -> np.ndarray:
    """Floats, with NaN for those so large that the margins and ticks of an axis would overflow."""
    values = np.asarray(values, dtype=float)
    return np.where(np.abs(values) < 1e200, values, np.nan)


def finite(values: np.ndarray) -> np.ndarray:
    """The values that can be drawn, as a flat array."""
    values = drawable(values)
    return values[np.isfinite(values)]


def grid_scale(values: np.ndarray) -> str:
    """The scale on which the points of a coordinate are spread more evenly."""
    points = np.unique(finite(values))
    if points.size < 3 or points[0] <= 0 or points[-1] / 10 < points[0]:
        return "linear"
    widest = [np.diff(p).max() / np.ptp(p) for p in (points, np.log(points))]
    return "log" if widest[1] < widest[0] else "linear"


def value_scale(values: np.ndarray) -> str:
    """A logarithmic scale where a linear one would flatten a good share of the values."""
    values = finite(values)
    if values.size and values.min() > 0:
        return "log" if values.max() / 50 > np.quantile(values, 0.1, method="lower") else "linear"
    sizes = np.abs(above_noise(values))
    return "symlog" if sizes.size and sizes.max() / 50 > np.median(sizes) else "linear"


def above_noise(values: np.ndarray) -> np.ndarray:
    """The finite values that are more than a rounded zero."""
    values = finite(values)
    return (
        values[np.abs(values) > 1e-14 * np.quantile(np.abs(values), 0.9)] if values.size else values
    )


def linear_range(values: np.ndarray) -> float:
    """The power of ten at which a symmetric logarithmic scale turns linear."""
    sizes = np.abs(above_noise(values))
    return float(10 ** np.round(np.log10(np.quantile(sizes, 0.2)))) if sizes.size else 1.0
