"""With `terms`, the result is a partial sum of the series as the paper writes it."""

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from field_calls import GOLD, SOURCES, error, field, potential, spherical

import sphstudy as ss

GAP = 0.12
FORMS = ("spherical", "image", "logarithmic", "spheroidal")


def legendre(n, m, x):
    """P_n^m in the paper's convention."""
    if m > n:
        return 0
    return mp.legendre(n, x) if m == 0 else mp.legenp(n, m, x)


def legendre_q(n, m, xi):
    return mp.legenq(n, m, xi, type=3).real


def c_n(n, mu):
    return mp.fprod((mu - k) / (mu + k) for k in range(1, n + 1))


def printed_potential(source, form, terms, x, y, z):
    """The formulas of the paper and its supplement, outside the sphere."""
    eps, image = mp.mpc(GOLD), 1 / (1 + mp.mpf(GAP))
    mu, rho = 1 / (eps + 1), mp.hypot(x, y)
    limit, r, shifted = (eps - 1) * mu, mp.hypot(rho, z), mp.hypot(rho, z - image)
    xi, eta, m = (r + shifted) / image, (r - shifted) / image, int(source == "parallel")

    def series(weight):
        orders = range(m, terms)
        total = mp.fsum(weight(n) * (image / r) ** (n + 1) * legendre(n, m, z / r) for n in orders)
        return total * (x / rho) ** m

    if form == "spherical":
        factor = {"charge": lambda n: -1, "perpendicular": lambda n: n + 1}.get(source, lambda n: 1)
        return series(lambda n: factor(n) * limit * n / (n + mu))
    if form == "image":
        line = series(lambda n: mu / (n + mu))
    elif form == "logarithmic" and m:
        line = mu * image * x * ((z - image) / shifted - z / r) / rho**2
        line -= mu * series(lambda n: mu / (n * (n + mu)))
    elif form == "logarithmic":
        line = mu * mp.log((shifted - z + image) / (r - z))
        line += eps * mu * series(lambda n: mu / ((n + 1) * (n + mu)))
    else:
        line = mp.fsum(
            (mu * (c_n(n, mu) - 1) / (n * (n + 1)) * x / rho if m else c_n(n, mu))
            * (2 * (2 * n + 1) * legendre_q(n, m, xi) * legendre(n, m, eta))
            for n in range(m, terms)
        )
    if source == "charge":
        return limit * (line - image / shifted)
    if source == "parallel":
        return -limit * (image**2 * x / shifted**3 + line)
    return limit * (image**2 * (z - image) / shifted**3 + eps * mu * (image / shifted - line))


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("form", FORMS)
def test_partial_sums_of_the_potential(source, form):
    terms = [7, 1, 2, 2]
    for r, theta in [(1.01, 0.2), (3, 2.5), (0.7, 1.0)]:
        point = spherical(r, theta)
        found = potential(source, GOLD, GAP, point, method=form, terms=terms)[0]
        with mp.workdps(30):
            x, y, z = map(mp.mpf, point[0] / min(r, 1) ** 2)
            expected = [complex(printed_potential(source, form, n, x, y, z)) for n in terms]
        np.testing.assert_allclose(found, np.divide(expected, min(r, 1)), rtol=1e-13)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("form", ["spherical", "spheroidal"])
def test_partial_sums_of_the_field(source, form):
    point = spherical(1.05, 0.6)
    with mp.workdps(40):
        step, centre = mp.mpf(10) ** -18, [mp.mpf(c) for c in point[0]]
        moved = [[c + step * (k == axis) for k, c in enumerate(centre)] for axis in range(4)]
        *ahead, here = (printed_potential(source, form, 5, *p) for p in moved)
        expected = np.array([complex((here - value) / step) for value in ahead])
    expected /= 1 if source == "charge" else 1 + GAP
    assert error(field(source, GOLD, GAP, point, method=form, terms=5), [expected]) < 1e-13


@pytest.mark.parametrize("source", SOURCES)
def test_long_partial_sums_hold_at_the_centre_and_far_away(source):
    points = spherical([0, 1e-12, 1e12], 1.0)
    found = field(source, GOLD, GAP, points, method="spheroidal", terms=500)
    assert error(found, field(source, GOLD, GAP, points)) < 1e-13


def printed_e_theta(source, r, theta, corrected):
    """The supplement's spheroidal E_θ / E0 in the plane φ = 0."""
    h = ss.harmonics
    image, mu, sin, cos = 1 / (1 + GAP), 1 / (GOLD + 1), np.sin(theta), np.cos(theta)
    xi, eta, _ = h.spheroidal_coordinates(r * sin, 0, r * cos, image)
    far = np.hypot(r * sin, r * cos - image)
    m = int(source == "parallel")
    n = np.arange(m, 80)
    q, q_next = h.legendre_q([n, n + 1], m, xi)
    p, p_next = h.legendre_p([n, n + 1], m, eta)
    c = h.c_n(n, GOLD)
    if m:
        mixed = (q * p_next * (xi**2 - 1) - q_next * p * (eta**2 - 1)) / (n + 1)
        total = np.sum((2 * n + 1) * (c - 1) * (q * p * cos / n - image**2 / (4 * r * far) * mixed))
        point = image**3 / far**5 * (far**2 * cos - 3 * image * r * sin**2)
        value = -(GOLD - 1) * mu * (point - 2 * mu * image / (r * sin) * total)
        return -value if corrected else value
    mixed = q * p_next / (eta**2 - 1) - q_next * p / (xi**2 - 1)
    total = np.sum((2 * n + 1) * (n + 1) * c * (q * p * cos / sin**2 + r / far * mixed))
    point = image**3 * ((r**2 + image * r * cos - 2 * image**2) / far**5 + GOLD * mu / far**3)
    line = 2 * GOLD * mu * image / r * total * (1 if corrected else sin)
    return (GOLD - 1) * mu * sin * (point - line)


@pytest.mark.parametrize("source", ["perpendicular", "parallel"])
@pytest.mark.parametrize("theta", [0.4, 2.4])
def test_the_two_misprints_in_e_theta(source, theta):
    vector = field(source, GOLD, GAP, spherical(1.2, theta, 0), method="spherical")[0]
    e_theta = vector @ [np.cos(theta), 0, -np.sin(theta)]
    assert printed_e_theta(source, 1.2, theta, corrected=True) == pytest.approx(e_theta, rel=1e-11)
    assert abs(printed_e_theta(source, 1.2, theta, corrected=False) / e_theta - 1) > 0.01


@pytest.mark.parametrize(
    ("gap", "z", "exact_arithmetic"),
    [
        (0.02, 1, (1745, 1295, 968, 130)),
        (0.02, -1, (1732, 1284, 960, 22)),
        (0.12, 1, (306, 242, 198, 55)),
        (0.12, -1, (304, 240, 197, 21)),
    ],
)
def test_terms_needed_for_fifteen_digits(gap, z, exact_arithmetic):
    terms = np.arange(1, 2501)
    sums = potential("charge", GOLD, gap, [0, 0, z], method=list(FORMS), terms=terms)[0]
    needed = [terms[abs(row / row[-1] - 1) > 1e-15].max() + 1 for row in sums]
    np.testing.assert_allclose(needed, exact_arithmetic, rtol=0.03, atol=1)


def test_terms_can_be_zipped_or_have_two_dimensions():
    points, counts = spherical([1.1, 1.2, 0.5], 0.3), np.array([[3, 9, 4], [8, 1, 5]])
    case = "parallel", GOLD, GAP, points
    grid = field(*case, method="spheroidal", terms=np.arange(1, 10))
    found = field(*case, method="spheroidal", terms=xr.DataArray(counts, dims=["trial", "point"]))
    assert (
        error(found.reshape(6, 3), grid[np.arange(3)[:, None], counts.T - 1].reshape(6, 3)) < 1e-15
    )
