"""Reading numbers that may carry units. pint loads only when a conversion is needed."""

from functools import cache
from typing import Any

import numpy as np
import xarray as xr

_SPELLINGS = {"nm": {"nm", "nanometer", "nanometre"}, "degree": {"degree", "degrees", "deg"}}
_KINDS = {"nm": "a length", "degree": "an angle", "eV": "an energy", "1": "a pure number"}


def split_units(value: Any) -> tuple[Any, str | None]:
    """Separate a pint quantity, or a DataArray that has units, into numbers and unit."""
    if isinstance(value, xr.DataArray):
        if is_quantity(value.data):
            return value.copy(data=value.data.magnitude), str(value.data.units)
        units = value.attrs.get("units")
        return value, None if units is None else str(units)
    if is_quantity(value):
        return value.magnitude, str(value.units)
    if isinstance(value, list | tuple) and any(map(is_quantity, value)):
        if not all(map(is_quantity, value)):
            raise ValueError(f"{value!r} mixes values with and without units; give all a unit.")
        return [item.m_as(value[0].units) for item in value], str(value[0].units)
    return value, None


def is_quantity(value: Any) -> bool:
    """Whether this is a pint quantity, from any registry."""
    return type(value).__module__.startswith("pint") and hasattr(value, "magnitude")


def in_units(name: str, value: Any, unit: str) -> Any:
    """The numbers of argument `name` in `unit`. Plain numbers are taken to be in it already."""
    if hasattr(value, "unit") and hasattr(value, "to_value"):
        raise TypeError(f"{name} is an astropy quantity; pass {name}.to_value({unit!r}).")
    numbers, given = split_units(value)
    if given is None or given in _SPELLINGS.get(unit, {unit}):
        return numbers
    try:
        if unit == "degree" and _registry().Quantity(1.0, given).to_root_units().units != "radian":
            raise ValueError(given)
        factor = _registry().Quantity(1.0, given).m_as(unit)
    except Exception as error:  # pint's parser raises many unrelated types.
        raise ValueError(
            f"{name} has units {given!r}, which is not {_KINDS.get(unit, unit)}. "
            f"Give it in {unit}, or in a unit that converts to {unit}."
        ) from error
    # pint goes through metres, which makes a micrometre 999.9999999999999 nm.
    if abs((rounded := float(f"{factor:.15g}")) - factor) <= 5e-16 * factor:
        factor = rounded
    if not isinstance(numbers, xr.DataArray):
        return np.asarray(numbers, dtype=float) * factor
    converted = numbers.copy(data=np.asarray(numbers.data, dtype=float) * factor)
    converted.attrs["units"] = unit
    return converted


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias angstrom = Angstrom = Angstroms")
    return registry
