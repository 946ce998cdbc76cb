"""Opening a result file, and reading pieces of its variables."""

import os
from collections.abc import Hashable
from math import ceil, prod
from numbers import Integral
from pathlib import Path
from typing import Any

import dask.array as da
import netCDF4
import numpy as np
import xarray as xr
from dask.base import tokenize
from xarray.backends import CachingFileManager, NetCDF4DataStore

from sphstudy._saving.blocks import slab
from sphstudy._saving.layout import FORMAT
from sphstudy._saving.values import from_pairs

CHUNK_BYTES = 32 * 2**20
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def open_result(file: Path) -> xr.Dataset:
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
        manager = CachingFileManager(_open_unchanged, str(file), _stamp(file), mode="r")
        store = NetCDF4DataStore(manager, mode="r")
        stored = xr.open_dataset(store, decode_times=False, decode_timedelta=False, cache=False)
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


def _stamp(file: str | Path) -> tuple[int, int]:
    status = os.stat(file)
    return status.st_size, status.st_mtime_ns


def _open_unchanged(file: str, stamp: tuple[int, int], mode: str) -> Any:
    """xarray opens a closed file again by name, which would put new values under old labels."""
    if _stamp(file) != stamp:
        raise OSError(f"{file} has changed since it was loaded. Load it again.")
    opened = netCDF4.Dataset(file, "r")
    for variable in opened.variables.values():
        if isinstance(variable.chunking(), list):
            # A tile that fits in the cache is read whole, however little of it is wanted.
            variable.set_var_chunk_cache(size=2**20)
    return opened


class Reader:
    """A variable of a file as an array of the type that was saved.

    dask hands a slice down to such an array, so that only the slice is read.
    """

    def __init__(self, variable: xr.Variable, is_pairs: bool, dtype: str | None) -> None:
        self.variable, self.is_pairs = variable.to_base_variable(), is_pairs
        self.ndim = variable.ndim - is_pairs
        self.shape = variable.shape[: self.ndim]
        natural = np.result_type(variable.dtype, np.complex64) if is_pairs else variable.dtype
        self.dtype = np.dtype(dtype or natural)

    def __getitem__(self, key: Any) -> np.ndarray:
        values = self.variable[key].values
        return (from_pairs(values) if self.is_pairs else values).astype(self.dtype, copy=False)

    def lazily(self, file: Path, name: Hashable) -> da.Array:
        """In chunks that are whole tiles of the file, or long runs of it."""
        tile = (self.variable.encoding.get("chunksizes") or [1] * self.ndim)[: self.ndim]
        counts = [ceil(length / side) for length, side in zip(self.shape, tile, strict=True)]
        fit = slab(counts, max(self.dtype.itemsize, 1) * prod(tile), CHUNK_BYTES)
        return da.from_array(
            self,
            tuple(int(side * count) for side, count in zip(tile, fit, strict=True)),
            name=f"open_dataset-{tokenize(str(file), _stamp(file), name)}",
            meta=np.empty((0,) * self.ndim, self.dtype),
        )
