"""Checks on the name of a result, made before any computing."""

import os
from pathlib import Path
from typing import Any


def as_path(path: Any) -> Path:
    """An absolute path on this machine, with links followed."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path = {path!r} is not a file name. Give one such as 'result.nc'.")
    return Path(os.path.realpath(os.path.expanduser(path)))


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


def refuse_existing(target: Path, overwrite: bool, remedy: str) -> None:
    if not overwrite and target.exists():
        raise FileExistsError(f"{target} exists. Choose another name, or {remedy} to replace it.")
