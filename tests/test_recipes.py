"""Each recipe of the manual, against a calculation that does not use our solvers."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import dimer
from scipy.special import spherical_jn, spherical_yn

import sphstudy as ss

DOCS = Path(__file__).parents[1] / "docs"
N = np.arange(1, 61)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    variables = runpy.run_path(DOCS / "draw_recipes.py")["run"](folder)
    return SimpleNamespace(**variables, folder=folder)


def riccati(z, outgoing=False):
    f, slope = (spherical_jn(N, z, d) + 1j * outgoing * spherical_yn(N, z, d) for d in (0, 1))
    return z * f, f + z * slope


def mie(wavelength, radius, metal="gold", silica=0):
    """k1, a_n and b_n in water, as Bohren and Huffman write them."""
    k = 2 * np.pi * 1.33 / wavelength
    m, shell = (ss.material(name).index(wavelength) / 1.33 for name in (metal, "silica"))
    x, (q, dq) = k * (radius + silica), riccati(m * k * radius)
    slopes = [dq / q / m, dq / q * m]  # What is continuous across a face, for a_n and for b_n

    def ratio(slope, z):
        (p, dp), (h, dh) = riccati(z), riccati(z, True)
        return (slope * p - dp) / (slope * h - dh)

    for kind, factor in enumerate([shell.real, 1 / shell.real] if silica else []):
        (p, dp), (h, dh) = riccati(shell.real * x), riccati(shell.real * x, True)
        echo = ratio(slopes[kind] * factor, shell.real * k * radius)
        slopes[kind] = (dp - echo * dh) / (p - echo * h) / factor
    return k, ratio(slopes[0], x), ratio(slopes[1], x)


def rates(wavelength, radius, distance, metal="gold", silica=0):
    """Total and radiative rates, each as (perpendicular, parallel)."""
    k, a, b = mie(wavelength, radius, metal, silica)
    y = k * (radius + silica + distance)
    (p, dp), (h, dh) = riccati(y), riccati(y, True)
    radial, lateral = 1.5 * (2 * N + 1) * N * (N + 1) / y**4, 0.75 * (2 * N + 1) / y**2
    total = 1 - np.real([radial @ (a * h * h), lateral @ (a * dh * dh + b * h * h)])
    sideways = abs(dp - a * dh) ** 2 + abs(p - b * h) ** 2
    return total, np.array([radial @ abs(p - a * h) ** 2, lateral @ sideways])


def mean(both):
    return np.dot(both, [1 / 3, 2 / 3])


def test_every_recipe_draws_the_picture_that_the_page_shows(page):
    drawn = sorted(path.name for path in (page.folder / "images").iterdir())
    assert drawn == sorted(path.name for path in DOCS.glob("images/recipe_*"))
    assert all(plt.imread(page.folder / "images" / name).std() > 0 for name in drawn)


def test_purcell_factor_and_ldos(page):
    total, _ = rates(600, 40, 10)
    assert_allclose(page.purcell.sel(wavelength=600), [*total, mean(total)], rtol=1e-8)
    # Two modes for each cell of k-space: 8πn³ν²/c³ per unit of frequency ν.
    per_hertz = 8 * np.pi * 1.33**3 / (600e-9**2 * 299792458)
    assert_allclose(page.ldos.sel(wavelength=600), mean(total) * per_hertz / (2 * np.pi), 1e-8)


def test_lifetime(page):
    total, _ = rates(600, 25, page.gaps[35])
    assert_allclose(1 / page.lifetime[35], total * 0.3 / 4 + 0.7 / 4, rtol=1e-8)


def test_fluorescence(page):
    (_, lit), (total, radiative) = (rates(w, 40, page.gaps[40]) for w in (633, 670))
    expected = mean(lit) * mean(radiative) / (0.3 * mean(total) + 0.7)  # By reciprocity
    assert_allclose(page.brighter.sel(intrinsic_yield=0.3)[40], expected, rtol=1e-8)


def test_average_over_orientation(page):
    (t1, t0), (r1, r0) = rates(650, 40, page.gaps[40])
    # The integral of (r0 + (r1 − r0) u²) / (t0 + (t1 − t0) u²) over u = cos θ from 0 to 1
    slope, root = (r1 - r0) / (t1 - t0), np.sqrt(t1 / t0 - 1)
    assert_allclose(page.fixed[40], slope + (r0 / t0 - slope) * np.arctan(root) / root, rtol=1e-4)
    assert_allclose(page.turning[40], (r1 + 2 * r0) / (t1 + 2 * t0), rtol=1e-8)


def test_average_over_a_band(page):
    wavelengths = np.arange(502.0, 700, 4)
    lines = np.exp(-((wavelengths - 590) ** 2) / 1250)
    lines *= 0.9 / lines.sum()  # The branching ratio of each line, in water alone
    total, radiative = lines @ mean([rates(w, 40, page.gaps[40]) for w in wavelengths])
    assert_allclose(page.band_yield[40], radiative / (total + 0.1), rtol=1e-3)


def test_size_distribution(page):
    each = [mean(rates(700, radius, 10)[0]) for radius in page.radii.values]
    found = [line.sel(wavelength=700) for line in (page.low, page.median, page.high)]
    assert_allclose(found, np.percentile(each, [5, 50, 95]), rtol=1e-6)


def test_fit_of_a_spacer(page):
    def chi2(thickness):
        total = [rates(600, core, 0.5, silica=thickness)[0] for core in page.cores]
        expected = 4 / (0.3 * mean(total) + 0.7)
        return (((expected - page.measured) / page.errors) ** 2).sum()

    # At the best fit, one error bar either way raises χ² by 1.
    below, best, above = (chi2(page.spacer + side * page.spacer_error) for side in (-1, 0, 1))
    assert_allclose([below - best, above - best], 1, atol=0.05)
    assert abs(page.spacer - 12) < 2 * page.spacer_error < 0.5


def test_fit_of_an_extinction_spectrum(page):
    k, a, b = mie(540, 35)
    area = 2 * np.pi / k**2 * (2 * N + 1) @ (a + b).real * 1e-18  # m²
    transmitted = np.exp(-12e-9 * 6.02214076e23 * area * 0.01)  # 12 pM is 12e-9 mol/m³.
    assert_allclose(page.absorbance(540, 35, 12), -np.log10(transmitted), rtol=1e-9)
    assert_allclose([page.size, page.concentration], [35, 12], rtol=0.03)


def test_sers(page):
    u, weights = np.polynomial.legendre.leggauss(24)
    phi = np.arange(8)[:, None] * np.pi / 4

    def intensity(wavelength):
        """|E|² on the surface, from Bohren and Huffman's vector harmonics."""
        k, a, b = mie(wavelength, 30, "silver")
        x, (p, dp), (h, dh) = k * 30, riccati(k * 30), riccati(k * 30, True)
        basis = [np.polynomial.Legendre.basis(n) for n in N]
        pi = np.array([f.deriv()(u) for f in basis])
        tau = np.array([n * (n + 1) * f(u) for n, f in zip(N, basis, strict=True)]) - u * pi
        e = 1j**N * (2 * N + 1) / (N * (N + 1)) / x
        radial = (e * N * (N + 1) * (p - a * h) / x) @ pi * np.sqrt(1 - u * u)
        magnetic, electric = e * (p - b * h), -1j * e * (dp - a * dh)
        polar, azimuthal = magnetic @ pi + electric @ tau, magnetic @ tau + electric @ pi
        in_plane = abs(radial) ** 2 + abs(polar) ** 2
        return np.cos(phi) ** 2 * in_plane + np.sin(phi) ** 2 * abs(azimuthal) ** 2

    product = intensity(420) * intensity(1 / (1 / 420 - 1600e-7))
    expected = product.mean(0) @ weights / 2
    assert_allclose(page.sers.sel(wavelength=420, raman_shift=1600), expected, rtol=1e-8)


def test_fret(page):
    k, a, _ = mie(550, 15)
    y, h = k * 20, riccati(k * 20, True)[0]
    reflected = -1.5 / y**4 * ((2 * N + 1) * N * (N + 1) * (-1) ** (N + 1)) @ (a * h * h)
    direct = -3j * np.exp(2j * y) * (1 - 2j * y) / (2 * y) ** 3
    assert_allclose(page.fret.sel(wavelength=550), abs(1 + reflected / direct) ** 2, rtol=1e-8)


def test_dimer(page):
    k, a, b = mie(620, 25)
    radiative = dimer.dense([k * 25] * 2, [(a[:30], b[:30])] * 2, [k * 5] * 2)[1][0]
    assert_allclose(page.dimer.radiative.sel(wavelength=620, separation=10), radiative, rtol=1e-7)


def test_refining_and_joining(page):
    for metal, wavelength in (("gold", 520), ("gold", 522), ("silver", 520)):
        found = page.joined.sel(sphere=metal, wavelength=wavelength)
        assert_allclose(found, rates(wavelength, 40, 10, metal)[0][0], rtol=1e-8)
