"""Writing a layout as NetCDF-4: first a place for every value, then blocks in any order."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil, prod
from pathlib import Path
from typing import Any, Literal

import h5py
import netCDF4
import numpy as np

from sphstudy._files.blocks import Region, slab
from sphstudy._files.layout import Layout, Stored
from sphstudy._files.library import hdf5
from sphstudy._files.metadata import check_metadata
from sphstudy._files.opening import raw
from sphstudy._files.system import open_netcdf
from sphstudy._files.values import is_text, stored_type, to_stored

_LONG_RUN_BYTES = 2**17


@contextmanager
def _turn() -> Iterator[None]:
    try:
        with hdf5():
            yield
    except RuntimeError as error:  # netCDF4 does not pass on the system's reason.
        raise OSError(f"{error}, as from a full disk or quota") from error


def _define(file: netCDF4.Dataset, layout: Layout, variable: Stored) -> Any:
    data, tile = variable.data, _tile(variable)
    axes = list(zip(variable.dims, data.shape, strict=True))
    if data.dtype.kind == "c":
        axes.append((layout.parts, 2))
        tile = tile and (*tile, 2)
    elif is_text(data.dtype) and variable.is_lazy:  # Its width is not known yet, and may grow.
        axes.append((layout.names.spare(f"{variable.name}_characters"), 0))
        tile = (*slab(data.chunksize, 16), 16)
    elif is_text(data.dtype):
        width = to_stored(variable.name, data).shape[-1]
        axes.append((layout.names.spare(f"string{width}"), width))
    for dim, size in axes:
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    dtype, dims = stored_type(variable.name, data.dtype), [dim for dim, _ in axes]
    return file.createVariable(variable.name, dtype, dims, fill_value=False, chunksizes=tile)


class Writer:
    """A file in which writing a block changes nothing but that block. Any thread may write."""

    def __init__(self, path: Path, mode: Literal["w", "a"]) -> None:
        self.path, self.file = path, open_netcdf(path, mode)

    def allocate(self, layout: Layout) -> None:
        with _turn():
            self.file.set_fill_off()
            targets = [_define(self.file, layout, variable) for variable in layout.variables]
            for name in (target.name for target in targets if target.size):
                target = raw(self.file, name)  # One value allocates its whole tile.
                tile = target.shape if target.chunking() == "contiguous" else target.chunking()
                target[(*(slice(None, None, n) for n in tile), ...)] = np.zeros((), target.dtype)

    def describe(self, layout: Layout, attrs: Mapping[str, Any]) -> None:
        """Give the file and its variables these attributes, in place of any they had."""
        owners = [(self.file, attrs), *((self.file[v.name], v.attrs) for v in layout.variables)]
        with _turn():
            for owner, own in owners:
                for name in owner.ncattrs():
                    owner.delncattr(name)
                # As `str`, text beyond ASCII would get a type that Octave cannot list.
                owner.setncatts(
                    {k: v.encode() if isinstance(v, str) else v for k, v in own.items()}
                )
            self.file.sync()

    def tile_sums(self) -> set[str]:
        """Checksums of the index of the tiles, which the writing of blocks does not change."""
        with _turn():
            if all(v.chunking() == "contiguous" for v in self.file.variables.values()):
                return set()
            self.close()  # On Windows its lock would keep us from reading it.
            sums = check_metadata(self.path)
            self.file = open_netcdf(self.path, "a")
            return sums

    def finish(self, layout: Layout, attrs: Mapping[str, Any]) -> None:
        """Describe the file and close it, with text beyond ASCII marked as UTF-8.

        NetCDF marks all characters as ASCII, and h5netcdf believes it. Only h5py can mend that.
        """
        owners = {"/": attrs} | {variable.name: variable.attrs for variable in layout.variables}
        with _turn():
            self.describe(layout, attrs)
            self.close()
            with open(self.path, "rb+") as handle, h5py.File(handle, "r+") as file:
                for owner, own in owners.items():
                    for name, text in own.items():
                        if isinstance(text, str) and not text.isascii():
                            dtype = h5py.string_dtype("utf-8", len(text.encode()))
                            del file[owner].attrs[name]
                            file[owner].attrs[name] = np.array(text.encode(), dtype)

    def write(self, name: str, region: Region, stored: np.ndarray) -> None:
        """Hand a block to the system, so that a kill cannot lose it."""
        with _turn():
            if not self.file.isopen():  # Its number may be another file's by now.
                raise OSError("the run has ended")
            if stored.size:
                last = (slice(0, length) for length in stored.shape[len(region) :])
                raw(self.file, name)[(*region, *last, ...)] = stored
                self.file.sync()

    def close(self) -> None:
        with _turn():
            if self.file.isopen():
                self.file.close()


def _tile(variable: Stored) -> tuple[int, ...] | None:
    """The shape of the file's chunks, or None for one C-ordered array.

    Blocks that are many short runs in C order would rewrite the same pages again and again, so
    their file is tiled to match them.
    """
    if not variable.is_lazy or variable.data.nbytes <= _LONG_RUN_BYTES:
        return None
    shape, block, itemsize = variable.data.shape, variable.data.chunksize, variable.data.itemsize
    split = max((axis for axis in range(len(shape)) if block[axis] < shape[axis]), default=0)
    if prod(block[:split]) == 1 or prod(block[split:]) * itemsize >= _LONG_RUN_BYTES:
        return None
    tile = list(slab(block, itemsize))
    for axis, length in enumerate(shape):
        # A tile that hangs over the edge takes its whole size.
        if ceil(length / tile[axis]) * tile[axis] > 1.05 * length:
            tile[axis] = ceil(length / ceil(length / tile[axis]))
    return tuple(tile)


def file_bytes(layout: Layout) -> int:
    """The size of the file, closely."""
    total = 2**14
    for variable in layout.variables:
        shape = variable.data.shape
        if tile := _tile(variable):
            shape = [ceil(length / side) * side for length, side in zip(shape, tile, strict=True)]
        total += prod(shape) * variable.data.itemsize
    return total
