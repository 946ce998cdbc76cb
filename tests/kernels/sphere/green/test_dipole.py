"""The Green's tensors against mpmath, Maxwell's equations, reciprocity and the rates."""

import numpy as np
import pytest
from green_calls import (
    CASES,
    NONLOCAL,
    error,
    lit,
    materials,
    oracle,
    tensors,
    uniform,
    vector,
    wavenumber,
    whole,
)
from light_calls import case, directions, faces_of
from numpy.testing import assert_allclose

from sphstudy._kernels.sphere import rates
from sphstudy._kernels.sphere.green import dipole, limits, sums, truncation
from sphstudy._notices import AccuracyWarning

ANGLES = np.array([0, 1e-3, 0.01, 0.1, 1, np.pi / 2, 3, np.pi])

FLAGS = "magnetic_source", "magnetic_field"

#: G in 1/nm near the case "gold", from a dense solver in multipoles of all m.
CHECK = [
    [
        (0.0006767017111256 + 0.00047929989461167194j),
        (-0.0005138741202453065 - 0.0005427342585566556j),
        (-8.838341806784419e-05 + 0.00024157283535299653j),
    ],
    [
        (0.0003648620922746148 - 0.00013306700454207018j),
        (-0.00012571142255329607 + 0.0002551582203264462j),
        (0.00038399691079902583 - 7.933037671832375e-05j),
    ],
    [
        (0.0046919415780405285 + 0.0024701626971923452j),
        (-0.006575593892358752 - 0.0033238950285138457j),
        (0.001723843715069585 + 0.0015577107131408872j),
    ],
]

#: Shells so thick that the oracle's series are short.
THICK = {
    "glass, metal, glass": case(10, 2.25, (-9 + 1j, 30), (3, 120)),
    "metal, glass, metal": case(10, -9 + 1j, (2.25, 30), (-4 + 0.3j, 120), medium=1.77),
    "tiny": case(1e-3, 4, (2, 3e-3)),
    "ε is 0 in a shell": case(20, 2.25, (0, 60)),
}


def hosts(particle):
    """The inner and outer radius of each transparent layer."""
    edges = [0, *faces_of(particle), np.inf]
    epsilon = materials(particle)[::-1]
    return [edges[j : j + 2] for j, own in enumerate(epsilon) if own.real > 0 and own.imag == 0]


def near_faces(particle, gap):
    """Radii at that `gap` from each face of a transparent layer, and the centre if that is one."""
    radii = [r for inner, outer in hosts(particle) for r in (inner * (1 + gap), outer / (1 + gap))]
    return np.array(radii[:-1])


@pytest.mark.parametrize(
    "name",
    [*THICK, "gold", "sin x is 0", "tiny and nearly clear", "hydrodynamic", "Feibelman and coated"],
)
def test_against_mpmath(name):
    particle = (CASES | THICK)[name]
    faces = faces_of(particle)
    radii = [0.4 * faces[0], *np.sqrt(faces[1:] * faces[:-1]), 2.5 * faces[-1]][name in NONLOCAL :]
    homes = [r for r in radii if any(inner < r < outer for inner, outer in hosts(particle))]
    sources, points = np.outer(homes, directions(2, -1)), np.outer(radii, directions(1, 2))
    exact = oracle(particle, 45)
    wanted = [[exact.tensors(source, point) for point in points] for source in sources]
    assert error(tensors(particle, sources, points), np.array(wanted)) < 1e-12


def test_the_centre_and_the_axis_against_mpmath():
    particle = case(80, 6, (2.25, 240))
    places, exact = [(0, 0, 0), (0, 0, -160), (0, 0, 900)], oracle(particle, 40)
    wanted = np.array([[exact.tensors(source, point) for point in places] for source in places])
    assert error(tensors(particle, places, places), wanted) < 1e-12


def test_a_check_value_from_a_dense_solver():
    particle = CASES["gold"]
    found = whole(particle, [(30, -40, 20)], [(-10, 5, -52)])[0, 0, 0, 0] * wavenumber(particle)
    assert error(found, np.array(CHECK)) < 1e-12


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("silicon", 1e-3),
        ("nanoshell", 0.01),
        ("three shells", 0.03),
        ("sin z is 0 on every face", 0.03),
    ],
)
def test_both_boundary_conditions_on_every_face(name, gap):
    particle, normal = CASES[name], directions(ANGLES + 0.5)
    sources, epsilon = np.outer(near_faces(particle, gap), directions(0.5)), materials(particle)
    across = np.einsum("pi,pj->pij", normal, normal)[:, None]
    for j, face in enumerate(faces_of(particle)[::-1]):
        within, beyond = (whole(particle, sources, r * normal) for r in (face * (1 - 3e-15), face))
        within[:, :, 0] += (epsilon[j + 1] / epsilon[j] - 1) * across @ within[:, :, 0]
        assert error(within, beyond) < 1e-9


@pytest.mark.parametrize("name", ["silicon", "three shells", "gain", "hydrodynamic and coated"])
def test_reciprocity_across_faces(name):
    """It holds in absorbing layers too. E of M is minus the transpose of H of P."""
    particle, rng = CASES[name], np.random.default_rng(0)
    faces = faces_of(particle)
    radii = np.array([0, *0.99 * faces, *1.01 * faces, 9 * faces[-1]])[2 * (name in NONLOCAL) :]
    places = radii[:, None] * directions(*rng.uniform(0, 2 * np.pi, (2, len(radii))))
    found = tensors(particle, places, places)
    signs = np.array([[1, -1], [-1, 1]])[:, :, None, None]
    assert error(signs * found.transpose(1, 0, 3, 2, 5, 4), found) < 1e-11


def test_maxwells_equations():
    """curl E = iH and curl H = −iεE, by differences of the fourth order."""
    particle, step = CASES["three shells"], 0.01
    sources = np.outer([35, 70], directions(2, 1))
    offsets = step * np.multiply.outer(np.eye(3), [-2, -1, 1, 2]).transpose(0, 2, 1).reshape(-1, 3)
    weights = np.array([1, -8, 8, -1]) / (12 * step * wavenumber(particle))
    for r, epsilon in zip([80, 54, 45, 34, 10], materials(particle), strict=True):
        found = tensors(particle, sources, r * directions(1) + [*offsets, (0, 0, 0)])
        slopes = np.einsum("sdn...,n->ds...", found[:, :-1].reshape(2, 3, 4, 2, 2, 3, 3), weights)
        curl = sum(np.cross(np.eye(3)[d], slopes[d], axisb=-2, axisc=-2) for d in range(3))
        assert error(curl[:, 0], 1j * found[:, -1, 1]) < 1e-9
        assert error(curl[:, 1], -1j * epsilon * found[:, -1, 0]) < 1e-9


def test_a_particle_of_the_mediums_material_leaves_the_uniform_tensors():
    particle = case(100, 1, (1, 50))
    sources, points = (
        np.outer([0, 120, 200], directions(1)),
        np.outer([60, 149, 151], directions(2)),
    )
    wanted = [[uniform(1, wavenumber(particle) * (b - a)) for b in points] for a in sources]
    assert error(whole(particle, sources, points), np.array(wanted)) < 1e-12


@pytest.mark.parametrize("magnetic", [False, True])
@pytest.mark.parametrize(
    "particle",
    [
        *(CASES[name] for name in ("nanoshell", "three shells", "Feibelman and coated")),
        case(2, 2.25, (6, 1)),
        case(300, 12, (2.25, 100)),
        case(2000, 2.25, (6, 1000)),
    ],
)
def test_the_diagonal_gives_the_rates(particle, magnetic):
    radii = np.concatenate([near_faces(particle, gap) for gap in (3e-4, 0.01, 0.1)])
    setting, normal = lit(particle), directions(2)
    place, flags = vector(np.outer(radii, normal)), dict.fromkeys(FLAGS, magnetic)
    host = materials(particle)[setting[2].layer_at(radii)].real
    own = dipole(*setting, place, place, 1e-13, **flags)
    own *= (6 * np.pi / host ** (0.5 + magnetic))[:, None, None]
    exact = rates(*setting, 1e-13, position=radii, magnetic=magnetic)
    for i, moment in enumerate((normal, directions(2 + np.pi / 2))):
        found = own @ moment @ moment
        assert_allclose(1 + found.imag, exact.radiative[i] + exact.nonradiative[i], 1e-10)
        assert (abs(found.real + 2 * exact.shift[i]) < 1e-10 * abs(own).max(axis=(1, 2))).all()


def test_the_diagonal_at_a_given_distance_from_a_tiny_sphere():
    setting, distance = lit(case(0.5, 2.25)), np.array([1e-4, 1e-2, 1])
    place = vector(np.outer(0.5 + distance, [0, 0, 1]))
    own = dipole(*setting, place, place, 1e-12, axes=(2, 0), distance=distance)
    exact = rates(*setting, 1e-12, distance=distance).radiative
    assert_allclose(1 + 6 * np.pi * own.imag[:, [2, 0], [0, 1]].T, exact, 1e-10)


def test_fading_out_passes_no_resonance(monkeypatch):
    """Thin metal shells, ε near −1, large spheres and nonlocal cores resonate at high orders."""
    rng = np.random.default_rng(0)

    def epsilon():
        real = rng.choice([rng.uniform(-1.3, -0.9), rng.uniform(-30, 16), rng.uniform(1, 4)])
        return complex(real, rng.choice([1e-3, 0.1]))

    for i in range(45):
        radius = 10 ** rng.uniform(0, 3.3)
        shells = [(epsilon(), radius * 10 ** rng.uniform(-3, -1)) for _ in range(i % 3)]
        particle, host = case(radius, epsilon(), *shells), 1.01
        if i % 5 == 1:
            particle["feibelman"] = rng.uniform(-0.4, 0.4) + 0.01j, rng.uniform(-0.05, 0.05)
        elif i % 5 == 2:
            bound = rng.uniform(1, 9)
            core = particle["sphere"]
            particle["hydrodynamic"] = core / bound - 1, 10 * core / (bound - core)
        elif i % 5 == 3:
            particle["sphere"], host = rng.uniform(1, 16), 0.99 * radius / faces_of(particle)[-1]
        surface = faces_of(particle)[-1]
        points = np.concatenate([r * directions(ANGLES) for r in (radius, surface)])
        setting = *lit(particle), vector([(0, 0, host * surface)]), vector(points), 1e-12
        faded = dipole(*setting)
        with monkeypatch.context() as patch:
            patch.setattr(truncation, "_smooth_from", lambda packed: np.full(1, np.inf))
            summed = dipole(*setting)
        assert_allclose(faded, summed, rtol=0, atol=1e-13 * abs(summed).max())


def test_a_block_has_the_values_of_its_cells(monkeypatch):
    """Particles, sources and points each have an axis, and share others."""
    monkeypatch.setattr(sums, "_ROOM", 1)
    rng = np.random.default_rng(1)
    wavelength, radius = np.array([400, 650, 9e3]), np.array([30, 800])
    sources = rng.normal(size=(4, 1, 2, 1, 3)) * 0.7 * radius[:, None, None]
    points = rng.normal(size=(1, 3, 2, 5, 3)) * 0.7 * radius[:, None, None]
    sweep = case(
        radius[:, None], 4, (2, 0.5 * radius[:, None]), wavelength=wavelength[:, None, None]
    )
    found = dipole(*lit(sweep, 4), vector(sources), vector(points), 1e-13, axes=(1, 2))
    assert found.shape == (4, 3, 2, 5, 3, 2)
    for s, w, a, p in np.ndindex(found.shape[:4]):
        setting = lit(case(radius[a], 4, (2, 0.5 * radius[a]), wavelength=wavelength[w]))
        alone = dipole(*setting, vector(sources[s, 0, a]), vector(points[0, w, a, [p]]), 1e-13)
        assert error(found[s, w, a, p], alone[0, :, 1:]) < 1e-12


def test_nan_passes_through_silently():
    sweep = case([40, np.nan, 40, 40, 40], [4, 4, np.nan, 4, 4])
    sources, points = np.full((2, 5, 3), 30.0)
    sources[3, 0] = points[4, 1] = np.nan
    found = dipole(*lit(sweep), vector(sources), vector(points), 1e-12)
    assert np.isfinite(found[0]).all()
    assert np.isnan(found[1:].view(float)).all()
    assert np.isnan(dipole(*lit(case(np.nan, 4)), vector(sources), vector(points), 1e-12)).all()


@pytest.mark.parametrize(
    ("particle", "source", "points", "reason"),
    [
        (CASES["gold"], 40.001, [40.01, 40.002, 40, 39.999], "less than 0.0001 of its radius"),
        (case(40, 4), 40, [41, 40], "less than 0.0001"),
        (CASES["hydrodynamic"], 30, [25, 24, 0], "within a nonlocal core"),
        (CASES["hydrodynamic and coated"], 50, [25, 24], "within a nonlocal core"),
    ],
)
def test_points_out_of_range_are_nan_with_one_warning(particle, source, points, reason):
    places = vector([(0, 0, source)]), vector(np.outer(points, [0, 0, 1]))
    with pytest.warns(AccuracyWarning, match=reason) as caught:
        found = dipole(*lit(particle), *places, 1e-12)
    assert len(caught) == 1
    assert np.isfinite(found[0]).all()
    assert np.isnan(found[1:]).all()


def test_a_source_in_too_large_a_layer_is_nan():
    place = vector([(0, 0, 1)])
    with pytest.warns(AccuracyWarning, match="too many wavelengths"):
        found = dipole(*lit(case(1e3, 4 * limits.MOST_ORDERS**2 / 1e2)), place, place, 1e-12)
    assert np.isnan(found).all()
