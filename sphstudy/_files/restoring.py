"""Undoing the layout of a file.

xarray copies our notes to whatever it makes of a file, such as a slice. So each note is followed
only as far as the variable bears it out.
"""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._files import attributes
from sphstudy._files.attributes import from_json, may_stand_for
from sphstudy._files.blocks import SLAB_BYTES
from sphstudy._files.opening import Reader
from sphstudy._files.values import from_pairs, is_text, stored_type, to_stored, type_attributes


def restored(
    stored: xr.Dataset, file: Path, substitutes: dict[str, Any] | None = None
) -> xr.Dataset:
    """The Dataset that was saved. With `substitutes` for some variables, the rest is read now."""
    try:
        return _undo_layout(stored, substitutes or {}, file)
    except (ValueError, TypeError, LookupError, AttributeError, RuntimeError) as error:
        raise ValueError(
            f"{file} is damaged, or another program has changed it ({error!r}). Try "
            "xarray.open_dataset."
        ) from error


def _undo_layout(stored: xr.Dataset, substitutes: dict[str, Any], file: Path) -> xr.Dataset:
    described = {name: attributes.restore(v.attrs) for name, v in stored.variables.items()}
    parts = parts_dimension(stored)
    dim_names = _dimension_names(stored, {name: notes for name, (_, notes) in described.items()})
    halved = [notes["name"] for _, notes in described.values() if {"part", "name"} <= set(notes)]
    is_copy = is_xarrays(stored)
    coords: dict[Hashable, xr.Variable] = {}
    data_vars: dict[Hashable, xr.Variable] = {}
    halves: dict[Hashable, dict[str, Any]] = {}
    stacked: dict[Hashable, list[Hashable]] = {}

    for stored_name, (attrs, notes) in described.items():
        if stored_name == parts:
            continue
        variable = stored.variables[stored_name]
        name = from_json(notes.get("name", stored_name))
        is_coordinate = notes.get("coordinate") or stored_name in stored.coords
        is_half = "part" in notes and halved.count(notes.get("name")) == 2
        if ("part" in notes and not is_half) or not may_stand_for(stored_name, name):
            name, is_half = stored_name, False
        if "levels" in notes:
            stacked[name] = from_json(notes["levels"])
            continue
        if stored_name in substitutes:
            data = substitutes[str(stored_name)]
        else:
            if parts in variable.dims:
                variable = variable.transpose(..., parts)
            dtype = notes.get("dtype")
            if dtype and not _may_hold(variable, np.dtype(dtype)):
                dtype, attrs = None, attrs | _time_units(variable)
            small = is_coordinate and variable.nbytes <= SLAB_BYTES
            eager = substitutes or small or "objects" in notes or variable.dims == (stored_name,)
            reader = Reader(variable, parts in variable.dims, dtype)
            data = reader[...].copy() if eager else reader.lazily(file, stored_name)
            data = _with_objects(data, notes.get("objects", ()), is_copy)
        dims = [dim_names.get(dim, dim) for dim in variable.dims if dim != parts]
        if is_half:
            (pair := halves.setdefault(name, {}))[notes["part"]] = data
            if len(pair) < 2:
                continue
            data = _joined(pair["real"], pair["imag"])
        if len(dims) == 1 and "objects" in notes and all(isinstance(v, pd.Interval) for v in data):
            data = pd.IntervalIndex(data) if data.size else data
        (coords if is_coordinate else data_vars)[name] = xr.Variable(dims, data, attrs)

    dataset = xr.Dataset(data_vars, coords, attributes.restore(stored.attrs)[0])
    stacked = {
        dim: levels
        for dim, levels in stacked.items()
        if all(level in coords and coords[level].dims == (dim,) for level in levels)
    }
    return dataset.set_index(stacked) if stacked else dataset


def is_xarrays(stored: xr.Dataset) -> bool:
    """Whether xarray wrote this file: it gives all floats a fill value, and we give none one."""
    return any("_FillValue" in variable.encoding for variable in stored.variables.values())


def parts_dimension(stored: xr.Dataset) -> Hashable | None:
    """The dimension for the parts of complex numbers: "complex", unless the user took that name."""
    for name in (name for name in stored.dims if name in stored.variables):
        if attributes.restore(stored.variables[name].attrs)[1].get("part") == "labels":
            return name if stored.variables[name].values.tolist() == ["real", "imag"] else None
    return None


def _dimension_names(stored: xr.Dataset, notes: dict[Hashable, Any]) -> dict[Hashable, Hashable]:
    """The original name of each dimension that has another in the file."""
    names: dict[Hashable, Hashable] = {}
    # Where names look alike, a variable with few dimensions leaves the least doubt.
    for name in sorted(notes, key=lambda name: len(notes[name].get("dims", ()))):
        originals = from_json(notes[name].get("dims", []))
        for dim in (dim for dim in stored.variables[name].dims if dim not in names):
            free = [o for o in originals if o not in names.values() and may_stand_for(dim, o)]
            if dim in free or (free := [o for o in free if o not in stored.dims]):
                names[dim] = dim if dim in free else free[0]
    return names


def _may_hold(variable: xr.Variable, dtype: np.dtype) -> bool:
    """Whether these can still be values of that type: a mean of booleans is not one."""
    if is_text(dtype):
        return dtype.kind == "O" or is_text(variable.dtype)
    if dtype.kind in "Mm" and variable.attrs.get("units") != type_attributes(dtype)["units"]:
        return False
    return variable.dtype in (dtype, stored_type("", dtype))


def _time_units(variable: xr.Variable) -> dict[str, Any]:
    return {key: variable.attrs[key] for key in ("units", "calendar") if key in variable.attrs}


def _with_objects(labels: Any, objects: list[Any], is_copy: bool) -> Any:
    """Put back the labels that were not text, where their text still stands."""
    for position, item in ((position, from_json(item)) for position, item in objects):
        if position < labels.size:
            cell = np.empty((), object)
            cell[()] = item
            found = to_stored("", np.array(labels.flat[position]))
            # A named tuple, say, had another text than the plain one that comes back.
            is_trusted = isinstance(item, tuple | list | dict) and not is_copy
            if is_trusted or np.array_equal(found, to_stored("", cell)):
                labels[np.unravel_index(position, labels.shape)] = item
    return labels


def _joined(real: Any, imag: Any) -> Any:
    if isinstance(real, da.Array):
        return da.map_blocks(_joined, real, imag, dtype=np.result_type(real.dtype, np.complex64))
    return from_pairs(np.stack([real, imag], axis=-1))
