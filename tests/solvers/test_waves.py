"""Tilted plane waves on a dimer or a substrate: fields, averages and enhancement."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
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
    random_structure,
)

import sphstudy as ss

K, PS = 2 * np.pi / WAVELENGTH, ["p", "s"]
CASES = STRUCTURES | {f"random {seed}": random_structure(seed) for seed in (9, 10, 11)}
CASES |= {
    "touching glass": Structure([(GOLD, 40)], 0, stack=[GLASS]),
    "touching a spacer": Structure([(GOLD, 40)], 0, stack=[GOLD, (2.1, 1)]),
    "a micrometre on glass": Structure([(2.5, 1000)], 0, stack=[GLASS]),
}


@pytest.mark.parametrize("name", CASES)
def test_boundary_conditions(name):
    assert_continuous(CASES[name], source=CASES[name].waves)


@pytest.mark.parametrize("incidence", [0, 35, -70, 180, 160, -115])
def test_a_wave_has_its_stated_direction_and_phase(incidence):
    """On a bare face, the arriving wave and Fresnel's reflection of it."""
    s, is_below = Structure(None, stack=[GLASS]), abs(incidence) > 90
    (near, far), angle = (1.5, 1) if is_below else (1, 1.5), np.radians(incidence)
    cos, sin, point = np.cos(angle), np.sin(angle), np.array([30, 20, 50 if is_below else -50])
    beyond = np.sqrt(1 - (near * sin / far) ** 2 + 0j)
    r_p = (far * abs(cos) - near * beyond) / (far * abs(cos) + near * beyond)
    r_s = (near * abs(cos) - far * beyond) / (near * abs(cos) + far * beyond)
    e = h = 0
    for c, r in ((cos, 1), (-cos, np.array([[r_p], [r_s]]))):
        way = np.array([sin, 0, c])
        wave = r * np.array([[c, 0, -sin], [0, 1, 0]]) * np.exp(1j * K * near * way @ point)
        e, h = e + wave, h + near * np.cross(way, wave)
    given = along(point) | {"source": ss.plane_wave(incidence, PS), "quantity": ["E", "H"]}
    got = ss.field(**given, **s.call).squeeze("probe").transpose("quantity", ...)
    assert_vectors(got, [e, h], 1e-13)


def test_an_invisible_neighbour_leaves_a_tilted_wave_on_a_lone_particle():
    lone, pair = Structure([(GOLD, 40)]), Structure([(GOLD, 40)], 10, neighbour=[(1, 30)])
    given = along([[9, 8, 7], [30, -40, 20], [5, 5, 80]]) | {"quantity": ["E", "H"]}
    got, want = (ss.field(source=lone.waves, **given, **s.call) for s in (pair, lone))
    assert_vectors(got, want, 1e-11)


def test_unpolarised_light_is_the_mean_of_two():
    given = STRUCTURES["mirror"].call
    for solver, more in (
        (ss.cross_sections, {"collect": ss.objective(0.8)}),
        (ss.far_field, {"theta": 140, "phi": 30}),
    ):
        got = solver(source=ss.plane_wave(50, "unpolarised"), **more, **given)
        both = solver(source=ss.plane_wave(50, PS), **more, **given)
        assert_close(got, both[list(got)].mean("polarisation"), 1e-13)


@pytest.mark.parametrize("s", [STRUCTURES["dimer"], Structure([(4, 150)], 900, [(GOLD, 60)])])
def test_an_isotropic_wave_is_the_mean_over_directions(s):
    cosine, weights = roots_legendre(40)
    each = ss.plane_wave(np.degrees(np.arccos(cosine)), "unpolarised")
    weights = xr.DataArray(weights / 2, dims="incidence")
    given = s.call | {"collect": ss.objective(0.8)}
    want = (ss.cross_sections(source=each, **given) * weights).sum("incidence")
    assert_close(ss.cross_sections(source=ss.plane_wave("isotropic"), **given), want, 1e-11)
    mixed = ss.cross_sections(source=ss.plane_wave([30, "isotropic"]), **given)
    assert_close(mixed.isel(incidence=1), want, 1e-11)
    assert_close(
        mixed.isel(incidence=0), ss.cross_sections(source=ss.plane_wave(30), **given), 1e-11
    )
    given = s.call | {"theta": [20, 100]}
    pattern = ss.far_field(source=each, phi=np.arange(0, 360, 15), **given).power.mean("phi")
    got = ss.far_field(source=ss.plane_wave("isotropic"), phi=33, **given).power
    assert_close(got, (pattern * weights).sum("incidence"), 1e-10)


def test_efficiency_refers_to_the_first_particle():
    s = STRUCTURES["dimer"]
    want = ss.cross_sections(**s.call) / (np.pi * s.radius**2)
    assert_close(ss.cross_sections(efficiency=True, **s.call), want, 1e-14)


@pytest.mark.parametrize(
    ("s", "distance", "incidence"),
    [
        (Structure([(GOLD, 30)], 10, neighbour=[(GOLD, 20)]), 2, 70),
        (Structure([(GOLD, 30)], 6, stack=[GOLD, (GLASS, 5)]), 0, -50),
        (Structure([(GOLD, 30)], 6, stack=[GLASS]), 12, 125),
    ],
    ids=["dimer", "on the surface", "through a face"],
)
def test_enhancement_is_a_mean_of_the_field(s, distance, incidence):
    r, (nodes, weights) = s.radius + distance + 1e-11, roots_legendre(40)
    edges = np.array([-1, s.face / r if s.face < r else 0.7, 1])
    half = np.diff(edges)[:, None] / 2
    cosine = xr.DataArray([*(edges[:-1, None] + half * (nodes + 1)).flat, 1], dims="theta")
    weights = xr.DataArray([*(half * weights / 2).flat, 0], dims="theta")
    rho, phi = r * np.sqrt(1 - cosine**2), xr.DataArray(np.arange(20) * np.pi / 10, dims="phi")
    given = s.call | {"source": ss.plane_wave(incidence, PS)}
    points = {"x": rho * np.cos(phi), "y": rho * np.sin(phi), "z": r * cosine}
    laser, stokes = (
        (abs(ss.field(**points, **given | {"wavelength": nm})) ** 2).sum("component")
        for nm in (WAVELENGTH, 1 / (1 / WAVELENGTH - 1600e-7))
    )
    got = ss.enhancement(distance=distance, raman_shift=1600, **given)
    assert_close(got.intensity, (laser * weights).mean("phi").sum("theta"), 1e-10)
    assert_close(got.raman, (laser * stokes * weights).mean("phi").sum("theta"), 1e-10)
    assert_close(got.hot_spot, laser.isel(theta=-1, phi=0), 1e-10)


def test_enhancement_at_contact_has_a_value():
    s = CASES["touching glass"]
    given = s.call | {"source": ss.plane_wave(55)}
    loose, tight = (ss.enhancement(rtol=rtol, **given) for rtol in (1e-4, 1e-10))
    assert_close(loose, tight, 1e-4)
    field = ss.field(x=1e-4, y=0, z=40 - 1e-11, **given)  # In the wedge of air
    assert_allclose(tight.hot_spot, (abs(field) ** 2).sum(), rtol=1e-4)


@pytest.mark.parametrize("rtol", [0.5, 1e-4, 1e-8])
@pytest.mark.parametrize("name", ["dimer", "touching a spacer"])
def test_a_field_meets_its_tolerance(name, rtol):
    s = CASES[name]
    points = along([[0, 0, s.radius + 0.5], [9, 3, s.radius], [70, 0, -9], [3, 2, 25], [9, 0, 60]])
    given = points | {"source": ss.plane_wave(55, PS), "part": "reflected"} | s.call
    assert_vectors(ss.field(rtol=rtol, **given), ss.field(**given), rtol)


@pytest.mark.parametrize("wave", [ss.plane_wave(30, "unpolarised"), ss.plane_wave("isotropic")])
def test_an_average_has_no_field(wave):
    with pytest.raises(ValueError, match="average of powers"):
        ss.field(x=50, y=0, z=0, source=wave, **STRUCTURES["dimer"].call)


def test_an_isotropic_wave_turns_its_polarisation_in_the_raman_mean():
    """|E|⁴ is no power, so the mean of p and s is not that over all directions of E."""
    metal = ss.permittivity(-3 + 0.5j)
    dimer = {"wavelength": 6e3, "radius": 1e-3, "sphere": metal, "beside": ss.neighbour(1e-3)}
    got = ss.enhancement(source=ss.plane_wave("isotropic"), rtol=1e-7, **dimer).raman
    cosine, weights = roots_legendre(48)
    ring = xr.DataArray(1e-3 * np.sqrt(1 - cosine**2), dims="theta")
    phi = xr.DataArray(np.arange(6) * np.pi / 3, dims="phi")
    at = {"x": ring * np.cos(phi), "y": ring * np.sin(phi), "z": ring.copy(data=1e-3 * cosine)}
    e = ss.field(source=ss.plane_wave([0, 90], PS), rtol=1e-7, **at, **dimer)
    e = e.transpose("incidence", "polarisation", ...).values.reshape(4, 48, 6, 3)[:3]
    # The field is linear in the uniform E, whose fourth moments are (δδ + δδ + δδ)/15.
    form = np.einsum("a...i,b...i->...ab", e, e.conj()).real
    mean = (np.einsum("...aa", form) ** 2 + 2 * (form**2).sum(axis=(-2, -1))) / 15
    assert float(got) == pytest.approx(weights @ mean.mean(axis=1) / 2, rel=1e-6)


def test_an_isotropic_wave_has_enough_directions_for_a_distant_hot_spot():
    given = {"wavelength": 600, "radius": 30, "sphere": "gold", "beside": ss.neighbour(40)}
    cosine, weights = roots_legendre(40)
    each = ss.plane_wave(np.degrees(np.arccos(cosine)), PS)
    e = ss.field(x=0, y=0, z=2030, source=each, **given)
    want = weights @ (abs(e) ** 2).sum("component").mean("polarisation").values / 2
    got = ss.enhancement(source=ss.plane_wave("isotropic"), distance=2000, rtol=1e-6, **given)
    assert float(got.hot_spot) == pytest.approx(want, rel=1e-6)


@pytest.mark.parametrize("solver", [ss.cross_sections, ss.enhancement])
def test_a_nan_incidence_is_nan_for_a_lone_particle_too(solver):
    result = solver(wavelength=600, radius=20, sphere="gold", source=ss.plane_wave([30, np.nan]))
    assert (result.to_dataarray().isnull() == [False, True]).all()


def test_threads_that_take_turns_give_the_values_of_one():
    case = {"radius": 40, "sphere": "gold", "beside": ss.substrate("gold", [1, 20]), "rtol": 1e-8}
    lazy = ss.cross_sections(wavelength=np.linspace(500, 900, 6), chunks={"wavelength": 1}, **case)
    one, four = lazy.compute(scheduler="sync"), lazy.compute(scheduler="threads", num_workers=4)
    np.testing.assert_allclose(four.to_dataarray(), one.to_dataarray(), rtol=1e-12)
