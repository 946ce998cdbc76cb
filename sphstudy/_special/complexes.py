"""Complex arithmetic for compiled loops that should vectorise."""

import math

from sphstudy._jit import inlined


@inlined
def norm(z: complex) -> float:
    """|z|²."""
    return z.real * z.real + z.imag * z.imag


@inlined
def scaled(z: complex, factor: float) -> complex:
    """z times a real number, in two multiplications where numba would spend four."""
    return complex(z.real * factor, z.imag * factor)


@inlined
def reciprocal(z: complex) -> complex:
    """1/z without the branches and the exception of numba's complex division."""
    factor = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * factor, -z.imag * factor)


@inlined
def magnitude(z: complex) -> float:
    """A cheap bound on |z|."""
    return math.fabs(z.real) + math.fabs(z.imag)
