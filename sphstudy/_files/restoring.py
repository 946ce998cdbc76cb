"""Undoing the layout of a file."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._files import attributes
from sphstudy._files.attributes import from_json
from sphstudy._files.blocks import SLAB_BYTES
from sphstudy._files.opening import Reader
from sphstudy._files.values import from_pairs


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
        if "levels" in notes:
            stacked[name] = from_json(notes["levels"])
            continue
        if stored_name in substitutes:
            data = substitutes[str(stored_name)]
        else:
            small = is_coordinate and variable.nbytes <= SLAB_BYTES
            eager = substitutes or small or "objects" in notes or variable.dims == (stored_name,)
            reader = Reader(variable, variable.dims[-1:] == (parts,), notes.get("dtype"))
            data = reader[...].copy() if eager else reader.lazily(file, stored_name)
            for position, item in notes.get("objects", ()):
                data[np.unravel_index(position, data.shape)] = from_json(item)
        dims = from_json(notes.get("dims", [dim for dim in variable.dims if dim != parts]))
        if "part" in notes:
            (pair := halves.setdefault(name, {}))[notes["part"]] = data
            if len(pair) < 2:
                continue
            data = _joined(pair["real"], pair["imag"])
        if len(dims) == 1 and "objects" in notes and all(isinstance(v, pd.Interval) for v in data):
            data = pd.IntervalIndex(data) if data.size else data
        (coords if is_coordinate else data_vars)[name] = xr.Variable(dims, data, attrs)

    dataset = xr.Dataset(data_vars, coords, attributes.restore(stored.attrs)[0])
    return dataset.set_index(stacked) if stacked else dataset


def parts_dimension(stored: xr.Dataset) -> Hashable | None:
    """The dimension for the parts of complex numbers: "complex", unless the user took that name."""
    names = [name for name in stored.dims if name in stored.variables]
    notes = ((name, attributes.restore(stored.variables[name].attrs)[1]) for name in names)
    return next((name for name, own in notes if own.get("part") == "labels"), None)


def _joined(real: Any, imag: Any) -> Any:
    if isinstance(real, da.Array):
        return da.map_blocks(_joined, real, imag, dtype=np.result_type(real.dtype, np.complex64))
    return from_pairs(np.stack([real, imag], axis=-1))
