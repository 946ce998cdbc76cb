"""Writing a layout as NetCDF-4. Only this module writes the format, and only from one thread."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from math import ceil, prod
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from dask.array.core import normalize_chunks
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from sphstudy._saving.blocks import regions, slab
from sphstudy._saving.layout import Layout, Stored
from sphstudy._saving.values import stored_type, to_stored

_SLAB_BYTES = 32 * 2**20
_LONG_RUN_BYTES = 2**17

#: A variable's values in pieces: where each goes, and what `to_stored` made of it.
Pieces = Iterable[tuple[tuple[slice, ...], np.ndarray]]


def write(
    path: Path, layout: Layout, attrs: Mapping[str, Any], lazy_pieces: Callable[[Stored], Pieces]
) -> None:
    """Write a whole file and flush it to the disk, or leave none."""
    try:
        # HDF5 is not thread-safe, and the user's other threads may be reading through xarray.
        with NETCDF4_PYTHON_LOCK:
            file = netCDF4.Dataset(path, "w", format="NETCDF4")
        try:
            with NETCDF4_PYTHON_LOCK:
                file.set_fill_off()
                file.setncatts(attrs)
            for variable in layout.variables:
                pieces = lazy_pieces if variable.is_lazy else _pieces_in_memory
                _write_variable(file, layout, variable, pieces)
        finally:
            with NETCDF4_PYTHON_LOCK:
                file.close()
        with open(path, "rb+") as written:
            os.fsync(written.fileno())
    except BaseException as error:
        with suppress(OSError):
            os.truncate(path, 0)  # HDF5 may hold on to a file that it failed to close.
            path.unlink()
        if isinstance(error, RuntimeError):  # netCDF4 does not pass on the system's reason.
            raise OSError(f"{error}, as from a full disk or quota") from error
        raise


def _pieces_in_memory(variable: Stored) -> Iterator[tuple[tuple[slice, ...], np.ndarray]]:
    data = variable.data
    if data.size:
        lengths = slab(data.shape, max(data.itemsize, 1), _SLAB_BYTES)
        for _, region in regions(normalize_chunks(lengths, data.shape)):
            yield region, to_stored(variable.name, data[(*region, ...)])


def _write_variable(
    file: Any, layout: Layout, variable: Stored, pieces: Callable[[Stored], Pieces]
) -> None:
    dtype = stored_type(variable.name, variable.data.dtype)
    axes = list(zip(variable.dims, variable.data.shape, strict=True))
    if variable.data.dtype.kind == "c":
        axes.append((layout.parts, 2))
    elif dtype.kind == "S":
        width = max((piece.shape[-1] for _, piece in pieces(variable)), default=1)
        axes.append((layout.names.spare(f"string{width}"), width))
    tile = _tile(variable)
    with NETCDF4_PYTHON_LOCK:
        for dim, size in axes:
            if dim not in file.dimensions:
                file.createDimension(dim, size)
        target = file.createVariable(
            variable.name,
            dtype,
            [dim for dim, _ in axes],
            fill_value=False,
            chunksizes=tile and [*tile, *(size for _, size in axes[len(tile) :])],
        )
        if tile:
            target.set_var_chunk_cache(size=2**20)  # Or each variable would keep up to 64 MB.
        target.set_auto_maskandscale(False)
        target.set_auto_chartostring(False)
        target.setncatts(variable.attrs)
    for region, piece in pieces(variable):
        if dtype.kind == "S":
            padded = np.zeros((*piece.shape[:-1], width), dtype)
            padded[..., : piece.shape[-1]] = piece
            piece = padded
        if piece.size:
            with NETCDF4_PYTHON_LOCK:
                target[(*region, ...)] = piece


def _tile(variable: Stored) -> tuple[int, ...] | None:
    """The shape of the file's chunks, or None for one C-ordered array.

    Blocks that are many short runs in C order would rewrite the same pages again and again, so
    their file is tiled to match them.
    """
    if not variable.is_lazy or variable.nbytes <= _LONG_RUN_BYTES:
        return None
    shape, block = variable.data.shape, variable.data.chunksize
    itemsize = variable.data.dtype.itemsize
    split = max((axis for axis in range(len(shape)) if block[axis] < shape[axis]), default=0)
    if prod(block[:split]) == 1 or prod(block[split:]) * itemsize >= _LONG_RUN_BYTES:
        return None
    tile = list(slab(block, itemsize, _SLAB_BYTES))
    for axis, length in enumerate(shape):
        # A tile that hangs over the edge takes its whole size.
        if ceil(length / tile[axis]) * tile[axis] > 1.05 * length:
            tile[axis] = ceil(length / ceil(length / tile[axis]))
    return tuple(tile)


def file_bytes(layout: Layout) -> int:
    """The size of the file, closely."""
    total = 0
    for variable in layout.variables:
        shape = variable.data.shape
        if tile := _tile(variable):
            shape = [ceil(length / side) * side for length, side in zip(shape, tile, strict=True)]
        total += prod(shape) * variable.data.dtype.itemsize
    return total + 2**14
