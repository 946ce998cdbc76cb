"""Materials whose values the user gives: numbers, arrays and functions."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from sphstudy._materials.base import (
    LONG_NAMES,
    Material,
    Quantity,
    check_values,
    convert,
    describe_number,
)
from sphstudy._materials.energy import as_wavelength
from sphstudy._materials.spectral import AXES, unit_named
from sphstudy._notices import report_nan
from sphstudy._units import in_units, split_units

_SYMBOLS = {"permittivity": "eps", "index": "n"}
#: A number, numbers to sweep, or a function of an array of wavelengths in nm.
Values: TypeAlias = ArrayLike | xr.DataArray | Callable[[np.ndarray], ArrayLike]


def permittivity(value: Values, *, name: str | None = None, allow_gain: bool = False) -> Material:
    """A material from its permittivity ε, relative to vacuum.

    Parameters
    ----------
    value : complex, array, DataArray or function
        A number is a constant material. A list or 1-D array is swept: it becomes a dimension
        named `sphere` or `medium`. A DataArray keeps its own dimensions and coordinates; if it has
        wavelengths, they must be those of the call. A function takes an array of vacuum
        wavelengths in nm and returns ε. Im ε > 0 is loss.
    name : str, optional
        The label in results. By default it shows the value, or the function's name.
    allow_gain : bool
        Accept Im ε < 0. Otherwise that is refused, as it mostly comes from the n − ik convention.

    Returns
    -------
    Material

    Examples
    --------
    >>> permittivity(-11.4 + 1.2j)
    <Material 'eps=-11.4+1.2j', constant>
    """
    return _given(value, "permittivity", name, allow_gain)


def index(value: Values, *, name: str | None = None, allow_gain: bool = False) -> Material:
    """A material from its refractive index n + ik, so that ε = (n + ik)².

    Parameters
    ----------
    value : complex, array, DataArray or function
        A number is a constant material. A list or 1-D array is swept: it becomes a dimension
        named `sphere` or `medium`. A DataArray keeps its own dimensions and coordinates; if it has
        wavelengths, they must be those of the call. A function takes an array of vacuum
        wavelengths in nm and returns n + ik. k > 0 is loss.
    name : str, optional
        The label in results. By default it shows the value, or the function's name.
    allow_gain : bool
        Accept k < 0. Otherwise that is refused, as it mostly comes from the n − ik convention.

    Returns
    -------
    Material

    Examples
    --------
    >>> index(1.33)
    <Material 'n=1.33', constant>
    """
    return _given(value, "index", name, allow_gain)


def _given(value: Any, quantity: Quantity, name: str | None, allow_gain: bool) -> Material:
    call, symbol = f"ss.{quantity}(...)", _SYMBOLS[quantity]
    check_name(name)
    if isinstance(value, pd.DataFrame | xr.Dataset):
        raise TypeError(f"The value of {call} is a table. Pass it to ss.material(...) instead.")
    if callable(value):
        label = f"{symbol}={getattr(value, '__name__', type(value).__name__).strip('<>')}"
        reference = f"{LONG_NAMES[quantity]} from a Python function of wavelength"
        model = _Function(value, call)
        return Material(name or label, reference, model, quantity, _allow_gain=allow_gain)
    if isinstance(value, pd.Series):
        value = _along_spectrum(value, call)
    if isinstance(value, xr.DataArray) and unit_named(str(value.attrs.get("units"))):
        value = value.assign_attrs(units="1")  # Arithmetic on wavelengths kept their unit.
    value = in_units(f"the value of {call}", value, "1")
    values = _numbers(value, f"The value of {call}")
    if not values.size:
        raise ValueError(f"The value of {call} is empty; give at least one number.")
    check_values(values, quantity, call, allow_gain)
    if isinstance(value, xr.DataArray) and (value.ndim or value.coords):
        swept: np.ndarray | xr.DataArray = xr.DataArray(values, value.coords, value.dims)
    elif values.ndim == 1:
        swept = values
    elif values.ndim:
        raise ValueError(
            f"The value of {call} has shape {values.shape}. Name its dimensions with "
            "xr.DataArray(values, dims=[...]), or flatten it."
        )
    else:
        label = f"{symbol}={describe_number(values.item())}"
        return Material(name or label, label if name else "", complex(values), quantity)
    return Swept(name or f"{symbol} sweep", name or "", 0j, quantity, values=swept)


def _along_spectrum(series: pd.Series, call: str) -> pd.Series | xr.DataArray:
    """A Series whose index is a spectral axis as a DataArray, so that it is matched, not swept."""
    from sphstudy._materials.readers.labels import AXIS, axis_kind, understand

    name = str(series.index.name)
    label, kind = understand(name), axis_kind(name)
    unit = split_units(series.index)[1] or label.unit
    if label.role != AXIS or not (unit or kind):
        return series
    if unit is None and kind != AXIS:
        raise ValueError(
            f"The value of {call} is indexed by {name!r}, with no unit. Give the index a name such "
            "as 'energy (eV)', with .rename_axis(...)."
        )
    axis = xr.DataArray(
        np.asarray(split_units(series.index)[0]), dims=AXIS, attrs={"units": unit or "nm"}
    )
    nm = as_wavelength(axis)
    values = np.asarray(in_units(f"the value of {call}", series, "1"))
    return xr.DataArray(values, {**nm.coords, AXIS: nm.variable}, nm.dims)


def check_name(name: object) -> None:
    """Refuse a label that is not text."""
    if name is not None and not isinstance(name, str):
        raise TypeError(f"name must be text, the material's label in results, not {name!r}.")


def _numbers(value: Any, subject: str) -> np.ndarray:
    """A copy as floats or complex numbers, in which masked values are NaN."""
    try:
        values = np.asarray(value)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "iufc":
        raise TypeError(
            f"{subject} must be numbers, not {reprlib.repr(value)}. "
            "For a name, a file or a table use ss.material(...)."
        )
    values = values.astype(complex if values.dtype.kind == "c" else float)
    if np.ma.isMaskedArray(value):
        values[np.ma.getmaskarray(value)] = np.nan
    return values


@dataclass(frozen=True)
class _Function:
    """A user's function of wavelength, held to the shape that it was asked for."""

    function: Callable[[Any], Any]
    call: str

    def __call__(self, nm: np.ndarray) -> np.ndarray:
        try:
            result = self.function(nm.copy())
        except (TypeError, ValueError):  # Written for one number, with `math` or an `if`.
            result = [self.function(one) for one in nm.tolist()]
        subject = f"The result of the function in {self.call}"
        values = _numbers(in_units(subject, result, "1"), subject)
        if values.shape not in ((), nm.shape):
            raise ValueError(
                f"{subject} has shape {values.shape} for {nm.size} wavelengths; "
                "return one value for each."
            )
        if np.isnan(values).any():
            report_nan(f"{subject} is NaN at some wavelengths, so the results there are NaN too.")
        return np.broadcast_to(values, nm.shape).astype(complex)


@dataclass(frozen=True, eq=False, repr=False)
class Swept(Material):
    """Many constant materials at once: a 1-D array or a DataArray of their values."""

    values: np.ndarray | xr.DataArray = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<Material {self.name!r}, {self.values.size} values>"

    def labelled(self, dimension: str, wavelength: xr.DataArray | None) -> xr.DataArray:
        """The values as given, with dimensions, once checked against the call's wavelengths."""
        if not isinstance(self.values, xr.DataArray):
            return xr.DataArray(self.values, dims=dimension)
        values = self.values
        if wavelength is None:
            return values
        spectral = [
            key
            for key in dict.fromkeys(["wavelength", *(name for name, _ in AXES.values())])
            if key in values.coords and (key == "wavelength" or "units" in values[key].attrs)
        ]
        if spectral:
            own = as_wavelength(values[spectral[0]])
            # A few units in the last place allow for the conversion of units, and no more.
            matches = (own.dims, own.shape) == (wavelength.dims, wavelength.shape) and np.allclose(
                own.values, wavelength.values, rtol=1e-15, atol=0, equal_nan=True
            )
        elif "wavelength" in values.dims:
            matches = values.sizes["wavelength"] == wavelength.sizes.get("wavelength")
        else:
            return values
        if not matches:
            column = "index" if self._quantity == "index" else "eps"
            raise ValueError(
                f"The values of {dimension} belong to wavelengths of their own, which differ from "
                "the wavelength argument. Pass those as wavelength=, or interpolate the table "
                f"with ss.material(values, columns=['wavelength', {column!r}])."
            )
        return values.drop_vars(spectral, errors="ignore")

    def _like(self, wavelength: Any, quantity: Quantity) -> Any:
        """A sweep has no dispersion to evaluate: its values, whatever the wavelength."""
        values = convert(np.array(self.values, dtype=complex), self._quantity, quantity)
        if not isinstance(self.values, xr.DataArray):
            return values
        if wavelength is not None:
            nm = as_wavelength(wavelength)
            if not isinstance(nm, xr.DataArray):
                nm = xr.DataArray(nm, dims=["wavelength"][: np.ndim(nm)])
            self.labelled(repr(self.name), nm)
        return self.values.copy(data=values).rename(quantity)
