"""Running many short series side by side, so that they fill the processor's vectors.

A work area is a flat array of reals with a slot for each quantity: the real parts of all lanes,
then their imaginary parts. The slots' offsets are constants, from which the compiler can tell that
they do not overlap.
"""

from sphstudy._jit import inlined
from sphstudy._kernels.arrays import Real

LANES = 64
SLOT = 2 * LANES


def slots(count: int) -> range:
    """The offsets of that many slots, and then the length of their area."""
    return range(0, (count + 1) * SLOT, SLOT)


@inlined
def get(area: Real, index: int) -> complex:
    """The number at `index`: a slot's offset plus a lane."""
    return complex(area[index], area[index + LANES])


@inlined
def put(area: Real, index: int, value: complex) -> None:
    area[index], area[index + LANES] = value.real, value.imag
