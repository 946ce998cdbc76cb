"""Words for axes, legends and titles, from the names and attributes of a result."""

import textwrap
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr

_SYMBOLS = {"degree": "°", "degrees": "°", "um": "µm", "nm2": "nm²", "nm3": "nm³"}
_LONGEST_SYMBOL = 10


def literal(text: str) -> str:
    """Text that matplotlib prints as it stands, not as a formula."""
    return text.replace("$", r"\$")


def is_numeric(array: xr.DataArray) -> bool:
    """Whether these are real numbers, which have a place on an axis."""
    return array.dtype.kind in "iuf"


def units_of(array: xr.DataArray) -> str:
    """The units, or nothing for a pure number."""
    units = str(array.attrs.get("units", ""))
    return "" if units == "1" else units


def name_of(array: xr.DataArray) -> str:
    """The long name, or else the name."""
    return str(array.attrs.get("long_name") or ("value" if array.name is None else array.name))


def axis_label(array: xr.DataArray, width: int = 44) -> str:
    """Such as "vacuum wavelength [nm]"."""
    units = units_of(array)
    label = name_of(array) + (f" [{_SYMBOLS.get(units, units)}]" if units else "")
    return literal(textwrap.fill(label, width, max_lines=3, placeholder=" …"))


def format_value(value: Any, digits: int = 4) -> str:
    """One number or label, briefly."""
    if isinstance(value, complex | np.complexfloating):
        return f"{value.real:.{digits}g}" + (f"{value.imag:+.{digits}g}i" if value.imag else "")
    if isinstance(value, float | np.floating):
        return f"{value:.{digits}g}"
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def format_values(values: np.ndarray) -> list[str]:
    """The values, with as many digits as it takes to tell them apart."""
    distinct = len({format_value(value, 17) for value in values})
    for digits in range(4, 18):
        texts = [format_value(value, digits) for value in values]
        if len(set(texts)) == distinct:
            break
    return texts


def setting(coordinate: xr.DataArray, text: str, name: str | None = None) -> str:
    """Such as "radius = 25 nm"."""
    units = units_of(coordinate) if coordinate.dtype.kind in "iufc" else ""
    units = _SYMBOLS.get(units, units)
    return f"{name or coordinate.name} = {text}{'' if units in ('', '°') else ' '}{units}"


def coordinates_along(data: xr.DataArray | xr.Dataset, dim: Hashable) -> list[xr.DataArray]:
    """What labels a dimension: its own coordinate, else those zipped along it, else positions."""
    zipped = [array for array in data.coords.values() if array.dims == (dim,)]
    return [data[dim]] if dim in data.coords or not zipped else zipped


def entries(data: xr.DataArray, dim: Hashable) -> list[str]:
    """A legend entry for each position along a dimension."""
    columns = []
    for coordinate in coordinates_along(data, dim)[:3]:
        texts = format_values(coordinate.values)
        speaks_for_itself = coordinate.dtype.kind in "OSU" and all(
            len(text) > 1 and text[0].isalpha() for text in texts
        )
        symbol = name_of(coordinate) if len(name_of(coordinate)) <= _LONGEST_SYMBOL else None
        columns.append([t if speaks_for_itself else setting(coordinate, t, symbol) for t in texts])
    return [", ".join(row) for row in zip(*columns, strict=True)]


def fixed_settings(data: xr.DataArray | xr.Dataset) -> list[str]:
    """The parameters that have one value throughout, but for a method left to the solver."""
    return [
        setting(array, format_value(array.values[()], 6))
        for name, array in data.coords.items()
        if array.ndim == 0 and not (name == "method" and array.values[()] == "auto")
    ]


def caption(phrases: Iterable[str], width: int) -> str:
    """Phrases joined by commas, on lines that break only between them where possible."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) + 2 <= width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(textwrap.fill(phrase, width, max_lines=2, placeholder=" …"))
    return literal(",\n".join(lines))


def describe_values(coordinate: xr.DataArray) -> str:
    """A few values in full, or the range of many, with units."""
    values = coordinate.values.ravel()
    units = f" {units_of(coordinate)}".rstrip() if values.dtype.kind in "iufc" else ""
    if values.size <= (6 if values.dtype.kind in "iufc" else 12):
        return ", ".join(format_value(value, 10) for value in values) + units
    if is_numeric(coordinate) and (known := values[~np.isnan(values)]).size:
        span = f"{format_value(known.min(), 10)} to {format_value(known.max(), 10)}{units}"
        return span + (f", and {values.size - known.size} NaN" if known.size < values.size else "")
    first, second, last = (format_value(value, 10) for value in values[[0, 1, -1]])
    return f"{first}, {second}, ..., {last}{units}"
