"""The quasi-static field and rates between two spheres, and between a sphere and a mirror."""

import numpy as np
import pytest
from oracles.freeze_quasistatic import GOLD, frozen
from oracles.pair import by_multipoles

import sphstudy as ss
from sphstudy._kernels.quasistatic import pair


def arguments(*values):
    kinds = complex, float, complex, float, float, float
    *bodies, distance = map(lambda value, kind: np.array(value, kind, ndmin=1), values, kinds)
    return pair.Pair(*bodies), distance


def field(*values):
    """From ε₁, a, ε₂, b, the separation and the distance."""
    return np.squeeze(pair.self_field(*arguments(*values), 1e-12))


def radiative(*values):
    return np.squeeze(pair.rates(*arguments(*values), np.array([0.01]), 1e-12).radiative)


def assert_parts_close(got, want, rtol):
    np.testing.assert_allclose(np.real(got), np.real(want), rtol=rtol)
    np.testing.assert_allclose(np.imag(got), np.imag(want), rtol=rtol)


@pytest.mark.parametrize(("case", "want"), frozen("pair"))
def test_against_mpmath(case, want):
    assert_parts_close(field(*case), want[:2], 1e-10)
    if case[3] < np.inf:
        np.testing.assert_allclose(radiative(*case), np.abs(want[2:]) ** 2, 1e-9, 1e-15)


@pytest.mark.parametrize(
    "case", [(GOLD, 1, 3 + 0.1j, 2, 0.5, 0.2), (-2 + 1e-4j, 2, GOLD, 1, 1.5, 1.4)]
)
def test_against_a_dense_solve(case):
    fields, dipoles = by_multipoles(*case, orders=250)
    assert_parts_close(field(*case), fields, 1e-11)
    np.testing.assert_allclose(radiative(*case), abs(dipoles) ** 2, 1e-11)


@pytest.mark.parametrize("neighbour", [(1, 2, 3), (1, np.inf, 3), (GOLD, 2, 1e7)])
def test_an_invisible_or_far_neighbour_changes_nothing(neighbour):
    gaps = np.geomspace(1e-6, 2.999, 9)
    common = {"radius": 1, "distance": gaps, "sphere": ss.permittivity(GOLD)}
    want = ss.self_field(**common).transpose("orientation", ...)
    assert_parts_close(field(GOLD, 1, *neighbour, gaps), want, 1e-11)
    if neighbour[1] < np.inf:
        want = ss.emission(**common, wavelength=600, model="quasistatic").radiative
        np.testing.assert_allclose(radiative(GOLD, 1, *neighbour, gaps), want.T, 1e-11)


def test_a_mirror_alone_gives_an_image():
    heights = np.array([1e-6, 1e-3, 0.05, 0.0999])
    image = (GOLD - 1) / (GOLD + 1) / (2 * (0.1 - (0.1 - heights))) ** 3
    assert_parts_close(field(1, 1, GOLD, np.inf, 0.1, 0.1 - heights), [2 * image, image], 1e-11)


def test_a_perfect_mirror_acts_as_an_image_sphere():
    """On the mirror, a normal dipole and its image add up, and each is echoed by both spheres."""
    height = 2.0**-20
    beside_mirror = field(GOLD, 1, -1e30, np.inf, 0.25, 0.25 - height)[0]
    between_spheres = field(GOLD, 1, GOLD, 1, 0.5, 0.25)[0]
    assert beside_mirror.imag == pytest.approx(2 * between_spheres.imag, rel=1e-9)


def test_a_huge_neighbour_tends_to_a_mirror():
    distance = np.array([1e-4, 0.02, 0.039])
    mirror, large, larger = (field(GOLD, 1, 4 + 1j, b, 0.04, distance) for b in (np.inf, 1e7, 2e7))
    assert_parts_close(2 * larger - large, mirror, 1e-10)


@pytest.mark.parametrize("separation", [2.0**-13, 2.0**-4, 8.0])
def test_the_bodies_may_change_places(separation):
    distance = np.array([2.0**-20, separation / 4, separation - 2.0**-19])
    one = GOLD, 1, -1.2 + 0.01j, 2, separation, distance
    other = -1.2 + 0.01j, 2, GOLD, 1, separation, separation - distance
    assert_parts_close(8 * field(*one), field(*other), 1e-11)
    np.testing.assert_allclose(radiative(*one), radiative(*other), 1e-10)


def test_taking_out_an_echo_changes_nothing(monkeypatch):
    """The plain series takes up to a million orders here."""
    eps = np.array([GOLD, 2.0, -1.0, -1.03 + 1e-3j, -1e6 + 1e4j, 1.5 + 1e-9j])
    cases = [(eps, 1, eps[::-1], b, 2e-4, d) for b in (1, np.inf) for d in (1e-6, 1.99e-4)]
    cases = [(*case[:2], np.where(case[2] == -1, -3, case[2]), *case[3:]) for case in cases]
    got = [field(*case) for case in cases]
    monkeypatch.setattr(pair, "_near", lambda eps, _: np.zeros(eps.shape, bool))
    assert_parts_close(got, [field(*case) for case in cases], 1e-10)


@pytest.mark.parametrize("separation", [0.5, 20])
def test_a_lossless_body_hides_none_of_the_other_ones_loss(separation):
    """Im E is then smooth up to its surface, and down to 1e-22 of Re E."""
    loss = field([[2.0], [-7.0], [-1.0]], 1, GOLD, 1, separation, [[1e-6, 1.1e-6, 1.2e-6]]).imag
    np.testing.assert_allclose(loss[..., 0] + loss[..., 2], 2 * loss[..., 1], 1e-9)


def test_the_loss_is_that_in_the_spheres():
    """To first order in Im ε, the absorption is Im ε times ∫|E|², which is also ∂(Re E)/∂ε."""
    step, others = 1e-4, (1, 5.0, 2, 0.01, 0.004)
    slope = (field(3 + step, *others) - field(3 - step, *others)) / (2 * step)
    assert not slope.imag.any()
    np.testing.assert_allclose(field(3 + 1e-30j, *others).imag, 1e-30 * slope.real, 1e-8)


@pytest.mark.parametrize("case", [(GOLD, 1, -1, np.inf), (-2, 1, 1, 1), (1, 1, -1.5, 1)])
def test_a_lossless_resonance_is_nan(case):
    with pytest.warns(ss.AccuracyWarning, match="resonance"):
        assert np.isnan(field(*case, 0.1, 0.05)).all()


def test_points_outside_the_gap_or_missing_are_nan():
    got = field([GOLD] * 4 + [np.nan], 1, GOLD, 1, 0.1, [0.05, 0.1, 0.2, np.nan, 0.05])
    assert np.isfinite(got[0]).tolist() == [True, False, False, False, False]
