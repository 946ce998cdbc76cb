"""Two spheres in the full wave, against a dense solve and against what physics demands."""

from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.dimer import dense
from oracles.multipoles import mie
from scipy import constants
from scipy.optimize import brentq
from scipy.special import spherical_jn, spherical_yn
from structures import layered

import sphstudy as ss
from sphstudy._kernels.axial import limits, orders

METAL, GLASS = -6.4 + 0.7j, 2.25

#: 1/k in nm. Lengths here are times k, and the medium is vacuum.
UNIT = 128.0
NAMES = ["radiative", "nonradiative", "frequency_shift"]


class Sphere(NamedTuple):
    size: float
    epsilon: tuple
    thickness: list
    particle: object
    nonlocality: dict


def sphere(size, *epsilon, thickness=(), hydrodynamic=None, feibelman=None):
    """`hydrodynamic` is ħω_p and ħγ in eV and v_F in m/s; `feibelman` is d⊥ and d∥."""
    particle, nonlocality = ss.permittivity(epsilon[0], allow_gain=True), {}
    if hydrodynamic:
        plasma, damping, speed = hydrodynamic
        particle = ss.hydrodynamic(
            particle, plasma_energy=plasma, damping=damping, fermi_velocity=speed
        )
        photon = constants.hbar * constants.c / constants.e * 1e9 / UNIT
        lag = 1 + 1j * damping / photon
        ratio = epsilon[0] / (epsilon[0] + (plasma / photon) ** 2 / lag)
        nonlocality = {"hydrodynamic": (ratio - 1, lag * ratio / 0.6 * (constants.c / speed) ** 2)}
    if feibelman:
        particle = ss.feibelman(particle, d_perp=UNIT * feibelman[0], d_par=UNIT * feibelman[1])
        nonlocality = {"feibelman": feibelman}
    for shell, width in zip(epsilon[1:], thickness, strict=True):
        particle = ss.coated(particle, ss.permittivity(shell), UNIT * width)
    return Sphere(size, epsilon, thickness, particle, nonlocality)


def call(first, second, separation, distance):
    return {
        "wavelength": 2 * np.pi * UNIT,
        "radius": UNIT * first.size,
        "sphere": first.particle,
        "beside": ss.neighbour(
            UNIT * separation, sphere=second.particle, radius=UNIT * second.size
        ),
        "distance": UNIT * np.asarray(distance, float),
        "chunks": None,
    }


def rates(first, second, separation, distance, rtol=1e-12):
    """Radiative, nonradiative and shift; perpendicular and parallel; distances."""
    result = ss.emission(**call(first, second, separation, np.atleast_1d(distance)), rtol=rtol)
    return result[NAMES].to_dataarray().transpose(..., "orientation", "distance").values


def alone(size, epsilon, distance):
    result = ss.emission(
        wavelength=2 * np.pi * UNIT, radius=UNIT * size, distance=UNIT * distance,
        sphere=layered(epsilon), model="mie", chunks=None,
    )  # fmt: skip
    return result[NAMES].to_dataarray().values


DENSE = {
    "unequal": (sphere(0.5, METAL), sphere(0.7, 4 + 0.1j), 0.3, 0.35, 45),
    "a wavelength across": (sphere(1.6, METAL), sphere(1.5, 12 + 0.1j), 0.8, 0.9, 45),
    "large": (sphere(8, GLASS + 0.01j), sphere(5, 9 + 0.1j), 4, 4, 55),
    "large and apart": (sphere(20, GLASS + 0.01j), sphere(15, METAL), 30, 60, 45),
    "large and small": (sphere(20, GLASS + 0.01j), sphere(0.9, METAL), 30, 2, 45),
    "distant": (sphere(2, GLASS + 0.01j), sphere(2, METAL), 2, 2000, 30),
    "gain": (sphere(0.8, 4 - 0.3j), sphere(0.6, METAL), 0.6, 0.6, 35),
    "coated": (
        sphere(0.4, METAL, GLASS, thickness=[0.1]),
        sphere(0.3, GLASS, METAL, 4, thickness=[0.05, 0.2]),
        0.3, 0.4, 40,
    ),
    "nonlocal": (
        sphere(0.5, METAL, hydrodynamic=(5, 0.1, 5e6)),
        sphere(0.4, METAL, GLASS, thickness=[0.05], feibelman=(-2e-3 + 1e-3j, 1e-3j)),
        0.35, 0.3, 40,
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", DENSE)
def test_against_a_dense_solve(case):
    """Its radiative rate is the echo less the absorption, so this tests conservation of energy."""
    *pair, near, far, top = DENSE[case]
    radii = [np.cumsum([each.size, *each.thickness]) for each in pair]
    rows = [mie(s.epsilon, r, top, **s.nonlocality) for s, r in zip(pair, radii, strict=True)]
    want = dense([r[-1] for r in radii], rows, (near, far))
    assert_allclose(rates(*pair, near + far, near)[..., 0], want[1:], rtol=2e-11)


@pytest.mark.parametrize(
    ("first", "second", "separation"),
    [
        (sphere(0.3, METAL), sphere(0.3, METAL), 0.003),
        (sphere(30, GLASS), sphere(12, 12 + 1e-3j), 0.5),
        (sphere(0.01, -1.05 + 0.01j), sphere(0.002, METAL), 0.0005),
    ],
)
def test_energy_is_conserved_in_narrow_gaps(first, second, separation):
    """The total rate is summed from what is radiated and absorbed, and G from the echo."""
    given = call(first, second, separation, 0.4 * separation)
    tensor = ss.green(x=0, y=0, z=given["radius"] + given["distance"], **given).values
    total = rates(first, second, separation, 0.4 * separation)[:2].sum(axis=0).ravel()
    assert_allclose(total, 6 * np.pi * UNIT * tensor.diagonal().imag[[2, 0]], rtol=1e-10)


def test_the_spheres_may_change_places():
    first, second = sphere(0.4, METAL, GLASS, thickness=[0.01]), sphere(0.1, 12 + 1j)
    distance = np.array([2.0**-20, 2.0**-8, 2.0**-7 - 2.0**-20])
    there = rates(first, second, 2.0**-7, distance)
    assert_allclose(there, rates(second, first, 2.0**-7, 2.0**-7 - distance), rtol=1e-11)


@pytest.mark.parametrize("distance", [3e-7, 0.01, 0.0299])
def test_an_invisible_neighbour_changes_nothing(distance):
    got = rates(sphere(0.3, METAL), sphere(0.5, 1), 0.03, distance)
    assert_allclose(got[..., 0], alone(0.3, METAL, distance), rtol=1e-12)


def test_two_invisible_spheres_leave_the_free_dipole():
    got = rates(sphere(0.3, 1), sphere(4, 1), 0.1, 0.05)
    assert_allclose(got[..., 0], [[1, 1], [0, 0], [0, 0]], rtol=1e-14)


def test_a_far_neighbour_fades_as_the_square_of_its_distance():
    one = sphere(0.3, METAL)
    for separation in (300, 30_000):
        change = rates(one, one, separation, 0.1)[..., 0] / alone(0.3, METAL, 0.1) - 1
        assert 1e-3 < abs(change).max() * separation**2 < 1


def test_nothing_is_absorbed_without_loss():
    shell = sphere(0.3, -4, GLASS, thickness=[0.02])
    assert not rates(shell, sphere(2, 12), 0.05, [1e-5, 0.02, 0.04999])[1].any()


def test_a_faint_loss_keeps_its_digits():
    lost = [rates(sphere(1, 4 + f * 1j), sphere(0.5, -9), 0.1, 0.03)[1] / f for f in (1e-14, 1e-40)]
    assert_allclose(*lost, rtol=1e-11)


def test_a_screened_sphere_keeps_its_small_loss():
    """A dipole that lies on a near-perfect conductor is all but cancelled by its image."""
    lossy, conductor, heights = sphere(1e-5, 2 + 1j), sphere(1e-5, -1e10), np.array([2e-11, 4e-11])
    low, high = rates(lossy, conductor, 5e-6, 5e-6 - heights)[1, 1]
    assert high < 1e-8 * alone(1e-5, 2 + 1j, 5e-6)[1, 1]
    assert high / low == pytest.approx(4, rel=1e-3)  # What is left is a quadrupole.


@pytest.mark.filterwarnings("ignore:rtol = 1e-14 may not be reached")
@pytest.mark.parametrize("rtol", [0.5, 1e-3, 1e-6, 1e-9])
def test_the_tolerance_is_met(rtol):
    rng = np.random.default_rng(0)
    for _ in range(6):
        sizes = 10 ** rng.uniform(-2, 0.7) * np.array([1, 10 ** rng.uniform(-1, 0)])
        pair = [sphere(x, rng.choice([METAL, -1.1 + 0.02j, -2 + 0.1j, 12])) for x in sizes]
        separation = sizes[0] * 10 ** rng.uniform(-1, 0.5)
        places = separation, separation * np.array([1e-3, 0.5, 0.999])
        assert_allclose(rates(*pair, *places, rtol), rates(*pair, *places, 1e-14), rtol=rtol)


def test_many_distances_go_in_batches():
    one, distance = sphere(0.3, METAL), np.linspace(0.01, 0.29, 450)
    some = rates(one, one, 0.3, distance[::149])
    assert_allclose(rates(one, one, 0.3, distance)[..., ::149], some, rtol=1e-12)


def test_too_few_orders_are_noticed(monkeypatch):
    one = sphere(0.3, METAL)
    want = rates(one, one, 0.03, 0.01)
    monkeypatch.setattr(orders, "estimate", lambda *_: (12, 1))
    assert_allclose(rates(one, one, 0.03, 0.01), want, rtol=1e-12)
    monkeypatch.setattr(limits, "MOST_ORDERS", 200)
    with pytest.warns(ss.AccuracyWarning, match="did not converge"):
        assert np.isnan(rates(one, one, 0.03, 0.01)).all()


def test_a_resonance_too_sharp_for_doubles_is_nan():
    def lossless(epsilon, rtol):
        return rates(sphere(1e-3, epsilon), sphere(1e-3, epsilon), 1e-3, 5e-4, rtol)[:, 0, 0]

    # The shift changes sign across the bright mode, which only radiation broadens.
    mode = brentq(lambda epsilon: 1 / lossless(epsilon, 1e-4)[2], -2.4, -2.2)
    assert lossless(mode, 1e-4)[0] > 1e14
    with pytest.warns(ss.AccuracyWarning, match="resonance so sharp"):
        assert np.isnan(lossless(mode, 1e-12)).all()


def test_a_whispering_gallery_mode_too_sharp_for_doubles_is_nan():
    def denominator(x, n=12, m=3.5):
        inner, slope = spherical_jn(n, m * x), m * spherical_jn(n, m * x, True)
        return slope * spherical_yn(n, x) - inner * spherical_yn(n, x, True)

    size = brentq(denominator, 4.4, 4.7, xtol=1e-15) * (1 + 1e-9)
    pair = sphere(size, 12.25), sphere(1, 1)
    assert_allclose(rates(*pair, 1, 0.3, 1e-6)[..., 0], alone(size, 12.25, 0.3), rtol=1e-6)
    with pytest.warns(ss.AccuracyWarning, match="resonance so sharp"):
        perpendicular, parallel = rates(*pair, 1, 0.3)[..., 0].T
    assert np.isnan(parallel).all()
    # The mode is TE, which a radial dipole does not excite.
    assert_allclose(perpendicular, alone(size, 12.25, 0.3)[:, 0], rtol=1e-12)
