"""Writing a file without harm to those that are there."""

import glob
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path


def output_path(given: Path | None, result: Path, suffix: str, overwrite: bool) -> Path:
    """The name asked for, or else one beside the result that is not yet taken."""
    if given is None:
        endings = (suffix if n == 1 else f"-{n}{suffix}" for n in count(1))
        paths = (result.with_name(result.stem + ending) for ending in endings)
        given = next(path for path in paths if overwrite or not os.path.lexists(path))
    if given.resolve() == result.resolve() or (
        given.exists() and result.exists() and given.samefile(result)
    ):
        raise ValueError(f"{given} is the result itself; choose another name with -o.")
    check_free(given, overwrite)
    return given


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse a name that cannot or must not be written."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent}; create it first.")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not an ordinary file; choose another name.")
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(f"{path} exists; choose another name, or pass --overwrite.")


@contextmanager
def writing(path: Path, overwrite: bool) -> Iterator[Path]:
    """A temporary name, which becomes `path` only if the block succeeds."""
    check_free(path, overwrite)
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"Cannot write {path}: its folder is read-only. Choose another.")
    # The name may be too long to extend, so a checksum stands for its end.
    stem = f".{path.name[:40]}.{zlib.crc32(os.fsencode(path.name)):08x}"
    temporary = path.with_name(f"{stem}.{secrets.token_hex(4)}.tmp")
    try:
        yield temporary
        check_free(path, overwrite)
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
    for leftover in path.parent.glob(f"{glob.escape(stem)}.????????.tmp"):  # Of a killed command
        with suppress(OSError):
            leftover.unlink()
