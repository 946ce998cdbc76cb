"""Checking a file's global heaps, which hold its lists of dimensions.

They are the part of its metadata that has no checksum, and HDF5 loops for ever on one in which an
object has no length. See "Global Heap" in the HDF5 File Format Specification.
"""

import errno
import io
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py

_SIGNATURE = b"GCOL\x01"
#: That of a heap ends with its size. That of an object has its number and its length.
_HEADER = struct.Struct("<H6xQ")


def check_heaps(path: Path) -> None:
    """Raise a RuntimeError, as netCDF4 does, if the attributes of an HDF5 file cannot be read."""
    with _Watched(path) as handle:
        if handle.read(3) == b"CDF":  # Classic NetCDF is not HDF5.
            return
        try:
            with h5py.File(handle, "r") as file:
                _read_attributes("/", file)
                file.visititems(_read_attributes)
        except Exception as error:  # A wrong address or length can cause any.
            if getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise RuntimeError(str(error)) from error


def _read_attributes(name: str, owner: Any) -> None:
    for key in owner.attrs:
        with suppress(TypeError):  # NumPy has no such type.
            if owner.attrs.get_id(key).dtype.kind == "O":  # Its values are in a heap.
                owner.attrs[key]


class _Watched(io.FileIO):
    """A file that goes through each heap before HDF5 gets it."""

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        if bytes(buffer[: len(_SIGNATURE)]) == _SIGNATURE:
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
