"""Cross sections against mpmath, published values and limits."""

import csv

import numpy as np
import pytest
import xarray as xr
from light_calls import EVERYDAY, HARD, REFERENCE, case, solve
from oracles.light import Sphere

import sphstudy as ss

with (REFERENCE / "published.csv").open(encoding="utf-8") as file:
    PUBLISHED = [row for row in csv.DictReader(file) if row["x_layers"]]


def values(**call):
    return {name: found.item() for name, found in solve(ss.cross_sections, **call).items()}


@pytest.mark.parametrize("name", EVERYDAY | HARD)
def test_against_mpmath(name):
    particle = (EVERYDAY | HARD)[name]
    exact = Sphere(**particle).cross_sections()
    if not np.any(np.imag([particle["sphere"], *particle["shell"]])):
        exact["absorption"] = 0
    assert values(**particle) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda r: f"{r['set']}-{r['case']}-{r['quantity']}")
def test_published_values(row):
    size, real, imag = (
        np.array(row[key].split(), float) for key in ("x_layers", "m_real", "m_imag")
    )
    core, *shells = (real + 1j * imag) ** 2
    particle = case(size[0], core, *zip(shells, np.diff(size), strict=True), wavelength=2 * np.pi)
    q = values(**particle, efficiency=True)
    found = {
        "Qext": q["extinction"],
        "Qsca": q["scattering"],
        "Qback": q["backscattering"],
        "gQsca": q["asymmetry"] * q["scattering"],
    }
    assert found[row["quantity"]] == pytest.approx(float(row["value"]), rel=1e-5, abs=0)


def test_the_smallest_sphere_is_rayleigh_s():
    x, eps = 1e-6, 2.12 + 1e-12j
    q = values(**case(x, eps, wavelength=2 * np.pi), efficiency=True)
    scattering = 8 / 3 * x**4 * abs((eps - 1) / (eps + 2)) ** 2
    absorption = 12 * x * eps.imag / abs(eps + 2) ** 2
    asymmetry = x**2 * ((eps + 2) * (eps + 3) / (15 * (2 * eps + 3))).real
    exact = [scattering + absorption, scattering, absorption, 1.5 * scattering, asymmetry]
    np.testing.assert_allclose(list(q.values()), exact, rtol=1e-11)


def test_the_largest_sphere_reflects_as_fresnel_says():
    index = 1.5 + 0.1j
    q = values(**case(2e4, index**2, wavelength=2 * np.pi), efficiency=True)
    assert q["backscattering"] == pytest.approx(abs((index - 1) / (index + 1)) ** 2, rel=1e-6)
    assert q["extinction"] == pytest.approx(2 + 1.9924 * 2e4 ** (-2 / 3), rel=1e-4)


def test_spheres_side_by_side_agree_with_the_layered_route():
    """Sizes and materials of all kinds share a batch; a shell of no thickness changes nothing."""
    rng = np.random.default_rng(0)
    epsilon = rng.uniform(-30, 20, 300) + 1j * 10 ** rng.uniform(-8, 1, 300)
    epsilon[::50] = -1e8
    spheres = {"wavelength": 2 * np.pi, "sphere": xr.DataArray(epsilon, dims="i")}
    spheres["radius"] = xr.DataArray(10 ** rng.uniform(-6, 2, 300), dims="i")
    bare = solve(ss.cross_sections, **spheres)
    coated = solve(ss.cross_sections, **spheres, shell=[5 + 1j], thickness=[0])
    np.testing.assert_allclose(bare.to_dataarray(), coated.to_dataarray(), rtol=1e-10)


def test_a_sphere_of_the_medium_does_nothing():
    assert set(values(**case(100, 1.77, (1.77, 5), medium=1.77)).values()) == {0}


@pytest.mark.parametrize("rtol", [1e-2, 1e-6])
def test_a_looser_tolerance_holds(rtol):
    sweep = {"wavelength": np.linspace(400, 800, 50), "radius": [5, 300, 9000], "sphere": 4 + 1e-3j}
    loose, tight = (solve(ss.cross_sections, **sweep, rtol=r).to_dataarray() for r in (rtol, 1e-13))
    np.testing.assert_allclose(loose, tight, rtol=rtol)
