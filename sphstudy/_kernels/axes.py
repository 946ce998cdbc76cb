"""Seeing an N-dimensional block as a matrix, with some axes for rows and the rest for columns."""

from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Matrix:
    """The block that `rows` and `columns` broadcast to; its rows are the axes of the former.

    All arrays have the same `ndim`.
    """

    def __init__(self, rows: list[NDArray[Any]], columns: list[NDArray[Any]]) -> None:
        self._rows = np.broadcast_shapes(*(array.shape for array in rows))
        self._columns = np.broadcast_shapes(*(array.shape for array in columns))
        self._block = np.broadcast_shapes(self._rows, self._columns)
        self._order = sorted(range(len(self._block)), key=lambda axis: self._rows[axis] == 1)
        width = prod(n for n, row in zip(self._block, self._rows, strict=True) if row == 1)
        self.shape = prod(self._rows), width

    @property
    def is_grid(self) -> bool:
        """Whether no axis is shared between `rows` and `columns`."""
        return all(1 in lengths for lengths in zip(self._rows, self._columns, strict=True))

    def by_row(self, array: NDArray[Any]) -> NDArray[Any]:
        return flat(array, self._rows)

    def by_column(self, array: NDArray[Any]) -> NDArray[Any]:
        return flat(array, self._columns)

    def by_cell(self, array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, self._block).transpose(self._order).copy().reshape(self.shape)

    def empty(self, dtype: type, room: NDArray[Any] | None) -> NDArray[Any]:
        """A matrix to fill, with contiguous rows: a view of the block `room`, if that will do."""
        if room is not None and room.shape == self._block:
            ordered = room.transpose(self._order)
            if ordered[(0,) * sum(length > 1 for length in self._rows)].flags.c_contiguous:
                return ordered.reshape(self.shape)  # At worst a copy, which is as good as new.
        return np.empty(self.shape, dtype)

    def as_block(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """A view of `matrix` with the block's own axes. Any after its first two stay last."""
        ordered = matrix.reshape([*(self._block[axis] for axis in self._order), *matrix.shape[2:]])
        return ordered.transpose([*np.argsort(self._order), *range(len(self._order), ordered.ndim)])


def flat(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """`array` broadcast to `shape`, as the one kind of 1-D array that kernels are compiled for."""
    whole = array if array.shape == shape else np.broadcast_to(array, shape)
    return np.require(whole, requirements=["C", "W", "A"]).reshape(-1)
