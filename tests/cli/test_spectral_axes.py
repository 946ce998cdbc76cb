"""`plot`, `--sel` and `export` on spectra in energy, and the words on panels."""

import re

import numpy as np
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._cli._figure import draw
from sphstudy._cli._select import select
from sphstudy._cli._table import table
from sphstudy.plotting._labels import axis_label


def saved(folder, result):
    ss.save(result, folder / "r.nc")
    with ss.load(folder / "r.nc") as stored:
        return stored.load()


@pytest.fixture(scope="module")
def spectra(tmp_path_factory):
    rate = ss.decay_rate(
        wavelength=ss.energy(np.linspace(1.5, 2.8, 14)),
        radius=10,
        distance=np.arange(1.0, 13),
        sphere="gold",
        model="quasistatic",
    )
    return saved(tmp_path_factory.mktemp("spectra"), rate)


def chosen(result, *sel):
    return select(result, [], sel, [], lambda _: None)


@pytest.mark.parametrize("sel", [(), ("distance=2",), ("wavelength=500:700", "distance=2")])
def test_lines_and_maps_keep_the_axis_in_energy(spectra, sel):
    assert draw(chosen(spectra, *sel), print).axes[0].get_xlabel() == "photon energy [eV]"


def test_the_wavelength_can_be_the_axis_instead(spectra):
    ax = draw(spectra, print, x="wavelength").axes[0]
    assert (ax.get_xlabel(), ax.get_title()) == ("wavelength in vacuum [nm]", "perpendicular")


@pytest.mark.parametrize("sel", ["energy=2", "energy=2 eV", "wavelength=620"])
def test_either_spectral_coordinate_selects(spectra, sel):
    title = draw(chosen(spectra, sel), print).get_suptitle()
    assert "2 eV, λ = 619.92 nm" in title.replace("\n", " ")


def test_a_table_has_both_spectral_coordinates(spectra):
    header, row = (
        text.split(",")
        for _, text in table(spectra.isel(energy=[5], distance=[0], orientation=[0]))
    )
    cells = dict(zip(header, row, strict=True))
    assert float(cells["energy [eV]"]) * float(cells["wavelength [nm]"]) == pytest.approx(1239.842)


def test_a_panel_names_its_case_even_if_that_is_the_usual_one():
    coords = {"a": np.arange(11), "b": np.arange(11), "intrinsic_yield": [0.3, 1]}
    data = xr.DataArray(np.ones((11, 11, 2)), coords, name="q")
    data.coords["sphere"] = ((), "gold", {"long_name": "sphere material"})
    figure = draw(data.to_dataset(), print)
    assert figure.get_suptitle() == "gold sphere"
    assert [(ax.texts[0].get_text(), ax.get_title()) for ax in figure.axes] == [
        ("(a)", "intrinsic yield = 0.3"),
        ("(b)", "intrinsic yield = 1"),
    ]


@pytest.mark.parametrize(
    ("wavelength", "column"),
    [
        ([500, 520], r"wavelength( in vacuum)? \[nm\]"),
        (ss.energy([2.3, 2.4]), r"(photon )?energy( \[eV\])?"),
    ],
)
def test_a_peak_does_not_have_the_units_of_its_spectrum(wavelength, column, tmp_path):
    """A newer xarray gives a peak its coordinate's attributes, an older one the spectrum's."""
    spectra = ss.cross_sections(wavelength=wavelength, radius=[20, 40], sphere="gold")
    peak = spectra.extinction.idxmax(spectra.extinction.dims[0]).compute()
    stored = saved(tmp_path, peak)
    assert re.fullmatch(column, next(table(stored))[1].split(",")[-1].strip())
    assert re.fullmatch(column, axis_label(peak))
    assert not {"extinction cross section", "nm2"} & set(stored[peak.name].attrs.values())
    assert axis_label((peak / 1000).assign_attrs(units="um")).endswith("[µm]")
    if peak.name == "wavelength":
        at_peak = ss.cross_sections(wavelength=peak, radius=peak.radius, sphere="gold")
        np.testing.assert_allclose(at_peak.extinction, spectra.extinction.max("wavelength"))
    elif peak.attrs.get("units") != "eV":
        with pytest.raises(ValueError, match="not a length"):
            ss.cross_sections(wavelength=peak, radius=20, sphere=ss.index(2))
