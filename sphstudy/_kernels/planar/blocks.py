"""Taking a block of a sweep apart into what can share work."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Integer, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.particle import Stack
from sphstudy._kernels.planar.films import Films

#: The most waves times points that are worked on at once.
TILE = 100_000


def groups(labels: NDArray[Any], items: Integer) -> list[Integer]:
    """`items` by their `labels`, in ascending order of those."""
    if not len(items) or labels.min() == labels.max():
        return [items] if len(items) else []
    order = np.argsort(labels, kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(labels[order])) + 1)


def pieces(items: NDArray[Any], size: int) -> list[NDArray[Any]]:
    size = max(size, 1)
    return [items[start : start + size] for start in range(0, len(items), size)]


class Block:
    """The distinct stacks of a block, and the cells of each. `places` are what else varies."""

    def __init__(self, wavelength: Real, medium: Real, stack: Stack, places: list[Real]) -> None:
        self._stack, self._medium = stack, medium
        self._described = [wavelength, medium, *stack.epsilon, *stack.thickness]
        self.wavenumber = math.tau * np.sqrt(medium) / wavelength
        self._matrix = Matrix(self._described, places)
        self.size = math.prod(self._matrix.shape)

    def by_cell(self, array: NDArray[Any]) -> NDArray[Any]:
        return self._matrix.by_cell(array).ravel()

    def as_block(self, cells: NDArray[Any]) -> NDArray[Any]:
        return self._matrix.as_block(cells.reshape(*self._matrix.shape, *cells.shape[1:]))

    def stacks(self, wanted: NDArray[np.bool_]) -> Iterator[tuple[Films, Integer]]:
        """Each stack that has no NaN, in the medium's units, with its `wanted` cells."""
        count, (height, width) = len(self._stack.epsilon), self._matrix.shape
        columns = [
            *(e.real / self._medium + 1j * (e.imag / self._medium) for e in self._stack.epsilon),
            *(self.wavenumber * d for d in self._stack.thickness),
            self.wavenumber,
        ]
        table = np.transpose([np.ones(height), *map(self._matrix.by_row, columns)])
        known = np.flatnonzero(np.isfinite(table).all(axis=1))
        labels = np.unique(table[known], axis=0, return_inverse=True)[1].ravel()
        for rows in groups(labels, known):
            cells, row = (rows[:, None] * width + np.arange(width)).ravel(), table[rows[0]]
            cells = cells[wanted[cells]]
            yield Films(row[: count + 1], row[count + 1 : -1].real), cells
