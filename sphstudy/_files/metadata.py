"""Checking the two parts of a file's metadata for which HDF5 has no checksum.

A global heap holds lists of dimensions, and HDF5 loops for ever on one in which an object has no
length. A B-tree holds the addresses of tiles, and with a wrong one a block is written over another.
See "Global Heap" and "Version 1 B-trees" in the HDF5 File Format Specification.
"""

import errno
import io
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import xxhash

from sphstudy._files.library import hdf5

_HEAP, _TREE = b"GCOL\x01", b"TREE\x01"
#: That of a heap ends with its size. That of an object has its number and its length.
_HEADER = struct.Struct("<H6xQ")


def check_metadata(path: Path) -> set[str]:
    """The checksums of the B-trees' nodes. Damage raises a RuntimeError, as it does in netCDF4."""
    with hdf5(), _Watched(path) as handle:
        if handle.read(3) == b"CDF":  # Classic NetCDF is not HDF5.
            return set()
        try:
            with h5py.File(handle, "r") as file:
                _visit("/", file)
                file.visititems(_visit)
        except Exception as error:  # A wrong address or length can cause any.
            if getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise RuntimeError(str(error)) from error
        return handle.nodes


def _visit(name: str, owner: Any) -> None:
    """Make HDF5 read the heaps and the tree of a group or a variable."""
    if isinstance(owner, h5py.Dataset):
        owner.id.get_storage_size()
    for key in owner.attrs:
        with suppress(TypeError):  # NumPy has no such type.
            if owner.attrs.get_id(key).dtype.kind == "O":  # Its values are in a heap.
                owner.attrs[key]


class _Watched(io.FileIO):
    """A file that goes through each heap before HDF5 gets it, and notes each node of a tree."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.nodes: set[str] = set()

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        if (content := bytes(buffer)).startswith(_TREE):
            self.nodes.add(xxhash.xxh3_64_hexdigest(content))
        elif content.startswith(_HEAP):
            at, end = start + _HEADER.size, start + self._header(start)[1]
            while at + _HEADER.size <= end:
                number, length = self._header(at)
                # Object 0 is the free space, whose length includes its header.
                step = _HEADER.size + length + -length % 8 if number else length
                if not _HEADER.size <= step <= end - at:
                    raise ValueError("a heap of its metadata is broken")
                at += step
        return count

    def _header(self, at: int) -> tuple[int, int]:
        self.seek(at)
        return _HEADER.unpack(self.read(_HEADER.size))
