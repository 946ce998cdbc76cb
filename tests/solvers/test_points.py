"""Dipoles and fields at any point: boundary conditions, reciprocity, energy and sweeps."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from scipy.special import roots_legendre
from structures import (
    GLASS,
    GOLD,
    STRUCTURES,
    WAVELENGTH,
    Structure,
    along,
    assert_close,
    assert_continuous,
    assert_vectors,
    at,
    random_structure,
)

import sphstudy as ss

BOTH, AXES = ["electric", "magnetic"], list("xyz")
CASES = STRUCTURES | {f"random {seed}": random_structure(seed) for seed in (7, 8)}
NONLOCAL = ss.hydrodynamic("gold", plasma_energy=9, damping=0.07, fermi_velocity=1.4e6)


def assert_diagonal_gives_the_rates(s, points, tensors, **changes):
    rates = ss.emission(position=at(points), **s.call | changes).transpose("emitter", ...)
    diagonal = np.einsum("iijj->ij", tensors) * np.pi / s.wavenumber(points)[:, None]
    assert_allclose(rates.total, 6 * diagonal.imag, rtol=1e-10, equal_nan=False)
    assert_allclose(rates.frequency_shift, -3 * diagonal.real, rtol=1e-10, atol=1e-13)


def matrix(s, points, **changes):
    tensors = ss.green(**along(points), position=at(points), **s.call | changes)
    return tensors.transpose("emitter", "probe", ...).values


@pytest.mark.parametrize("name", STRUCTURES)
def test_boundary_conditions_for_a_dipole_in_every_region(name):
    s = STRUCTURES[name]
    emitters = at(s.emitters(np.random.default_rng(0)))
    assert_continuous(s, source=AXES, position=emitters, dipole=BOTH)


@pytest.mark.parametrize("name", CASES)
def test_the_tensor_is_reciprocal_and_its_diagonal_gives_the_rates(name):
    s = CASES[name]
    points = s.emitters(np.random.default_rng(1))
    tensors = matrix(s, points)
    assert_vectors(tensors, tensors.transpose(1, 0, 3, 2), 1e-11, axis=(2, 3))
    assert_diagonal_gives_the_rates(s, points, tensors)


@pytest.mark.parametrize("name", ["dimer", "mirror"])
@pytest.mark.parametrize("source", [{"source": "plane_wave"}, {"source": "x", "distance": 2}])
def test_the_field_in_a_nonlocal_core_is_nan_with_a_warning(name, source):
    given = STRUCTURES[name].call | {"sphere": NONLOCAL} | source
    with pytest.warns(ss.AccuracyWarning, match="nonlocal core"):
        inside, outside = ss.field(x=[5, 70], y=0, z=0, **given)
    assert inside.isnull().all()
    assert outside.notnull().all()


def test_a_nonlocal_core_keeps_reciprocity_and_energy():
    s, points = STRUCTURES["glass"], [[30, 5, 35], [-20, 9, 70]]
    changes = {"sphere": ss.coated(NONLOCAL, ss.permittivity(GLASS), 10)}
    tensors = matrix(s, points, **changes)
    assert_vectors(tensors, tensors.transpose(1, 0, 3, 2), 1e-11, axis=(2, 3))
    assert_diagonal_gives_the_rates(s, points, tensors, **changes)


@pytest.mark.parametrize(
    ("s", "point"),
    [
        (Structure([(GOLD, 40)], 1, stack=[GOLD]), [10, 0, 40.5]),
        (Structure([(GOLD, 40)], 1, neighbour=[(GOLD, 40)]), [6, 8, 40.5]),
        (Structure([(5.8, 50)], 0, stack=[GLASS]), [0, 0, 0]),
        (Structure([(5.8, 50)], 0, stack=[GLASS]), [0, 0, 49]),
        (Structure([(5.8, 50)], 0, stack=[GLASS]), [0, 0, 51]),
        (Structure([(2.5, 1000)], 0, stack=[GLASS]), [500, 0, 700]),
        (Structure([(GOLD, 50)], 0, stack=[GLASS]), [0, 0, -50.01]),
    ],
    ids=["cavity", "dimer", "centre", "above the contact", "below the contact", "large", "top"],
)
def test_hard_places_have_rates(s, point):
    assert_diagonal_gives_the_rates(s, [point], matrix(s, [point]))


@pytest.mark.parametrize("name", ["dimer", "guide"])
def test_magnetic_dipoles_are_reciprocal_to_electric_ones(name):
    """p·E of a magnetic dipole is −m·H of the electric one, and m₁·H₂ is m₂·H₁."""
    s = STRUCTURES[name]
    points = s.emitters(np.random.default_rng(2))
    given = along(points) | {"position": at(points), "source": AXES} | s.call
    with pytest.warns(ss.AccuracyWarning, match="source"):
        fields = ss.field(dipole=BOTH, quantity=["E", "H"], **given)
    fields = fields.transpose(
        "dipole", "quantity", "emitter", "probe", "component", "source"
    ).values
    apart = ~np.eye(len(points), dtype=bool)
    for one, other in ((fields[1, 0], -fields[0, 1]), (fields[1, 1], fields[1, 1])):
        assert_vectors(one[apart], other.transpose(1, 0, 3, 2)[apart], 1e-11, axis=(1, 2))


@pytest.mark.parametrize("dipole", BOTH)
def test_an_emitter_in_a_lossy_shell_loses_what_the_field_heats(dipole):
    s, place = Structure([(4, 30), (GOLD, 6)], 20, stack=[GOLD]), ss.point(4, 3, 6)
    given = {"position": place, "dipole": dipole, "rtol": 1e-10} | s.call
    (nodes, radial), (cosine, polar) = roots_legendre(6), roots_legendre(12)
    r, cosine = xr.DataArray(33 + 3 * nodes, dims="r"), xr.DataArray(cosine, dims="theta")
    rho, phi = r * np.sqrt(1 - cosine**2), xr.DataArray(np.arange(15) / 7.5 * np.pi, dims="phi")
    field = ss.field(x=rho * np.cos(phi), y=rho * np.sin(phi), z=r * cosine, source=AXES, **given)
    intensity = (abs(field) ** 2).sum("component").mean("phi") * r**2
    heat = 6 * np.pi * GOLD.imag * intensity.transpose(..., "r", "theta").values @ polar @ radial
    k, host = 2 * np.pi / WAVELENGTH, 2 if dipole == "electric" else 8
    want = 3 * heat / (8 * np.pi * k**3 * 30**6 * host)
    assert_allclose(ss.emission(**given).absorbed, want, rtol=1e-8)


@pytest.mark.parametrize("name", ["dimer", "mirror"])
def test_a_point_on_the_axis_is_a_distance(name):
    s = STRUCTURES[name]
    given = s.call | {"dipole": BOTH}
    want = ss.emission(distance=3, **given).to_dataarray().transpose(..., "orientation")
    for x in (0, 1e-7):
        got = ss.emission(position=ss.point(x, 0, s.radius + 3), **given).to_dataarray()
        assert_allclose(got.transpose(..., "orientation"), want[..., [1, 1, 0]], rtol=1e-11)


@pytest.mark.parametrize("name", ["lone", "dimer", "guide"])
def test_the_tensor_turns_with_the_emitter(name):
    s = STRUCTURES[name]
    turn = Rotation.from_rotvec([0.4, -1, 2] if name == "lone" else [0, 0, 2]).as_matrix()
    points = s.emitters(np.random.default_rng(3))[:2]
    want = turn @ matrix(s, points) @ turn.T
    assert_vectors(matrix(s, points @ turn.T), want, 1e-11, axis=(2, 3))


@pytest.mark.parametrize("height", [0.5, 20, 54, 200])
def test_an_invisible_substrate_passes_the_free_tensor_at_any_slant(height):
    given = {"x": height * np.geomspace(0.3, 5, 15), "y": 0, "z": height / 2, "part": "source"}
    given |= {"position": ss.point(z=-height / 2)}
    got = ss.green(**given, **Structure(None, stack=[1]).call)
    assert_vectors(got, ss.green(**given, **Structure([(1, 0.1)]).call), 1e-12, axis=(1, 2))


def test_many_emitters_are_each_their_own():
    """More than one batch of them, each with a probe of its own."""
    s, rng = STRUCTURES["mirror"], np.random.default_rng(0)
    points, probes = rng.uniform([45, -50, -50], [90, 50, 40], (2, 220, 3))
    given = s.call | {"rtol": 1e-6}
    rates = ss.emission(position=at(points), **given)
    tensors = ss.green(**along(probes, "emitter"), position=at(points), **given)
    for i in (0, 77, 219):
        given = s.call | {"position": ss.point(*points[i])}
        assert_close(rates.isel(emitter=i), ss.emission(**given), 1e-6)
        assert_vectors(tensors[i], ss.green(**along(probes[i]), **given)[0], 1e-6, axis=None)


def test_the_parts_add_up_and_the_source_has_no_spheres():
    s, points = STRUCTURES["glass"], np.array([[50, 9, 0], [3, 4, 5], [20, 0, 35], [9, 9, 70]])
    parts = ["total", "reflected", "source"]
    given = along(points) | {"position": ss.point(-40, 9, 30), "part": parts}
    total, reflected, source = ss.green(**given, **s.call).transpose("part", ...).values
    assert_vectors(reflected + source, total, 1e-13, axis=(1, 2))
    bare, shift = Structure(None, stack=s.stack), [0, 0, s.face]
    want = ss.green(**along(points - shift), position=ss.point(-40, 9, 30 - s.face), **bare.call)
    assert_vectors(source, want, 1e-11, axis=(1, 2))


def test_an_isotropic_emitter_is_the_mean_of_three():
    given = STRUCTURES["mirror"].call | {"position": ss.point(30, 20, 35)}
    want = ss.emission(**given).drop_vars("quantum_yield").mean("orientation")
    assert_close(ss.emission(orientation="isotropic", **given), want, 1e-13)


@pytest.mark.parametrize(
    ("point", "reason"), [([30, 0, 45], "on a face"), ([9, 0, 0], "absorb"), ([0, 0, 70], "absorb")]
)
def test_a_place_without_a_rate_is_nan_and_the_map_goes_on(point, reason):
    given = STRUCTURES["mirror"].call
    with pytest.warns(ss.AccuracyWarning, match=reason) as caught:
        rates = ss.emission(position=at([point, [50, 0, 0]]), **given)
    assert len(caught) == 1
    assert rates.isel(emitter=0).to_dataarray().isnull().all()
    assert_close(rates.isel(emitter=1), ss.emission(position=ss.point(50, 0, 0), **given), 1e-11)


def call(solver, body, wavelength, radius, separation, thickness, x, **more):
    """Each of the five numbers may be swept."""
    film = ss.coated("gold", ss.index(1.45), thickness)
    beside = ss.substrate(film, separation)
    if body == "dimer":
        beside = ss.neighbour(separation, sphere=film, radius=20)
    wave, place = ss.plane_wave(x), ss.point(x, 40, 5)
    given = {
        "emission": {"position": place, "collect": ss.objective(0.7)},
        "green": {"position": place, "x": 5, "y": -9, "z": 45},
        "cross_sections": {"source": wave, "collect": ss.objective(0.7)},
        "field": {"source": wave, "x": 5, "y": 3, "z": 33},
        "far_field": {"source": "y", "position": place, "theta": 130, "phi": 20},
        "enhancement": {"source": wave, "distance": 2},
    }[solver]
    common = {"wavelength": wavelength, "radius": radius, "sphere": "gold", "beside": beside}
    result = getattr(ss, solver)(rtol=1e-6, **given, **common, **more).compute()
    return result.to_dataset() if isinstance(result, xr.DataArray) else result


SOLVERS = ["emission", "green", "cross_sections", "field", "far_field", "enhancement"]
VALUES = np.array([[550, 700], [20, 25], [15, 30], [5, 9], [-30, 50]], float)


@pytest.mark.parametrize("body", ["dimer", "substrate"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_sweep_is_its_points_and_nan_passes_in_silence(solver, body):
    rows = np.hstack([VALUES, np.where(np.eye(5), np.nan, VALUES[:, :1])])
    zipped = call(
        solver, body, *(xr.DataArray(row, dims="case") for row in rows), chunks={"case": 4}
    )
    assert all(v.isel(case=slice(2, None)).isnull().all() for v in zipped.values())
    named = [xr.DataArray(row, dims=dim) for row, dim in zip(VALUES, "abbcd", strict=True)]
    grid = call(solver, body, *named, chunks=None)
    for case in range(2):
        want = call(solver, body, *VALUES[:, case], chunks=None)
        assert_close(zipped.isel(case=case), want, 1e-5)
        assert_close(grid.isel(dict.fromkeys("abcd", case)), want, 1e-5)
    mixed = call(solver, body, *VALUES[range(5), [1, 0, 0, 1, 0]], chunks=None)
    assert_close(grid.isel(a=1, b=0, c=1, d=0), mixed, 1e-5)
