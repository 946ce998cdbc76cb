"""The full-wave solver against stored values and against the series in arbitrary precision."""

from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from oracles import mie as oracle

import sphstudy as ss

HERE = Path(__file__).parent
QUANTITIES = ["total", "radiative", "nonradiative", "frequency_shift"]
WATER = 1.7689


def solve(wavelength, radius, distance, sphere, medium, **options):
    """The rows and columns of the oracle, after any swept dimensions."""
    result = ss.emission(
        wavelength=wavelength,
        radius=radius,
        distance=distance,
        sphere=ss.permittivity(sphere),
        medium=ss.permittivity(medium),
        model="mie",
        chunks=None,
        **options,
    )
    return np.stack([result[name].values for name in QUANTITIES], axis=-2)


def in_water(epsilon, size, gap):
    """Arguments of `solve` from dimensionless ones, none of which then comes back exactly."""
    radius = size * 633 / (2 * np.pi * WATER**0.5)
    return 633.0, radius, gap * radius, epsilon * WATER, WATER


def assert_exact(point, **options):
    ours, exact = solve(*point), oracle.emission(*point, **options)
    if np.imag(point[3]) == 0:
        assert abs(exact[2]).max() < 1e-25 * exact[0].max()
        exact[2] = 0
    assert_allclose(ours[:3], exact[:3], rtol=2e-12)
    assert_allclose(ours[3], exact[3], rtol=1e-10)


@pytest.mark.parametrize(
    "row", np.loadtxt(HERE / "../../reference/mie.csv", delimiter=",", skiprows=1)
)
def test_reference_values(row):
    ours = solve(*row[:3], complex(*row[3:5]), row[5])
    assert_allclose(ours[[0, 1, 3]].ravel(), row[6:], rtol=1e-12)


@pytest.mark.parametrize("row", np.loadtxt(HERE / "small_gaps.csv", delimiter=","))
def test_gaps_that_take_millions_of_orders(row):
    assert_allclose(solve(*row[:3], complex(*row[3:5]), row[5]).ravel(), row[6:], rtol=1e-11)


def random_permittivity(rng, kind):
    def spread(low, high):
        return 10 ** rng.uniform(low, high)

    return [
        -spread(0, 5) + 1j * spread(-2, 3),
        rng.uniform(1, 20),
        rng.uniform(1, 20) + 1j * spread(-12, -2),
        -1 - spread(-3, 0) + 1j * spread(-9, -1),
        1 + rng.choice([-1, 1]) * spread(-10, -0.1),
        spread(-6, 4) * np.exp(1j * rng.uniform(0, np.pi)),
    ][kind % 6]


@pytest.mark.parametrize("seed", range(48))
def test_random_points(seed):
    rng = np.random.default_rng(seed)
    size = 10 ** rng.uniform(-4 if seed < 24 else -0.5, 2.3)
    gap = 10 ** rng.uniform(-1.3, min(3, np.log10(1000 / size)))
    assert_exact(in_water(random_permittivity(rng, seed), size, gap))


HARD = {
    "small sphere": (-6.5 + 0.67j, 1e-4, 0.3),
    "smallest sphere, far away": (2.0, 1e-6, 1e7),
    "weak absorption": (2.1 + 1e-9j, 3.0, 0.05),
    "many wavelengths away": (-6.5 + 0.67j, 0.33, 1000.0),
    "echo with a phase of 4e4": (-6.5 + 0.67j, 20.0, 1000.0),
    "largest sphere": (2.1 + 1e-6j, 500.0, 0.1),
    "conductor": (-1e5 + 1e3j, 200.0, 0.1),
    "largest permittivity": (-9e9 + 1e9j, 0.01, 0.1),
    "lossless, high index": (1e5, 20.0, 0.1),
    "zero permittivity": (0.0, 2.0, 0.05),
    "index matched": (1 + 1e-12, 2.0, 0.1),
    "barely absorbing, with next to no shift": (1 + 1e-12j, 1e-4, 0.1),
    "faint echo from a large sphere": (1.00018, 263.8, 5.76),
    "minus one": (-1.0, 1.0, 0.02),
    "lossless dipole resonance": (-2.0, 1e-4, 0.1),
    "resonance of order 100": (-1.01 + 1e-9j, 1e-4, 0.2),
    "resonance of order 300 among long panels": (-1.0033 + 1e-4j, 0.5, 0.02),
    "retarded resonance of high order": (-1.02 + 1e-7j, 5.0, 0.04),
    "zero of ψ0(x)": (2.25, np.pi, 0.1),
    "zero of ψ1(x)": (2.25, 4.493409457909064, 0.1),
    "zero of ψ0(z)": (4.0, np.pi / 2, 0.1),
    "zero of ψ0(y)": (2.25, np.pi / 2, 1.0),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_points(name):
    assert_exact(in_water(*HARD[name]))


@pytest.mark.parametrize(
    "case", [(-1e10, 1e-3, 1e-6), (-1e5 + 10j, 2.0, 1e-5), (0.0, 1e-4, 1e-6), (0.0, 20.0, 1e-5)]
)
def test_radiative_rate_where_the_mirror_image_cancels_it(case):
    point = in_water(*case)
    ours = solve(*point)[1]
    assert ours.min() < 1e-4
    assert_allclose(ours, oracle.emission(*point, orders=80)[1], rtol=1e-12)


def whispering_gallery(order, index, guess):
    """k1·a at the real part of a magnetic resonance."""

    def mismatch(x):
        inside = index * mp.besselj(order - 0.5, index * x) / mp.besselj(order + 0.5, index * x)
        return inside - mp.bessely(order - 0.5, x) / mp.bessely(order + 0.5, x)

    with mp.workdps(30):
        return float(mp.findroot(mismatch, guess, solver="anderson"))


@pytest.mark.parametrize("loss", [0, 1e-9])
@pytest.mark.parametrize("detuning", [0, 1e-13, 1e-9])
def test_sharp_whispering_gallery_resonance(loss, detuning):
    size = whispering_gallery(40, 2, (22.8, 23.2))
    point = in_water(4 + 1j * loss, size * (1 + detuning), 0.05)
    assert abs(solve(*point)[[0, 3], 1]).max() > 1e4
    assert_exact(point)


@pytest.mark.parametrize("rtol", [1e-2, 1e-5, 1e-9])
def test_each_quantity_meets_a_loose_tolerance(rtol):
    rng = np.random.default_rng(0)
    columns = (
        [random_permittivity(rng, kind) for kind in range(600)],
        10 ** rng.uniform(-3, 1.7, 600),
        10 ** rng.uniform(-5, 2, 600),
    )
    points = in_water(*(xr.DataArray(column, dims="point") for column in columns))
    loose, tight = solve(*points, rtol=rtol), solve(*points, rtol=1e-13)
    assert_allclose(loose, tight, rtol=rtol)
    assert not np.allclose(loose, tight, rtol=1e-4 * rtol, atol=0)
    assert (tight[:, 1:3] >= 0).all()


def test_gain():
    point = (633.0, 80.0, 8.0, 4 - 0.3j, 1.0)
    result = ss.emission(
        wavelength=633, radius=80, distance=8, model="mie", chunks=None,
        sphere=ss.permittivity(4 - 0.3j, allow_gain=True),
    )  # fmt: skip
    assert (result.nonradiative < 0).all()
    assert_allclose([result[name] for name in QUANTITIES], oracle.emission(*point), rtol=1e-12)
