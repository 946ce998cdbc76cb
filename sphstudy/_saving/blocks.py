"""The geometry of blocks: where they lie, and how to say so."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, product
from math import prod
from typing import Any

import numpy as np

from sphstudy._saving.values import stored_type

#: The position of a lazy variable among the lazy ones, then that of the block along each axis.
Block = tuple[int, ...]


def regions(chunks: Sequence[Sequence[int]]) -> Iterator[tuple[Block, tuple[slice, ...]]]:
    """Each block's position along each axis, and the slices that it covers."""
    edges = [[slice(*ends) for ends in pairwise(accumulate(c, initial=0))] for c in chunks]
    return zip(product(*(range(len(c)) for c in chunks)), product(*edges), strict=True)


def shaped(content: np.ndarray, region: Sequence[slice], dtype: np.dtype) -> np.ndarray:
    """What `to_stored` made of a block of this type, from its bytes."""
    shape = [part.stop - part.start for part in region] + [-1] * (dtype.kind in "cUSOT")
    return content.view(stored_type("block", dtype)).reshape(shape)


def slab(shape: Sequence[int], itemsize: int, limit: int) -> tuple[int, ...]:
    """The largest block of at most `limit` bytes that is one piece of a C-ordered array."""
    lengths = [max(length, 1) for length in shape]
    for axis in range(len(lengths)):
        fit = limit // (itemsize * prod(lengths[axis + 1 :]))
        lengths[axis] = min(lengths[axis], max(fit, 1))
    return tuple(lengths)


def span(name: object, labels: Any) -> str:
    """A coordinate's values on one block, in a few words."""
    ends = (np.sort(labels) if labels.dtype.kind in "iuf" else labels)[[0, -1]]
    first, last = (f"{end:g}" if isinstance(end, float | complex) else str(end) for end in ends)
    return f"{name} = {first}" if len(labels) == 1 else f"{name} = {first} to {last}"


def size_text(nbytes: float) -> str:
    """A number of bytes, for people."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if nbytes < 999.5 or unit == "TB":
            break
        nbytes /= 1000
    return f"{nbytes:.3g} {unit}" if nbytes < 999.5 else f"{nbytes:,.0f} {unit}"
