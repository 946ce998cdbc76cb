"""Shells, metals and second bodies as arguments: their coordinates, sweeps and errors."""

import inspect

import numpy as np
import pint
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sphstudy as ss

COMMON = {"wavelength": 633, "radius": 25, "distance": 2, "medium": "water"}
METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}


def rate(**changes):
    return ss.decay_rate(**{**COMMON, "model": "mie", "chunks": None, **changes})


@pytest.mark.parametrize("model", ["quasistatic", "mie"])
def test_everything_in_a_particle_sweeps(model):
    swept = {
        "sphere": ["gold", "copper"],
        "damping": [0.01, 0.04],
        "diffusion": [0, 8e-4],
        "shell": ["silica", "silver"],
        "thickness": [0, 3],
        "shell_2": ["water", "silicon"],
        "thickness_2": [1, 2],
    }

    def solve(sphere, damping, diffusion, shell, thickness, shell_2, thickness_2):
        core = ss.hydrodynamic(sphere, **METAL | {"damping": damping}, diffusion=diffusion)
        particle = ss.coated(ss.coated(core, shell, thickness), shell_2, thickness_2)
        return rate(sphere=particle, model=model, chunks={"thickness": 1})

    result = solve(**swept).compute()
    assert result.dims == ("orientation", *swept)
    assert (result.response, result.fermi_velocity) == ("hydrodynamic", 1.4e6)
    assert result.thickness_2.attrs == {"long_name": "thickness of shell 2", "units": "nm"}
    assert "Malitson" in result.shell.references
    random = np.random.default_rng(0)
    for _ in range(6):
        point = {name: values[random.integers(2)] for name, values in swept.items()}
        assert_allclose(result.sel(point), solve(**point), rtol=1e-11)


def test_a_thickness_zips_with_the_radius_and_converts_its_units():
    radius = xr.DataArray([20, 25], dims="bead")
    thickness = xr.DataArray([0.01, 0.005], dims="bead", attrs={"units": "um"})
    zipped = rate(radius=radius, sphere=ss.coated("gold", "silica", thickness))
    assert zipped.dims == ("bead", "orientation")
    assert_allclose(zipped[1], rate(sphere=ss.coated("gold", "silica", 5)), rtol=1e-12)


def test_a_hundred_shells_are_the_limit():
    particle = "gold"
    for _ in range(100):
        particle = ss.coated(particle, "silica", 0.05)
    result = rate(sphere=particle)
    assert result.thickness_100 == 0.05
    assert_allclose(result, rate(sphere=ss.coated("gold", "silica", 5)), rtol=1e-10)
    with pytest.raises(ValueError, match="100 shells"):
        ss.coated(particle, "silica", 1)


@pytest.mark.parametrize("model", ["quasistatic", "mie"])
def test_surface_scattering_adds_to_the_damping_of_a_drude_metal(model):
    small = ss.size_corrected(ss.drude(8.1, 0.047), **METAL, factor=0.7)
    result = rate(sphere=small, radius=[2, 10], model=model)
    for radius in (2, 10):
        damped = ss.drude(8.1, 0.047 + 0.7 * 6.582119569509e-16 * 1.4e6 / (radius * 1e-9))
        expected = rate(sphere=damped, radius=radius, model=model)
        assert_allclose(result.sel(radius=radius), expected, rtol=1e-11)


@pytest.mark.parametrize("model", ["quasistatic", "mie"])
def test_a_response_of_no_strength_is_local(model):
    for metal in (
        ss.hydrodynamic("gold", **METAL | {"fermi_velocity": 0}),
        ss.hydrodynamic("gold", **METAL | {"plasma_energy": 0}),
        ss.size_corrected("gold", **METAL, factor=0),
        ss.feibelman("gold", d_perp=0),
    ):
        assert_allclose(rate(sphere=metal, model=model), rate(sphere="gold", model=model), 1e-11)


def test_feibelman_lengths_can_follow_the_wavelength():
    metal = ss.feibelman("gold", d_perp=lambda wavelength: (-0.3 + 0.1j) * wavelength / 600)
    result = ss.self_field(**COMMON | {"wavelength": [600, 660]}, sphere=metal)
    assert result.dims == ("orientation", "wavelength") and result.d_perp.dims == ("wavelength",)
    fixed = ss.feibelman("gold", d_perp=pint.Quantity(-3.3 + 1.1j, "angstrom"))
    expected = ss.self_field(**COMMON | {"wavelength": 660}, sphere=fixed)
    assert_allclose(result.sel(wavelength=660), expected, rtol=1e-12)


def test_a_neighbour_follows_the_first_particle_point_by_point():
    first = {"sphere": ss.coated(["gold", "silver"], "silica", [1, 2]), "radius": [8, 10]}
    result = rate(**first, beside=ss.neighbour(6), distance=None)
    assert result.dims == ("radius", "orientation", "sphere", "thickness")
    assert result.neighbour.dims == ("sphere",) and result.neighbour_radius.dims == ("radius",)
    same = ss.coated("silver", "silica", 2)
    spelt = rate(sphere=same, radius=8, beside=ss.neighbour(6, sphere=same, radius=8), distance=3)
    assert spelt.neighbour_thickness == 2
    assert_allclose(result.sel(radius=8, sphere="silver", thickness=2), spelt, rtol=1e-11)


@pytest.mark.parametrize("model", ["quasistatic", "mie"])
def test_a_position_outside_is_a_distance(model):
    case = {"sphere": ss.coated("gold", "silica", 5), "model": model}
    assert_allclose(rate(**case, distance=None, position=32), rate(**case), rtol=1e-12)


def test_a_particle_does_not_follow_later_changes_to_its_arguments():
    particle = ss.coated("gold", "silica", thickness := np.array([1.0, 2.0]))
    thickness[:] = -1
    assert rate(sphere=particle).thickness.values.tolist() == [1, 2]


def test_the_lifetime_counts_the_emitters_own_losses():
    arguments = COMMON | {"sphere": "gold", "model": "mie", "intrinsic_yield": [0.3, 1]}
    assert "lifetime" not in ss.emission(**arguments)
    result = ss.emission(**arguments, intrinsic_lifetime=pint.Quantity([4000], "ps"))
    q0 = result.intrinsic_yield
    assert (result.lifetime.units, result.intrinsic_lifetime) == ("ns", 4)
    radiative, internal = q0 / 4, (1 - q0) / 4  # Per ns, in the medium alone
    assert_allclose(result.lifetime * (result.total * radiative + internal), 1, rtol=1e-14)
    assert_allclose(result.lifetime * result.radiative * radiative, result.quantum_yield, 1e-14)


@pytest.mark.parametrize("name", ["wavelength", "radius", "distance", "orientation"])
def test_float32_labels_stay_selectable(name):
    values = np.array([600.1, 600.3] if name == "wavelength" else [10.1, 10.3], "float32")
    result = rate(sphere="gold", **{name: values})
    expected = rate(sphere="gold", **{name: float(values[1])})
    for label in (round(float(values[1]), 1), values[1]):
        assert_allclose(result.sel({name: label}), expected, rtol=1e-13)


def test_the_spectral_axis_is_the_one_that_was_given():
    result = rate(sphere="gold", wavelength=ss.energy([1.5, 2]))
    assert result.dims == ("energy", "orientation")
    single = rate(sphere="gold", wavelength=pint.Quantity(2, "eV"))
    xr.testing.assert_allclose(single, result.sel(energy=2))
    assert_allclose(single, rate(sphere="gold", wavelength=619.9209921660013), rtol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.coated("gold", "silica", [1, -2]), "thickness must be 0 or positive.* -2"),
        (lambda: ss.coated(ss.coated("gold", "silica", 1), "silica", "2"), "thickness_2 = '2'"),
        (lambda: ss.coated("gold", ss.hydrodynamic("gold", **METAL), 1), "only its core"),
        (lambda: ss.feibelman(ss.coated("gold", "silica", 1), d_perp=0), "plain material"),
        (lambda: ss.feibelman("gold", d_perp=np.inf), "d_perp is infinite"),
        (lambda: ss.hydrodynamic("gold", **METAL, diffusion=8.62), r"diffusion.* m\^2/s"),
        (lambda: ss.hydrodynamic("gold", **METAL | {"plasma_energy": 1e16}), "about 8.1 eV"),
        (lambda: ss.size_corrected("gold", **METAL, factor=-1), "factor has the value -1"),
        (lambda: ss.neighbour(0), "separation must be positive"),
        (lambda: ss.mirror(ss.feibelman("gold", d_perp=0), 1), "plain material"),
        (lambda: rate(sphere="gold", position=30), "Both distance and position"),
        (lambda: rate(sphere="gold", distance=None), "distance is missing.* position"),
        (lambda: rate(sphere="gold", distance=None, position=-1), "position must be 0 or"),
        (lambda: rate(sphere="gold", dipole="magnetc"), "Did you mean 'magnetic'"),
        (lambda: rate(sphere="gold", beside=5), "not a second body"),
        (lambda: rate(sphere=ss.neighbour(5)), "plain material"),
        (lambda: rate(sphere="gold", medium=ss.coated("gold", "silica", 1)), "plain material"),
        (lambda: rate(sphere=["gold", ss.coated("gold", "silica", 1)]), "Sweep inside"),
        (lambda: rate(sphere=ss.coated("gold", 1.45, 1)), r"shell=1.45.*ss.index\(1.45\)"),
        (lambda: rate(sphere=ss.coated("gold", "silica", 1e3), distance=1e-4), "distance / radius"),
        (lambda: rate(sphere=ss.feibelman("gold", d_perp=lambda w: [1, 2])), "one length"),
        (lambda: ss.emission(**COMMON, sphere="gold", intrinsic_lifetime=0), "intrinsic_lifetime"),
        (
            lambda: ss.self_field(
                radius=5, distance=1, sphere=ss.hydrodynamic(ss.permittivity(-9 + 1j), **METAL)
            ),
            "Pass wavelength",
        ),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize(
    "name",
    ["decay_rate", "emission", "self_field", "potential", "field", "cross_sections", "enhancement"],
)
def test_every_parameter_has_a_type_and_a_description(name):
    solver = getattr(ss, name)
    for parameter in inspect.signature(solver).parameters.values():
        assert f"\n{parameter.name}\n    " in solver.__doc__
        assert str(parameter.annotation) != "typing.Any"
