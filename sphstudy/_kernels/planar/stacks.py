"""A block as distinct stacks, each with its cells."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Integer, Real
from sphstudy._kernels.blocks import Line, groups
from sphstudy._kernels.particle import Stack
from sphstudy._kernels.planar.films import Films

#: The most waves times points that are worked on at once.
TILE = 100_000


class Stacks(Line):
    """`places` are all that varies beside the stack."""

    def __init__(self, wavelength: Real, medium: Real, stack: Stack, places: list[Real]) -> None:
        super().__init__([wavelength, medium, *stack.epsilon, *stack.thickness], places)
        self._stack, self._medium = stack, medium
        self.wavenumber = math.tau * np.sqrt(medium) / wavelength

    def distinct(self, wanted: NDArray[np.bool_]) -> Iterator[tuple[Films, Integer]]:
        """Each stack that has no NaN, in the medium's units, with its `wanted` cells."""
        count, (height, width) = len(self._stack.epsilon), self.shape
        columns = [
            *(e.real / self._medium + 1j * (e.imag / self._medium) for e in self._stack.epsilon),
            *(self.wavenumber * d for d in self._stack.thickness),
            self.wavenumber,
        ]
        table = np.transpose([np.ones(height), *map(self.by_row, columns)])
        known = np.flatnonzero(np.isfinite(table).all(axis=1))
        labels = np.unique(table[known], axis=0, return_inverse=True)[1].ravel()
        for rows in groups(labels, known):
            cells, row = (rows[:, None] * width + np.arange(width)).ravel(), table[rows[0]]
            cells = cells[wanted[cells]]
            yield Films(row[: count + 1], row[count + 1 : -1].real), cells
