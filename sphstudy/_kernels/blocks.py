"""Taking a block of a sweep apart into what can share work."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Integer
from sphstudy._kernels.axes import Matrix


def mapped(tree: Any, function: Callable[[Any], Any], kind: Any = np.ndarray | np.number) -> Any:
    """The same tree of tuples and dicts, with the `function` of each leaf of this `kind`."""
    if isinstance(tree, dict):
        return {key: mapped(branch, function, kind) for key, branch in tree.items()}
    if isinstance(tree, tuple):
        return getattr(tree, "_make", tuple)(mapped(branch, function, kind) for branch in tree)
    return function(tree) if isinstance(tree, kind) else tree


def groups(labels: NDArray[Any], items: Integer | None = None) -> list[Integer]:
    """The `items`, or else the positions, that have each distinct label, in the labels' order."""
    if not len(labels):
        return []
    if labels.min() == labels.max():
        return [np.arange(len(labels)) if items is None else items]
    order = np.argsort(labels, kind="stable")
    ordered = order if items is None else items[order]
    return np.split(ordered, np.flatnonzero(np.diff(labels[order])) + 1)


def pieces(items: NDArray[Any], size: int) -> list[NDArray[Any]]:
    size = max(size, 1)
    return [items[start : start + size] for start in range(0, len(items), size)]


class Line(Matrix):
    """The cells of a block in one line, row after row."""

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def flat(self, array: Any) -> NDArray[Any]:
        return self.by_cell(np.asarray(array)).ravel()

    def block(self, values: NDArray[Any]) -> NDArray[Any]:
        """From a first axis of cells."""
        return self.as_block(values.reshape(*self.shape, *values.shape[1:]))
