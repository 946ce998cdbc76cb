"""Opening the result that a command works on."""

from collections.abc import Callable
from pathlib import Path

import xarray as xr

from sphstudy._saving import load


def open_result(path: Path, partial: bool, say: Callable[[str], None]) -> xr.Dataset:
    """The finished file, or with `partial` a run's finished blocks, which `say` is told of."""
    try:
        result = load(path, partial=partial)
    except FileNotFoundError:
        if partial:
            raise
        result = load(path, partial=True)  # Without a run, this raises the same.
        if progress(result):
            result.close()
            raise FileNotFoundError(
                f"{path} is not finished ({progress(result)}). Let its run end or resume it, or "
                "pass --partial for what it has so far."
            ) from None
    if progress(result):
        say(f"{path} is not finished ({progress(result)}). What is missing is NaN.")
    return result


def progress(result: xr.Dataset) -> str:
    """Such as "3 of 8 blocks", or nothing for a finished result."""
    return str(result.attrs.get("sphstudy_progress", ""))
