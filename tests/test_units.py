"""Numbers that carry units are converted or refused, and keep the decimals that were typed."""

from collections import deque
from decimal import Decimal

import astropy.table
import astropy.units as astro
import numpy as np
import pandas as pd
import pint
import pytest
import unyt
import xarray as xr

import sphstudy as ss
from sphstudy._units import in_units, split_units

UM = [0.025, 0.0071]


def objects(items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


def noted(value, **attrs):
    value.attrs = attrs
    return value


@pytest.mark.parametrize(
    "um", [pint.Unit("um"), unyt.um, astro.um], ids=["pint", "unyt", "astropy"]
)
@pytest.mark.parametrize(
    "form",
    [
        lambda um: np.array(UM) * um,
        lambda um: np.array(UM, "float32") * um,
        lambda um: [value * um for value in UM],
        lambda um: deque(value * um for value in UM),
        lambda um: [[UM[0] * um], [(UM[1] * um).to("m")]],
        lambda um: objects([value * um for value in UM]),
        lambda um: pd.Series(objects([value * um for value in UM])),
        lambda um: xr.DataArray(np.array(UM) * um, dims="i", attrs={"units": "nm"}),
        lambda um: xr.DataArray(objects([value * um for value in UM]), dims="i"),
        lambda um: xr.Variable("i", np.array(UM) * um),
        lambda um: xr.DataArray(UM, dims="i", attrs={"units": um}),
    ],
)
def test_quantities_in_any_container(form, um):
    assert np.ravel(in_units("radius", form(um), "nm")).tolist() == [25, 7.1]


@pytest.mark.parametrize(
    "value",
    [
        astropy.table.Column(UM, unit="um"),
        pd.Series(UM * unyt.um),
        noted(pd.Series(UM), units="um"),
        xr.DataArray(UM, attrs={"unit": "micron"}),
        xr.DataArray(np.float32(UM), attrs={"units": "µm"}).chunk(),
        list(xr.DataArray(UM, attrs={"units": "um"})),
        [xr.DataArray(25, attrs={"units": "nm"}), 7.1],
        [0.025 * unyt.um, 71 * astro.AA],
        np.float32([25, 7.1]),
        list(np.float32([25, 7.1])),
        pd.Series([25, 7.1], dtype="float32"),
    ],
)
def test_other_carriers(value):
    assert np.asarray(in_units("radius", value, "nm")).tolist() == [25, 7.1]


@pytest.mark.parametrize("style", ["~L", "~H", "Lx", "~P", "C"])
def test_pints_display_format_does_not_matter(style):
    registry = pint.UnitRegistry(None)
    for line in ("meter = [length] = m", "micrometer = 1e-6 meter = um"):
        registry.define(line)
    registry.formatter.default_format = style
    assert in_units("radius", 0.025 * registry.um, "nm") == 25
    assert split_units(2 / registry.m) == (2, "1 / meter")


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        (4100 * unyt.ps, "ns", 4.1),
        (1390 * astro.km / astro.s, "m/s", 1.39e6),
        (2 * astro.cm**2 / astro.s, "m**2/s", 2e-4),
        (xr.DataArray(2, attrs={"units": "cm2 s-1"}), "m**2/s", 2e-4),
        (71 * unyt.meV, "eV", 0.071),
        (0.1 / astro.um, "1/cm", 1000),
        (pint.Quantity(-3 + 0.7j, "angstrom"), "nm", -0.3 + 0.07j),
        (np.complex64(0.3 + 0.1j), "nm", 0.3 + 0.1j),
        (np.pi / 6 * astro.rad, "degree", 30),
        (30 * astro.percent, "1", 0.3),
    ],
)
def test_other_kinds(value, unit, expected):
    assert in_units("x", value, unit) == expected


def test_typed_decimals_survive_and_other_numbers_are_not_rounded():
    rng = np.random.default_rng(0)
    typed = [Decimal(int(n)).scaleb(-int(e)) for n, e in rng.integers([1, 0], [10**6, 8], (999, 2))]
    for dtype in ("float32", "float64"):
        metres = np.array([float(one.scaleb(-9)) for one in typed], dtype) * unyt.m
        assert in_units("x", metres, "nm").tolist() == list(map(float, typed))
    values = np.append(10 ** rng.uniform(-30, 30, 999), [0, -1.5, np.inf, np.nan])
    np.testing.assert_allclose(in_units("x", values * unyt.um, "nm"), values * 1e3, rtol=5e-16)
    narrow = values.astype("float32")
    np.testing.assert_array_equal(in_units("x", narrow, "nm").astype("float32"), narrow)


def test_masked_values_become_nan():
    masked = np.ma.array(UM, mask=[False, True])
    for value in (pint.Quantity(masked, "um"), astropy.table.MaskedColumn(masked, unit="um")):
        np.testing.assert_array_equal(in_units("x", value, "nm"), [25, np.nan])


class Tagged(float):
    unit = "um"


class TaggedArray(np.ndarray):
    units = "um"


@pytest.mark.parametrize(
    ("value", "unit", "message"),
    [
        (Tagged(1), "nm", "Tagged with the unit 'um'"),
        ([Tagged(1)], "nm", "plain numbers in nm"),
        (np.ones(2).view(TaggedArray), "nm", "with the unit"),
        (xr.DataArray(objects([Tagged(1)])), "nm", "with the unit"),
        (pd.Series(objects([Tagged(1)])), "nm", "with the unit"),
        ([1 * unyt.um, 2], "nm", "mixes values"),
        (1 * unyt.s, "nm", "not a length"),
        (1 * astro.one, "nm", "not a length"),
        (1 * astro.dex(astro.nm), "nm", "not a length"),
        (1 * astro.rad / astro.cm, "1/cm", "not a wavenumber"),
        (pint.Quantity(3, "dB"), "1", "not a pure number"),
    ],
)
def test_what_cannot_be_converted_is_refused(value, unit, message):
    with pytest.raises((TypeError, ValueError), match=f"^x .*{message}"):
        in_units("x", value, unit)


@pytest.mark.parametrize("name", ["wavelength", "theta"])
def test_the_peak_of_a_pattern_can_be_passed_back(name):
    """`idxmax` leaves the peak with the units of the power."""
    given = {"wavelength": 600, "theta": 30, "radius": 40, "sphere": "gold", "source": "plane_wave"}
    swept = {"wavelength": [450, 520, 600], "theta": [60, 0, 90]}[name]
    power = ss.far_field(**given | {name: swept}, chunks=None).power
    at_peak = ss.far_field(**given | {name: power.idxmax(name)}, chunks=None).power
    assert at_peak[name] == swept[1]
    assert at_peak.item() == pytest.approx(power.max().item(), rel=1e-12)
