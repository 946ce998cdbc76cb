"""The values that a user's function returns, as arrays of our own that lose nothing of them."""

import datetime
import reprlib
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._sweep.outputs import Output
from sphstudy._units import in_units, split_units

_BARE = {float, int, complex, str, np.float64, np.complex128, np.int64}
_KINDS = {"O": "text", "M": "dates", "m": "durations"}
#: What stands for a point that has no value, by the kind of the dtype.
_GAPS = {"c": complex(np.nan, np.nan), "M": "NaT", "m": "NaT"} | dict.fromkeys("USO", "")


def gap(dtype: np.dtype) -> Any:
    return _GAPS.get(dtype.kind, np.nan)


def unit_of(value: Any) -> str | None:
    """That of a quantity."""
    return None if type(value) in _BARE else split_units(_unlabelled(value))[1]


def _unlabelled(value: Any) -> Any:
    """Units in `attrs` are not believed, since arithmetic leaves them as they were."""
    if isinstance(value, list | tuple):
        return value if _BARE.issuperset(map(type, value)) else [*map(_unlabelled, value)]
    if isinstance(value, xr.DataArray | xr.Variable):
        return value.data
    return value.values if isinstance(value, pd.Series | pd.Index) else value


def as_array(value: Any, output: Output) -> np.ndarray:
    """Numbers in the output's unit, text as objects, or NumPy's dates and durations.

    It is a copy, because the function may write to its array again.
    """
    if (unit := unit_of(value)) is not None:
        if output.units is None and unit not in ("1", "dimensionless"):
            raise TypeError(
                f"The function returned {output.name} in {unit}, but that output has no unit. "
                f"Declare outputs={{{output.name!r}: {{'units': {unit!r}}}}}."
            )
        value = in_units(f"The output {output.name}", _unlabelled(value), output.units or "1")
    array = np.array(np.ma.filled(value * 1.0, np.nan) if np.ma.isMA(value) else value)
    if array.dtype.kind in "biufcMm":
        return array
    items = np.array(value, object).ravel().tolist()  # NumPy would turn numbers among text to text.
    for kind, convert in (
        (str, lambda: np.array([str(item) for item in items], object)),
        (datetime.date, lambda: np.array([pd.Timestamp(item).asm8 for item in items])),
        (datetime.timedelta, lambda: np.array([pd.Timedelta(item).asm8 for item in items])),
    ):
        if all(isinstance(item, kind) for item in items):
            return convert().reshape(array.shape)
    raise TypeError(
        f"The function returned {reprlib.repr(value)} as {output.name}, not numbers, text or dates."
    )


def roomy(dtype: np.dtype, *, as_float: bool) -> np.dtype:
    """The type for an output whose first value has this one."""
    if dtype.kind in "Mm":
        return np.promote_types(dtype, f"{dtype.kind}8[us]")
    return np.dtype(float) if as_float and dtype.kind in "biu" else dtype


def check_fit(values: np.ndarray, output: Output, *, is_declared: bool) -> None:
    """Refuse values that the output's type would change. A declared float may round them."""
    given, dtype = values.dtype, np.dtype(output.dtype)
    if given == dtype or (is_declared and dtype.kind == "O"):
        return
    fits = _KINDS.get(given.kind) == _KINDS.get(dtype.kind)
    fits = fits and np.can_cast(given, dtype, "same_kind")
    if fits and not (dtype.kind in "fc" and (is_declared or np.can_cast(given, dtype))):
        fits = False
        with np.errstate(all="ignore"), suppress(OverflowError):  # Newer NumPy raises for dates.
            cast = values.astype(dtype)
            # Compared as they are, dates would both overflow in the finer unit.
            fits = np.array_equal(cast.astype(given) if dtype.kind in "Mm" else cast, values, True)
    if not fits:
        raise TypeError(
            f"The function returned {_named(given)} values for {output.name}, which is "
            f"{_named(dtype)}. Declare outputs={{{output.name!r}: {{'dtype': '{_named(given)}'}}}}."
        )


def _named(dtype: np.dtype) -> str:
    return "str" if dtype.kind == "O" else str(dtype)
