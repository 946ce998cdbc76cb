"""`load`: open a result file, or the finished blocks of a run, and undo the layout."""

import os
from collections.abc import Hashable
from functools import partial as bind
from numbers import Integral
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._storage import attributes
from sphstudy._storage.attributes import from_json
from sphstudy._storage.blocks import Block, regions, shaped, slab
from sphstudy._storage.checkpoint import Checkpoint
from sphstudy._storage.layout import FORMAT
from sphstudy._storage.paths import as_path
from sphstudy._storage.values import from_pairs

_CHUNK_BYTES = 32 * 2**20
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def load(path: str | os.PathLike[str], *, partial: bool = False) -> xr.Dataset:
    """Open a file that `save` or `sphstudy run` wrote, as a lazy Dataset.

    Names, complex values, labels, coordinates and attributes come back as they were saved, and the
    Dataset's attributes also hold the provenance. Nothing in the file is executed.

    Parameters
    ----------
    path
        The result file.
    partial
        Look at a run that is under way or was stopped: the blocks finished so far, and NaN (or
        empty text) elsewhere. Integers and booleans become floats for that. If there is no such
        run, the finished file is opened.

    Returns
    -------
    A Dataset, also where a DataArray was saved. Its `close()`, or a `with` block, frees the file.

    Raises
    ------
    FileNotFoundError
        If there is no finished file.
    ValueError
        If the file is damaged, not from sphstudy, or in a newer format.
    """
    file = as_path(path)
    unfinished = Checkpoint.latest(file)
    if partial and unfinished:
        try:
            return _load_unfinished(*unfinished)
        except (OSError, ValueError):
            if Checkpoint.latest(file):  # Otherwise it has just finished.
                raise
    if not file.exists():
        raise FileNotFoundError(
            f"{path} is not finished. Let its run end or resume it, or look at its finished blocks "
            "with sphstudy.load(path, partial=True)."
            if unfinished
            else f"There is no file {path}."
        )
    stored = _open(file)
    try:
        dataset = _restored(stored, {}, file)
    except BaseException:
        stored.close()
        raise
    dataset.set_close(stored.close)
    return dataset


def _open(file: Path) -> xr.Dataset:
    """The file as xarray sees it, if it is one of ours."""
    if not file.is_file():
        raise ValueError(f"{file} is not a file. Give a result, such as 'gold.nc'.")
    with open(file, "rb") as handle:
        start = handle.read(len(_HDF5_SIGNATURE))
    foreign = f"{file} was not written by sphstudy. Open other NetCDF with xarray.open_dataset."
    if start.startswith(b"CDF"):
        raise ValueError(foreign)
    if not _HDF5_SIGNATURE.startswith(start):
        raise ValueError(f"{file} is not a NetCDF file, so it is not a result of sphstudy.")
    try:
        stored = xr.open_dataset(
            file, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
        )
    except (OSError, RuntimeError, ValueError, AttributeError, KeyError) as error:
        raise ValueError(
            f"{file} is truncated or damaged ({getattr(error, 'strerror', None) or error}). Copy "
            "it again, or compute it again."
        ) from error
    version = stored.attrs.get("sphstudy_format")
    if isinstance(version, Integral) and 1 <= int(version) <= FORMAT:
        return stored
    stored.close()
    if not isinstance(version, Integral) or int(version) < 1:
        raise ValueError(foreign)
    raise ValueError(
        f"{file} has the format version {version}, which is newer than this sphstudy reads "
        f"({FORMAT}). Upgrade sphstudy, or open it with xarray.open_dataset."
    )


def _restored(stored: xr.Dataset, substitutes: dict[str, Any], file: Path) -> xr.Dataset:
    try:
        return _undo_layout(stored, substitutes, file)
    except (ValueError, TypeError, LookupError, AttributeError, RuntimeError) as error:
        raise ValueError(
            f"{file} is damaged, or another program has changed it ({error!r}). Try "
            "xarray.open_dataset."
        ) from error


def _undo_layout(stored: xr.Dataset, substitutes: dict[str, Any], file: Path) -> xr.Dataset:
    """`substitutes` are finished arrays that stand in for variables of the file."""
    described = {name: attributes.restore(v.attrs) for name, v in stored.variables.items()}
    parts = _parts_dimension(stored)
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
            small = is_coordinate and variable.nbytes <= _CHUNK_BYTES
            eager = small or "objects" in notes or variable.dims == (stored_name,)
            data = variable.values if eager else _lazy(variable, parts, file, stored_name)
            data = _typed(data, variable.dims[-1:] == (parts,), notes)
        dims = from_json(notes.get("dims", [dim for dim in variable.dims if dim != parts]))
        if "part" in notes:
            (pair := halves.setdefault(name, {}))[notes["part"]] = data
            if len(pair) < 2:
                continue
            data = _typed(np.stack([pair["real"], pair["imag"]], axis=-1), True, {})
        if len(dims) == 1 and "objects" in notes and all(isinstance(v, pd.Interval) for v in data):
            data = pd.IntervalIndex(data) if data.size else data
        (coords if is_coordinate else data_vars)[name] = xr.Variable(dims, data, attrs)

    dataset = xr.Dataset(data_vars, coords, attributes.restore(stored.attrs)[0])
    return dataset.set_index(stacked) if stacked else dataset


def _parts_dimension(stored: xr.Dataset) -> Hashable | None:
    """The dimension for the parts of complex numbers: "complex", unless the user took that name."""
    names = [name for name in stored.dims if name in stored.variables]
    notes = ((name, attributes.restore(stored.variables[name].attrs)[1]) for name in names)
    return next((name for name, own in notes if own.get("part") == "labels"), None)


def _lazy(variable: xr.Variable, parts: Hashable, file: Path, name: Hashable) -> da.Array:
    """Chunks that are whole tiles of the file, or long runs of it."""
    tile = np.array(variable.encoding.get("chunksizes") or variable.shape, int)[: variable.ndim]
    tile = tile if variable.encoding.get("chunksizes") else np.ones(variable.ndim, int)
    counts = -(-np.array(variable.shape, int) // tile)
    lengths = tile * slab(counts.tolist(), variable.dtype.itemsize * int(tile.prod()), _CHUNK_BYTES)
    chunks = dict(zip(variable.dims, lengths.astype(int).tolist(), strict=True))
    if parts in chunks:
        chunks[parts] = 2
    status = file.stat()
    token = da.core.tokenize(str(file), status.st_size, status.st_mtime_ns, name)
    return variable.to_base_variable().chunk(chunks, name=f"open_dataset-{token}").data


def _typed(data: Any, is_pairs: bool, notes: dict[str, Any]) -> Any:
    """Values of the type that was saved."""
    if is_pairs and isinstance(data, da.Array):
        meta = np.empty((0,) * (data.ndim - 1), np.result_type(data.dtype, np.complex64))
        data = data.rechunk({-1: 2}).map_blocks(from_pairs, drop_axis=data.ndim - 1, meta=meta)
    elif is_pairs:
        data = from_pairs(data)
    if "dtype" in notes:
        data = data.astype(notes["dtype"])
    for position, item in notes.get("objects", ()):
        data[np.unravel_index(position, data.shape)] = from_json(item)
    return data


def _load_unfinished(checkpoint: Checkpoint, chunks: dict[str, Any]) -> xr.Dataset:
    substitutes, finished, total = {}, 0, 0
    with _open(checkpoint.outline) as stored:
        parts = _parts_dimension(stored)
        for number, (name, lengths) in enumerate(chunks.items()):
            variable = stored.variables[name]
            dtype = np.dtype(attributes.restore(variable.attrs)[1].get("dtype", variable.dtype))
            if parts in variable.dims:
                dtype = np.result_type(dtype, np.complex64)
            key, tasks = f"unfinished-{os.urandom(16).hex()}", {}
            for position, region in regions(lengths):
                block = (number, *position)
                source = checkpoint if checkpoint.has_whole(block) else None
                tasks[key, *position] = (bind(_unfinished_block, source, block, region, dtype),)
                finished, total = finished + (source is not None), total + 1
            meta = np.empty((0,) * len(lengths), _with_gaps(dtype))
            substitutes[name] = da.Array(tasks, key, tuple(map(tuple, lengths)), meta=meta)
        dataset = _restored(stored, substitutes, checkpoint.outline)
        # The outline goes when the run ends.
        for variable in dataset.variables.values():
            if not any(variable.data is array for array in substitutes.values()):
                variable.load()
    return dataset.assign_attrs(sphstudy_progress=f"{finished} of {total} blocks")


def _with_gaps(dtype: np.dtype) -> np.dtype:
    """A type that can say that a value is missing."""
    return np.dtype(float) if dtype.kind in "biu" else dtype


def _unfinished_block(
    checkpoint: Checkpoint | None, block: Block, region: tuple[slice, ...], dtype: np.dtype
) -> np.ndarray:
    shape = [part.stop - part.start for part in region]
    content = None if checkpoint is None or 0 in shape else checkpoint.read(block)
    if content is None:
        if checkpoint is not None and not checkpoint.has_whole(block):
            raise FileNotFoundError(f"The run of {checkpoint.target} has moved on. Load it again.")
        gaps = {"c": complex(np.nan, np.nan), "M": "NaT", "m": "NaT"} | dict.fromkeys("USO", "")
        return np.full(shape, gaps.get(dtype.kind, np.nan), _with_gaps(dtype))
    values = shaped(content, region, dtype)
    if dtype.kind in "USO":
        values = values.view(f"S{values.shape[-1]}")[..., 0]
        values = values if dtype.kind == "S" else np.asarray(np.char.decode(values, "utf-8"))
    return from_pairs(values) if dtype.kind == "c" else values.astype(_with_gaps(dtype))
