"""Computing a whole result into memory: refusing what cannot fit, and joining the blocks."""

import sys
import threading
import weakref
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from sphstudy._sweep.memory import check_fits

#: Bytes from which a copy of the result takes longer than one more step for dask.
LARGE = 2**22


def compute_in_place(array: Any, name: str) -> None:
    """When all of this dask array is asked for, give each of its blocks a `room` in the result.

    dask would hold all the blocks, and then copy them on one thread. Its protocol for collections
    lets an array have its own last step; arrays derived from it keep dask's. The method is set on
    the instance, because xarray will not mix a subclass with plain dask arrays.
    """
    array.__dask_postcompute__ = partial(_last_step, weakref.ref(array), array.name, name)


def room(name: str, axes: Sequence[int], index: Sequence[int]) -> np.ndarray | None:
    """The place for a block of the array `name`, if that is being computed whole.

    The block and its `index` have the array's first `axes` in this order.
    """
    if (whole := _wanted.get({}).get(name)) is None:
        return None
    place = whole.claim(tuple(index[axis] for axis in np.argsort(axes)))
    return None if place is None else place.transpose(*axes, *range(len(axes), place.ndim))


class _Whole:
    """The result of one computation."""

    def __init__(self, chunks: tuple[tuple[int, ...], ...], dtype: np.dtype, join: Any) -> None:
        self.chunks, self.dtype, self.join = chunks, dtype, join
        self.lock, self.claimed = threading.Lock(), set[tuple[int, ...]]()
        self.values: np.ndarray | None = None

    def __reduce__(self) -> Any:
        return _Whole, (self.chunks, self.dtype, self.join)

    def claim(self, index: tuple[int, ...]) -> np.ndarray | None:
        """Each place is given out once: a graph may hold a block twice, on two threads."""
        with self.lock:
            if not self.claimed:
                self.edges = [list(accumulate(along, initial=0)) for along in self.chunks]
                self.values = np.empty([along[-1] for along in self.edges], self.dtype)
            if self.values is None or index in self.claimed:
                return None
            self.claimed.add(index)
            ends = (along[i : i + 2] for along, i in zip(self.edges, index, strict=False))
            return self.values[tuple(slice(*pair) for pair in ends)]

    def __call__(self, nested: Any) -> np.ndarray:
        """The last step. Only if every block is in its place is there nothing to do."""
        from dask.core import flatten

        with self.lock:
            values, self.values = self.values, None
            self.claimed.add(())
        blocks = flatten(nested, container=(list, tuple))
        if values is not None and all(block.base is values for block in blocks):
            return values
        return self.join(nested)


#: By name, what this thread is about to compute. dask's threads run in a copy of its context.
_wanted: ContextVar[Mapping[str, _Whole]] = ContextVar("wanted")


def _last_step(reference: weakref.ref[Any], own: str, name: str) -> tuple[Any, tuple[Any, ...]]:
    """dask asks for this just before it computes or persists the array."""
    array: Any = reference()
    join, arguments = type(array).__dask_postcompute__(array)
    # Changed in place, it may have blocks of any kind; and a cluster may have more memory.
    if array.name != own or arguments or _has_client():
        return join, arguments
    check_fits(array.nbytes)
    whole = _Whole(array.chunks, array.dtype, join)
    _wanted.set(weakref.WeakValueDictionary({**_wanted.get({}), name: whole}))
    return whole, ()


def _has_client() -> bool:
    try:
        return bool(sys.modules["distributed"].default_client())
    except (KeyError, ValueError):
        return False
