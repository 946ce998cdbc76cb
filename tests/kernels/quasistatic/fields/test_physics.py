"""What any solution of the boundary-value problem must obey."""

import numpy as np
import pytest
from field_calls import GOLD, SOURCES, error, field, potential, spherical
from hypothesis import given
from hypothesis import strategies as st

import sphstudy as ss

pytestmark = pytest.mark.parametrize("source", SOURCES)
MATERIALS = [GOLD, 2.25, -1.05 + 0.01j, -1.5 + 1e-3j, -1 + 1e-3j]


def check_boundary(source, eps, gap):
    normal = spherical(1, [0, gap, 0.01, 0.4, 1.5, 2.7, np.pi])
    # The two sides are 2e-15 apart, and the solution changes over a distance of the gap.
    sides = normal, normal * (1 - 2e-15)
    outer, inner = (potential(source, eps, gap, p, part="total") for p in sides)
    bare = abs(potential(source, eps, gap, normal, part="source"))
    tolerance = 1e-11 + 1e-13 / gap
    assert np.all(abs(outer - inner) <= tolerance * (abs(outer) + bare))
    outer, inner = (field(source, eps, gap, p, part="total") for p in sides)
    bare = field(source, eps, gap, normal, part="source")
    size = np.linalg.norm(outer, axis=1) + np.linalg.norm(bare, axis=1)
    assert np.all(abs(np.sum((outer - eps * inner) * normal, axis=1)) <= tolerance * size)
    assert np.all(np.linalg.norm(np.cross(outer - inner, normal), axis=1) <= tolerance * size)


@pytest.mark.parametrize("eps", [*MATERIALS, 0, 1e4])
@pytest.mark.parametrize("gap", [1e-5, 0.02, 100])
def test_boundary_conditions(source, eps, gap):
    check_boundary(source, eps, gap)


@given(real=st.floats(-3, 1), loss=st.floats(-3, 1), gap=st.floats(-3, 2))
def test_boundary_conditions_at_random(source, real, loss, gap):
    check_boundary(source, complex(real, 10**loss), 10**gap)


@pytest.mark.parametrize("eps", MATERIALS)
@pytest.mark.parametrize("centre", [(0.1, 0.05, 1.1), (0.2, -0.1, 0.85), (0, 0, 0), (1, 1, -1)])
def test_laplace_equation_by_the_mean_over_a_ball(source, eps, centre):
    cosines, weights = np.polynomial.legendre.leggauss(12)
    rings = [spherical(0.03, np.arccos(cosines), phi) for phi in np.arange(24) * np.pi / 12]
    values = potential(source, eps, 0.02, np.vstack([centre, *(ring + centre for ring in rings)]))
    mean = values[1:].reshape(24, 12).mean(axis=0) @ weights / 2
    assert abs(mean - values[0]) < 1e-12 * abs(values).max()


@pytest.mark.parametrize("eps", MATERIALS)
def test_reciprocity(source, eps):
    """A dipole's potential at B is set by the field, at the dipole, of a charge at B."""
    gaps, angle = (0.003, 0.05), 0.2
    there = potential(source, eps, gaps[0], spherical(1 + gaps[1], angle, 0))
    back = "charge", eps, gaps[1], spherical(1 + gaps[0], -angle, 0)
    if source == "charge":
        expected = potential(*back)
    else:
        turn = angle if source == "perpendicular" else angle - np.pi / 2
        expected = -(1 + gaps[0]) * field(*back) @ spherical(1, -turn, 0)[0]
    assert error(there, expected) < 1e-11


@pytest.mark.parametrize("eps", [1e20, -1e20, 1e20j, 1e90])
@pytest.mark.parametrize("gap", [1e-4, 0.5])
def test_a_conductor_is_an_equipotential(source, eps, gap):
    points = spherical([[1], [0.999], [0.4]], [0.1, 1, 3])
    level = {"charge": 1, "perpendicular": -1, "parallel": 0}[source] / (1 + gap)
    np.testing.assert_allclose(potential(source, eps, gap, points, part="total"), level, atol=1e-11)
    # What is left of the field inside falls as 1/ε.
    inside = eps * field(source, eps, gap, points[3:], part="total")
    assert error(inside, 1e14 * field(source, 1e14, gap, points[3:], part="total")) < 1e-11


def test_a_matched_sphere_reflects_nothing(source):
    points = spherical([0, 0.5, 0.999, 1, 7], 0.3)
    assert not field(source, 1, 0.02, points).any()
    total, bare = (field(source, 1, 0.02, points, part=part) for part in ("total", "source"))
    assert error(total, bare) < 1e-12


@pytest.mark.parametrize("eps", [*MATERIALS, -1])
@pytest.mark.parametrize("gap", [2.0**-16, 2.0**-6, 8.0])
def test_the_field_at_the_source(source, eps, gap):
    found = field(source, eps, gap, [0, 0, 1 + gap])[0]
    if source == "charge":  # By reciprocity, with the perpendicular dipole's potential there.
        along = -potential("perpendicular", eps, gap, [0, 0, 1 + gap])[0] / (1 + gap)
    else:
        place = {"radius": 1, "distance": gap, "orientation": source}
        along = ss.self_field(**place, sphere=ss.permittivity(eps), chunks=None).item()
    expected = [along, 0, 0] if source == "parallel" else [0, 0, along]
    assert error([found], [expected]) < 2e-12
