"""Spectral axes in energy, frequency and wavenumber."""

import astropy.units as astro
import numpy as np
import pint
import pytest
import unyt
import xarray as xr

import sphstudy as ss
from sphstudy._materials.energy import as_wavelength, energy


@pytest.mark.parametrize(
    ("values", "unit", "dim"),
    [
        ([1.5, 2.1], "eV", "energy"),
        ([1500, 2100], "meV", "energy"),
        ([400, 500], "THz", "frequency"),
        ([16000, 20000], "1/cm", "wavenumber"),
    ],
)
def test_axes_agree_with_astropy(values, unit, dim):
    nm = energy(values, unit)
    quantity = values * astro.Unit(unit)
    np.testing.assert_allclose(nm, quantity.to_value("nm", astro.spectral()), rtol=1e-15)
    assert (nm.dims, nm.units, nm[dim].units) == ((dim,), "nm", unit)
    assert nm[dim].values.tolist() == values
    for given in (quantity, pint.Quantity(values, unit), unyt.unyt_array(values, unit), nm[dim]):
        xr.testing.assert_identical(as_wavelength(given), nm)
        np.testing.assert_array_equal(
            ss.material("gold").index(given), ss.material("gold").index(nm)
        )


def test_an_angular_frequency_is_not_a_frequency():
    nm = as_wavelength(pint.Quantity(2 * np.pi * 0.5, "rad/fs"))
    assert nm.item() == pytest.approx(599.584916, rel=1e-14)


def test_labels():
    assert energy(2).energy.shape == ()
    assert energy(np.float32([2.1])).energy.item() == energy(2100 * unyt.meV).energy.item() == 2.1
    assert energy(500 * unyt.THz).frequency.item() == 500
    zipped = energy(xr.DataArray([2, 3], coords={"shot": [7, 8]}))
    assert zipped.sel(shot=8).energy.item() == 3
    misnamed = xr.DataArray([2, 3], dims="wavelength", attrs={"units": "eV"})
    xr.testing.assert_identical(as_wavelength(misnamed), energy([2, 3]))


def test_wavelengths_that_arithmetic_left_in_ev_are_refused():
    stale = (1240 / energy([2, 3]).energy).assign_attrs(units="eV")
    with pytest.raises(ValueError, match=r"assign_attrs\(units='nm'\)"):
        as_wavelength(stale)
    assert as_wavelength(stale.assign_attrs(units="nm"))[0] == 620


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1],), "holds 0 eV"),
        (([],), "empty"),
        (("2 eV",), "real numbers"),
        (([[1, 2]],), "shape"),
        ((500, "nm"), "is a length"),
        ((2, "MeV"), "not known"),
        ((500 * unyt.nm,), "not an energy"),
    ],
)
def test_bad_axes(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        energy(*arguments)
