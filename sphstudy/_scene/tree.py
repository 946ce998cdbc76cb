"""Trees of tuples and dicts, whose leaves are a sweep's inputs.

A call is described once, with a `Leaf` for each input. Filling it with labelled Variables gives
the whole sweep, for limits and costs; filling it with plain arrays gives one block.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

#: What stands at the leaves: a `Leaf`, a Variable or an array.
T = TypeVar("T", bound=Any)


class Leaf(str):
    """The name of an input."""


def leaves(tree: Any) -> Iterator[str]:
    if isinstance(tree, Leaf):
        yield str(tree)
    elif isinstance(tree, tuple | dict):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from leaves(branch)


def fill(tree: Any, values: Mapping[str, Any]) -> Any:
    """The same tree with each leaf's value in its place."""
    return mapped(tree, values.__getitem__, Leaf)


def mapped(tree: Any, function: Callable[[Any], Any], kind: type = np.ndarray) -> Any:
    """The same tree with the `function` of each leaf of this `kind`."""
    if isinstance(tree, dict):
        return {key: mapped(branch, function, kind) for key, branch in tree.items()}
    if isinstance(tree, tuple):
        return getattr(tree, "_make", tuple)(mapped(branch, function, kind) for branch in tree)
    return function(tree) if isinstance(tree, kind) else tree
