"""Where each part of a Dataset goes in a file. docs/file-format.md is the specification."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from sphstudy._files import attributes
from sphstudy._files.attributes import Names, storable_text, to_json
from sphstudy._files.blocks import Block, Chunks, Region, places, slabs
from sphstudy._files.values import is_text, stored_type, type_attributes
from sphstudy._units import is_quantity, split_units, true_attributes

#: Raised whenever a file would be misread by the releases that know the number before.
FORMAT = 1


@dataclass(frozen=True)
class Stored:
    """One variable of a file. `data` has the user's type, and `dims` its axes' stored names."""

    name: str
    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]
    is_coordinate: bool = True

    @property
    def is_lazy(self) -> bool:
        return isinstance(self.data, da.Array)

    @property
    def chunks(self) -> Chunks:
        """The blocks in which it is written."""
        return self.data.chunks if self.is_lazy else slabs(self.data.shape, self.data.itemsize)


@dataclass(frozen=True)
class Layout:
    """The variables of a file, and the name of the dimension for the parts of complex numbers."""

    variables: list[Stored]
    parts: str
    names: Names

    @property
    def lazy(self) -> list[Stored]:
        return [variable for variable in self.variables if variable.is_lazy]

    @cached_property
    def places(self) -> dict[Block, tuple[str, Region]]:
        return places({variable.name: variable.chunks for variable in self.lazy})


def as_dataset(result: Any) -> xr.Dataset:
    """A Dataset of NumPy and dask arrays that leaves `result` untouched."""
    if isinstance(result, xr.DataArray):
        name = "result" if result.name is None else result.name
        while name in result.coords or name in result.dims:  # `rate.radius ** 2` keeps the name.
            name = f"{name}_values"
        result = result.to_dataset(name=name)
    if not isinstance(result, xr.Dataset):
        raise TypeError(
            f"result is of type {type(result).__name__}, but only an xarray DataArray or Dataset "
            "can be saved. Label a plain array with xarray.DataArray(values, dims=[...])."
        )
    dataset = result.copy()
    for name, array in result.data_vars.items():
        dataset.variables[name].attrs = true_attributes(array)
    for name, variable in dataset.variables.items():
        if name in dataset.xindexes:
            continue
        if not variable._in_memory and type(variable._data).__module__.startswith("xarray."):
            # It is still in another file.
            variable.data = variable.chunk(-1 if variable.dtype.kind == "O" else "auto").data
        numbers, unit = split_units(data := variable.data)
        if unit is not None:
            variable.attrs["units"] = (f"{data.units:~D}" if is_quantity(data) else unit) or "1"
            variable.data = numbers
    return dataset


def lay_out(dataset: xr.Dataset) -> Layout:
    """Name, type and describe every variable. Computes nothing."""
    names = Names([*dataset.variables, *dataset.dims])
    dims = {dim: names[dim] for dim in dataset.dims}
    for dim in dims:
        # Without a new name, plain xarray would read `.sel(radius=2)` as a position.
        if dim in dataset.variables and not _may_label(dim, dataset.variables[dim]):
            dims[dim] = names.new(f"{names[dim]}_index")
    layout = Layout([], names.new("complex"), names)
    auxiliary: dict[str, set[Hashable]] = {}

    for name in (*dataset.coords, *dataset.data_vars):
        variable = dataset.variables[name]
        axes = tuple(dims[dim] for dim in variable.dims)
        notes: dict[str, Any] = {}
        if axes != variable.dims:
            notes["dims"] = to_json(list(variable.dims))
        if name in dataset.coords:
            notes["coordinate"] = True
        data = _plain(dataset, name, notes)
        pieces = {names[name]: (data, notes)}
        if name in dataset.coords and data.dtype.kind == "c":
            pieces = {
                names.new(f"{names[name]}_{part}"): (getattr(data, part), {**notes, "part": part})
                for part in ("real", "imag")
            }
        for stored_name, (piece, piece_notes) in pieces.items():
            if stored_name != name:
                piece_notes["name"] = to_json(name)
            attrs = _described(name, variable.attrs, piece.dtype, piece_notes)
            if name not in dataset.coords:
                own = [key for key, needs in auxiliary.items() if needs <= set(variable.dims)]
                if own := own + [layout.parts] * (piece.dtype.kind == "c"):
                    attrs["coordinates"] = " ".join(own)
            elif axes != (stored_name,) or is_text(piece.dtype):
                auxiliary[stored_name] = set(variable.dims)
            layout.variables.append(Stored(stored_name, axes, piece, attrs, name in dataset.coords))

    if any(variable.data.dtype.kind == "c" for variable in layout.variables):
        labels = np.array(["real", "imag"])
        attrs = _described("part of a complex number", {}, labels.dtype, {"part": "labels"})
        layout.variables.append(Stored(layout.parts, (layout.parts,), labels, attrs))
    return layout


def _may_label(dim: Hashable, variable: xr.Variable) -> bool:
    """Whether a dimension can keep its name: CF wants a numeric coordinate strictly monotonic."""
    if variable.dims != (dim,) or variable.chunks is not None:
        return False
    values = np.asarray(variable.values)
    if values.dtype.kind == "O":
        values = _as_numbers(values)
    if values.dtype.kind not in "biufMm":
        return True
    rising, falling = values[1:] > values[:-1], values[1:] < values[:-1]
    return bool(np.isfinite(values).all() and (rising.all() or falling.all()))


def _as_numbers(objects: np.ndarray) -> np.ndarray:
    """An array of numbers, if that is all that these objects are."""
    if objects.size and all(isinstance(item, int | float | complex) for item in objects.flat):
        return np.array(objects.tolist())
    return objects


def _plain(dataset: xr.Dataset, name: Hashable, notes: dict[str, Any]) -> Any:
    """The values as a NumPy or dask array. Adds to `notes` what that array does not tell."""
    variable = dataset.variables[name]
    if name in dataset.dims and name in dataset.xindexes and dataset.xindexes.is_multi(name):
        notes["levels"] = to_json(list(dataset.indexes[name].names))
        return np.arange(variable.size)
    lazy = variable.chunks is not None
    data = variable.data if lazy else np.asarray(variable.values)
    if data.size == 0:
        return np.empty(data.shape, data.dtype)
    if lazy or data.dtype.kind not in "OUT":
        return data
    if data.dtype.kind == "O" and (numbers := _as_numbers(data)).dtype.kind != "O":
        notes["dtype"] = data.dtype.str
        return numbers
    items = enumerate(data.ravel().tolist())
    others = [(i, v) for i, v in items if not isinstance(v, str) or v != storable_text(v)]
    notes["objects"] = [[position, to_json(item)] for position, item in others]
    if name not in dataset.coords:
        for (_, item), (_, written) in zip(others, notes["objects"], strict=True):
            if isinstance(written, str) and not isinstance(item, str):
                raise TypeError(
                    f"{name!r} holds objects of type {type(item).__name__}, which cannot be "
                    "saved. Convert them to numbers or text."
                )
    return data


def _described(
    name: Hashable, attrs: Mapping[Any, Any], dtype: np.dtype, notes: dict[str, Any]
) -> dict[str, Any]:
    if stored_type(name, dtype) != dtype and dtype.kind != "c":
        notes.setdefault("dtype", "|O" if dtype.kind == "T" else dtype.str)
    long_name = storable_text(str(attrs.get("long_name", name)))
    if part := {"real": "real", "imag": "imaginary"}.get(notes.get("part", "")):
        long_name = f"{long_name}, {part} part"
    forced = type_attributes(dtype) | ({"long_name": long_name} if part else {})
    return attributes.store(attrs, {"long_name": long_name}, forced, notes)
