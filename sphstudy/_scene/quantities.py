"""The numbers that describe a scene, and the checks that all of them pass.

Each check returns the coordinate for its argument.
"""

import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._materials.energy import as_wavelength
from sphstudy._names import attributes
from sphstudy._sweep import as_parameter
from sphstudy._units import in_units, split_units


class _Array(Protocol):
    def __array__(self) -> Any: ...


#: A number, or several to sweep: a list, an array, a DataArray or a quantity with units.
Numbers: TypeAlias = float | Sequence[float] | xr.DataArray | _Array

#: A word, or several to sweep.
Words: TypeAlias = str | Sequence[str] | xr.DataArray | _Array

# Far outside anything physical, and far enough inside double precision that no power overflows.
_SHORTEST, _LONGEST = 1e-30, 1e30

#: For a length that is not positive.
_ELSEWHERE = " For an emitter anywhere else, give position=ss.point(x, y, z)."
_HINTS = {
    "distance": " It is the gap between the source and the surface." + _ELSEWHERE,
    "position": _ELSEWHERE,
}


def described(name: str, value: Any) -> xr.DataArray:
    """Any values, labelled as the argument `name`."""
    parameter = as_parameter(name, value)
    parameter.attrs = attributes(name)
    return parameter


def number(name: str, value: Any, *, real: bool = True) -> xr.DataArray:
    """Numbers in the argument's unit. NaN is allowed."""
    unit = attributes(name)["units"]
    parameter = described(name, converted(name, value, unit))
    values = parameter.values
    if values.dtype.kind == "O" and all(isinstance(item, Real) for item in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in ("iuf" if real else "iufc"):
        raise TypeError(
            f"{name} = {reprlib.repr(value if values.size == 1 else values.tolist())} is not a "
            f"{'real ' * real}number or a list of them{'' if unit == '1' else ' in ' + unit}."
        )
    parameter.data = as_labels(values)
    return parameter


def whole(name: str, value: Any, least: int, most: int) -> xr.DataArray:
    """Whole numbers, such as orders."""
    parameter = number(name, value)
    values = parameter.values
    if (bad := ~((values >= least) & (values <= most) & (values == np.floor(values)))).any():
        raise ValueError(
            f"{name} must be whole numbers from {least} to {most:,}, but has {values[bad][0]:g}."
        )
    parameter.data = values.astype(np.int64)
    return parameter


def converted(name: str, value: Any, unit: str) -> Any:
    """The numbers in `unit`. A plain float32 array is left as it is, for `as_labels`."""
    if getattr(value, "dtype", None) == np.float32 and split_units(value)[1] is None:
        return value
    return as_wavelength(value) if name == "wavelength" else in_units(name, value, unit)


def as_labels(values: np.ndarray) -> np.ndarray:
    """Doubles, except that float32 stays: widened, its 0.3 could not be selected as 0.3."""
    return values if values.dtype == np.float32 else _widened(values)


def as_input(parameter: xr.DataArray) -> xr.Variable:
    """The values of a coordinate as a kernel takes them."""
    variable = parameter.variable
    if variable.dtype != np.float32:
        return variable
    return xr.Variable(variable.dims, _widened(variable.values))


def _widened(values: np.ndarray) -> np.ndarray:
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def length(name: str, value: Any, *, zero: bool = False, signed: bool = False) -> xr.DataArray:
    """A length in nm: positive, unless it may be `zero`, or is a `signed` position."""
    parameter = number(name, value)
    lowest, highest = extremes(parameter.values)
    if not signed and (lowest < 0 if zero else lowest <= 0):
        hint = _HINTS.get(name, "")
        raise ValueError(
            f"{name} must be {'0 or ' * zero}positive, but has the value {lowest:g} nm.{hint}"
        )
    if highest > _LONGEST or lowest < (-_LONGEST if signed or zero else _SHORTEST):
        raise ValueError(
            f"{name} has the value {highest if highest > _LONGEST else lowest:g} nm. Keep lengths "
            f"between {_SHORTEST:g} and {_LONGEST:g} nm."
        )
    return parameter


def extremes(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest value, ignoring NaN."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))
