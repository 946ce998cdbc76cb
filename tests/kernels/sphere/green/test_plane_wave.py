"""E and H of a plane wave, against a distant dipole in mpmath and the boundary conditions."""

import numpy as np
import pytest
from green_calls import CASES, NONLOCAL, error, lit, materials, oracle, vector, wavenumber
from light_calls import case, directions, faces_of

from sphstudy._kernels.sphere.green import plane_wave
from sphstudy._notices import AccuracyWarning


def fields(particle, points):
    """On [point, field (E, H), component, 1]."""
    setting = *lit(particle), vector(points), 1e-13
    return np.stack([plane_wave(*setting, magnetic_field=h) for h in (False, True)], 1)[..., None]


@pytest.mark.parametrize("name", ["silicon", "three shells", "ε is 0", *NONLOCAL])
def test_it_is_the_wave_of_a_distant_dipole(name):
    """The dipole is a whole number of wavelengths away, so that its phase is 0."""
    particle, cycles = CASES[name] | {"medium": 1}, 2.0**60
    faces = faces_of(particle)
    radii = [0.9 * faces[0], *1.01 * faces, 20 * faces[-1]][name in NONLOCAL :]
    points, exact = np.outer(radii, directions(2)), oracle(particle, 20)
    source = 0, 0, -cycles * particle["wavelength"]
    wanted = np.array([exact.tensors(source, point)[:, 0, :, :1] for point in points])
    assert error(fields(particle, points), wanted * 8 * np.pi**2 * cycles) < 1e-12


@pytest.mark.parametrize("name", ["nanoshell", "thick metal shell", "whispering", "gain"])
def test_both_boundary_conditions_on_every_face(name):
    particle, normal = CASES[name], directions(np.linspace(0, np.pi, 7))
    epsilon, across = materials(particle), np.einsum("pi,pj->pij", normal, normal)
    for j, face in enumerate(faces_of(particle)[::-1]):
        within, beyond = (fields(particle, r * normal) for r in (face * (1 - 3e-15), face))
        within[:, 0] += (epsilon[j + 1] / epsilon[j] - 1) * across @ within[:, 0]
        if j == 0:
            wave = np.exp(1j * wavenumber(particle) * face * normal[:, 2])
            beyond[..., 0] += np.multiply.outer(wave, np.eye(3)[:2])
        assert error(within, beyond) < 1e-11


def test_nan_is_silent_but_for_a_nonlocal_core():
    points = vector([(0, 0, 30), (0, 0, 30), (np.nan, 0, 0), (0, 0, 10)])
    sweep = case([25, np.nan, 25, 25], 4)
    found = plane_wave(*lit(sweep), points, 1e-12)
    assert np.isnan(found).all(axis=1).tolist() == [False, True, True, False]
    with pytest.warns(AccuracyWarning, match="within a nonlocal core"):
        found = plane_wave(*lit(sweep | {"feibelman": (0.1j, 0)}), points, 1e-12)
    assert np.isnan(found).all(axis=1).tolist() == [False, True, True, True]
