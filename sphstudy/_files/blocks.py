"""The geometry of blocks."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise, product
from math import prod

from dask.array.core import normalize_chunks

SLAB_BYTES = 32 * 2**20

#: The position of a lazy variable among the lazy ones, then that of the block along each axis.
Block = tuple[int, ...]
Region = tuple[slice, ...]
Chunks = Sequence[Sequence[int]]


def regions(chunks: Chunks) -> dict[tuple[int, ...], Region]:
    """The slices that each block covers, by its position along each axis, in C order."""
    edges = [[slice(*ends) for ends in pairwise(accumulate(c, initial=0))] for c in chunks]
    return dict(zip(product(*(range(len(c)) for c in chunks)), product(*edges), strict=True))


def places(chunks: Mapping[str, Chunks]) -> dict[Block, tuple[str, Region]]:
    """The variable and the region of each block, from the chunks of the lazy variables."""
    return {
        (number, *position): (name, region)
        for number, (name, lengths) in enumerate(chunks.items())
        for position, region in regions(lengths).items()
    }


def shape_of(region: Region) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in region)


def slabs(shape: tuple[int, ...], itemsize: int) -> Chunks:
    return normalize_chunks(slab(shape, itemsize), shape)


def slab(shape: Sequence[int], itemsize: int) -> tuple[int, ...]:
    """The largest block of at most `SLAB_BYTES` that is one piece of a C-ordered array."""
    lengths = [max(length, 1) for length in shape]
    for axis in range(len(lengths)):
        fit = SLAB_BYTES // (max(itemsize, 1) * prod(lengths[axis + 1 :]))
        lengths[axis] = min(lengths[axis], max(fit, 1))
    return tuple(lengths)
