"""A particle on a substrate: limits with known answers, contact, tolerances, sizes and errors."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from structures import (
    GLASS,
    GOLD,
    SILVER,
    STRUCTURES,
    WAVELENGTH,
    Structure,
    along,
    assert_close,
    assert_vectors,
    at,
    random_structure,
)

import sphstudy as ss

K, SILICON = 2 * np.pi / WAVELENGTH, 15 + 0.15j
TILTED = ss.plane_wave(55, ["p", "s"])
BOTH = ["electric", "magnetic"]
POWERS = ["extinction", "scattering", "absorption"]


def on_a_conductor(solver, s, **given):
    """Extrapolated in the skin depth, to an infinite ε."""
    a, b, c = (solver(**given, **replace(s, stack=[-1e10 / j**2]).call) for j in (1, 2, 3))
    return 3 * a - 3 * b + c


def mirror_and_dimer(sphere, separation):
    return Structure(sphere, separation), Structure(sphere, 2 * separation, neighbour=sphere)


@pytest.mark.parametrize(("radius", "separation"), [(40, 2), (1000, 100)])
def test_a_wave_on_a_perfect_mirror_lights_an_image_sphere(radius, separation):
    mirror, dimer = mirror_and_dimer([(4 + 0.1j, radius)], separation)
    points = along([[1, 2, radius + 1], [radius, -radius, 0], [5, 9, radius / 2]])
    got = on_a_conductor(ss.field, mirror, source=TILTED, **points).transpose("polarisation", ...)
    pair = ss.field(**points, source=ss.plane_wave([55, 125], ["p", "s"]), **dimer.call)
    down, up = pair.transpose("incidence", "polarisation", ...).values
    reflection = np.exp(2j * K * mirror.face * np.cos(np.radians(55))) * np.array([1, -1])
    assert_vectors(got, down + reflection[:, None, None] * up, 1e-10)


@pytest.mark.parametrize("dipole", BOTH)
def test_a_dipole_on_a_perfect_mirror_has_an_image(dipole):
    mirror, dimer = mirror_and_dimer([(GOLD, 30), (GLASS, 10)], 6)
    given = along([[4, 2, 43], [50, -40, 0], [5, 9, 20]]) | {"source": list("xyz")}
    given |= {"dipole": dipole}
    got = on_a_conductor(ss.field, mirror, position=ss.point(25, 10, 38), **given)
    pair = ss.field(position=ss.point(25, 10, [38, 54]), **given, **dimer.call)
    real, image = pair.transpose("emitter_z", ..., "source").values
    signs = np.array([-1, -1, 1]) * (1 if dipole == "electric" else -1)
    assert_vectors(got.transpose(..., "source"), real + signs * image, 1e-10, axis=1)


def test_an_invisible_film_is_a_separation():
    film = Structure([(GOLD, 40)], 0, stack=[GLASS, (SILVER, 15), (1, 6)])
    gap = Structure([(GOLD, 40)], 6, stack=[GLASS, (SILVER, 5), (SILVER, 10)])
    for solver, given in (
        (ss.cross_sections, {"source": gap.waves}),
        (ss.emission, {"position": ss.point(12, 5, 43), "dipole": BOTH}),
    ):
        assert_close(solver(**given, **film.call), solver(**given, **gap.call), 1e-11)


@pytest.mark.parametrize("radius", [40, 99.9 / K])
def test_an_invisible_substrate_leaves_the_lone_particle(radius):
    lone = Structure([(2.5 + 0.01j, radius)])
    got = ss.cross_sections(source=TILTED, **replace(lone, stack=[1]).call)
    assert_close(got, ss.cross_sections(**lone.call)[POWERS], 1e-11)


def test_an_invisible_sphere_leaves_the_substrate():
    s, points = (
        Structure([(1, 40)], 5, stack=[GLASS, (GOLD, 20), (4, 30)]),
        [[9, 5, 20], [3, 0, 60]],
    )
    given = {"dipole": BOTH, "collect": ss.objective(1.2, ["above", "below"])}
    got = ss.emission(position=at(points), **given, **s.call)
    bare = Structure(None, stack=s.stack)
    want = ss.emission(position=at(np.subtract(points, [0, 0, 45])), **given, **bare.call)
    assert_close(got, want, 1e-11)
    assert not got.absorbed.any()


def test_the_full_wave_tends_to_the_quasistatic_limit():
    result = ss.emission(
        wavelength=[1e6, 1e7],
        radius=20,
        distance=[0.1, 0.9],
        sphere=ss.permittivity(-5 + 0.5j),
        beside=ss.mirror(ss.permittivity(9 + 1j), 1),
        model="mie",
    )
    static = ss.self_field(
        radius=20,
        distance=[0.1, 0.9],
        sphere=ss.permittivity(-5 + 0.5j),
        beside=ss.mirror(ss.permittivity(9 + 1j), 1),
    )
    echo = (2 * np.pi * 20 / result.wavelength) ** 3 * (
        1j * result.total / 2 - result.frequency_shift
    )
    error = abs(4 / 3 * echo / static - 1).max(["distance", "orientation"]).values
    assert error[1] < 1e-9
    assert error[0] / error[1] == pytest.approx(100, rel=0.01)  # The first correction is in k².


def test_a_mirror_is_a_substrate():
    given = {"wavelength": 633, "radius": 30, "sphere": "gold", "source": TILTED}
    layers = ss.coated("gold", ss.index(1.45), 2)
    want = ss.cross_sections(beside=ss.substrate(layers, 1), **given)
    assert_close(ss.cross_sections(beside=ss.mirror(layers, 1), **given), want, 0)


@pytest.mark.parametrize("stack", [[GLASS], [GLASS, (1.7, 80)], [GLASS, (6, 150)]])
def test_a_faint_loss_changes_little(stack):
    """Without any loss or guided mode the solver adds powers up; with loss it takes the echo."""
    clear = Structure([(GOLD, 40)], 0, stack=[*stack, (1.5, 10)])
    faint = replace(clear, stack=[GLASS + 1e-13j, *stack[1:], (1.5 + 1e-13j, 10)])
    for solver, given in (
        (ss.cross_sections, {"source": clear.waves}),
        (ss.emission, {"position": ss.point(50, 0, 20), "dipole": BOTH}),
    ):
        assert_close(solver(**given, **faint.call), solver(**given, **clear.call), 1e-9)


@pytest.mark.parametrize("below", [ss.index(1.5), ss.coated("gold", ss.index(1.45), 1)])
def test_a_spectrum_at_contact_has_no_gap(below):
    result = ss.cross_sections(
        wavelength=np.linspace(400, 1000, 21),
        radius=40,
        sphere="gold",
        beside=ss.substrate(below),
        source=TILTED,
    )
    assert (result.to_dataarray() > 0).all()


def test_contact_is_the_limit_of_a_small_separation():
    touching, near, nearer = (
        ss.cross_sections(source=TILTED, **Structure([(GOLD, 40)], gap, stack=[GLASS]).call)
        for gap in (0, 2e-7, 1e-7)
    )
    assert_close(touching, 2 * nearer - near, 1e-11)


@pytest.mark.parametrize("rtol", [0.5, 1e-3, 1e-12])
@pytest.mark.parametrize(
    ("sphere", "below"), [(GOLD, SILICON), (GOLD, GOLD), (-1.5 + 0.01j, GLASS)]
)
def test_a_contact_that_never_converges_is_nan_with_one_warning(sphere, below, rtol):
    given = Structure([(sphere, 40)], [0, 2], stack=[below]).call | {"chunks": "auto"}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = ss.cross_sections(source=TILTED, rtol=rtol, **given).compute().to_dataarray()
    assert [(w.category, "larger separation" in str(w.message)) for w in caught] == [
        (ss.AccuracyWarning, True)
    ]
    assert result.sel(separation=0).isnull().all()
    assert result.sel(separation=2).notnull().all()


@pytest.mark.parametrize("below", [4, 6, 8])
def test_a_slow_contact_keeps_a_loose_tolerance(below):
    given = Structure([(GOLD, 40)], 0, stack=[below]).call | {"source": TILTED}
    want = ss.cross_sections(rtol=1e-8, **given)
    for rtol in (0.5, 1e-4):
        assert_close(ss.cross_sections(rtol=rtol, **given), want, rtol)


@pytest.mark.parametrize("seed", range(6))
def test_the_tolerance_is_met(seed):
    """The orders, the values of m and the contour all change with it."""
    s = random_structure(seed)
    common = s.call | {"collect": ss.objective(0.8, ["above", "below"])}
    emitters = at(s.emitters(np.random.default_rng(seed)))
    for solver, given in (
        (ss.cross_sections, {"source": s.waves}),
        (ss.emission, {"position": emitters, "dipole": BOTH[seed % 2]}),
    ):
        want = solver(rtol=1e-13, **given, **common)
        for rtol in (0.5, 1e-5, 1e-9, 1e-12):
            got = solver(rtol=rtol, **given, **common)
            assert_close(got, want.drop_vars("frequency_shift", errors="ignore"), rtol)
            if solver is ss.emission:
                assert_allclose(got.frequency_shift, want.frequency_shift, rtol, 1e-3 * rtol)


def test_a_hundred_films_are_one_if_they_are_alike():
    many = Structure([(GOLD, 40)], 0, stack=[GOLD, *[(GLASS, 0.25)] * 100])
    one = replace(many, stack=[GOLD, (GLASS, 25)])
    for solver, given in (
        (ss.cross_sections, {"source": TILTED}),
        (ss.emission, {"distance": 9.1}),
    ):
        assert_close(solver(**given, **many.call), solver(**given, **one.call), 1e-11)


def test_an_emitter_a_hundred_wavelengths_above_a_mirror_meets_its_image():
    height = 100.1 * WAVELENGTH
    u = 2 * K * height
    echo = np.exp(1j * u) * np.array([3 / u**3 - 3j / u**2, 1.5 * (1 / u**3 - 1j / u**2 - 1 / u)])
    for s, place in (
        (Structure(None), {"distance": height}),
        (Structure([(1, 40)], height + 30), {"distance": 30}),
    ):
        rates = on_a_conductor(ss.emission, s, **place)
        assert_allclose(rates.total, 1 + echo.imag, rtol=1e-11)
        assert_allclose(rates.frequency_shift, -echo.real / 2, atol=1e-13, rtol=0)


def test_distance_goes_on_through_the_films():
    s, distance = STRUCTURES["guide"], np.array([3, 30, 150])
    got = ss.emission(distance=distance, dipole=BOTH, **s.call)
    point = ss.point(z=s.radius + distance)
    want = ss.emission(position=point, orientation=["z", "x"], dipole=BOTH, **s.call)
    order = ..., "dipole", "orientation"
    assert_allclose(*(r.to_dataarray().transpose(*order) for r in (got, want)), rtol=1e-11)
    assert_close(ss.decay_rate(distance=distance, dipole=BOTH, **s.call), got.total, 1e-12)


ON_GLASS = {
    "wavelength": 633,
    "radius": 40,
    "sphere": "gold",
    "beside": ss.substrate(ss.index(1.5)),
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda: {"beside": ss.substrate("gold"), "source": ss.plane_wave(150)}, "from below"),
        (lambda: {"source": ss.plane_wave([0, 90])}, "incidence = 90 is grazing"),
        (lambda: {"source": ss.plane_wave(-90)}, "grazing"),
        (lambda: {"source": ss.plane_wave(200)}, "between -180 and 180"),
        (lambda: {"source": ss.plane_wave("isotropic")}, "substrate fixes"),
        (lambda: {"beside": ss.substrate("gold", -1)}, "separation.*-1"),
        (lambda: {"beside": ss.substrate(ss.coated("gold", "silica", -2))}, "thickness.*-2"),
        (lambda: {"radius": 101 / K}, "radius.*limit of 100"),
        (lambda: {"beside": ss.substrate("gold", 1e7)}, "separation.*limit"),
        (lambda: {"beside": ss.substrate(ss.coated("gold", "silica", 1e7))}, "thickness.*limit"),
        (lambda: Structure([(GOLD, 40)], stack=[GOLD, *[(GLASS, 1)] * 101]).call, "100"),
        (lambda: {"collect": ss.objective(0)}, "numerical_aperture must be positive"),
        (lambda: {"collect": ss.objective(0.5, "left")}, "left.*above"),
    ],
)
def test_bad_waves_and_structures_are_refused_at_the_call(changes, message):
    with pytest.raises(ValueError, match=message):
        ss.cross_sections(**ON_GLASS | changes())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sphere": None, "distance": 5}, "radius = 40 is given, but sphere = None"),
        ({"sphere": None, "radius": None, "distance": 1e7}, "distance.*limit"),
        ({"sphere": None, "radius": None, "distance": 5, "beside": None}, "there is none"),
        ({}, "at separation = 0 the gap has no middle"),
        ({"position": ss.point(x=60), "orientation": "parallel"}, "along an axis"),
        ({"position": ss.point(x=60), "orientation": 30}, "along an axis"),
        ({"position": ss.point(x=60), "distance": 3}, "Both distance and position"),
    ],
)
def test_bad_emitters_are_refused_at_the_call(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ss.emission(**ON_GLASS | changes)
