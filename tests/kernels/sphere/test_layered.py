"""Layered and nonlocal particles, emitters inside and magnetic dipoles, in the full wave."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import layered_cases
from oracles.layered_cases import GOLD, SILICA, WATER
from scipy.optimize import brentq

import sphstudy as ss

HERE = Path(__file__).parent
REFERENCE = HERE / "../../reference"
QUANTITIES = ["total", "radiative", "nonradiative", "frequency_shift"]
SHIFT_FLOOR = 1e-15  # Over Γ0, as docs/validation.md states
FROZEN = json.loads((HERE / "layered_cases.json").read_text(encoding="utf-8"))

pytestmark = pytest.mark.filterwarnings("ignore::sphstudy.ModelWarning")


def solve(sphere, shell=(), thickness=(), medium=WATER, wavelength=633, radius=25, **rest):
    """The rows and columns of the oracle, after any swept dimensions."""
    particle = ss.permittivity(sphere)
    for name in rest.keys() & {"hydrodynamic", "feibelman"}:
        particle = getattr(ss, name)(particle, **rest.pop(name))
    for epsilon, width in zip(shell, thickness, strict=True):
        particle = ss.coated(particle, ss.permittivity(epsilon), width)
    result = ss.emission(
        wavelength=wavelength,
        radius=radius,
        sphere=particle,
        medium=ss.permittivity(medium),
        chunks=None,
        **{"model": "mie", **rest},
    )
    return np.stack([result[q].transpose(..., "orientation").values for q in QUANTITIES], axis=-2)


@pytest.mark.parametrize("name", layered_cases.CASES)
def test_against_arbitrary_precision(name):
    found, exact = solve(**layered_cases.CASES[name]), np.array(FROZEN[name])
    assert_allclose(found[:3], exact[:3], rtol=1e-10)
    assert (abs(found[3] - exact[3]) <= np.maximum(1e-10 * abs(exact[3]), SHIFT_FLOOR)).all()


def test_a_shift_keeps_to_its_floor_through_a_zero():
    call = layered_cases.CASES["random 0"]

    def shift(distance):
        return solve(**call | {"distance": distance})[3, 0]

    zero = brentq(shift, 0.99 * call["distance"], 1.01 * call["distance"], xtol=1e-13)
    assert abs(layered_cases.exact(call | {"distance": zero})[3, 0] - shift(zero)) < SHIFT_FLOOR


def test_the_frozen_values_are_the_oracle_s():
    name = "random 0"
    assert_allclose(layered_cases.exact(layered_cases.CASES[name]), FROZEN[name], rtol=1e-13)


def test_finite_element_rates_of_a_nonlocal_sphere():
    with (REFERENCE / "published.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["set"].startswith("fem_")]
    assert len(rows) >= 40
    for row in rows:
        given = {k: float(v) for k, v in (item.split("=") for item in row["parameters"].split())}
        energy, damping = given["E_eV"], 0.6582119569 / given["tau_fs"]
        sphere = given["eps_inf"] - given["Ep_eV"] ** 2 / (energy * (energy + 1j * damping))
        metal = {"plasma_energy": given["Ep_eV"], "damping": damping}
        metal |= {"fermi_velocity": given["vF"], "diffusion": given["D"]}
        ours = solve(
            sphere, medium=given["eps_medium"], wavelength=1239.841984 / energy,
            radius=given["radius_nm"], distance=given["d_nm"], hydrodynamic=metal,
        )  # fmt: skip
        quantity = QUANTITIES.index(row["quantity"].removesuffix("_perp"))
        assert_allclose(ours[quantity, 0], float(row["value"]), rtol=0.02)


@pytest.mark.parametrize("dipole", ["electric", "magnetic"])
@pytest.mark.parametrize(
    "shells",
    [
        {"radius": 20, "shell": [GOLD], "thickness": [5]},
        {"shell": [WATER], "thickness": [5]},
        {"shell": [-3 + 1j], "thickness": [0]},
        {"radius": 15, "shell": [GOLD, 9.0, GOLD, WATER], "thickness": [4, 0, 6, 1]},
    ],
)
def test_neutral_shells_change_nothing(shells, dipole):
    where = {"position": [25.0001, 26.0, 30.0, 30.0001, 300.0], "dipole": dipole}
    assert_allclose(solve(GOLD, **shells, **where), solve(GOLD, **where), rtol=1e-12)


def test_neutral_faces_change_nothing_inside():
    where = {"position": [0, 10, 15, 20, 24.999]}
    split = solve(SILICA, [SILICA, SILICA, GOLD], [5, 10, 3], radius=10, **where)
    assert_allclose(split, solve(SILICA, [GOLD], [3], **where), rtol=1e-11)


@pytest.mark.parametrize("core", [layered_cases.GNOR, layered_cases.SPILL_IN])
def test_a_shell_of_no_thickness_leaves_a_nonlocal_surface_alone(core):
    bare = solve(GOLD, distance=3, **core)
    assert_allclose(solve(GOLD, [9.0], [0], distance=3, **core), bare, rtol=1e-13)


@pytest.mark.parametrize("dipole", ["electric", "magnetic"])
def test_no_loss_gives_exactly_no_absorption(dipole):
    got = solve(4.0, [-9.0, SILICA], [3, 10], position=[0, 24.9, 28.01, 37, 38.001], dipole=dipole)
    assert (got[:, 2] == 0).all()
    assert (got[:, 1] > 0).all()


def test_a_profile_is_nan_on_faces_and_in_the_metal_with_one_warning():
    position = [0, 10, 25, 27, 30.1, 31, 33.1, 40]
    with pytest.warns(ss.AccuracyWarning, match="on a face, in a layer that absorbs") as caught:
        got = solve(SILICA, [GOLD, SILICA], [5.1, 3], position=position)
    assert len(caught) == 1
    defined = [True, True, False, False, False, True, False, True]
    assert (np.isfinite(got) == np.array(defined)[:, None, None]).all()


def test_an_emitter_in_a_nonlocal_core_is_nan():
    with pytest.warns(ss.AccuracyWarning, match="nonlocal core"):
        got = solve(2.0, [SILICA], [5], position=[10, 27], feibelman={"d_perp": 0.1})
    assert np.isnan(got[0]).all()
    assert np.isfinite(got[1]).all()


def test_a_glass_is_transparent_as_far_as_the_medium_would_be():
    def in_shell(tangent):
        return solve(GOLD, [SILICA * (1 + 1j * tangent)], [5], position=27)

    assert (in_shell(9e-6) == in_shell(0)).all()
    with pytest.warns(ss.AccuracyWarning, match="absorbs"):
        assert np.isnan(in_shell(2e-5)).all()


def test_a_sweep_agrees_with_its_points():
    radius, thickness, position = [10.0, 25.0], [0.0, 8.0, 30.0], [1.0, 17.0, 26.0, 60.0]
    swept = solve(4.0, [SILICA], [thickness], radius=radius, position=position)
    for i, j, k in np.ndindex(2, 3, 4):
        alone = solve(4.0, [SILICA], [thickness[j]], radius=radius[i], position=position[k])
        assert_allclose(swept[i, k, j], alone, rtol=1e-11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"shell": [SILICA], "thickness": [1e5]}, "k1·radius with the shells reaches"),
        ({"shell": [SILICA, -1e12], "thickness": [1, 1]}, r"\|ε\| of shell 2 of the sphere"),
        ({"shell": [-1e9], "thickness": [5e3]}, "inside shell 1 of the sphere"),
    ],
)
def test_limits_cover_every_layer(call, message):
    with pytest.raises(ValueError, match=message):
        solve(GOLD, distance=1, **call)
