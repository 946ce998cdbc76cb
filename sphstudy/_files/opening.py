"""Opening a result file, and reading pieces of its variables."""

import mmap
import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from math import ceil, prod
from numbers import Integral
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import dask.array as da
import netCDF4
import numpy as np
import xarray as xr
from dask.base import tokenize
from xarray.backends import CachingFileManager, NetCDF4DataStore

from sphstudy._files.attributes import NOTES
from sphstudy._files.blocks import Region, shape_of, slab
from sphstudy._files.layout import FORMAT
from sphstudy._files.library import TURN, hdf5
from sphstudy._files.system import is_systems_fault, open_netcdf, sync_folder
from sphstudy._files.values import from_pairs

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MARKS = {NOTES, "rtol"}
_loaded: WeakKeyDictionary[Any, Path] = WeakKeyDictionary()


def open_result(path: Path) -> xr.Dataset:
    """The file as xarray sees it. Whose it is, is settled before any value is read."""
    if not path.is_file():
        raise ValueError(f"{path} is not a file. Give a result, such as 'gold.nc'.")
    with open(path, "rb") as handle:
        start = handle.read(len(_HDF5_SIGNATURE))
    if not start.startswith(b"CDF") and not _HDF5_SIGNATURE.startswith(start):
        raise ValueError(f"{path} is not a NetCDF file, so it is not a result of sphstudy.")
    manager = CachingFileManager(_open_unchanged, str(path), _stamp(path), mode="r", lock=TURN)
    try:
        with hdf5(), manager.acquire_context() as file:
            _loaded[manager] = path
            # A variable that xarray saved on its own has no global attributes.
            marked = any(_MARKS.intersection(v.ncattrs()) for v in file.variables.values())
            version = getattr(file, "sphstudy_format", 1 if marked else None)
            if isinstance(version, Integral) and 1 <= int(version) <= FORMAT:
                return decoded(manager)
            manager.close()
    except (OSError, RuntimeError, ValueError, AttributeError, KeyError) as error:
        if is_systems_fault(error):
            raise
        raise ValueError(
            f"{path} is truncated or damaged ({getattr(error, 'strerror', None) or error}). Copy "
            "it again, or compute it again."
        ) from error
    raise ValueError(
        f"{path} has the format version {version}, which is newer than this sphstudy reads "
        f"({FORMAT}). Upgrade sphstudy, or open it with xarray.open_dataset."
        if isinstance(version, Integral) and int(version) > FORMAT
        else f"{path} was not written by sphstudy. Open other NetCDF with xarray.open_dataset."
    )


def decoded(source: Any) -> xr.Dataset:
    store = NetCDF4DataStore(source, mode="r", lock=TURN)
    stored = xr.open_dataset(store, decode_times=False, decode_timedelta=False, cache=False)
    stored.set_close(partial(_close, source))
    return stored


def _close(source: Any) -> None:
    with hdf5():
        source.close()


def replace(draft: Path, target: Path) -> None:
    """Rename a file, also where one that is open cannot be replaced, as on Windows."""
    try:
        os.replace(draft, target)
    except PermissionError:
        with hdf5():
            for manager in [manager for manager, path in _loaded.items() if path == target]:
                manager.close()
        os.replace(draft, target)
    sync_folder(target.parent)


def _stamp(path: str | Path) -> tuple[int, ...]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns, status.st_ino


def _open_unchanged(path: str, stamp: tuple[int, ...], mode: str) -> Any:
    """xarray opens a closed file again by name, which would put new values under old labels."""
    if _stamp(path) != stamp:
        raise OSError(f"{path} has changed since it was loaded. Load it again.")
    file = open_netcdf(Path(path), "r")
    for name in file.variables:
        raw(file, name)
    return file


@contextmanager
def reading(path: Path, *, live: bool = False) -> Iterator[netCDF4.Dataset]:
    """A file for `read_block`. HDF5 opens one that a `live` run is writing only as memory."""
    if live:
        with open(path, "rb") as handle, hdf5():
            memory: Any = mmap.mmap(handle.fileno(), 0, access=mmap.ACCESS_READ)
            file = netCDF4.Dataset("live", memory=memory)
    else:
        file = open_netcdf(path, "r")
    try:
        yield file
    finally:
        _close(file)


def raw(file: netCDF4.Dataset, name: str) -> Any:
    """A variable whose values pass unchanged, and uncached: a cached tile is read whole."""
    variable = file.variables[name]
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    if isinstance(variable.chunking(), list) and variable.get_var_chunk_cache()[0] > 1:
        variable.set_var_chunk_cache(size=1)
    return variable


def read_block(file: netCDF4.Dataset, name: str, region: Region) -> np.ndarray:
    """A block as it is stored."""
    with hdf5():
        return np.asarray([] if 0 in shape_of(region) else raw(file, name)[(*region, ...)])


class Reader:
    """A variable of a file as an array of the type that was saved.

    dask hands a slice down to such an array, so that only the slice is read.
    """

    def __init__(self, variable: xr.Variable, is_pairs: bool, dtype: str | None) -> None:
        self.variable, self.is_pairs = variable.to_base_variable(), is_pairs
        self.ndim = variable.ndim - is_pairs
        self.shape = variable.shape[: self.ndim]
        natural = np.result_type(variable.dtype, np.complex64) if is_pairs else variable.dtype
        if natural.names == ("r", "i"):  # As xarray saves complex numbers.
            natural = np.result_type(natural["r"], np.complex64)
        self.dtype = np.dtype(dtype or natural)

    def __getitem__(self, key: Any) -> np.ndarray:
        with hdf5():
            values = self.variable[key].values
        if values.dtype.names == ("r", "i"):
            values = from_pairs(np.stack([values["r"], values["i"]], axis=-1))
        if self.dtype.kind in "US":  # Longer text may have been added since the width was noted.
            values = values.astype(self.dtype.kind)
            return values.astype(np.promote_types(values.dtype, self.dtype))
        return (from_pairs(values) if self.is_pairs else values).astype(self.dtype, copy=False)

    def lazily(self, path: Path, name: Hashable) -> da.Array:
        """In chunks that are whole tiles of the file, or long runs of it."""
        tile = (self.variable.encoding.get("chunksizes") or [1] * self.ndim)[: self.ndim]
        counts = [ceil(length / side) for length, side in zip(self.shape, tile, strict=True)]
        fit = slab(counts, self.dtype.itemsize * prod(tile))
        return da.from_array(
            self,
            tuple(int(side * count) for side, count in zip(tile, fit, strict=True)),
            name=f"open_dataset-{tokenize(str(path), _stamp(path), name)}",
            meta=np.empty((0,) * self.ndim, self.dtype),
        )
