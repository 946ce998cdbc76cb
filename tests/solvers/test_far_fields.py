"""The patterns of a dimer or a substrate, against their totals and against distant fields."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.special import cosdg, roots_legendre, sindg
from structures import (
    GLASS,
    GOLD,
    STRUCTURES,
    WAVELENGTH,
    Structure,
    along,
    assert_close,
    assert_vectors,
    at,
)

import sphstudy as ss

K, BOTH, AXES = 2 * np.pi / WAVELENGTH, ["electric", "magnetic"], list("xyz")


def indices(s):
    """Of the half-spaces above and below; 0 if it absorbs."""
    epsilon = s.epsilon([[0, 0, -1e9], [0, 0, 1e9]])
    return np.where(epsilon.imag == 0, np.sqrt(epsilon).real, 0)


def frame(theta, phi):
    """r̂, θ̂ and φ̂."""
    c, s, cos, sin = cosdg(theta), sindg(theta), cosdg(phi), sindg(phi)
    return np.array([[s * cos, s * sin, c], [c * cos, c * sin, -s], [-sin, cos, 0]])


def integrals(s, aperture, **given):
    """The pattern's power in all, and in the cones above and below. Panels end at each kink."""
    sines = [[q / n for q in (aperture, *indices(s)) if 0 < q < n] for n in indices(s)]
    above, below = (np.degrees(np.arcsin(each)) for each in sines)
    edges, (nodes, weights) = np.unique([0, *below, 90, *180 - above, 180]), roots_legendre(70)
    u, widths = np.pi / 4 * (nodes + 1), np.diff(edges)[:, None]
    theta = (edges[:-1, None] + widths * np.sin(u) ** 2).ravel()
    weights = np.radians(widths * np.sin(2 * u) * weights).ravel() * sindg(theta) * np.pi**2 / 2
    power = ss.far_field(theta=theta, phi=np.arange(0, 360, 20), **given, **s.call).power
    power = power.mean("phi", skipna=False) * xr.DataArray(weights, dims="theta")
    sides = (theta > 90, theta < 90)
    cones = [
        side & (n * sindg(theta) < aperture) for side, n in zip(sides, indices(s), strict=True)
    ]
    return [power.isel(theta=some).sum("theta", skipna=False) for some in (theta > 0, *cones)]


@pytest.mark.parametrize("name", [name for name in STRUCTURES if name != "guide"])
def test_a_dipoles_pattern_integrates_to_its_rates(name):
    s = STRUCTURES[name]
    given = {"position": at(s.emitters(np.random.default_rng(0))), "dipole": BOTH}
    rates = ss.emission(collect=ss.objective(1.2, ["above", "below"]), **given, **s.call)
    rates = rates.rename(orientation="source")
    wants = rates.radiative, *rates.collected.transpose("side", ...)
    for got, want in zip(integrals(s, 1.2, source=AXES, **given), wants, strict=True):
        assert_close(got, want, 1e-10)


@pytest.mark.parametrize("name", ["dimer", "mirror", "glass", "rarer", "lone"])
def test_a_waves_pattern_integrates_to_its_cross_sections(name):
    s = STRUCTURES[name]
    areas = ss.cross_sections(
        source=s.waves, collect=ss.objective(1.2, ["above", "below"]), **s.call
    )
    wants = areas.scattering, *areas.collected.transpose("side", ...)
    for got, want in zip(integrals(s, 1.2, source=s.waves), wants, strict=True):
        assert_close(got, want, 1e-10)


LARGE = {
    "a micrometre on glass": Structure([(2.5, 1000)], 0, stack=[GLASS]),
    "the largest on glass": Structure([(2.5 + 1e-3j, 99.9 / K)], 0, stack=[GLASS]),
    "gold on glass": Structure([(GOLD, 40)], 0, stack=[GLASS]),
}


@pytest.mark.parametrize(
    ("name", "incidence"),
    [
        (name, angle)
        for name in ("dimer", "guide", "rarer", "gold on glass")
        for angle in (-50, 160, 115)
    ]
    + [("mirror", 35), ("a micrometre on glass", 125), ("the largest on glass", 35)],
)
def test_extinction_is_what_the_beams_lose(name, incidence):
    """The optical theorem, for the reflected and the transmitted beam."""
    s = (STRUCTURES | LARGE)[name]
    given, start = s.call | {"source": ss.plane_wave(incidence)}, int(incidence > 90)
    n, phi, lost = indices(s), 180 * (incidence < 0), 0
    for side, z in enumerate((-2e4, 2e4)):
        sine = n[start] * abs(sindg(incidence)) / (n[side] or 1e-9)
        if sine >= 1 or not (s.stack or side != start):
            continue
        theta = np.degrees(np.arcsin(sine)) if side else 180 - np.degrees(np.arcsin(sine))
        beam = ss.field(x=0, y=0, z=z, part="source", **given).values
        if side == start:
            way, along_e, _ = frame(incidence, 0)
            beam = beam - along_e * np.exp(1j * K * n[side] * way[2] * z)
        beam = frame(theta, phi)[1:] @ beam * np.exp(-1j * K * n[side] * cosdg(theta) * z)
        amplitude = ss.far_field(theta=theta, phi=phi, **given).amplitude.values
        lost += 4 * np.pi / (K * np.sqrt(n[side] * n[start])) * np.vdot(beam, amplitude).imag
    assert_allclose(ss.cross_sections(**given).extinction, lost, rtol=1e-10)


def distant(s, theta, phi, **given):
    """The θ and φ parts of r·exp(−ikr)·E, extrapolated in 1/r, and the index there."""
    r, n = 1e6 / np.arange(1, 7), indices(s)[int(theta < 90)]
    way, *across = frame(theta, phi)
    field = ss.field(**along(r[:, None] * way), **given, **s.call).transpose(..., "probe")
    weights = np.linalg.inv(np.vander(r[0] / r))[-1] * r * np.exp(-1j * K * n * r)
    return field.values @ weights @ np.transpose(across), n


@pytest.mark.parametrize("theta", [25, 140])
@pytest.mark.parametrize(
    "s", [STRUCTURES["dimer"], Structure([(4, 40)], 20, stack=[GLASS, (GOLD, 9)])]
)
def test_a_pattern_is_a_distant_field(s, theta):
    """The tolerance is that of the waves along a face, which fall off only as 1/r²."""
    rtol, wave = 1e-3 if s.stack else 1e-8, ss.plane_wave(160, ["p", "s"])
    field, n = distant(s, theta, 70, source=wave, part="reflected")
    got = ss.far_field(theta=theta, phi=70, source=wave, **s.call).amplitude
    assert_vectors(got, field * np.sqrt(n / indices(s)[1]), rtol)
    point = [9, -5, 12]
    k, host = K * np.sqrt(s.medium), np.sqrt(s.epsilon([point]).real.item() / s.medium)
    for dipole, power in zip(BOTH, (1, 3), strict=True):
        given = {"source": AXES, "position": ss.point(*point), "dipole": dipole}
        field, n = distant(s, theta, 70, **given)
        scale = (
            np.sqrt(3 / (8 * np.pi) * n / indices(s)[0] / host**power) / k**2 / s.sphere[0][1] ** 3
        )
        got = ss.far_field(theta=theta, phi=70, **given, **s.call).amplitude
        assert_vectors(got, scale * field, rtol)


def test_an_absorbing_side_is_dark():
    given = STRUCTURES["mirror"].call
    for source in ({"source": "x", "distance": 2}, {"source": ss.plane_wave(30)}):
        pattern = ss.far_field(theta=[0, 45, 89], **source, **given)
        assert not pattern.power.any()
        assert not pattern.amplitude.any()


def test_a_pattern_is_continuous_at_the_poles_the_horizon_and_the_critical_angle():
    s, critical = STRUCTURES["glass"], np.degrees(np.arcsin(1 / 1.5))
    theta = np.array([0, critical, 90, 90, 180])
    for source in ({"source": "x", "position": ss.point(9, 5, 70)}, {"source": ss.plane_wave(30)}):
        on, near = (
            ss.far_field(theta=xr.DataArray(angles, dims="way"), phi=30, **source, **s.call).power
            for angles in (theta, theta + np.array([1, 1, 1, -1, -1]) * 1e-12)
        )
        assert_allclose(on, near, rtol=1e-5, atol=1e-20 * on.max().item(), equal_nan=False)


def test_an_isotropic_emitter_has_the_mean_pattern():
    given = STRUCTURES["glass"].call | {"theta": [30, 120], "position": ss.point(9, 50, 20)}
    want = ss.far_field(source=AXES, **given).power.mean("source")
    assert_close(ss.far_field(source="isotropic", **given).power, want, 1e-13)
