"""The array-level mathematics: special functions against mpmath, and the paper's identities."""

from fractions import Fraction
from math import comb, factorial

import mpmath as mp
import numpy as np
import pytest
from field_calls import GOLD, SOURCES, error, potential, spherical
from hypothesis import given
from hypothesis import strategies as st
from oracles.fields import solution

import sphstudy as ss
from sphstudy import harmonics as h


def recurrence(n, m, x, first, second):
    """The value at degree n from those at m and m + 1."""
    for k in range(m + 1, n + 1):
        first, second = second, ((2 * k + 1) * x * second - (k + m) * first) / (k - m + 1)
    return first


def exact_p(n, m, x):
    x = mp.mpf(x)
    first = mp.fac2(2 * m - 1) * abs(1 - x * x) ** (mp.mpf(m) / 2) * (-1 if abs(x) < 1 else 1) ** m
    return recurrence(n, m, x, first, (2 * m + 1) * x * first)


def exact_q(n, m, xi):
    """From the hypergeometric series in e^(−2 arccosh ξ), or upwards where that is slow."""
    xi = mp.mpf(xi)
    root = mp.sqrt(xi * xi - 1)
    if xi < 1.00001 and n > 1000:
        return recurrence(n, m, xi, exact_q(m, m, xi), exact_q(m + 1, m, xi))
    series = mp.hyp2f1(m + 0.5, n + m + 1, n + 1.5, (xi + root) ** -2, maxterms=10**6)
    front = mp.sqrt(mp.pi) * mp.factorial(n + m) / mp.gamma(n + 1.5) * (-2 * root) ** m
    return front * series / (xi + root) ** (n + m + 1)


def check(function, exact, n, m, x):
    with mp.workdps(50):
        value = exact(n, m, x)
        logarithm = float(mp.log(abs(value)))
    assert function(n, m, x, log=True) == pytest.approx(logarithm, rel=1e-14, abs=2e-12)
    assert function(n, m, x) == pytest.approx(float(value), rel=2e-12, abs=1e-320)


@pytest.mark.parametrize("xi", [1 + 1e-15, 1 + 1e-8, 1 + 1e-6, 1.3, 1e6])
@pytest.mark.parametrize(("n", "m"), [(0, 0), (1, 1), (7, 3), (300, 40), (10_000, 0), (10_000, 2)])
def test_legendre_functions_above_one(n, m, xi):
    check(h.legendre_p, exact_p, n, m, xi)
    check(h.legendre_q, exact_q, n, m, xi)


@pytest.mark.parametrize("x", [-3.0, -1 + 1e-9, -0.7, 1e-20, 0.3, 0.999])
@pytest.mark.parametrize(("n", "m"), [(1, 0), (6, 1), (400, 399), (10_000, 1)])
def test_legendre_p_elsewhere(n, m, x):
    check(h.legendre_p, exact_p, n, m, x)


@pytest.mark.parametrize("xi", [1.001, 2.5, 1e4])
def test_conventions_and_orders_above_the_degree(xi):
    n, m = np.ogrid[:4, :6]
    with mp.workdps(40):
        derivatives = [
            list(mp.diffs(lambda x, k=k: mp.legenq(k, 0, x, type=3).real, xi, 5)) for k in range(4)
        ]
    expected = np.array(derivatives, float) * ((xi - 1) * (xi + 1)) ** (m / 2)
    np.testing.assert_allclose(h.legendre_q(n, m, xi), expected, rtol=1e-12)
    assert h.legendre_p(2, 3, xi) == 0
    assert h.legendre_p(1, 1, 0.6) == pytest.approx(-0.8)


def test_edges_and_nan():
    np.testing.assert_equal(h.legendre_q(2, [0, 1, 0], [1, 1, np.nan]), [np.inf, -np.inf, np.nan])
    np.testing.assert_equal(h.legendre_p(3, [0, 1, 0], [-1, 1, np.nan]), [-1, 0, np.nan])
    assert h.legendre_q([], 0, 2).shape == h.c_n([], 2).shape == (0,)
    assert np.isnan(h.a_n([0, 3], np.nan)).all()


@given(st.tuples(*[st.floats(-5, 5)] * 3), st.floats(0.1, 3), st.booleans())
def test_coordinates_and_their_inverse(point, focus, centred):
    xi, eta, phi = h.spheroidal_coordinates(*point, focus, centred=centred)
    foci = np.array([[0, 0, -focus if centred else 0], [0, 0, focus]])
    lower, upper = np.linalg.norm(point - foci, axis=1) / (foci[1, 2] - foci[0, 2])
    np.testing.assert_allclose([xi, eta], [lower + upper, lower - upper], atol=1e-13)
    back = h.cartesian_coordinates(xi, eta, phi, focus, centred=centred)
    # Next to the axis, η holds the distance from it only to the root of its own rounding.
    np.testing.assert_allclose(back, point, atol=1e-11 if np.hypot(*point[:2]) > 0.1 else 1e-6)


@pytest.mark.parametrize(
    "eps", [Fraction(-13, 2), Fraction(-17, 16) + Fraction(1, 2**10), 10**9, 0]
)
def test_coefficients_equal_their_defining_sums(eps):
    def expanded(weight):
        shares = [
            [(-1) ** (n + k) * comb(n + k, k) * comb(n, k) for k in range(n + 1)] for n in orders
        ]
        return np.array([float(sum(s * weight(k) for k, s in enumerate(row))) for row in shares])

    def beta(k):
        return Fraction(k * (eps - 1), k * (eps + 1) + 1)

    orders, value = range(40), float(eps)
    n, c = np.array(orders), expanded(lambda k: 1 / Fraction(k * (eps + 1) + 1))
    np.testing.assert_allclose(h.beta_n(n, value), [float(beta(k)) for k in orders], rtol=1e-14)
    np.testing.assert_allclose(h.c_n(n, value), c, rtol=1e-13)
    np.testing.assert_allclose(h.a_n(n, value), -2 * (2 * n + 1) * expanded(beta), rtol=1e-12)
    limit = (value - 1) / (value + 1)
    np.testing.assert_allclose(h.b_n(n, value), 2 * (2 * n + 1) * limit * c, rtol=1e-13)


def test_coefficients_give_the_potential():
    point, image, n = spherical(1.1, 0.4), 1 / 1.12, np.arange(80)[:, None]
    eps = np.array([GOLD, -1])
    xi, eta, _ = h.spheroidal_coordinates(*point[0], image)
    basis = h.legendre_q(n, 0, xi) * h.legendre_p(n, 0, eta)
    expected = [solution("charge", value, 0.12, point[0])[0] for value in eps]
    assert error((h.a_n(n, eps) * basis).sum(axis=0), expected) < 1e-13
    charge = -(GOLD - 1) / (GOLD + 1) * 2 / (xi - eta)
    assert charge + np.sum(h.b_n(n, GOLD) * basis) == pytest.approx(expected[0], rel=1e-13)


@pytest.mark.parametrize("function", [h.beta_n, h.a_n, h.b_n, h.c_n])
def test_coefficients_on_a_resonance(function):
    with pytest.warns(ss.AccuracyWarning, match="resonance"):
        assert np.isnan(function([1, 2], -1.5)).tolist() == [False, True]


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize(("n", "m"), [(0, 0), (3, 0), (1, 1), (4, 1), (5, 2), (6, 3)])
def test_expansions_of_solid_harmonics(n, m, centred):
    r, theta, focus, k = 1.3, 0.8, 0.9, np.arange(120)
    xi, eta, _ = h.spheroidal_coordinates(*spherical(r, theta)[0], focus, centred=centred)
    angular, on_eta = h.legendre_p(k, m, np.cos(theta)), h.legendre_p(k, m, eta)
    regular = h.regular_expansion(n, k, m, centred=centred) @ ((r / focus) ** k * angular)
    assert regular == pytest.approx(h.legendre_p(n, m, xi) * on_eta[n], rel=1e-11)
    irregular = h.irregular_expansion(n, k, m, centred=centred) @ (h.legendre_q(k, m, xi) * on_eta)
    assert irregular == pytest.approx((focus / r) ** (n + 1) * angular[n], rel=1e-11)


def test_expansion_coefficients_overflow_with_their_sign():
    assert h.regular_expansion(1000, [700, 701]).tolist() == [np.inf, -np.inf]


def test_spheroidal_greens_function():
    inner, outer, focus = np.array([0.1, 0.2, 0.3]), np.array([-0.9, 0.6, 1.4]), 0.8
    (xi1, eta1, phi1), (xi2, eta2, phi2) = (
        h.spheroidal_coordinates(*p, focus) for p in (inner, outer)
    )
    k, m = np.tril_indices(32)
    ratio = np.array([factorial(a - b) / factorial(a + b) for a, b in zip(k, m, strict=True)])
    terms = 2 * (2 * k + 1) / focus * (-1) ** m * (2 - (m == 0)) * np.cos(m * (phi1 - phi2))
    terms *= ratio * h.legendre_p(k, m, xi1) * h.legendre_p(k, m, eta1)
    terms *= ratio * h.legendre_q(k, m, xi2) * h.legendre_p(k, m, eta2)
    assert terms.sum() == pytest.approx(1 / np.linalg.norm(inner - outer), rel=1e-13)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("eps", [2.25, GOLD])
def test_the_continued_potential_is_that_of_the_line_image(source, eps):
    points = np.array(
        [[0.1, 0.05, 0.3], [0.01, 0, -0.01], [0, 0, -0.4], [0.02, 0, 0.7], [0.3, 0, 0.9]]
    )
    image, mu = 1 / 1.12, 1 / (mp.mpc(eps) + 1)

    def line_image(x, y, z):
        def moved(s):
            """The derivative by s of the point image, moved to s·R_I."""
            lead = z - s * image
            square = x * x + y * y + lead * lead
            if source == "charge":
                return -(image**2) * lead / square**1.5
            if source == "parallel":
                return -(image**2) * x * (square + 3 * s * image * lead) / square**2.5
            return image**2 * (2 * lead * square + s * image * (3 * lead**2 - square)) / square**2.5

        stops = sorted({0, min(abs(z) / image, 1), 1})
        return complex((eps - 1) * mu * mp.quad(lambda s: s**mu * moved(s), stops))

    with mp.workdps(25):
        expected = [line_image(*point) for point in points]
    assert error(h.continued_potential(*points.T, eps, 0.12, source=source), expected) < 1e-10
    outside = spherical([1, 50], 0.3)
    found = h.continued_potential(*outside.T, eps, 0.12, source=source)
    assert error(found, potential(source, eps, 0.12, outside)) < 1e-10


def test_the_continued_potential_ends_at_the_segment():
    with pytest.warns(ss.AccuracyWarning, match="segment"):
        values = h.continued_potential(0, 0, [0, 0.5, 0.95, np.nan], GOLD, 0.12)
    assert np.isnan(values).tolist() == [True, True, False, True]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: h.legendre_q(1, 0, 0.5), ValueError, "xi must be at least 1"),
        (lambda: h.legendre_p(-1, 0, 0.5), ValueError, "n must be a whole"),
        (lambda: h.legendre_p(2, 0.5, 0.5), ValueError, "m must be a whole"),
        (lambda: h.legendre_p(2, 0, 1j), TypeError, "x = 1j"),
        (lambda: h.legendre_p([1, 2], 0, [1, 2, 3]), ValueError, "broadcast"),
        (lambda: h.c_n(2, "gold"), TypeError, "epsilon = 'gold'"),
        (lambda: h.c_n(2, np.inf), ValueError, "epsilon must be finite"),
        (lambda: h.spheroidal_coordinates(0, 0, 1, 0), ValueError, "focus must be positive"),
        (lambda: h.cartesian_coordinates(2, 1.5, 0, 1), ValueError, "eta must be between"),
        (lambda: h.continued_potential(1, 0, 0, 2, 0), ValueError, "gap must be"),
        (lambda: h.continued_potential(1, 0, 0, 2, 1, source="dipole"), ValueError, "source"),
    ],
)
def test_bad_input(call, kind, message):
    with pytest.raises(kind, match=message):
        call()
