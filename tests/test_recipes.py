"""Each recipe of the manual, against a calculation that does not use our solvers."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import modes, multipoles, planar
from scipy import constants, integrate, linalg
from scipy.interpolate import AAA
from scipy.special import roots_legendre, spherical_jn, spherical_yn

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


def mie(wavelength, radius, metal="gold", silica=0, medium=1.33):
    """k1, a_n and b_n, as Bohren and Huffman write them."""
    k = 2 * np.pi * medium / wavelength
    m, shell = (ss.material(name).index(wavelength) / medium for name in (metal, "silica"))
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


def dimer(wavelength, radius, separation, metal="gold", orders=24):
    """k1, and the dense solver for two spheres in water."""
    k, *both = mie(wavelength, radius, metal)
    centres = 0, k * (2 * radius + separation)
    return k, multipoles.Dense([(z, k * radius, np.array(both)[:, :orders]) for z in centres])


def above_a_plane(epsilon, height):
    """The rates (perpendicular, parallel), by the theory page's integrals. `height` is times k."""

    def integrand(q):
        own, other = np.sqrt(1 - q * q + 0j), np.sqrt(epsilon - q * q + 0j)
        p, s = (epsilon * own - other) / (epsilon * own + other), (own - other) / (own + other)
        both = np.array([1.5 * q * q * p, 0.75 * (s - own * own * p)])
        return (both * q / own * np.exp(2j * own * height)).real

    return 1 + planar.along_the_axis(integrand, [1, epsilon], 10 + 20 / height)


def sphere_rule(lowest=-1, highest=1):
    """θ in a band of cos θ, φ, and the solid angle of each θ."""
    nodes, weights = roots_legendre(24)
    half = (highest - lowest) / 2
    return (
        np.arccos(lowest + half * (nodes + 1)),
        np.arange(32) * np.pi / 16,
        2 * np.pi * half * weights,
    )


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


def test_lifetime_above_a_mirror(page):
    epsilon = ss.material("silver").permittivity(612) / 1.5**2
    for height in (10, 220):
        total = above_a_plane(epsilon, 2 * np.pi * 1.5 * height / 612)
        expected = 1e6 / (0.7 * np.array([*total, mean(total)]) + 0.3)
        assert_allclose(page.lifetime.sel(distance=height), expected, rtol=1e-8)


@pytest.mark.parametrize(("laser", "wavelength"), [(633, 650), (532, 700)])
def test_fluorescence(page, laser, wavelength):
    (_, lit), (total, radiative) = (rates(w, 40, page.gaps[40]) for w in (laser, wavelength))
    expected = mean(lit) * mean(radiative) / (0.3 * mean(total) + 0.7)  # By reciprocity
    found = page.brighter.sel(laser=laser, wavelength=wavelength)[40]
    assert_allclose(found, expected, rtol=1e-8)


def test_collected_signal(page):
    def radial(wavelength, cosine, scatters):
        """|E_r|² of a plane wave at this angle to the molecule's radius; also its pattern."""
        k, a, _ = mie(wavelength, 40)
        y = k * (40 + page.gaps[40])
        terms = 1j**N * (2 * N + 1) * (riccati(y)[0] - scatters * a * riccati(y, True)[0]) / y**2
        return (1 - cosine**2) * abs(np.polynomial.Legendre([0, *terms]).deriv()(cosine)) ** 2

    theta, phi, weights = sphere_rule(np.sqrt(1 - (1.2 / 1.33) ** 2))
    cosines = np.outer(np.sin(theta), np.cos(phi))
    near, alone = (radial(633, 0, s) * weights @ radial(670, cosines, s).mean(1) for s in (1, 0))
    total = rates(670, 40, page.gaps[40])[0][0]
    assert_allclose(page.gain[40], near / alone / (0.3 * total + 0.7), rtol=1e-4)


def test_back_focal_plane(page):
    n, height = 1.52, 2 * np.pi * 5 / 600

    def power(theta):
        """In the glass at φ = 0 and 90°, from Fresnel's transmission."""
        own, cosine = np.sqrt(1 - (n * np.sin(theta)) ** 2 + 0j), np.cos(theta)
        both = 2 * np.array([own / (n * own + cosine), 1 / (own + n * cosine)])
        return 3 / (8 * np.pi) * n**3 * abs(both * cosine * np.exp(1j * own * height)) ** 2

    for theta in (20, 55):
        found = page.far.power.sel(theta=theta, phi=[0, 90])
        assert_allclose(found, power(np.radians(theta)), rtol=1e-9)
    critical, widest = np.arcsin([1 / n, 1.4 / n])
    collected, _ = integrate.quad(
        lambda t: np.pi * power(t).sum() * np.sin(t), 0, widest, points=[critical]
    )
    assert_allclose(page.efficiency, collected / above_a_plane(n * n, height)[1], rtol=1e-7)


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


def test_sers_of_a_monolayer(page):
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
    assert_allclose(page.sers.sel(wavelength=420), expected, rtol=1e-8)


def test_sers_in_a_gap(page):
    expected = 1
    for wavelength in (500, 1 / (1 / 500 - 1600e-7)):
        k, dense = dimer(wavelength, 30, 4, "silver", orders=32)
        scattered = dense.field(dense.wave(90, 0)[0], [0, 0, k * 32])
        expected *= (abs(scattered - [0, 0, 1]) ** 2).sum()
    found = (page.at_pump * page.at_stokes)[page.pump.values == 500]
    assert_allclose(found, expected, rtol=1e-3)


def test_dark_field(page):
    k, *both = mie(540, 40, medium=1)
    dense = multipoles.Dense([(0, k * 40, np.array(both)[:, :24])], ([1, 1.52**2], []), k * 40)
    theta, phi, weights = sphere_rule(-1, -np.sqrt(1 - 0.9**2))
    waves = (dense.wave(70, is_s)[0] for is_s in (0, 1))
    amplitudes = np.array([dense.amplitude(w, np.degrees(theta), np.degrees(phi)) for w in waves])
    expected = weights @ (abs(amplitudes / k) ** 2).sum(-1).mean((0, 2))
    found = page.dark_field.sel(wavelength=540, numerical_aperture=0.9, side="above")
    assert_allclose(found, expected, rtol=1e-4)


def test_multipoles(page):
    k, *both = mie(530, 90, "silicon", medium=1)
    each = 2 * np.pi / k**2 * (2 * N + 1) * abs(np.array(both)) ** 2
    assert_allclose(page.shares.sel(wavelength=530), each.T[:2], rtol=1e-9)
    assert_allclose(page.total.sel(wavelength=530), each.sum(), rtol=1e-9)


def test_plasmon_ruler(page):
    k, dense = dimer(572, 20, 5)
    theta, phi, weights = sphere_rule()
    amplitude = dense.amplitude(dense.wave(90, 0)[0], np.degrees(theta), np.degrees(phi))
    expected = weights @ (abs(amplitude / k) ** 2).sum(-1).mean(1)
    assert_allclose(page.ruler.sel(wavelength=572, separation=5), expected, rtol=1e-4)


def test_the_optimum_is_a_maximum(page):
    k = 2 * np.pi * 1.33 / 808
    epsilon = [ss.material(name).permittivity(808) / 1.33**2 for name in ("silica", "gold")]

    def efficiency(size):
        a = multipoles.mie(epsilon, k * np.cumsum(size), 6)
        return 2 * ((a.real - abs(a) ** 2) @ (2 * N[:6] + 1)).sum() / (k * size.sum()) ** 2

    best = efficiency(page.best)
    assert_allclose(page.heating(*page.best), best, rtol=1e-8)
    assert best >= page.grid.max()
    # Along the ridge of the resonance, and across it
    assert all(efficiency(page.best * step) < best for step in (0.99, 1.01, [1, 0.999], [1, 1.001]))


class Upright(multipoles.Dense):
    """Only m = 0."""

    def _make_path(self, on_axis):
        self.ms = [0]
        super()._make_path(on_axis)

    def green(self, depth):
        """What the sphere adds to G_zz, at this depth in the first film."""
        epsilon, face = self.stack[0], self.face
        there = [planar.waves(*self.stack, q, True, depth, -face)[1][:, 0].sum() for q in self.q]
        reflection = multipoles.fresnel(self.stack, self.q)[0][:, 0] * np.exp(
            2j * self.kappa * face
        )
        weights = -self.q * there / epsilon[1] * self.returned[:, 0] / reflection
        fields = np.tensordot(weights, self.sent[0][:, 0], 1)
        return (fields * self._solve(1j * fields)[0]).sum()


def test_mode_of_a_mirror_cavity(page):
    def green(wavelength):
        k, *both = mie(wavelength, 40, medium=1)
        stack = [1, 1.45**2, ss.material("gold").permittivity(wavelength)], [3 * k]
        return k * Upright([(0, k * 40, np.array(both)[:, :40])], stack, k * 40).green(1.5 * k)

    wavelengths = np.linspace(600, 730, 12)
    fit = AAA(1 / wavelengths, [green(wavelength) for wavelength in wavelengths], rtol=1e-7)
    nearest = abs(fit.poles() - 1 / 660).argmin()
    pole, residue = 2 * np.pi * fit.poles()[nearest], 2 * np.pi * fit.residues()[nearest]
    assert_allclose(page.centre, 2 * np.pi / pole.real, rtol=1e-4)
    assert_allclose(page.quality, pole.real / (-2 * pole.imag), rtol=1e-3)
    assert_allclose(1 / page.volume, (-2 * 1.45**2 * pole * residue).real, rtol=1e-2)
    peak = 3 * page.centre / 1.45 * (residue / (pole.real - pole)).imag
    assert_allclose(page.height, peak, rtol=2e-2)
    assert page.height < page.rates.total.interp(wavelength=page.centre)


def test_coupling(page):
    # Γ₀ goes as n ω³ d². Hydrogen's 2p state has d = 0.7449 e a₀, and lives 1.596 ns.
    own = 0.7449 * constants.e * constants.value("Bohr radius")
    free = 1.45 * (121.53 / page.rates.wavelength.values) ** 3 * (page.d / own) ** 2 / 1.596e-9
    assert_allclose(2 * np.pi * page.density, free * page.rates.total, rtol=2e-3)
    # In weak coupling, the mode takes the rate 4g²/κ.
    at_centre = free[0] * (page.rates.wavelength.values[0] / page.centre) ** 3
    assert_allclose(4 * page.g**2 / page.kappa, page.height * at_centre, rtol=2e-3)
    both = np.linalg.eigvals([[-0.5j * page.kappa, page.g], [page.g, -0.5j * page.gamma]])
    assert_allclose(page.splitting, np.ptp(both.real), rtol=1e-9)
    assert page.splitting > page.g


@pytest.mark.parametrize("multipole", ["electric", "magnetic"])
def test_whispering_gallery(page, multipole):
    def silica(wavelength):
        """Malitson's formula."""
        lines = [(0.6961663, 68.4043), (0.4079426, 116.2414), (0.8974794, 9896.161)]
        return 1 + sum(strength / (1 - (line / wavelength) ** 2) for strength, line in lines)

    order = modes.Order(31, multipole == "electric", 2500, [], [silica, 1])
    found = page.gallery.sel(order=31, multipole=multipole)
    with mp.workdps(30):
        pole = complex(order.pole(float(found.resonance), float(found.quality)))
    assert_allclose(found.resonance, 2 * np.pi / pole.real, rtol=1e-8)
    assert_allclose(found.quality, pole.real / (-2 * pole.imag), rtol=1e-5)


def free_green(offset):
    """Over k, for an offset times k."""
    r = np.linalg.norm(offset)
    along = np.outer(offset, offset) / r**2
    near = (np.eye(3) - 3 * along) * (1j * r - 1) / r**2
    return np.exp(1j * r) / (4 * np.pi * r) * (np.eye(3) - along + near)


def test_fret(page):
    k, dense = dimer(540, 20, 10)
    donor, acceptor = k * np.array([[-12, 0, 25], [12, 5, 25]])
    added = np.transpose([dense.field(dense.dipole(donor, axis)[0], acceptor) for axis in range(3)])
    alone = free_green(acceptor - donor)
    expected = (np.linalg.norm(alone + added) / np.linalg.norm(alone)) ** 2
    assert_allclose(page.fret.sel(wavelength=540), expected, rtol=2e-4)


def test_collective_decay(page):
    k, epsilon = 2 * np.pi / 600, [1, ss.material("silver").permittivity(600)]
    row = [above_a_plane(epsilon[1], 20 * k)[0]]
    for x in k * np.array([100, 200, 300]):
        green = planar.green(epsilon, [], -20 * k, (x, 0, -20 * k)) + free_green([x, 0, 0])
        row.append(6 * np.pi * green[2, 2].imag)
    expected = np.linalg.eigvalsh(linalg.toeplitz(row))
    assert_allclose(page.collective[page.spacing == 100][0], expected, rtol=1e-7)


def test_image_force(page):
    """Kelvin's images for the metal, and the series of the energy, differentiated, for the oil."""
    n, a, r = np.arange(1, 400), 5e-9, (5 + float(page.force.distance[10])) * 1e-9
    coulomb = constants.e**2 / (4 * np.pi * constants.epsilon_0 * 80)
    metal = -coulomb * a**3 * (2 * r * r - a * a) / (r**3 * (r * r - a * a) ** 2)
    terms = coulomb / (2 * a) * n * (80 - 2) / (2 * n + 80 * (n + 1)) * (a / r) ** (2 * n + 2)
    oil = terms @ (2 * n + 2) / r
    assert_allclose(page.force.isel(distance=10), [1e12 * oil, 1e12 * metal], rtol=1e-8)
    energies = np.array([terms.sum(), -coulomb * a**3 / (2 * r * r * (r * r - a * a))])
    assert_allclose(page.energy.isel(distance=10), energies / (constants.k * 298), rtol=1e-8)
