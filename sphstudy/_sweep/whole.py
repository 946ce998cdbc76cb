"""Computing a whole result into memory: refusing what cannot fit, and joining the blocks."""

import sys
import threading
import weakref
from collections.abc import Mapping
from contextvars import ContextVar
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

_LARGE, _ALWAYS_FITS = 2**22, 2**30


def size_text(nbytes: int) -> str:
    from dask.utils import format_bytes

    return format_bytes(nbytes)


def check_fits(nbytes: int, remedy: str = "Select") -> None:
    if nbytes > _ALWAYS_FITS and nbytes > (memory := _memory()):
        raise ValueError(
            f"This result takes {size_text(nbytes)}, and the machine has {size_text(memory)} of "
            f"memory. {remedy} a part with .sel or .isel, reduce it, or stream it with ss.save."
        )


def computed_in_place(array: Any) -> Any:
    """A large dask array whose blocks, when all are asked for, go straight to their places.

    dask would hold them all, and then copy them on one thread. Its protocol for collections lets an
    array have its own last step; arrays derived from it keep dask's. The method is set on the
    instance, because xarray will not mix a subclass with plain dask arrays.
    """
    if array.nbytes > _LARGE:
        name = f"placed-{array.name}"
        array = array.map_blocks(partial(_placed, name), name=name, meta=array._meta)
        array.__dask_postcompute__ = partial(_last_step, weakref.ref(array), name)
    return array


class _Whole:
    """The result of one computation. Called with all the blocks, it gives itself up."""

    def __init__(self, chunks: tuple[tuple[int, ...], ...]) -> None:
        self.chunks, self.lock = chunks, threading.Lock()
        self.edges = [list(accumulate(along, initial=0)) for along in chunks]
        self.values: np.ndarray | None = None

    def __reduce__(self) -> Any:
        return _Whole, (self.chunks,)

    def take(self, block: np.ndarray, index: tuple[int, ...]) -> np.ndarray:
        """The block as a view of its place."""
        shape = tuple(along[-1] for along in self.edges)
        with self.lock:
            if (values := self.values) is None:
                is_all = block.shape == shape and block.flags.owndata
                values = self.values = block if is_all else np.empty(shape, block.dtype)
        ends = (along[i : i + 2] for along, i in zip(self.edges, index, strict=True))
        place = values[tuple(slice(*pair) for pair in ends)]
        if block is not values and block.base is not values:
            place[...] = block
        return place

    def __call__(self, nested: Any) -> np.ndarray | None:
        from dask.core import flatten

        blocks = flatten(nested, container=(list, tuple))
        for index, block in zip(np.ndindex(*map(len, self.chunks)), blocks, strict=True):
            self.take(block, index)
        values, self.values = self.values, None
        return values


#: By name, what this thread is about to compute. dask's threads run in a copy of its context.
_wanted: ContextVar[Mapping[str, _Whole]] = ContextVar("wanted")


def _last_step(reference: weakref.ref[Any], name: str) -> tuple[Any, tuple[Any, ...]]:
    """dask asks for this just before it computes or persists the array."""
    array: Any = reference()
    # Changed in place, it may have blocks of any kind; and a cluster may have more memory.
    if array.name != name or _has_client():
        return type(array).__dask_postcompute__(array)
    check_fits(array.nbytes)
    whole = _Whole(array.chunks)
    _wanted.set(weakref.WeakValueDictionary({**_wanted.get({}), name: whole}))
    return whole, ()


def _placed(name: str, block: np.ndarray, block_id: tuple[int, ...]) -> np.ndarray:
    whole = _wanted.get({}).get(name)
    return block if whole is None else whole.take(block, block_id)


def _has_client() -> bool:
    try:
        return bool(sys.modules["distributed"].default_client())
    except (KeyError, ValueError):
        return False


def _memory() -> int:
    import psutil

    return int(psutil.virtual_memory().total + psutil.swap_memory().total)
