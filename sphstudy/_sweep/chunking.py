"""Choosing chunks from the size and cost of the output.

Nothing here depends on the machine, so a run can resume on another one.
"""

from collections.abc import Collection, Hashable, Mapping
from math import ceil, prod
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias

from sphstudy._notices import did_you_mean
from sphstudy._sweep.memory import size_text

#: "auto", lengths by dimension, or None for a result in memory.
Chunks: TypeAlias = (
    Literal["auto"] | Mapping[str, int | tuple[int, ...] | Literal["auto"] | None] | None
)

_LARGEST_BYTES = 32 * 2**20
# Scheduling a chunk takes milliseconds, and a killed run loses the chunks in flight.
_SHORTEST_NS, _LONGEST_NS = 2e7, 1e9
_ENOUGH_CHUNKS, _TOO_MANY_CHUNKS = 16, 10_000
# Even for one value dask lists every chunk, which takes about 2 µs each.
_MOST_CHUNKS = 1_500_000


class Work(NamedTuple):
    """What a block costs, in ns: so much for each point, and a `setup` that some points share.

    Those differ only along the dimensions in `sharing`. The dimensions in `whole` are never split.
    """

    point: float
    setup: float
    sharing: Collection[Hashable]
    whole: Collection[Hashable]

    def of(self, block: Mapping[Hashable, int]) -> float:
        setups = prod(length for dim, length in block.items() if dim not in self.sharing)
        return self.point * prod(block.values()) + self.setup * setups


def choose_chunks(
    asked: Chunks,
    sizes: Mapping[Hashable, int],
    point_bytes: int,
    work: Work,
    longest: Mapping[Hashable, int],
    *,
    scalars: Collection[Hashable],
) -> dict[Hashable, tuple[int, ...]]:
    """Chunk lengths for every dimension: those asked for, and the others to suit, up to `longest`.

    The longest dimension is split first. That keeps blocks squarish, so that tables which a solver
    builds along each edge of a block serve many points. But where `work` tells what is shared, the
    first of the other dimensions is split, so that a block is long runs of the result.
    """
    fixed = _checked(asked, sizes, scalars)
    block = {dim: min(size, longest.get(dim, size)) for dim, size in sizes.items()}
    block |= {dim: max(size) if isinstance(size, tuple) else size for dim, size in fixed.items()}
    total = work.of(sizes)
    duration = min(max(total / _ENOUGH_CHUNKS, _SHORTEST_NS), _LONGEST_NS)
    duration = max(duration, total / _TOO_MANY_CHUNKS)
    while True:
        is_large = prod(block.values()) * point_bytes > _LARGEST_BYTES
        free = [
            dim for dim in block if block[dim] > 1 and dim not in fixed and dim not in work.whole
        ]
        # Splitting what shares a setup repeats it: freely if it is slight beside the points, and
        # otherwise only as a last resort.
        shared = work.point * prod(block[dim] for dim in work.sharing)
        cheap = [dim for dim in free if dim not in work.sharing or shared > 16 * work.setup]
        is_long = work.of(block) > duration and (cheap or shared > 2 * work.setup)
        if not free or not (is_large or is_long):
            break
        dim = cheap[0] if cheap and work.setup else max(cheap or free, key=block.__getitem__)
        block[dim] = ceil(block[dim] / 2)
    if (count := prod(ceil(sizes[dim] / block[dim]) for dim in sizes)) > _MOST_CHUNKS:
        points = prod(sizes.values())
        raise ValueError(
            f"This sweep has {points:.3g} points ({size_text(points * point_bytes)}) in "
            f"{count:.3g} chunks, and dask copes with {_MOST_CHUNKS:.2g}. Take fewer values "
            f"of {max(sizes, key=sizes.__getitem__)}{', or longer chunks' if fixed else ''}."
        )
    return {dim: _lengths(fixed.get(dim, block[dim]), size) for dim, size in sizes.items()}


def _lengths(length: int | tuple[int, ...], size: int) -> tuple[int, ...]:
    if isinstance(length, tuple):
        return length
    count, rest = divmod(size, length)
    return (length,) * count + (rest,) * (rest > 0)


def _checked(
    asked: Any, sizes: Mapping[Hashable, int], scalars: Collection[Hashable]
) -> dict[Hashable, Any]:
    if isinstance(asked, str) and asked == "auto":
        return {}
    if not isinstance(asked, Mapping):
        raise (ValueError if isinstance(asked, str) else TypeError)(
            f"chunks = {asked!r} is not understood. Give 'auto', a dict by dimension such as "
            "{'wavelength': 100}, or None for a result in memory."
        )
    fixed: dict[Hashable, Any] = {}
    for dim, size in asked.items():
        if dim not in sizes and dim not in scalars:
            raise ValueError(
                f"chunks names {dim!r}, but the dimensions are {list(sizes)}."
                + did_you_mean(str(dim), map(str, sizes))
            )
        if dim not in sizes or size == "auto":
            continue
        if size is None or size == -1:
            fixed[dim] = sizes[dim]
        elif _is_count(size):
            fixed[dim] = min(int(size), sizes[dim])
        elif isinstance(size, tuple) and all(map(_is_count, size)) and sum(size) == sizes[dim]:
            fixed[dim] = size
        else:
            raise ValueError(
                f"chunks[{dim!r}] = {size!r} is not a chunk length. Give a positive integer, "
                "-1 for the whole dimension, or 'auto'."
            )
    return fixed


def _is_count(size: Any) -> bool:
    return isinstance(size, Integral) and int(size) > 0
