"""Choosing chunks from the size and cost of the output.

Nothing here depends on the machine, so a run can resume on another one.
"""

from collections.abc import Collection, Hashable, Mapping
from math import ceil, prod
from numbers import Integral
from typing import Any, Literal, TypeAlias

from sphstudy._notices import did_you_mean

#: "auto", lengths by dimension, or None for a result in memory.
Chunks: TypeAlias = (
    Literal["auto"] | Mapping[str, int | tuple[int, ...] | Literal["auto"] | None] | None
)

_LARGEST_BYTES = 32 * 2**20
# Scheduling a chunk takes milliseconds, and a killed run loses the chunks in flight.
_SHORTEST_NS, _LONGEST_NS = 2e7, 1e9
_ENOUGH_CHUNKS, _TOO_MANY_CHUNKS = 16, 10_000


def choose_chunks(
    asked: Any,
    sizes: Mapping[Hashable, int],
    *,
    point_bytes: int,
    cost: float,
    whole: Collection[Hashable],
    scalars: Collection[Hashable],
) -> dict[Hashable, Any]:
    """Chunks for every dimension: those asked for, and the others to suit.

    The longest dimension is split first. That keeps blocks squarish, so that tables which a solver
    builds along each edge of a block serve many points. `cost` is in ns for each point.
    """
    fixed = _checked(asked, sizes, scalars)
    points = prod(sizes.values())
    duration = min(max(points * cost / _ENOUGH_CHUNKS, _SHORTEST_NS), _LONGEST_NS)
    budget = min(max(duration / cost, points / _TOO_MANY_CHUNKS), _LARGEST_BYTES / point_bytes)
    budget /= prod(max(size) if isinstance(size, tuple) else size for size in fixed.values())
    free = {dim: size for dim, size in sizes.items() if dim not in fixed}
    while prod(free.values()) > budget:
        divisible = [dim for dim in free if free[dim] > 1 and dim not in whole]
        if not divisible:
            break
        longest = max(divisible, key=free.__getitem__)
        free[longest] = ceil(free[longest] / 2)
    return {**free, **fixed}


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
