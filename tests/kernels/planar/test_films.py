"""Plane waves in a stack, and the rules that sum them."""

import numpy as np
import pytest
from oracles import planar as oracle
from scipy import special

from sphstudy import AccuracyWarning
from sphstudy._kernels.planar.contour import contour
from sphstudy._kernels.planar.directions import cone
from sphstudy._kernels.planar.films import Films, beam, fresnel, profile, reflection
from sphstudy._kernels.waves import Waves


def stack(epsilon, thickness=()):
    return Films(np.array([1, *epsilon], complex), np.array(thickness, float))


def at(sines):
    sines = np.array(sines, complex)
    return Waves(1 - np.sqrt(1 - sines**2), sines, np.ones_like(sines))


def layers(films, z):
    return np.searchsorted(films.faces, z)


MIXED = stack([2.25, -11 + 1j, 7, 12 + 0.1j, 1.8], [1.5, 0.2, 0, 0.7])
DEPTHS = np.array([-0.3, 0, 0.4, 1.6, 2.0, 3.5])


@pytest.mark.parametrize("q", [0, 0.3, 1.2, 2 - 0.5j, 30])
def test_profile_solves_the_boundary_conditions(q):
    got = profile(MIXED, at([q]), DEPTHS, layers(MIXED, DEPTHS))[:, :, 0]
    for p, tm in enumerate([True, False]):
        for i, (z, layer) in enumerate(zip(DEPTHS, layers(MIXED, DEPTHS), strict=True)):
            kappa, ((down, _), (up, _)) = oracle.waves(*MIXED, q, tm, z)
            g = 1j * kappa * (down - up) / (MIXED.epsilon[layer] if tm else 1)
            np.testing.assert_allclose(got[p, :, i], [down + up, g], rtol=1e-11)
    np.testing.assert_allclose(reflection(MIXED, at([q]))[:, 0], got[:, 0, 1])


def test_profile_is_smooth_at_the_index_of_a_film():
    waves = at([1.5 - 1e-7, 1.5, 1.5 + 1e-7])
    before, here, after = np.moveaxis(profile(MIXED, waves, DEPTHS, layers(MIXED, DEPTHS)), 2, 0)
    np.testing.assert_allclose(here, (before + after) / 2, rtol=1e-11)


def test_an_invisible_film_only_delays_the_reflection():
    waves = at([0.2, 3, 300])
    bare = reflection(stack([-11 + 1j]), waves) * np.exp(1j * waves.cosine)
    np.testing.assert_allclose(reflection(stack([1, -11 + 1j], [0.5]), waves), bare, rtol=1e-13)


@pytest.mark.parametrize("below", [False, True])
def test_a_beam_is_continuous_and_keeps_its_power(below):
    films, sine = stack([4, -5, 0.5, 2.25], [100, 0.1, 0.3]), np.array([0, 0.5, 0.9])
    cosine, each = np.sqrt(1 - sine**2), np.arange(4)
    over, under = (beam(films, cosine, sine, below, films.faces, each + i) for i in (0, 1))
    np.testing.assert_allclose(over, under, atol=1e-12)
    r, t = fresnel(films, cosine, sine, below)
    np.testing.assert_allclose(over[:, 0, :, -1 if below else 0], 1 + r)
    np.testing.assert_allclose(over[:, 0, :, 0 if below else -1], t)
    arriving = cosine * (np.array([[-1 / 1.5], [-1.5]]) if below else 1)
    flux = (over[:, 0].conj() * over[:, 1]).imag
    np.testing.assert_allclose(flux - (arriving * (1 - abs(r) ** 2))[..., None], 0, atol=1e-12)


def test_which_stacks_send_everything_to_the_far_field():
    assert stack([2, -9, 2.25], [1, 0]).is_conservative
    assert stack([2.25 + 1e-8j]).is_open
    assert not stack([-9]).is_open
    for films in stack([2.25 + 1e-8j]), stack([4, 2.25], [1]), stack([-9, 2.25], [1]):
        assert not films.is_conservative


def echo(films, waves, h, rho=0.0):
    weight = waves.weight * np.exp(1j * h * waves.cosine) * special.jv(0, rho * waves.sine)
    return reflection(films, waves) @ (waves.sine**2 * weight)


@pytest.mark.parametrize(
    "films",
    [
        stack([-0.8 + 0.01j, 1], [0.1]),  # A backward wave
        stack([2.1, -1.9 + 0.02j], [0.05]),  # Another, in a gap
        stack([-18 + 0.5j, 2.25], [0.02]),
        stack([2.1, 15 + 0.15j], [3]),
    ],
)
def test_contour_agrees_with_the_real_axis(films):
    def integrand(q):
        waves = at([q])
        return echo(films, waves, 0.2, 0.3) * q / waves.cosine

    waves = contour(films, nearest=0.2, farthest=0.2, rho=0.3, exponent=30)
    want = oracle.along_the_axis(integrand, films.epsilon, 220)
    np.testing.assert_allclose(echo(films, waves, 0.2, 0.3), want, rtol=1e-10)


def test_a_lossless_backward_wave_is_the_limit_of_small_loss():
    def total(loss):
        films = stack([-0.8 + 1j * loss, 1], [0.1])
        return echo(films, contour(films, nearest=0.1, farthest=0.1, exponent=32), 0.1)[0]

    assert total(0).real > 100  # It takes power from the emitter.
    assert total(0) == pytest.approx(3 * total(1e-5) - 3 * total(2e-5) + total(3e-5), rel=1e-10)


def random_stack(rng):
    def material():
        loss = rng.choice([0, 10 ** rng.uniform(-6, 0)])
        kinds = rng.uniform(1, 13), rng.uniform(-30, -3), -1 + 0.3 * rng.normal(), -2.25, 2.25, 1
        return rng.choice(kinds) + 1j * loss

    count = rng.integers(0, 5)
    return stack([material() for _ in range(count + 1)], 10 ** rng.uniform(-2, 1.3, count))


@pytest.mark.parametrize("seed", range(40))
def test_no_integral_changes_with_the_path(seed):
    rng = np.random.default_rng(seed)
    films, h = random_stack(rng), 10 ** rng.uniform(-1.5, 1)
    deep = contour(films, nearest=h, farthest=h, exponent=28)
    shallow = contour(films, nearest=h / 2, farthest=9 * h, rho=min(30, 30 * h), exponent=32)
    want = echo(films, shallow, h)
    np.testing.assert_allclose(echo(films, deep, h), want, atol=1e-10 * abs(want).max(), rtol=0)


@pytest.mark.parametrize(
    ("films", "h", "degree", "exponent", "most"),
    [
        (stack([2.31]), 1.2, 24, 16, 50),
        (stack([2.1, -11.7 + 1.26j], [0.01]), 0.8, 2800, 30, 320),
        (stack([2.31]), 200, 1000, 25, 300),
    ],
)
def test_few_nodes_carry_every_degree(films, h, degree, exponent, most):
    """∫ exp(ihc) P_n(c) dc = iⁿ h_n(h), which is scaled to 1 here."""
    waves = contour(films, nearest=h, farthest=h, degree=degree, radiating=260, exponent=exponent)
    assert len(waves.sine) <= most
    c, back, ratio = waves.cosine, 0, 1 / h - 1j  # h_(n+1)/h_n
    logarithm = np.log(1j * h * waves.weight) - 1j * h * waves.versine
    term, previous = np.ones_like(c), 0 * c
    for n in range(degree):
        assert abs(np.sum(term * np.exp(logarithm)) - 1) < 30 * np.exp(-exponent) + 1e-14 * n
        step = 1 / (1j * ratio)
        term, previous = step * ((2 * n + 1) * c * term - n * back * previous) / (n + 1), term
        size = abs(term) + abs(previous)
        term, previous, logarithm = term / size, previous / size, logarithm + np.log(size)
        back, ratio = step, (2 * n + 3) / h - 1 / ratio


def test_gain_is_refused():
    with pytest.warns(AccuracyWarning, match="gain"):
        assert contour(stack([4 - 0.1j, 2], [1]), nearest=1, farthest=1, exponent=20) is None


@pytest.mark.parametrize(
    "films",
    [
        stack([2.25]),
        stack([0.56]),
        stack([1.0001]),
        stack([2.25, 1, 4], [2, 3]),  # A narrow leaky mode
        stack([2.1, 2.25], [100]),
    ],
)
@pytest.mark.parametrize("z", [-20, -0.3])
def test_cones_hold_the_power_that_the_contour_finds(films, z):
    """For a dipole across the faces, above a stack that guides nothing."""
    waves = contour(films, nearest=-2 * z, farthest=-2 * z, exponent=32)
    total = 1 + 1.5 * echo(films, waves, -2 * z)[0].real
    for below, epsilon in (False, 1), (True, films.epsilon[-1].real):
        cosine, sine, weight = cone(films, below, [0.5], length=-2 * z, radiating=2, exponent=30)
        f = beam(films, cosine, sine, below, np.array([z]), np.array([0]))[0, 0, :, 0]
        total -= 0.75 * epsilon**2.5 * weight @ abs(sine * f) ** 2
        assert weight[sine < 0.5].sum() == pytest.approx(1 - np.sqrt(0.75), rel=1e-12)
    assert abs(total) < 1e-11


def test_a_mode_too_narrow_to_sum_is_refused():
    with pytest.warns(AccuracyWarning, match="leaks too slowly"):
        weight = cone(stack([4, 1, 5], [2, 15]), True, [], length=1, radiating=2, exponent=20)[2]
    assert np.isnan(weight).all()


@pytest.mark.parametrize("epsilon", [0.78 + 2e-6j, 0.4 + 0.01j, 1 + 1e-4j, -0.01])
def test_a_cone_follows_the_critical_angle_of_a_lossy_half_space(epsilon):
    def reflectance(sine):
        cosine, kappa = np.sqrt(1 - sine**2), np.sqrt(epsilon - sine**2 + 0j)
        return abs((cosine - kappa) / (cosine + kappa)) ** 2

    _, sine, weight = cone(stack([epsilon]), False, [], length=0, radiating=0, exponent=26)
    kink = max(1 - epsilon.real, 0)  # In cos²θ, where the oracle puts an edge
    want = oracle.along_the_axis(lambda c: reflectance(np.sqrt(1 - c * c)), [kink], 1)
    assert weight @ reflectance(sine) == pytest.approx(want, abs=2e-11)
