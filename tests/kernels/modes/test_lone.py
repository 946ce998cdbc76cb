"""A lone particle's modes against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from oracles.modes import Order, drude

import sphstudy as ss
from sphstudy._kernels.modes.roots import Box, Unresolved, zeros
from sphstudy._materials.spectral import HC

GOLD, SILVER, DYED = (9.0, 0.07, 9.5), (9.1, 0.02, 4.0), (0, 0, 2.1, (0.3, 2.3, 0.05))
ELECTRONS = {"plasma_energy": 9.1, "damping": 0.02, "fermi_velocity": 1.4e6}


def material(given):
    if isinstance(given, tuple):
        return ss.drude_lorentz(*given[:2], given[3:], given[2])
    return ss.permittivity(given)


def both(between, n, kind, radius, core, *shells, medium=1, wrap=lambda m: m, **oracle):
    """Our arguments, and the oracle. Each shell is a material and a thickness."""
    sphere = wrap(material(core))
    for shell, thickness in shells:
        sphere = ss.coated(sphere, material(shell), thickness)
    call = {"between": between, "order": n, "multipole": kind, "radius": radius, "sphere": sphere}
    given = [core, *(shell for shell, _ in shells), medium]
    materials = [drude(*m) if isinstance(m, tuple) else m for m in given]
    exact = Order(n, kind == "electric", radius, [t for _, t in shells], materials, **oracle)
    return call | {"medium": material(medium), "chunks": None}, exact


def hydrodynamic(wavelength, epsilon):
    e = HC / wavelength
    hbar_beta2 = 0.6 * (HC / (2 * mp.pi) * 1.4e6 / 299792458) ** 2
    return {"hydrodynamic": (epsilon / 4 - 1, e * (e + 0.02j) * epsilon / 4 / hbar_beta2)}


def feibelman(kind, radius, core):
    return both(
        (300, 900), 1, kind, radius, core, (2.1, 3),
        wrap=lambda m: ss.feibelman(m, d_perp=lambda nm: (0.2 + 0.1j) * nm / 400, d_par=0.05),
        surface=lambda nm, _: {"feibelman": ((0.2 + 0.1j) * nm / 400, 0.05)},
    )  # fmt: skip


#: A case, and the emitters' positions.
CASES = {
    "quality of 1e11": (both((600, 650), 80, "electric", 6000, 2.12), [3000, 5800, 6020, 9000]),
    "and coated": (both((600, 650), 80, "magnetic", 5900, 2.12, (2.3, 90)), [5800, 5950, 6500]),
    "weak loss": (both((600, 650), 80, "electric", 5900, 2.12 + 1e-11j, (2 + 1e-10j, 99)), [5950]),
    "buried in glass": (both((600, 700), 40, "electric", 1500, 9, (2, 900)), [1400, 2000, 2500]),
    "buried in gold": (both((500, 900), 1, "electric", 150, 2.1, (GOLD, 500)), [1, 100, 660]),
    "matryoshka": (both((450, 1500), 1, "electric", 20, GOLD, (2.1, 8), (GOLD, 9)), [24, 40]),
    "plexcitons": (both((450, 530), 1, "electric", 30, GOLD, (DYED, 3), medium=1.77), [40]),
    "dispersive medium": (
        both((300, 600), 2, "electric", 40, SILVER, medium=(0, 0, 1, (1.1, 12, 0))),
        [45],
    ),
    "creeping wave": (both((540, 570), 31, "magnetic", 2500, 2.12), [2400, 2520]),
    "bulk plasmons": (
        both(
            (255, 400), 1, "electric", 3, SILVER, (2.1, 1),
            wrap=lambda m: ss.hydrodynamic(m, **ELECTRONS), surface=hydrodynamic,
        ),
        [3.5, 6],
    ),
    "Feibelman": (feibelman("electric", 5, SILVER), [6, 10]),
    "Feibelman, magnetic": (feibelman("magnetic", 70, 15 + 0.1j), [72, 80]),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_poles_and_volumes(name):
    (call, exact), positions = CASES[name]
    found = ss.resonances(**call, mode=range(3), position=positions).dropna("mode")
    assert found.sizes["mode"]
    with mp.workdps(80):
        for _, mode in found.groupby("mode"):
            wavelength, quality = mode.resonance.values.flat[0], mode.quality.values.flat[0]
            pole = exact.pole(wavelength, quality)
            assert wavelength == pytest.approx(float(2 * mp.pi / pole.real), rel=1e-12)
            assert quality == pytest.approx(float(-pole.real / pole.imag / 2), rel=1e-7)
            volumes = [exact.volumes(pole, mp.mpf(r)) for r in positions]
            np.testing.assert_allclose(mode.mode_volume[0], volumes, rtol=1e-7)


def random_case(seed):
    rng = np.random.default_rng(seed)

    def any_material():
        if rng.random() < 0.4:
            return rng.uniform(5, 10), rng.uniform(0.01, 0.3), rng.uniform(1, 9)
        return complex(rng.uniform(1, 16), rng.choice([0, 0.01, 1]))

    radius, kind = 10 ** rng.uniform(1.3, 2.7), rng.choice(["electric", "magnetic"], p=[0.7, 0.3])
    shells = [(any_material(), radius * rng.uniform(0.05, 0.5)) for _ in range(rng.integers(3))]
    between, n = (rng.uniform(280, 450), rng.uniform(600, 1500)), int(rng.integers(1, 9))
    return both(between, n, kind, radius, any_material(), *shells, medium=rng.uniform(1, 2))


@pytest.mark.parametrize("seed", range(10))
def test_no_mode_is_missed_or_invented(seed):
    call, exact = random_case(seed)
    found = ss.resonances(**call, mode=range(100)).resonance.dropna("mode").values
    assert len(set(found.round(6))) == len(found)
    with mp.workdps(25):
        assert len(found) == exact.count(*call["between"])


def test_a_creeping_wave_is_counted_after_the_radial_orders():
    call = CASES["creeping wave"][0][0] | {"between": (480, 700)}
    found = ss.resonances(**call, mode=range(5)).quality.values
    np.testing.assert_allclose(found, [12161.5115, 336.026962, 81.4139341, 2.47677856, np.nan])


@pytest.mark.parametrize(
    "sphere",
    [
        ss.coated(material(SILVER), material(SILVER), 10),
        ss.coated(ss.coated(material(SILVER), material(GOLD), 0), material(SILVER), 10),
        ss.coated(ss.coated(material(SILVER), material(SILVER), 10), "vacuum", 900),
    ],
)
def test_a_face_that_is_none_adds_no_mode_where_epsilon_is_0(sphere):
    common = {"between": (200, 600), "mode": range(3), "position": 1000, "chunks": None}
    found = ss.resonances(radius=20, sphere=sphere, **common)
    plain = ss.resonances(radius=30, sphere=material(SILVER), **common)
    np.testing.assert_allclose(found.mode_volume, plain.mode_volume, rtol=1e-7)


def test_modes_that_hardly_leak_are_not_lost_to_rounding():
    sphere = ss.coated(ss.index(1.5), ss.permittivity(-20), [400, 1000, 1100, 1200, 1300])
    found = ss.resonances(between=(400, 900), radius=900, sphere=sphere, mode=range(6)).compute()
    with mp.workdps(40):
        count = Order(1, True, 900, [400], [2.25, -20, 1]).count(400, 900)
    assert (found.resonance.count("mode") == count).all()
    assert (found.quality.min("mode") > 1e15).all()


def test_a_particle_of_the_medium_has_no_mode():
    found = ss.resonances(between=(500, 700), radius=1e4, sphere="vacuum", distance=5)
    assert found.resonance.isnull().all()


def test_close_zeros_are_told_apart_and_a_hole_is_left_out():
    wanted = np.r_[1.5 - 0.1j, 1.5 + 1e-6 - 0.1j, np.linspace(1.1, 1.9, 9) - 1e-30j]

    def f(k):
        essential = np.exp(1e-2 / (k - 1.2 + 0.2j))
        return np.prod(k[..., None] - wanted, axis=-1) * essential, np.zeros(k.shape)

    found = zeros(f, Box(1, 2, -0.25, 0.01), [Box(1.15, 1.25, -0.2, -0.1)])
    assert len(found) == len(wanted)
    assert np.abs(found[:, None] - wanted).min(axis=0).max() < 1e-10


def test_a_pole_is_not_taken_for_no_zero():
    with pytest.raises(Unresolved):
        zeros(lambda k: (1 / (k - 1.5 + 0.1j), np.zeros(k.shape)), Box(1, 2, -0.25, 0.01), [])
