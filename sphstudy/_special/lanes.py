"""Many numbers side by side, in loops that fill the processor's vectors.

A loop over complex arrays does not vectorise, nor does one over many arrays that might overlap. So
the variables of a loop are the fields of one record. Each holds a fixed number of lanes, and a
complex one holds their real parts and then their imaginary parts.
"""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from sphstudy._jit import inlined

#: One record, or a field of one that is a record itself.
Record = Any


def record(lanes: int, **fields: Any) -> np.dtype[np.void]:
    """Each field is `float` or `complex`, and gets that many lanes, or is a dtype as it stands."""
    real = np.dtype((float, (lanes,)))
    kinds: dict[Any, Any] = {float: real, complex: [("real", real), ("imag", real)]}
    return np.dtype([(name, kinds.get(kind, kind)) for name, kind in fields.items()], align=True)


def spread(values: NDArray[Any], field: NDArray[Any]) -> None:
    """Deal `values` out over the first lanes of one `field` of an array of records."""
    if field.dtype.names:
        spread(values.real, field["real"])
        spread(values.imag, field["imag"])
    else:
        whole, rest = divmod(len(values), field.shape[1])
        field[:whole] = values[: len(values) - rest].reshape(whole, field.shape[1])
        field[whole : whole + 1, :rest] = values[len(values) - rest :]


@inlined
def load(field: Record, lane: int) -> complex:
    return complex(field.real[lane], field.imag[lane])


@inlined
def store(field: Record, lane: int, value: complex) -> None:
    field.real[lane], field.imag[lane] = value.real, value.imag


@intrinsic
def copy(_context: Any, source: Any, target: Any) -> Any:
    """Copy one record to another of its type, in compiled code."""

    def generate(_: Any, builder: Any, __: Any, records: Any) -> None:
        cgutils.raw_memcpy(builder, records[1], records[0], cgutils.intp_t(source.size), 1)

    return (numba.void(source, target), generate) if source == target else None


@intrinsic
def clear(_context: Any, target: Any) -> Any:
    """Set all numbers of a record to 0, in compiled code."""

    def generate(_: Any, builder: Any, __: Any, records: Any) -> None:
        cgutils.memset(builder, records[0], cgutils.intp_t(target.size), 0)

    return numba.void(target), generate
