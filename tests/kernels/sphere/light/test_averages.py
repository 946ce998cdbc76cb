"""The means of `enhancement` against reciprocity and against the field, point by point."""

import numpy as np
import pytest
from light_calls import EVERYDAY, HARD, directions, faces_of, field_at, solve

import sphstudy as ss

METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}
CASES = EVERYDAY | HARD
CASES["hydrodynamic"] = EVERYDAY["gold"] | {"hydrodynamic": METAL}
CASES["Feibelman"] = EVERYDAY["coated gold"] | {"feibelman": {"d_perp": -0.3 + 0.2j}}


@pytest.mark.parametrize("name", CASES)
def test_the_mean_intensity_is_the_isotropic_radiative_rate(name):
    particle = CASES[name]
    setting = particle | {"distance": faces_of(particle)[-1] * np.array([0.01, 1, 300])}
    rates = solve(ss.emission, **setting, orientation="isotropic", model="mie")
    np.testing.assert_allclose(solve(ss.enhancement, **setting).intensity, rates.radiative, 1e-12)


@pytest.mark.parametrize("shift", [0, 1600, -900])
@pytest.mark.parametrize(("name", "distance"), [("nanoshell", 0), ("whispering", 700)])
def test_the_raman_factor_is_the_mean_of_the_two_intensities(name, distance, shift):
    particle = CASES[name]
    r, (cos, weights) = faces_of(particle)[-1] + distance, np.polynomial.legendre.leggauss(70)
    rings = [r * directions(np.arccos(cos), phi) for phi in np.arange(5) * np.pi / 5]
    points = np.concatenate([*rings, [(r, 0, 0)]])
    laser, stokes = (
        np.sum(abs(field_at(points, **particle | {"wavelength": nm}, source="plane_wave")) ** 2, 1)
        for nm in 1e7 / (1e7 / particle["wavelength"] - np.array([0, shift]))
    )
    found = solve(ss.enhancement, **particle, distance=distance, raman_shift=shift)
    mean = (laser * stokes)[:-1].reshape(5, -1).mean(axis=0) @ weights / 2
    assert found.raman.item() == pytest.approx(mean, rel=1e-12)
    assert found.hot_spot.item() == pytest.approx(laser[-1], rel=1e-12)
