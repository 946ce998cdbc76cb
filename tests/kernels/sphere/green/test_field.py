"""The full-wave field against mpmath, the boundary conditions, the rates and the static limit."""

import numpy as np
import pytest
from light_calls import (
    EVERYDAY,
    HARD,
    case,
    directions,
    faces_of,
    field_at,
    solve,
    worst,
)
from oracles.light import Sphere

import sphstudy as ss

DIPOLES = ("perpendicular", "parallel")
ANGLES = np.array([0, 1e-4, 1e-3, 0.01, 0.1, 1, np.pi / 2, 3, np.pi])


def lit_by(source, distance):
    return {"source": source, "distance": None if source == "plane_wave" else distance}


@pytest.mark.parametrize("name", EVERYDAY | HARD)
def test_against_mpmath(name):
    """At the centre, on the axis, in each layer, on a face and far away."""
    particle = (EVERYDAY | HARD)[name]
    faces = faces_of(particle)
    points = [
        (0, 0, 0),
        (0, 0, -1.01 * faces[-1]),
        *np.outer([*0.98 * faces, faces[-1], 30 * faces[-1]], directions(2)),
    ]
    exact = Sphere(**particle, orders=int(faces[-1] / 30) + 32)
    for source in ("plane_wave", *DIPOLES):
        lit = lit_by(source, 3 * faces[-1])
        found = field_at(points, **particle, **lit)
        assert worst(found, [exact.field(*point, **lit) for point in points]) < 1e-12


def test_a_near_dipole_against_mpmath():
    """Here the series is faded out, and the oracle's is summed to its end."""
    particle, points = case(300, -11.4 + 1.2j, (2.12, 20)), 320 * directions(np.array([0.5, 2.5]))
    exact = Sphere(**particle, orders=900)
    for source in DIPOLES:
        found = field_at(points, **particle, source=source, distance=16)
        assert worst(found, [exact.field(*point, source, 16) for point in points]) < 1e-11


@pytest.mark.parametrize("source", ["plane_wave", *DIPOLES])
@pytest.mark.parametrize("gap", [0.3, 1e-3])
@pytest.mark.parametrize("name", ["gold", "nanoshell", "three shells", "sin z is 0 on every face"])
def test_both_boundary_conditions_on_every_face(name, gap, source):
    particle, normal = (EVERYDAY | HARD)[name], directions(ANGLES)
    faces, epsilon = (
        faces_of(particle),
        [particle["sphere"], *particle["shell"], particle["medium"]],
    )
    for j, face in enumerate(faces):
        within, beyond = (
            field_at(r * normal, **particle, **lit_by(source, gap * faces[-1]))
            for r in (face * (1 - 3e-15), face)
        )
        radial = np.sum(within * normal, axis=1, keepdims=True) * normal
        assert worst(within + (epsilon[j] / epsilon[j + 1] - 1) * radial, beyond) < 1e-9


def test_a_plane_wave_enters_the_largest_sphere_by_the_boundary_conditions():
    particle, normal = case(2e4, 1.77 + 1e-4j, wavelength=2 * np.pi), directions(ANGLES[-4:])
    within, beyond = (
        field_at(r * normal, **particle, source="plane_wave") for r in (2e4 * (1 - 3e-15), 2e4)
    )
    jump = np.linalg.norm(np.cross(within - beyond, normal), axis=1)
    # The first point is in the shadow, where terms of order 1 cancel to 1e-4.
    assert (jump < [1e-12, *1e-9 * np.linalg.norm(beyond[1:], axis=1)]).all()


@pytest.mark.parametrize("gap", [1e-4, 1e-3, 0.1, 30])
@pytest.mark.parametrize("name", ["gold", "nanoshell", "sin x is 0"])
def test_the_reflected_field_at_a_dipole_gives_its_rate_and_shift(name, gap):
    particle = (EVERYDAY | HARD)[name]
    surface = faces_of(particle)[-1]
    size = 2 * np.pi * particle["medium"] ** 0.5 * particle["radius"] / particle["wavelength"]
    for source, axis in zip(DIPOLES, (2, 0), strict=True):
        setting = {**particle, "distance": gap * surface, "model": "mie"}
        point = [(0, 0, surface + gap * surface)]
        echo = 1.5 / size**3 * field_at(point, **setting, source=source, part="reflected")[0, axis]
        rates = solve(ss.emission, **setting, orientation=source)
        exact = complex(-2 * rates.frequency_shift, rates.total - 1)
        assert echo.real == pytest.approx(exact.real, abs=(1e-12 + 1e-15 / gap) * abs(exact))
        # A distant echo is all that is left of `total` − 1, and so has the rounding of 1.
        assert echo == pytest.approx(exact, rel=1e-12 + 1e-15 / gap, abs=1e-14)
        if np.iscomplex(particle["sphere"]) or gap > 0.01:
            assert 1 + echo.imag == pytest.approx(rates.total.item(), rel=1e-10)


@pytest.mark.parametrize("gap", [1e-4, 1e-3, 1])
@pytest.mark.parametrize("epsilon", [-11.4 + 1.2j, 2.25])
def test_a_small_sphere_is_quasistatic(epsilon, gap):
    points = np.concatenate([r * directions(ANGLES) for r in (0, 0.5, 0.9999, 1, 1 + gap / 2)])
    for source in DIPOLES:
        setting = {**case(1, epsilon, wavelength=6e6), "source": source, "distance": gap}
        assert (
            worst(field_at(points, **setting), field_at(points, "quasistatic", **setting)) < 1e-10
        )


def test_a_small_sphere_in_a_plane_wave_is_a_static_dipole():
    epsilon = -5 + 1j
    beta, points = (epsilon - 1) / (epsilon + 2), [(0, 0, 0), (0.5, 0.3, 0), (1, 0, 0), (0, 2, 0)]
    found = field_at(points, **case(1, epsilon, wavelength=6e6), source="plane_wave")
    np.testing.assert_allclose(found[:, 0], 1 + beta * np.array([-1, -1, 2, -1 / 8]), rtol=1e-10)


@pytest.mark.parametrize("source", ["plane_wave", *DIPOLES])
def test_shells_of_no_thickness_change_nothing(source):
    points, lit = np.outer([0, 30, 40, 42, 45, 60], directions(1)), lit_by(source, 4)
    padded = case(40, 0, (7, 0), (2 + 1j, 5), (0, 0))
    plain = field_at(points, **case(40, 0, (2 + 1j, 5)), **lit)
    assert worst(field_at(points, **padded, **lit), plain) < 1e-12


@pytest.mark.parametrize("source", ["plane_wave", *DIPOLES])
def test_a_map_has_the_values_of_its_points(source):
    """Neighbours in a map are summed side by side; shuffled, nearly every point is on its own."""
    setting, axis = EVERYDAY["coated gold"] | lit_by(source, 0.3), np.linspace(-40, 40, 201)
    grid = solve(ss.field, x=[0, 0.2, 20], y=0.1, z=axis, **setting).values.reshape(-1, 3)
    points = np.array([(x, 0.1, z) for x in (0, 0.2, 20) for z in axis])
    order = np.random.default_rng(0).permutation(len(points))
    assert worst(field_at(points[order], **setting), grid[order]) < 1e-12
