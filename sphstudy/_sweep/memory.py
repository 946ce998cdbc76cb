"""Refusing to compute into memory what cannot fit there."""

import sys
from functools import partial
from typing import Any

_ALWAYS_FITS = 2**30


def size_text(nbytes: int) -> str:
    from dask.utils import format_bytes

    return format_bytes(nbytes)


def check_fits(nbytes: int, remedy: str = "Select") -> None:
    if nbytes > _ALWAYS_FITS and nbytes > (memory := _memory()):
        raise ValueError(
            f"This result takes {size_text(nbytes)}, and the machine has {size_text(memory)} of "
            f"memory. {remedy} a part with .sel or .isel, reduce it, or stream it with ss.save."
        )


def guard(array: Any) -> None:
    """Make this dask array refuse to be computed whole, if it cannot fit. Its parts are not bound.

    The method is set on the instance, because xarray will not mix a subclass with plain arrays.
    """
    if array.nbytes > _ALWAYS_FITS:
        array.__dask_postcompute__ = partial(_checked, array.nbytes, array.__dask_postcompute__())


def _checked(nbytes: int, postcompute: Any) -> Any:
    try:
        sys.modules["distributed"].default_client()  # A cluster may have the memory to persist it.
    except (KeyError, ValueError):
        check_fits(nbytes)
    return postcompute


def _memory() -> int:
    import psutil

    return int(psutil.virtual_memory().total + psutil.swap_memory().total)
