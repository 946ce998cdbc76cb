"""Far fields, objectives and multipoles of a lone particle, against mpmath and each other."""

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from light_calls import EVERYDAY, HARD, case, directions, solve
from oracles.light import Sphere
from scipy.spatial.transform import Rotation
from scipy.special import roots_legendre

import sphstudy as ss

CASES = EVERYDAY | {name: HARD[name] for name in ("sin x is 0", "tiny and coated", "gain", "faint")}
METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}
NONLOCAL = case(8, -11.4 + 1.2j, (2.1, 1), wavelength=633) | {"hydrodynamic": METAL}
SILICON, GOLD = EVERYDAY["silicon"], {"wavelength": 633, "radius": 40, "sphere": "gold"}
THETA, PHI = np.array([0, 25, 90, 130, 180.0]), 40


def frame(theta, phi):
    """r̂, θ̂ and φ̂ [angle, component], from degrees."""
    theta, phi = np.radians(theta), np.radians(phi)
    radial, polar = directions(theta, phi), directions(theta + np.pi / 2, phi)
    return radial, polar, np.cross(radial, polar)


def distant(oracle, unit_vectors, source, distance=None):
    """E·r·exp(−ikr) of the oracle, without a plane wave's own field."""
    if distance is None:
        oracle._direct = lambda *_: mp.zeros(3, 1)
    found = []
    with mp.workdps(80):
        for unit in map(mp.matrix, unit_vectors.tolist()):
            point = unit * (1e25 / mp.norm(unit))
            phase = complex(mp.exp(-1j * oracle.k[-1] * mp.mpf(1e25)))
            found.append(1e25 * phase * oracle.field(*point, source, distance))
    return np.array(found)


def assert_pattern(found, vectors):
    exact = np.stack([(vectors * unit).sum(-1) for unit in frame(THETA, PHI)[1:]], -1)
    assert abs(found.amplitude.values - exact).max() < 1e-12 * abs(exact).max()
    np.testing.assert_allclose(
        found.power, (abs(found.amplitude) ** 2).sum("component"), 1e-13, 1e-90
    )


def integral(particle, lowest=-1.0, highest=1.0, count=48, **source):
    """Of `power`, between two values of cos θ."""
    nodes, weights = roots_legendre(count)
    half = (highest - lowest) / 2
    theta, phi = np.degrees(np.arccos(lowest + half * (nodes + 1))), np.arange(2 * count) / count
    power = solve(ss.far_field, theta=theta, phi=180 * phi, **particle, **source).power
    return (power.mean("phi") * xr.DataArray(2 * np.pi * half * weights, dims="theta")).sum("theta")


@pytest.mark.parametrize("name", CASES)
def test_a_wave_against_mpmath(name):
    oracle = Sphere(**CASES[name])
    for incidence, polarisation in (0, "p"), (25, "s"), (-110, "p"):
        turn = Rotation.from_euler("zy", [90 * (polarisation == "s"), incidence], degrees=True)
        vectors = distant(oracle, turn.inv().apply(frame(THETA, PHI)[0]), "plane_wave")
        source = ss.plane_wave(incidence, polarisation)
        found = solve(ss.far_field, theta=THETA, phi=PHI, source=source, **CASES[name])
        assert_pattern(found, vectors @ turn.as_matrix().T)


@pytest.mark.parametrize("dipole", ["electric", "magnetic"])
@pytest.mark.parametrize(
    ("name", "distance"), [("gold", 0.01), ("silicon", 10), ("nanoshell", 9e3), ("gain", 170)]
)
def test_a_dipole_against_mpmath(name, distance, dipole):
    oracle, radial = Sphere(**CASES[name]), frame(THETA, PHI)[0]
    if dipole == "magnetic":
        oracle.electric, oracle.magnetic = oracle.magnetic, oracle.electric
    scale = np.sqrt(3 / (8 * np.pi)) / float(oracle.k[-1].real ** 2 * oracle.faces[0] ** 3)
    for source, like in ("z", "perpendicular"), ("x", "parallel"), ("y", "parallel"):
        turn = Rotation.from_euler("z", 90 * (source == "y"), degrees=True)
        vectors = distant(oracle, turn.inv().apply(radial), like, distance) @ turn.as_matrix().T
        given = {"source": source, "distance": distance, "dipole": dipole} | CASES[name]
        found = solve(ss.far_field, theta=THETA, phi=PHI, **given)
        assert_pattern(
            found, scale * (vectors if dipole == "electric" else np.cross(vectors, radial))
        )


def test_a_pattern_is_a_distant_field():
    radial, polar, azimuthal = frame(THETA, PHI)
    r = 1e7 * SILICON["wavelength"]
    x, y, z = (xr.DataArray(r * column, dims="theta") for column in radial.T)
    near = solve(ss.field, x=x, y=y, z=z, source="plane_wave", part="reflected", **SILICON).values
    far = solve(ss.far_field, theta=THETA, phi=PHI, source="plane_wave", **SILICON).amplitude.values
    vectors = far[:, :1] * polar + far[:, 1:] * azimuthal
    assert abs(r * near - vectors).max() < 1e-6 * abs(far).max()


def test_the_largest_sphere_keeps_the_optical_theorem():
    drop = case(1.5e6, 1.77 + 1e-6j)
    found = solve(ss.far_field, theta=[0, 180], source="plane_wave", **drop)
    totals = solve(ss.cross_sections, **drop)
    rounding = 19_000 * np.finfo(float).eps  # One for each order
    np.testing.assert_allclose(2 * 500 * found.amplitude[0, 0].imag, totals.extinction, rounding)
    np.testing.assert_allclose(4 * np.pi * found.power[1], totals.backscattering, 1e-9)


@pytest.mark.parametrize("particle", [SILICON, CASES["three shells"], NONLOCAL])
def test_patterns_and_multipoles_add_up_to_the_totals(particle):
    wave = ss.plane_wave([0, 50, "isotropic"], ["p", "s", "unpolarised"])
    totals, order = solve(ss.cross_sections, **particle), np.arange(1, 1000)
    np.testing.assert_allclose(integral(particle, source=wave), float(totals.scattering), 1e-12)
    shares = solve(ss.multipoles, order=order, **particle).sum(["order", "multipole"])
    for name in "extinction", "scattering", "absorption":
        np.testing.assert_allclose(shares[name], totals[name], 1e-12)
    words = ["perpendicular", "parallel", "y", "isotropic"]
    given = {"distance": [2, 300], "dipole": ["electric", "magnetic"]}
    rates = solve(ss.emission, orientation=words, model="mie", **given, **particle)
    rates = rates.rename(orientation="source").transpose("source", ...)
    np.testing.assert_allclose(integral(particle, source=words, **given), rates.radiative, 1e-12)
    shares = solve(ss.multipoles, order=order, source=words, **given, **particle)
    for name in "radiative", "nonradiative":
        np.testing.assert_allclose(shares[name].sum(["order", "multipole"]), rates[name], 1e-11)


@pytest.mark.parametrize("particle", [SILICON, case(900, 2.25, medium=1.21)])
@pytest.mark.parametrize("sine", [1e-2, 0.5, 1])
def test_an_objective_collects_the_pattern_in_its_cone(particle, sine):
    cone = ss.objective(sine * particle["medium"] ** 0.5, ["above", "below"])
    ranges = {"above": (-1, -np.sqrt(1 - sine**2)), "below": (np.sqrt(1 - sine**2), 1)}
    angles = [0, 1e-3, 0.573, 29.9, 30, 30.0001, 55, 89.99, 90, -140, 180, "isotropic"]
    wave, words = ss.plane_wave(angles, ["p", "s"]), ["perpendicular", "parallel", "isotropic"]
    light = solve(ss.cross_sections, source=wave, collect=cone, **particle).collected
    given = {"distance": 20, "dipole": ["electric", "magnetic"]}
    rates = solve(ss.emission, orientation=words, collect=cone, **given, **particle).collected
    for side, limits in ranges.items():
        exact = integral(particle, *limits, source=wave)
        np.testing.assert_allclose(light.sel(side=side), exact, 5e-12)
        exact = integral(particle, *limits, source=words, **given)
        np.testing.assert_allclose(rates.sel(side=side), exact, 5e-12)


@pytest.mark.parametrize("incidence", [0, 40, 90])
def test_two_half_spaces_collect_all_from_a_large_sphere(incidence):
    given = {"source": ss.plane_wave(incidence), "collect": ss.objective(2, ["above", "below"])}
    found = solve(ss.cross_sections, efficiency=True, **given, **case(6e4, 2.25 + 1e-3j))
    np.testing.assert_allclose(found.collected.sum(), found.scattering[0], 2e-12)


@pytest.mark.parametrize("name", CASES)
def test_coefficients_against_mpmath(name):
    oracle = Sphere(**CASES[name])
    order = [3, 2, 6] if name == "sin x is 0" else [3, 1, 6]  # Its b_1 is 0.
    exact = [
        [complex(-kind[n][-1][1]) for kind in (oracle.electric, oracle.magnetic)] for n in order
    ]
    found = solve(ss.multipoles, order=order, **CASES[name]).coefficient
    assert found.dims == ("order", "multipole")
    np.testing.assert_allclose(found, exact, 1e-11)


@pytest.mark.parametrize("source", [{}, {"source": "isotropic", "distance": 1}])
def test_very_high_orders_are_0(source):
    found = ss.multipoles(order=[1, 90, 10**6, 10**12], **source, **GOLD).to_dataarray().compute()
    assert np.isfinite(found).all()
    assert found[:, 0].all()
    assert not found[:, 2:].any()


CONES = ss.objective([0.3, 1.2])
SWEEPS = [
    (ss.far_field, {"source": ss.plane_wave([0, 30], ["p", "s"]), "phi": [0, 70]}, "theta"),
    (ss.far_field, {"source": ["x", "z"], "theta": [10, 100]}, "distance"),
    (ss.multipoles, {"source": ["x", "z"], "distance": [1, 50]}, "order"),
    (ss.cross_sections, {"source": ss.plane_wave([0, 70]), "collect": CONES}, "radius"),
    (ss.emission, {"collect": ss.objective(0.9, ["above", "below"])}, "position"),
]  # fmt: skip


@pytest.mark.parametrize(("solver", "given", "zipped"), SWEEPS)
def test_a_sweep_is_its_points_and_survives_a_file(solver, given, zipped, tmp_path):
    along = {
        "wavelength": [500, np.nan, 700],
        zipped: [50, 60, 70] if zipped != "order" else [2, 1, 3],
    }
    fixed = {"radius": 40, "sphere": "gold", "medium": "water"} | given
    lazy = solver(**fixed | {name: xr.DataArray(v, dims="run") for name, v in along.items()})
    ss.save(lazy, tmp_path / "result.nc")
    with ss.load(tmp_path / "result.nc") as loaded:
        xr.testing.assert_equal(found := loaded.compute(), lazy.compute())
    assert all(values.isnull().all() for values in found.isel(run=1).values())
    for run in 0, 2:
        alone = solver(**fixed | {name: values[run] for name, values in along.items()}, chunks=None)
        xr.testing.assert_allclose(found.isel(run=run), alone, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("source", [{"source": "plane_wave"}, {"source": "z", "distance": 5}])
def test_a_nan_angle_is_nan(source):
    found = ss.far_field(theta=[0, np.nan], phi=[np.nan, 0], **source, **GOLD)
    assert found.power.notnull().values.tolist() == [[False, True], [False, False]]
    assert (found.amplitude.isnull() == found.power.isnull()).all()


def test_an_average_has_no_amplitude():
    assert [*ss.far_field(theta=9, source=["x", "isotropic"], distance=1, **GOLD)] == ["power"]
    for wave in ss.plane_wave("isotropic"), ss.plane_wave(0, ["p", "unpolarised"]):
        assert [*ss.far_field(theta=9, source=wave, **GOLD)] == ["power"]


@pytest.mark.parametrize(
    ("solver", "given"), [(ss.far_field, {"theta": [0, 9]}), (ss.multipoles, {"order": [1, 2]})]
)
def test_a_negative_loss_is_nan_as_in_the_totals(solver, given):
    particle = case(5, -11.4 + 0.01j) | {"feibelman": {"d_perp": -0.5j}}
    with pytest.warns(ss.AccuracyWarning, match="negative absorption"):
        found = solve(solver, source="plane_wave", **given, **particle)
    assert found.to_dataarray().isnull().all()


@pytest.mark.parametrize(
    ("solver", "given", "message"),
    [
        (ss.multipoles, {"order": [1, 0]}, "order must be whole numbers from 1 .* has 0"),
        (ss.multipoles, {"order": 1.5}, "order must be whole .* has 1.5"),
        (ss.multipoles, {"order": 1, "beside": ss.neighbour(2)}, "lone particle.*second body"),
        (ss.multipoles, {"order": 1, "source": "x"}, "distance is missing"),
        (ss.multipoles, {"order": 1e7, "source": "x", "distance": 1e-4}, "order reaches"),
        (ss.far_field, {"theta": -1, "source": "plane_wave"}, "theta has the value -1"),
        (ss.far_field, {"theta": 1, "phi": np.inf, "source": "plane_wave"}, "phi is infinite"),
        (ss.far_field, {"theta": 1, "source": "charge", "distance": 1}, "not one of"),
        (ss.far_field, {"theta": 1, "source": "x", "distance": 1e7}, "smaller distance"),
    ],
)
def test_bad_input(solver, given, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solver(**given, **GOLD)
