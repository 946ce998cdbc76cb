"""A result's name, and the folder OUT.nc.partial with a run's lock and a draft for each work.

Drafts are named after the fingerprint of their work, so a mistyped setting loses none.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sphstudy._files.library import uninterrupted
from sphstudy._saving.draft import Draft


def as_path(path: Any) -> Path:
    """An absolute path on this machine, with links followed."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path = {path!r} is not a file name. Give one such as 'result.nc'.")
    full = os.path.realpath(os.path.expanduser(path))
    if os.sep == "/" and "\\" in full:
        raise ValueError(f"NetCDF cannot open {full}, which has a backslash. Rename that part.")
    return Path(full)


def as_target(path: Any) -> Path:
    """A path at which a file can be made."""
    target = as_path(path)
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(f"{path} is a folder. Give a file name, such as 'result.nc'.")
    if target.exists() and not target.is_file():
        raise OSError(f"{path} is not an ordinary file. Give a file name, such as 'result.nc'.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {target.parent}. Create it, or pick another.")
    return target


def refuse_existing(target: Path, overwrite: bool) -> None:
    if not overwrite and target.exists():
        raise FileExistsError(f"{target} exists. Choose another name, or pass overwrite=True.")


def folder_of(target: Path) -> Path:
    return target.with_name(f"{target.name}.partial")


def drafts(target: Path, fingerprint: str = "[0-9a-f]" * 32) -> list[Draft]:
    """Those of one work, or of any. The one whose run came last is first."""
    found = map(Draft, folder_of(target).glob(f"draft-{fingerprint}-*"))
    return sorted(found, key=lambda draft: -draft.opened)


def room_taken(target: Path) -> int:
    """The bytes on the disk that all drafts take. What is unwritten in them may take none."""
    total = 0
    for path in folder_of(target).glob("draft-*/*"):
        with suppress(OSError):
            status = path.stat()
            total += 512 * getattr(status, "st_blocks", status.st_size // 512)
    return total


def discard_empty(target: Path) -> None:
    """Remove the drafts that hold no finished block."""
    with suppress(OSError):
        for draft in drafts(target):
            if not draft.sums:
                draft.discard()


def earlier_release(target: Path) -> str:
    """What to say of an unfinished run of sphstudy 0.1.0, if there is one. It is never touched."""
    if not any(folder_of(target).glob("blocks-*/outline")):
        return ""
    return (
        f"{folder_of(target)} holds an unfinished run of sphstudy 0.1.0, which only that version "
        "can read or resume. Its blocks are left as they are: finish the run with that version, "
        "or delete the folder."
    )


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """Keep other runs out. The system releases the lock when this process ends."""
    with ExitStack() as stack:
        with uninterrupted():
            folder_of(target).mkdir(exist_ok=True)
            lock = FileLock(folder_of(target) / "lock")
            try:
                lock.acquire(timeout=0)
            except Timeout:
                raise BlockingIOError(
                    f"Another run is writing {target}. Wait for it or stop it, or choose another "
                    "output."
                ) from None
            stack.callback(_leave, target, lock)
        yield


@uninterrupted()
def _leave(target: Path, lock: FileLock) -> None:
    discard_empty(target)
    if os.name == "nt":  # There an open file cannot be removed.
        lock.release()
    with suppress(OSError):
        os.unlink(lock.lock_file)
    lock.release()
    with suppress(OSError):
        folder_of(target).rmdir()
