"""A spectral axis in photon energy, frequency or wavenumber, as vacuum wavelengths."""

import reprlib
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sphstudy._materials.spectral import AXES, checked_unit, to_nm
from sphstudy._units import factor_between, in_units, split_units


def energy(values: ArrayLike | xr.DataArray, unit: str = "eV") -> xr.DataArray:
    """Wavelengths for `wavelength=`, from photon energies, frequencies or wavenumbers.

    Parameters
    ----------
    values : float, array, DataArray or quantity
        A list or 1-D array becomes the dimension `energy`, `frequency` or `wavenumber`, which
        results keep and plots use. A DataArray keeps its own dimensions. A quantity is converted
        to `unit`, or keeps its own if that is of another kind, as THz is for eV.
    unit : str
        "eV", "meV" or "keV"; "THz", "GHz", "Hz" or "rad/s"; "1/cm", "1/um" or "1/m".

    Returns
    -------
    DataArray
        Vacuum wavelengths in nm, with `values` as their coordinate.

    Examples
    --------
    >>> energy([1.5, 2.0]).round(1).values
    array([826.6, 619.9])
    """
    if (known := checked_unit(unit)) not in AXES:
        raise ValueError(
            f"unit={unit!r} is a length, but ss.energy takes one of {', '.join(AXES)}. Pass "
            "wavelengths as they are to wavelength=, in nm or as a quantity."
        )
    given = split_units(values)[1]
    if given is not None and factor_between(given, known) is None:
        known = _axis_unit(given) or known
    return _wavelengths("the value of ss.energy(...)", values, known)


def as_wavelength(value: Any) -> Any:
    """The argument `wavelength` in nm. Energies and the like are converted as by `energy`."""
    given = split_units(value)[1]
    if given is not None and factor_between(given, "nm") is None and (unit := _axis_unit(given)):
        return _wavelengths("wavelength", value, unit)
    return in_units("wavelength", value, "nm")


def _axis_unit(given: str) -> str | None:
    """Our spelling of this unit, or else the usual unit of its kind, if it is spectral."""
    factors = {unit: factor_between(given, unit) for unit in AXES}
    fitting = [unit for unit, factor in factors.items() if factor is not None]
    return min(fitting, key=lambda unit: factors[unit] != 1, default=None)


def _wavelengths(name: str, values: Any, unit: str) -> xr.DataArray:
    dim, long_name = AXES[unit]
    given = in_units(name, values, unit)
    numbers = _positive(name, given, unit)
    if isinstance(given, xr.DataArray | xr.Variable):
        axis = xr.DataArray(numbers, getattr(given, "coords", None), given.dims)
        _refuse_stale_unit(name, axis, unit)
        axis = axis.drop_vars(["wavelength", dim], errors="ignore")
        if axis.dims == ("wavelength",):
            axis = axis.rename(wavelength=dim)
    elif numbers.ndim > 1:
        raise ValueError(
            f"{name} has shape {numbers.shape}. Name its dimensions with "
            "xr.DataArray(values, dims=[...]), or flatten it."
        )
    else:
        axis = xr.DataArray(numbers, dims=(dim,) * numbers.ndim)
    labels = xr.Variable(axis.dims, numbers, {"long_name": long_name, "units": unit})
    attrs = {"long_name": "wavelength in vacuum", "units": "nm"}
    nm = xr.DataArray(to_nm(numbers, unit), axis.coords, axis.dims, "wavelength", attrs)
    return nm.assign_coords({dim: labels})


def _positive(name: str, given: Any, unit: str) -> np.ndarray:
    """A copy as floats, in which masked values are NaN."""
    try:
        numbers = np.ma.asarray(given) if np.ma.isMaskedArray(given) else np.asarray(given)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be real numbers in {unit}, not {reprlib.repr(given)}.")
    numbers = np.ma.filled(numbers.astype(float), np.nan)
    if not numbers.size:
        raise ValueError(f"{name} is empty; give at least one value, in {unit}.")
    if (bad := (numbers <= 0) | np.isinf(numbers)).any():
        raise ValueError(
            f"{name} must be positive and finite, but holds {numbers[bad][0]:g} {unit}, which has "
            "no wavelength. Leave that value out."
        )
    return numbers


def _refuse_stale_unit(name: str, axis: xr.DataArray, unit: str) -> None:
    """Arithmetic keeps attributes, so `1240 / result.energy` is in nm and still says eV."""
    for key, labels in axis.coords.items():
        if labels.attrs.get("units") != unit or labels.dims != axis.dims:
            continue
        converted = np.allclose(axis.values, to_nm(labels.values, unit), rtol=1e-2, atol=0)
        if converted and not np.array_equal(axis.values, labels.values):
            raise ValueError(
                f"{name} has units {unit!r}, but holds the wavelengths of its coordinate {key!r}. "
                "Correct its unit with .assign_attrs(units='nm'), and pass it as wavelength=."
            )
