"""What opening and renaming a NetCDF file takes on each system: locks, names and flushes."""

import errno
import locale
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

import netCDF4

from sphstudy._files.library import hdf5
from sphstudy._files.metadata import check_metadata

if sys.platform != "win32":
    import fcntl

Mode = Literal["r", "w", "a"]


def open_netcdf(path: Path, mode: Mode) -> netCDF4.Dataset:
    """Open a file that exists. `is_systems_fault` tells which errors are no sign of damage."""
    name, encoding = _spelling(path)
    with hdf5():
        obstacle = _obstacle(path, mode)
        try:
            if mode != "w":
                check_metadata(path)
            file = netCDF4.Dataset(name, mode, encoding=encoding)
        except (OSError, RuntimeError):
            if obstacle:
                raise obstacle from None
            _unlock(path)  # A file that failed half way is open until it is collected.
            raise
        if mode != "r":
            _unlock(path)
    return file


def is_systems_fault(error: BaseException) -> bool:
    """NetCDF's own error numbers are negative."""
    return (getattr(error, "errno", None) or 0) > 0


def _obstacle(path: Path, mode: Mode) -> OSError | None:
    """Do as HDF5 does, which gives the same error for a lock or a permission as for damage."""
    with open(path, "rb" if mode == "r" else "rb+") as file:
        try:
            if sys.platform != "win32":
                fcntl.flock(file, (fcntl.LOCK_SH if mode == "r" else fcntl.LOCK_EX) | fcntl.LOCK_NB)
            file.read(1)  # On Windows a lock forbids this.
        except (BlockingIOError, PermissionError):
            reason = f"{path} is locked by another program that has it open, and must close it"
            return _error(errno.EAGAIN, reason)
        except OSError as error:
            if error.errno != errno.ENOSYS:  # HDF5 does without a lock then.
                return error
    return None


def _unlock(path: Path) -> None:
    """Give up HDF5's lock, which a forked child would keep after the file is closed."""
    if sys.platform != "win32" and os.path.isdir("/dev/fd"):
        status = path.stat()
        for descriptor in map(int, os.listdir("/dev/fd")):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), status):
                    fcntl.flock(descriptor, fcntl.LOCK_UN)


def _spelling(path: Path) -> tuple[str, str | None]:
    """A name and its encoding. On Windows NetCDF reads it in the code page, and not as UTF-8."""
    if (short := _short_name(path)) is None:
        return str(path), None
    try:
        short.encode(encoding := locale.getencoding())
    except UnicodeEncodeError:
        reason = f"NetCDF cannot open {path}, as Windows' code page lacks a letter of that name"
        raise _error(errno.EILSEQ, reason) from None
    return short, encoding


def _short_name(path: Path) -> str | None:
    """Windows' other name for a file beyond ASCII. A disk that keeps none gives the same again."""
    if sys.platform == "win32" and not str(path).isascii():
        import ctypes

        buffer = ctypes.create_unicode_buffer(2**15)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer))
        return buffer.value or str(path)
    return None


def _error(number: int, message: str) -> OSError:
    error = type(OSError(number, message))(message)
    error.errno = number
    return error


def sync_folder(folder: Path) -> None:
    """Make a new name outlast a power cut, on the systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
