"""Computing a whole result into memory: refusing what cannot fit, and joining the blocks."""

import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np

from sphstudy._sweep.cores import most_at_once

_ALWAYS_FITS = 2**30
# The system clears fresh memory a large page at a time, which is best filled while in the cache.
_SLAB_BYTES = 2**22


def size_text(nbytes: int) -> str:
    from dask.utils import format_bytes

    return format_bytes(nbytes)


def check_fits(nbytes: int, remedy: str = "Select") -> None:
    if nbytes > _ALWAYS_FITS and nbytes > (memory := _memory()):
        raise ValueError(
            f"This result takes {size_text(nbytes)}, and the machine has {size_text(memory)} of "
            f"memory. {remedy} a part with .sel or .isel, reduce it, or stream it with ss.save."
        )


def finish_well(array: Any) -> None:
    """Give a large dask array its own last step, through dask's protocol for collections.

    Arrays derived from it keep dask's. The method is set on the instance, because xarray will not
    mix a subclass with plain dask arrays.
    """
    if array.npartitions > 1 and array.nbytes > 2 * _SLAB_BYTES:
        array.__dask_postcompute__ = partial(_last_step, weakref.ref(array), array.name)


def _last_step(reference: weakref.ref[Any], name: str) -> tuple[Any, tuple[Any, ...]]:
    """dask asks for this just before it computes or persists the array."""
    array: Any = reference()
    if array.name != name:  # It was changed in place, and its blocks may be of any kind.
        return type(array).__dask_postcompute__(array)
    try:
        sys.modules["distributed"].default_client()  # A cluster may have the memory to persist it.
    except (KeyError, ValueError):
        check_fits(array.nbytes)
    most_at_once(reset=True)
    return partial(_joined, array.chunks), ()


def _joined(chunks: tuple[tuple[int, ...], ...], nested: Any) -> np.ndarray:
    """The blocks as one array, copied by as many threads as computed them; dask would use one."""
    from dask.core import flatten

    blocks = list(flatten(nested, container=(list, tuple)))
    whole = np.empty(tuple(map(sum, chunks)), blocks[0].dtype)
    edges = [list(pairwise(accumulate(along, initial=0))) for along in chunks]
    others = [[slice(*ends) for ends in place] for place in product(*edges[1:])]
    step = max(1, _SLAB_BYTES // whole[0].nbytes)

    def copy(slab: tuple[int, int]) -> None:
        row, start = slab
        rows = whole[slice(*edges[0][row])][start : start + step]
        for number, where in enumerate(others, start=row * len(others)):
            rows[:, *where] = blocks[number][start : start + step]

    slabs = [(row, start) for row, n in enumerate(chunks[0]) for start in range(0, n, step)]
    with ThreadPoolExecutor(most_at_once()) as pool:
        list(pool.map(copy, slabs))
    return whole


def _memory() -> int:
    import psutil

    return int(psutil.virtual_memory().total + psutil.swap_memory().total)
