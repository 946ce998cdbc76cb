"""Complex arithmetic for compiled loops that should vectorise."""

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled


@compiled
def norm(z: complex) -> float:
    """|z|²."""
    return z.real * z.real + z.imag * z.imag


@compiled
def scaled(z: complex, factor: float) -> complex:
    """z times a real number, in two multiplications where numba would spend four."""
    return complex(z.real * factor, z.imag * factor)


@compiled
def reciprocal(z: complex) -> complex:
    """1/z without the branches and the exception of numba's complex division."""
    factor = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * factor, -z.imag * factor)


@compiled
def load(table: NDArray[np.float64], row: int, j: int | np.uint64) -> complex:
    """A number kept in two rows. A loop that writes to complex arrays would not vectorise."""
    return complex(table[row, j], table[row + 1, j])


@compiled
def store(table: NDArray[np.float64], row: int, j: int | np.uint64, z: complex) -> None:
    """The reverse of `load`."""
    table[row, j], table[row + 1, j] = z.real, z.imag
