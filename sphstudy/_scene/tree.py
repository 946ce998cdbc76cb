"""Trees of tuples and dicts, whose leaves are a sweep's inputs.

A call is described once, with a `Leaf` for each input. Filling it with labelled Variables gives
the whole sweep, for limits and costs; filling it with plain arrays gives one block.
"""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from sphstudy._kernels.blocks import mapped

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
