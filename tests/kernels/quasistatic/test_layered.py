"""The quasi-static field and rates outside layered and nonlocal particles."""

import numpy as np
import pytest
from oracles.freeze_quasistatic import GOLD, SILICA, frozen
from oracles.layered import beta_n

import sphstudy as ss
from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle
from sphstudy._kernels.quasistatic import layered

GAPS = 25 * np.geomspace(2e-6, 100, 12)


def particle(radius, epsilon, thickness, hydrodynamic=None, feibelman=None):
    def arrays(values, kind):
        return tuple(np.array(value, kind, ndmin=1) for value in values)

    core = Hydrodynamic(*arrays(hydrodynamic, complex)) if hydrodynamic else None
    core = Feibelman(*arrays(feibelman, complex)) if feibelman else core
    return Particle(
        *arrays([radius], float), arrays(epsilon, complex), arrays(thickness, float), core
    )


def field(distance, *description, **core):
    distance = np.array(distance, float, ndmin=1)
    return np.array(layered.self_field(particle(*description, **core), distance, 1e-12))


def assert_parts_close(got, want, rtol):
    np.testing.assert_allclose(np.real(got), np.real(want), rtol=rtol)
    np.testing.assert_allclose(np.imag(got), np.imag(want), rtol=rtol)


def bare(epsilon, radius=25, distance=GAPS):
    result = ss.self_field(radius=radius, distance=distance, sphere=ss.permittivity(epsilon))
    return result.transpose("orientation", ...).values


@pytest.mark.parametrize(("case", "want"), frozen("layered"))
def test_against_mpmath(case, want):
    assert_parts_close(field(*case[:4], **case[4])[:, 0], want, 1e-10)


@pytest.mark.parametrize("core", [GOLD, 4.0, -1.02 + 1e-4j, -1.0])
def test_shells_that_change_nothing(core):
    assert_parts_close(field(GAPS, 25, [core, 7j], [0]), bare(core), 1e-11)
    assert_parts_close(field(GAPS, 20, [core, core], [5]), bare(core) * 0.8**3, 1e-11)
    assert_parts_close(field(GAPS, 25, [core, 1], [3]), bare(core, distance=GAPS + 3), 1e-11)


def test_no_loss_gives_exactly_no_absorption():
    for core in ({}, {"hydrodynamic": (-2.0, -50.0)}, {"feibelman": (0.1, 0.02)}):
        lossless = particle(25, [-6.1, 2, -3.3], [1, 0.5], **core)
        assert not np.any(layered.rates(lossless, GAPS, np.array([0.01]), 1e-12).nonradiative)


def test_the_induced_dipole_radiates():
    description = 25, [GOLD, SILICA, 3 + 1j], [2, 3]
    rates = layered.rates(particle(*description), GAPS, np.array([0.01]), 1e-12)
    induced = complex(beta_n(1, *description)) * (30 / (30 + GAPS)) ** 3
    np.testing.assert_allclose(
        rates.radiative, abs(np.array([1 + 2 * induced, 1 - induced])) ** 2, 1e-13
    )


@pytest.mark.parametrize("shell", [(1, 4.0), (-1.5, 4.0), (9, 0.0)])
def test_a_lossless_resonance_is_nan(shell):
    with pytest.warns(ss.AccuracyWarning, match="resonance"):
        assert np.isnan(field(1, 25, [-1.5, shell[0]], [shell[1]])).all()


def test_missing_values_stay_where_they_are():
    got = field([1, np.nan, 1, 1], [25, 25, np.nan, 25], [[GOLD] * 3 + [np.nan], SILICA], [20])
    assert np.isfinite(got[0]).tolist() == [True, False, False, False]


def test_a_grid_holds_the_values_of_its_points():
    bead = ss.coated(ss.permittivity([GOLD, 2.0]), ss.permittivity(SILICA), thickness=[0, 0.1, 5])
    common = {"radius": 25, "distance": GAPS, "sphere": bead, "orientation": [0, 90, 60]}
    grid = ss.self_field(**common).transpose("sphere", "thickness", "orientation", "distance")
    want = np.stack([field([d], 25, [GOLD, SILICA], [5])[:, 0] for d in GAPS], axis=1)
    assert_parts_close(grid[0, 2], [*want, want[0] / 4 + 3 * want[1] / 4], 1e-11)

    common |= {"wavelength": 1e5, "model": "quasistatic"}
    factor = 1.5 / (2 * np.pi * 25 / 1e5) ** 3
    emission = ss.emission(**common).transpose(*grid.dims)
    np.testing.assert_allclose(emission.nonradiative, factor * grid.imag, 1e-12)
    np.testing.assert_allclose(emission.frequency_shift, -factor * grid.real / 2, 1e-12)
    rate = ss.decay_rate(**common).transpose(*grid.dims)
    np.testing.assert_allclose(rate, 1 + emission.nonradiative, 1e-14)


@pytest.mark.parametrize("series", [{"method": "spherical"}, {"method": "spheroidal", "terms": 9}])
def test_the_series_of_a_bare_sphere_are_refused(series):
    bead = ss.coated(ss.permittivity(GOLD), ss.permittivity(SILICA), thickness=1)
    with pytest.raises(ValueError, match="Leave out method and terms"):
        ss.self_field(radius=25, distance=1, sphere=bead, **series)
