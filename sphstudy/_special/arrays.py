"""Checking the plain arrays that the public mathematical functions take."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LARGEST_WHOLE = 1_000_000


def numbers(name: str, value: Any, kind: type = float) -> NDArray[Any]:
    """Finite numbers of this kind, float or complex. NaN is allowed."""
    array = np.asarray(value)
    if array.dtype.kind not in ("iufc" if kind is complex else "iuf"):
        what = "number" if kind is complex else "real number"
        raise TypeError(f"{name} = {reprlib.repr(value)} must be a {what} or an array of them.")
    require(name, array, ~np.isinf(array), "finite")
    return array.astype(kind)


def whole(name: str, value: Any) -> NDArray[np.int64]:
    """A degree or an order."""
    array = numbers(name, value)
    valid = (array >= 0) & (array <= _LARGEST_WHOLE) & (array == np.floor(array))
    require(name, array, valid, f"a whole number from 0 to {_LARGEST_WHOLE:,}")
    return array.astype(np.int64)


def require(name: str, values: NDArray[Any], valid: Any, rule: str) -> None:
    """Raise, with the first offender, unless all `values` are `valid`."""
    if not np.all(valid):
        offender = values[~np.asarray(valid)].flat[0]
        raise ValueError(f"{name} must be {rule}, but has the value {offender:.16g}.")


def together(**arrays: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The arrays, broadcast to one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(
            f"These shapes do not broadcast: {shapes}. For every combination, give each its own "
            "axis, as in n[:, None]."
        ) from None
