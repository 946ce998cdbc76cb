"""Titles, legends and panel letters, in plain words."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from sphstudy import plotting

UNITS = {"energy": "eV", "wavenumber": "1/cm", "plasma_energy": "eV", "orientation": "degree"}
UNITS |= dict.fromkeys(["intrinsic_yield", "numerical_aperture", "order", "mode"], "1")


def result(**coords):
    """Ones, labelled as a solver would."""
    coords = {"sphere": "gold", "radius": 25.0, "medium": "water"} | coords
    data = xr.DataArray(1.0)
    for name, value in coords.items():
        data = (
            data.expand_dims({name: value}) if np.ndim(value) else data.assign_coords({name: value})
        )
        units = UNITS.get(name, "nm")
        data[name].attrs = {"long_name": f"the {name} at length", "units": units}
    return data


def legend(data, **options):
    ax = plotting.spectrum(data, ax=Figure().add_subplot(), **options)
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("coords", "title"),
    [
        (
            {"model": "mie", "wavelength": 632.8, "method": "auto", "intrinsic_yield": 1},
            "gold sphere of radius 25 nm, in water, λ = 632.8 nm, full wave",
        ),
        (
            {"shell": "silica", "thickness": 5.0, "shell_2": "gold", "thickness_2": [1, 2]},
            "gold core of radius 25 nm, 5 nm silica shell, gold shell, in water",
        ),
        (
            {"sphere": "eps=-2+1j", "medium": "n=1.5", "source": "plane_wave", "part": "reflected"},
            "sphere of ε = −2+1i and radius 25 nm, in a medium of n = 1.5, plane wave, "
            "reflected part",
        ),
        (
            {"radius": [1, 2], "position": 0.0, "orientation": "parallel", "dipole": "magnetic"},
            "gold sphere, in water, parallel magnetic dipole, emitter 0 nm from the centre",
        ),
        (
            {"sphere": ["a", "b"], "mirror": "silver", "separation": 2.0, "orientation": 30.0},
            "sphere of radius 25 nm, silver mirror, separation 2 nm, in water, "
            "dipole at 30° to the radius",
        ),
        (
            {"response": "size_corrected", "neighbour": "silver", "neighbour_radius": 9.0}
            | {"neighbour_shell": "silica", "neighbour_thickness": 2.0},
            "gold sphere of radius 25 nm, size-corrected, silver neighbour core of radius 9 nm, "
            "2 nm silica shell, in water",
        ),
        (
            {"plasma_energy": 9.0, "energy": 2.0, "wavelength": 619.92099, "distance": [3.0]},
            "gold sphere of radius 25 nm, in water, 2 eV, λ = 619.92 nm, distance 3 nm, "
            "plasma energy = 9 eV",
        ),
        (
            {"substrate": "gold", "substrate_shell": "silica", "substrate_thickness": 3.0}
            | {"substrate_shell_2": "n=1.45", "substrate_thickness_2": 1.0, "separation": 0},
            "gold sphere of radius 25 nm, 1 nm film of n = 1.45, 3 nm silica film, gold substrate, "
            "touching, in water",
        ),
        (
            {"source": "plane_wave", "incidence": 55.0, "polarisation": "p"}
            | {"numerical_aperture": 0.8, "side": "above", "index_above": 1.33},
            "gold sphere of radius 25 nm, in water, p-polarised plane wave at 55°, "
            "collected above with NA 0.8",
        ),
        (
            {"source": "x", "dipole": "magnetic", "emitter_x": 1, "emitter_y": 0, "emitter_z": 30},
            "gold sphere of radius 25 nm, in water, magnetic dipole along x, "
            "emitter at (1, 0, 30) nm",
        ),
        (
            {"shortest": 400.0, "longest": 900.0, "order": 2, "multipole": "magnetic", "mode": 0},
            "gold sphere of radius 25 nm, in water, between 400 and 900 nm, "
            "magnetic multipole of order 2, mode 0",
        ),
    ],
)
def test_a_title_states_the_case(coords, title):
    assert plotting.describe(result(**coords), width=200) == title


def test_a_neighbour_is_identical_only_if_its_shells_are_too():
    pair = result(shell="silica", thickness=2.0, neighbour="gold", neighbour_radius=25.0)
    assert "gold neighbour of radius 25 nm" in plotting.describe(pair)
    twins = pair.assign_coords(neighbour_shell=pair.shell, neighbour_thickness=pair.thickness)
    assert plotting.describe(twins).endswith("2 nm silica shell, identical neighbour, in water")
    assert "identical" not in plotting.describe(twins.assign_coords(neighbour_thickness=3.0))


def test_a_title_stays_short_with_a_hundred_shells_and_many_parameters():
    coords = {"shell": "silica", "thickness": 1.0} | {f"p{i}": 0.123 for i in range(40)}
    for i in range(2, 101):
        coords |= {f"shell_{i}": "gold" if i % 2 else "silica", f"thickness_{i}": 1.0}
    lines = plotting.describe(result(**coords, wavelength=600.0), width=70).splitlines()
    assert lines[0] == "gold core of radius 25 nm, 100 shells of silica and gold, in water,"
    assert lines[1].startswith("λ = 600 nm, p0 = ")
    assert (len(lines), lines[-1][-1]) == (4, "…")


@pytest.mark.parametrize(
    ("coords", "entries"),
    [
        ({"intrinsic_yield": [0.3, 1]}, ["intrinsic yield = 0.3", "intrinsic yield = 1"]),
        ({"model": ["quasistatic", "mie"]}, ["quasi-static", "full wave"]),
        ({"dipole": ["electric", "magnetic"]}, ["electric dipole", "magnetic dipole"]),
        ({"shell_2": ["gold", "n=1.5"]}, ["gold shell 2", "shell 2 of n = 1.5"]),
        ({"substrate_thickness": [1, 2]}, ["film thickness = 1 nm", "film thickness = 2 nm"]),
        ({"polarisation": ["p", "s"]}, ["p-polarised", "s-polarised"]),
        ({"orientation": ["x", "z"]}, ["dipole along x", "dipole along z"]),
        ({"wavenumber": [1e3, 2e3]}, ["wavenumber = 1000 cm⁻¹", "wavenumber = 2000 cm⁻¹"]),
    ],
)
def test_a_legend_has_no_code_names(coords, entries):
    assert legend(result(**coords, distance=[1, 2, 3]), x="distance") == entries


@pytest.mark.parametrize("dim", ["energy", "frequency", "wavenumber"])
def test_a_spectrum_is_drawn_on_the_axis_that_was_given(dim):
    data = result(**{dim: [2.0, 1.0, 4.0]}, distance=np.arange(1, 9))
    data = data.assign_coords(wavelength=1200 / data[dim])
    for x, positions in [(None, [1, 2, 4]), ("wavelength", [300, 600, 1200])]:
        line = plotting.spectrum(data, x=x, ax=Figure().add_subplot()).lines[0]
        assert (line.get_xdata().tolist(), line.get_linestyle()) == (positions, "-")


def test_panels_are_lettered_row_by_row_and_colour_bars_are_not():
    figure = Figure(layout="constrained")
    axes = figure.subplots(2, 2)
    bar = figure.colorbar(axes[0, 0].imshow([[1]]))
    for panels in (figure, axes):
        plotting.letter_panels(panels)
    assert [[t.get_text() for t in ax.texts] for ax in axes.flat] == [
        [f"({c})"] * 2 for c in "abcd"
    ]
    assert not bar.ax.texts
