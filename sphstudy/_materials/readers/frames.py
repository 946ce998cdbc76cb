"""Tables of pandas and xarray. They are written as CSV, so that the rules for files hold."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._materials.curves import FileError, Frame
from sphstudy._materials.energy import as_wavelength
from sphstudy._materials.readers.labels import AXIS, axis_kind, understand
from sphstudy._materials.readers.numerals import resembles_number
from sphstudy._units import factor_between, in_units, split_units

_Column = tuple[str, Any]  # A name, and values that may carry a unit.
_NAMELESS = "x"  # An axis of no kind and no unit.


def as_csv(table: Frame, unit: str | None, columns: list[str | None] | None) -> bytes:
    """The table as a file would hold it. Its index comes first, if that is needed as the axis."""
    labelled = isinstance(table, xr.DataArray | xr.Dataset)
    index, found = _of_xarray(table) if labelled else _of_pandas(table)
    # An index without a name may be row numbers, if some column is or could be the axis.
    has_axis = any(map(_is_axis, found))
    unknown = len(found) > 1 and not all(understand(name).role for name, _ in found)
    if has_axis or (unknown and columns is None):
        index = [one for one in index if one[0] != _NAMELESS]
    if columns is None:
        found = found if has_axis else index + found
        axes = [at for at, one in enumerate(found) if _is_axis(one)]
    else:
        found = index + found if len(columns) > len(found) else found
        axes = [at for at, item in enumerate(columns[: len(found)]) if item == AXIS]
    # Arithmetic on an axis keeps its unit.
    inherited = {"nm", *(split_units(found[at][1])[1] for at in axes)}
    plain_is_nm = labelled or isinstance(table, pd.Series)
    written = [
        _axis(*one, unit, plain_is_nm) if at in axes else _value(*one, inherited)
        for at, one in enumerate(found)
    ]
    names = [
        f"column {name}" if resembles_number(name) or not name else name for name, _ in written
    ]
    frame = pd.DataFrame({at: np.asarray(values) for at, (_, values) in enumerate(written)})
    return frame.to_csv(index=False, header=names, lineterminator="\n").encode(errors="replace")


def _of_pandas(table: pd.DataFrame | pd.Series) -> tuple[list[_Column], list[_Column]]:
    """The levels of the index, unless it only counts the rows, and the columns."""
    items = [(table.name, table)] if isinstance(table, pd.Series) else table.items()
    found = [(_name(name), values) for name, values in items]
    index = table.index
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return [], found
    levels = map(index.get_level_values, range(index.nlevels))
    return [(_name(level.name) or _NAMELESS, level) for level in levels], found


def _of_xarray(table: xr.DataArray | xr.Dataset) -> tuple[list[_Column], list[_Column]]:
    """One coordinate, spectral if there is such, and the variables."""
    table = table.squeeze(
        [dim for dim, size in table.sizes.items() if size == 1 < len(table.sizes)]
    )
    if len(table.sizes) != 1:
        raise FileError(
            f"it has the dimensions {tuple(table.sizes)}, but a table has one, for the wavelength. "
            "Choose along the others with .sel(...)."
        )
    items = [(table.name, table)] if isinstance(table, xr.DataArray) else table.data_vars.items()
    coordinates = [(_name(name), one) for name, one in table.coords.items() if one.ndim]
    index = sorted(coordinates, key=lambda one: (not _is_axis(one), one[0] != AXIS))[:1]
    if not index and isinstance(table, xr.DataArray):
        raise FileError("it has no wavelengths. Add them with .assign_coords(wavelength=...).")
    return index, [(_name(name), one) for name, one in items if one.ndim]


def _name(name: Hashable) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(str(part) for part in parts if part is not None and "Unnamed" not in str(part))


def _is_axis(column: _Column) -> bool:
    return understand(column[0]).role == AXIS


def _axis(name: str, values: Any, unit: str | None, plain_is_nm: bool) -> _Column:
    """An axis, with the unit that its values carry moved into its name."""
    numbers, given = split_units(values)
    if given is not None and unit is not None:
        if factor_between(given, unit) != 1:
            raise FileError(f"its {name!r} has the unit {given}, but unit={unit!r}. Omit unit=.")
        return f"{_NAMELESS} ({unit})", numbers
    if given is not None:
        return f"{AXIS} (nm)", as_wavelength(values)
    # A coordinate of plain wavelengths is in nm, as everywhere. Small ones are more likely in µm.
    if plain_is_nm and unit is None and axis_kind(name) == AXIS and not understand(name).unit:
        nm = np.asarray(in_units(name, values, "nm"))
        if nm.dtype.kind in "iuf" and not (nm < 30).any():
            return f"{AXIS} (nm)", nm
    return name, values


def _value(name: str, values: Any, inherited: set[str | None]) -> _Column:
    """A column of values. One that is no pure number gets a name that is not understood."""
    numbers, given = split_units(values)
    if given is None or given in inherited or given in ("", "-"):
        return name, numbers
    if factor_between(given, "1") is None:
        return f"{name} / {given}", numbers
    return name, in_units(name, values, "1")
