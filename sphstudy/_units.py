"""Reading numbers that may carry units. pint loads only when a conversion is needed."""

import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy import _names

_SPELLINGS = {"nm": {"nm", "nanometer", "nanometre"}, "degree": {"degree", "degrees", "deg"}}
_KINDS = {
    "nm": "a length",
    "degree": "an angle",
    "ns": "a time",
    "m/s": "a speed",
    "m**2/s": "a diffusion constant",
    "eV": "an energy",
    "1/cm": "a wavenumber",
    "1": "a pure number",
}
#: Items of these types have no unit and need no widening, so a long list of them is not read.
_PLAIN = {float, int, complex, str, np.float64, np.int64, np.complex128, np.str_}
#: The units of the solvers' results that `idxmax` may have searched.
_OF_RESULTS = {"1", "ns", "nm", "nm2", "nm3", "1/nm", "1/sr", "nm2/sr"}
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])  # All that are exact.


def in_units(name: str, value: Any, unit: str) -> Any:
    """The numbers of argument `name` in `unit`. Plain numbers are taken to be in it already.

    Numbers keep the decimals that were typed: 0.0071 µm is 7.1 nm, and a float32 0.3 is 0.3.
    What is not a number comes back as it is, for the caller to refuse.
    """
    if isinstance(value, xr.DataArray | xr.Variable):
        inner, given = split_units(value)
        data = _scaled(name, numbers := inner.data, given, unit)
        if data is numbers and inner is value:
            return value
        converted = _holding(value, data)
        if given is not None:
            converted.attrs["units"] = unit
        return converted
    numbers, given = (value, _noted(value)) if _items(value) else split_units(value)
    return _scaled(name, numbers, given, unit)


def split_units(value: Any) -> tuple[Any, str | None]:
    """Separate the numbers from their unit, for pint, unyt, astropy, xarray and pandas."""
    if isinstance(value, xr.DataArray | xr.Variable):
        numbers, unit = split_units(value.data)
        return (value, _noted(value)) if unit is None else (_holding(value, numbers), unit)
    if isinstance(value, pd.Series | pd.Index):
        numbers, unit = split_units(value.values)
        return (value, _noted(value)) if unit is None else (numbers, unit)
    if _is_from("pint_pandas", value) and hasattr(value, "quantity"):
        value = value.quantity
    if is_quantity(value):
        from pint.util import UnitsContainer

        # The text of `value.units` follows the user's display format and language.
        return value.magnitude, str(UnitsContainer(dict(value.unit_items())))
    for package, attribute in (("unyt", "units"), ("astropy", "unit")):
        if _is_from(package, value) and hasattr(value, "value") and hasattr(value, attribute):
            unit = getattr(value, attribute)
            return value.value, None if unit is None else str(unit) or "1"
    units = [split_units(item)[1] for item in _items(value)]
    if not any(units) or (not all(units) and _only_labelled(value)):
        return value, None
    first = next(filter(None, units))
    return _each(reprlib.repr(value), value, first, plain=False), first


def true_attributes(array: xr.DataArray) -> dict[Any, Any]:
    """The attributes, without those that `idxmax` and `idxmin` hand on from a solver's result.

    They give labels of a dimension under its name, but with the units of what was searched.
    """
    name, attrs = str(array.name), array.attrs
    is_searched = "rtol" in attrs and str(attrs.get("units", "1")) in _OF_RESULTS
    if not is_searched or array.dtype.kind == "c" or not _names.is_argument(name):
        return attrs
    if len(name) == 1 and not {"x", "y", "z"} & set(array.coords):  # More likely the user's own
        return attrs
    kept = {key: value for key, value in attrs.items() if key not in ("long_name", "units", "rtol")}
    unit = _names.attributes(name).get("units", "1")
    return kept if unit == "1" else kept | {"units": unit}


def is_quantity(value: Any) -> bool:
    """Whether this is a pint quantity, from any registry."""
    return _is_from("pint", value) and hasattr(value, "magnitude")


@lru_cache(maxsize=256)
def factor_between(given: str, unit: str) -> float | None:
    """How many of `unit` make one of `given`; None if that is unknown or of another kind."""
    if given in _SPELLINGS.get(unit, {unit}):
        return 1.0
    quantity = _registry().Quantity
    try:
        one, target = (quantity(1.0, _with_powers(text)) for text in (given, unit))
        # Root units keep the radian, so that rad/s is not Hz. A decibel has no factor.
        if one.to_root_units().units != target.to_root_units().units:
            return None
        if quantity(0.0, one.units).m_as(target.units) != 0:
            return None
        factor = float(one.m_as(target.units))
    except Exception:  # pint's parser raises many unrelated types.
        return None
    # pint goes through metres, which makes a micrometre 999.9999999999999 nm.
    rounded = float(f"{factor:.15g}")
    return rounded if math.isclose(rounded, factor, rel_tol=5e-16) else factor


def _scaled(name: str, numbers: Any, given: str | None, unit: str) -> Any:
    """Numbers that were split from the unit `given`, in `unit`."""
    if given is None:
        _refuse_unknown_carrier(name, numbers, unit)
    factor = 1.0 if given is None else factor_between(given, unit)
    if factor is None:
        remedy = "Drop the unit." if unit == "1" else f"Give it in {unit}, or in a multiple of it."
        raise ValueError(
            f"{name} has units {given!r}, which is not {_KINDS.get(unit, unit)}. {remedy}"
        )
    if _items(numbers):
        numbers = _each(name, numbers, given or unit, plain=True)
    if factor == 1 and not _is_narrow(numbers):
        return numbers
    values = np.asarray(numbers)
    if values.dtype.kind == "O" and _PLAIN.issuperset(map(type, values.flat)):
        values = np.array(values.tolist())
    if values.dtype.kind not in "iufc":
        return numbers
    values = _as_typed(values, factor)
    if hasattr(numbers, "filled"):
        values[np.asarray(numbers.mask)] = np.nan
    return values[()]


def _each(name: str, container: Any, unit: str, *, plain: bool) -> Any:
    """A list or object array with each item in `unit`. Only if `plain` may some have no unit."""
    items = _items(container)
    units = {split_units(item)[1] for item in items}
    others = [given for given in units if given is not None]
    if None in units and any(not plain or factor_between(one, unit) != 1 for one in others):
        raise ValueError(f"{name} mixes values with and without units; give all a unit.")
    converted = [in_units(name, item, unit) for item in items]
    if all(new is old for new, old in zip(converted, items, strict=True)):
        return container
    return np.reshape(converted, container.shape) if hasattr(container, "shape") else converted


def _refuse_unknown_carrier(name: str, value: Any, unit: str) -> None:
    """Refuse an object that has a unit, from a library whose numbers we cannot be sure to read."""
    for carried in (getattr(value, "units", None), getattr(value, "unit", None), _noted(value)):
        if carried is not None:
            raise TypeError(
                f"{name} is a {type(value).__name__} with the unit {carried!r}, which cannot be "
                f"converted. Pass plain numbers{'' if unit == '1' else ' in ' + unit}, or a "
                "quantity of pint, unyt or astropy."
            )


def _as_typed(values: np.ndarray, factor: float) -> np.ndarray:
    """`values` times `factor` in double precision, as short decimals where they stand for such."""
    if values.dtype.kind == "c":
        result = np.empty(values.shape, complex)
        result.real, result.imag = _as_typed(values.real, factor), _as_typed(values.imag, factor)
        return result
    result = values.astype(float)
    with np.errstate(all="ignore"):
        if _is_narrow(values):
            digits = np.finfo(values.dtype).precision
            for short in (_rounded(result, digits + 1), _rounded(result, digits)):
                result = np.where(short.astype(values.dtype) == values, short, result)
        if factor != 1:
            result = result * factor
            short = _rounded(result, 12)
            result = np.where(abs(short - result) <= 5e-16 * abs(result), short, result)
    return result


def _rounded(values: np.ndarray, digits: int) -> np.ndarray:
    """Values to so many significant digits, and at most 22 decimals."""
    decimals = np.nan_to_num(digits - 1 - np.floor(np.log10(abs(values)))).clip(0, 22)
    scale = _POWERS_OF_TEN[decimals.astype(int)]
    return np.rint(values * scale) / scale


def _is_narrow(numbers: Any) -> bool:
    return str(getattr(numbers, "dtype", "")).lower() in ("float16", "float32", "complex64")


def _items(value: Any) -> list[Any]:
    """The items of a list or an object array, if any of them may have a unit."""
    if isinstance(value, np.ndarray | pd.Series | pd.Index) and value.dtype == object:
        value = list(np.asarray(value).flat)
    if isinstance(value, Sequence) and not _PLAIN.issuperset(map(type, value)):
        return list(value)
    return []


def _only_labelled(container: Any) -> bool:
    """Whether the units in a list are all mere attributes, as of values taken from results."""
    return all(_noted(item) or not split_units(item)[1] for item in _items(container))


def _noted(value: Any) -> str | None:
    """The unit in an object's `attrs`."""
    attrs: Any = getattr(value, "attrs", None)
    if isinstance(value, xr.DataArray):  # With no unit at all, an energy would pass for a length.
        attrs = attrs | true_attributes(value)
    for key in ("units", "unit", "Units", "Unit") if isinstance(attrs, Mapping) else ():
        if (unit := attrs.get(key)) is not None:
            return str(unit) if not _is_from("pint", unit) else split_units(1 * unit)[1]
    return None


def _holding(labelled: xr.DataArray | xr.Variable, data: Any) -> xr.DataArray:
    """Other numbers under the same labels."""
    coords, name = getattr(labelled, "coords", None), getattr(labelled, "name", None)
    return xr.DataArray(data, coords, labelled.dims, name, labelled.attrs)


def _is_from(package: str, value: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def _with_powers(unit: str) -> str:
    """Powers as pint writes them, from the way of astropy and NetCDF files: m2 s-1."""
    return re.sub(r"(?<=[A-Za-z])(-?\d)\b", r"**\1", unit)


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias angstrom = Angstrom = Angstroms")
    return registry
