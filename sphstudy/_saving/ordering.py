"""Orders in which to go through a graph of tasks."""

import heapq
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import Any

#: A value with more users than this is an input that many blocks share, and not a block itself.
FEW_USERS = 16


def needs_first(keys: Iterable[Any], needs: Callable[[Any], Iterable[Any]]) -> Iterator[Any]:
    """These keys in their order, but each after all that it needs."""
    seen: set[Any] = set()
    stack = [(key, False) for key in reversed(list(keys))]
    while stack:
        key, ready = stack.pop()
        if ready:
            yield key
        elif key not in seen:
            seen.add(key)
            stack += [(key, True), *((need, False) for need in reversed(list(needs(key))))]


def thrifty_order(
    goals: Sequence[Any], needs: Mapping[Any, Sequence[Any]], given: Container[Any]
) -> list[Any]:
    """The tasks behind `goals`, in an order that lets go of computed values soon.

    Once a value is computed, the tasks that use it become goals too, and the goal with the least
    work beneath it is always pursued first. So a block is stored, and added to every sum over it,
    before the next is begun. dask's own order holds most blocks of a sweep that is wanted both
    whole and reduced. Values that are `given`, or that many tasks share, hurry nothing.
    """
    keys = list(needs_first(goals, needs.__getitem__))
    place = {key: position for position, key in enumerate(keys)}
    users: dict[Any, list[Any]] = {key: [] for key in keys}
    beneath: dict[Any, float] = {}
    for key in keys:
        beneath[key] = 1.0 + sum(beneath[need] for need in needs[key])
        for need in needs[key]:
            users[need].append(key)
    waits = {key: len(needs[key]) for key in keys}
    unasked = {key: iter(needs[key]) for key in keys}
    done: dict[Any, None] = {}
    wanted: set[Any] = set()
    ready: list[Any] = []
    blocked: list[tuple[float, int]] = []

    def want(key: Any) -> None:
        if key not in wanted:
            wanted.add(key)
            if waits[key]:
                heapq.heappush(blocked, (beneath[key], place[key]))
            else:
                ready.append(key)

    for goal in goals:
        want(goal)
        while ready or blocked:
            if not ready:
                nearest = keys[blocked[0][1]]
                if (need := next(unasked[nearest], None)) is None:
                    heapq.heappop(blocked)
                else:
                    want(need)
                continue
            done[key := ready.pop()] = None
            for user in reversed(users[key]):
                waits[user] -= 1
                if not waits[user] and user in wanted:
                    ready.append(user)
                elif key not in given and len(users[key]) <= FEW_USERS:
                    want(user)
    return list(done)
