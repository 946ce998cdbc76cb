"""The self-field and decay rate against check values and mpmath."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from oracles import self_field as oracle

import sphstudy as ss
from sphstudy._kernels.quasistatic.self_field import grid
from sphstudy._special.legendre_q import legendre_q

GOLD = -6.5 + 0.67j
AWKWARD = [-1, -1 + 1e-3j, -1 + 1e-7j, -1.0001 + 1e-8j, -0.999, -1.37, 0, 1 + 1e-9j, 1e20 + 1j]


@cache
def cases(origin):
    """ε, d/a, and the true E⊥/E0 and E∥/E0."""
    if origin == "table":
        path = Path(__file__).parents[3] / "reference" / "self_field.csv"
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        return table[:, 0] + 1j * table[:, 1], table[:, 2], table[:, 3::2] + 1j * table[:, 4::2]
    points = oracle.random_points(np.random.default_rng(2017), 240)
    points += [(eps, gap) for eps in AWKWARD for gap in (1e-6, 1e-3, 0.04, 1, 1e6)]
    eps, gap = zip(*points, strict=True)
    return np.array(eps, complex), np.array(gap), np.array([oracle.exact(*p) for p in points])


def evaluate(solver, eps, gap, path, **options):
    """The solver at (eps[i], gap[i]): zipped, or as the diagonal of a grid."""
    if path == "zipped":
        eps, gap = xr.DataArray(eps, dims="i"), xr.DataArray(gap, dims="i")
    result = solver(radius=1, distance=gap, sphere=ss.permittivity(eps), **options).values
    return result if path == "zipped" else np.einsum("ioi->io", result)


ROUTES = [("zipped", "auto"), ("zipped", "spheroidal"), ("zipped", "spherical"), ("grid", "auto")]


@pytest.mark.parametrize("origin", ["table", "mpmath"])
@pytest.mark.parametrize(("path", "method"), ROUTES)
def test_self_field_and_decay_rate(origin, path, method):
    eps, gap, truth = cases(origin)
    field = evaluate(ss.self_field, eps, gap, path, method=method)
    np.testing.assert_allclose(field, truth, rtol=1e-12)
    np.testing.assert_allclose(field.imag, truth.imag, rtol=1e-12)
    setting = {"model": "quasistatic", "method": method, "wavelength": 2e7 * np.pi}
    rate = evaluate(ss.decay_rate, eps, gap, path, **setting)
    np.testing.assert_allclose(rate, 1 + 1.5e21 * truth.imag, rtol=1e-12)


@pytest.mark.parametrize("rtol", [1e-13, 1e-9, 1e-5, 0.1])
@pytest.mark.parametrize("path", ["zipped", "grid"])
def test_any_tolerance_is_met(path, rtol):
    eps, gap, truth = (array[:120] for array in cases("mpmath"))
    field = evaluate(ss.self_field, eps, gap, path, rtol=rtol)
    np.testing.assert_allclose(field, truth, rtol=rtol)
    np.testing.assert_allclose(field.imag, truth.imag, rtol=rtol)


def test_only_grids_take_the_tables(monkeypatch):
    calls, contract = [], grid.contract
    monkeypatch.setattr(grid, "contract", lambda *args: calls.append(contract(*args)))
    eps, gap = GOLD + np.arange(20), np.geomspace(0.01, 1, 20)
    evaluate(ss.self_field, eps, gap, "zipped")
    assert not calls
    evaluate(ss.self_field, eps, gap, "grid")
    assert calls


@pytest.mark.parametrize("eps", [GOLD, -1.05 + 0.01j, -1, -1 + 1e-5j])
def test_the_oracles_agree(eps):
    np.testing.assert_allclose(
        oracle.exact(eps, 0.04), oracle.by_multipoles(eps, 0.04, 1500), rtol=1e-15
    )


def test_the_papers_gold_sphere():
    sphere = ss.permittivity(GOLD * 1.33**2)
    rate = ss.decay_rate(wavelength=633, radius=25, distance=0.5, sphere=sphere, medium="water")
    np.testing.assert_allclose(rate, [57368.3599851, 28106.0894542], rtol=2e-12)


@pytest.mark.parametrize("excess", [1e-8, 1e-3, 0.5, 1e3])
@pytest.mark.parametrize("count", [2, 15, 60])
def test_legendre_q(excess, count):
    import mpmath as mp

    q, d = np.empty((2, count))
    legendre_q(excess, q, d)
    with mp.workdps(40):
        n = count - 1
        low, high = (mp.legenq(k, 0, 1 + mp.mpf(excess), type=3).real for k in (n - 1, n))
        np.testing.assert_allclose([q[n], d[n]], [float(high), float(n * (low - high))], rtol=1e-13)


def truncated(method, terms, eps=GOLD, gap=0.02):
    sphere = ss.permittivity(eps)
    return ss.self_field(radius=1, distance=gap, sphere=sphere, method=method, terms=terms)


def test_terms_counts_orders_from_zero():
    expected = [oracle.by_multipoles(GOLD, 0.02, orders) for orders in (40, 1, 2)]
    np.testing.assert_allclose(truncated("spherical", [40, 1, 2]).T, expected, rtol=1e-14)


def test_terms_gives_the_corrected_spheroidal_formulas():
    import mpmath as mp

    with mp.workdps(30):
        eps, delta = mp.mpc(GOLD), mp.mpf(0.02) * (2 + mp.mpf(0.02))
        mu, xi, t, u, c = 1 / (eps + 1), 1 + 2 * delta, 0, 0, 1
        for n in range(6):
            c *= (mu - n) / (mu + n)
            q, above, q1 = (mp.legenq(k, m, xi, type=3) for k, m in [(n, 0), (n + 1, 0), (n, 1)])
            t += (2 * n + 1) * (n + 1) * c * (xi * q - above)
            u += (2 * n + 1) * (c - 1) * q1
        product = delta * (1 + delta)
        brackets = 2 / delta**3 + eps * mu * (1 / delta**2 - t / product)
        brackets = brackets, 1 / delta**3 - mu * u / mp.sqrt(product)
        expected = [complex((eps - 1) * mu * bracket) for bracket in brackets]
    np.testing.assert_allclose(truncated("spheroidal", 6), expected, rtol=1e-14)


def test_the_spheroidal_series_converges_ten_times_sooner():
    result = truncated(["spherical", "spheroidal"], [90, 900, 1500])
    error = abs(result / xr.DataArray(np.array(oracle.exact(GOLD, 0.02)), dims="orientation") - 1)
    assert (error.sel({"method": "spheroidal", "terms": 90}) < 1e-14).all()
    assert (error.sel({"method": "spherical", "terms": 900}) > 1e-14).all()
    assert (error.sel({"method": "spherical", "terms": 1500}) < 1e-14).all()


def test_terms_can_be_zipped():
    terms = xr.DataArray([3, 9], dims="i")
    zipped = truncated("spheroidal", terms, gap=xr.DataArray([0.02, 0.3], dims="i"))
    np.testing.assert_array_equal(zipped[1], truncated("spheroidal", 9, gap=0.3))


@pytest.mark.parametrize("eps", [-1, -1.001 + 1e-9j])
def test_a_spheroidal_series_that_overflows_says_so(eps):
    with pytest.warns(ss.AccuracyWarning, match="overflow"):
        assert np.isnan(truncated("spheroidal", 1500, eps).values).all()


@pytest.mark.parametrize("rtol", [1e-13, 1e-12, 1e-10, 1e-7, 1e-4, 0.1])
def test_term_counts_hold_all_over_the_plane_of_mu(rtol):
    """The two paths bound their errors in unrelated ways. Long zipped inputs go in slices, too."""
    rng = np.random.default_rng(7)
    mu = 10 ** rng.uniform(-1.5, 1, 400) * np.exp(-1j * np.pi * rng.beta(0.4, 0.4, 400))
    eps, gap = 1 / mu - 1 + 1e-4j, np.geomspace(1e-6, 1e3, 200)
    on_grid = ss.self_field(radius=1, distance=gap, sphere=ss.permittivity(eps), rtol=1e-13)
    expected = on_grid.transpose("sphere", ...).values.reshape(-1, 2)
    zipped = evaluate(ss.self_field, eps.repeat(200), np.tile(gap, 400), "zipped", rtol=rtol)
    np.testing.assert_allclose(zipped, expected, rtol=rtol + 1e-13)
    np.testing.assert_allclose(zipped.imag, expected.imag, rtol=rtol + 1e-13)
