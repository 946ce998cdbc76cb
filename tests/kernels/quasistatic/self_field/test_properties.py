"""Limits and symmetries of the self-field and decay rate."""

from functools import partial

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sphstudy as ss

decay_rate = partial(ss.decay_rate, model="quasistatic")


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


lossy = st.builds(complex, st.floats(-30, 30), decades(-3, 2))
SWEEP = {
    "wavelength": np.linspace(400, 900, 41),
    "radius": [5, 10, 20],
    "distance": np.geomspace(0.01, 20, 9),
    "medium": "water",
}
#: Crosses every resonance, so that a grid needs several tables, on rows that are not adjacent.
DRUDE = ss.permittivity(lambda wavelength: 5 - (wavelength / 230) ** 2 + 0.004j)


def field(eps, gap, **options):
    return ss.self_field(
        radius=1, distance=gap, sphere=ss.permittivity(eps), chunks=None, **options
    )


@given(lossy, decades(-5.9, 1), decades(-6, 6))
def test_scale_invariance(eps, gap, scale):
    one, other = (
        decay_rate(
            wavelength=600 * s, radius=s, distance=gap * s, sphere=ss.permittivity(eps), chunks=None
        )
        for s in (1, scale)
    )
    np.testing.assert_allclose(one, other, rtol=1e-12)


@given(lossy, st.floats(1, 10))
def test_only_the_relative_permittivity_matters(eps, medium):
    scaled = field(eps * medium, 0.01, medium=ss.permittivity(medium))
    np.testing.assert_allclose(scaled, field(eps, 0.01), rtol=1e-11)


def test_an_absorbing_medium_has_a_self_field():
    np.testing.assert_allclose(
        field(2 + 4j, 0.1, medium=ss.permittivity(1 + 1j)), field(3 + 1j, 0.1)
    )
    assert (field(0.3 + 0.7j, 0.1, medium=ss.permittivity(0.3 + 0.7j)) == 0).all()


@pytest.mark.parametrize("eps", [2.25, -6.5 + 0.67j, 1e4j])
def test_planar_and_far_limits(eps):
    image = (eps - 1) / (eps + 1) / (2e-6) ** 3
    np.testing.assert_allclose(field(eps, 1e-6), [2 * image, image], rtol=3e-6)
    induced = (eps - 1) / (eps + 2) / (1 + 1e4) ** 6
    np.testing.assert_allclose(field(eps, 1e4), [4 * induced, induced], rtol=1e-7)


@pytest.mark.parametrize("method", ["auto", "spherical", "spheroidal"])
def test_a_lossless_sphere_leaves_the_rate_alone(method):
    sphere = ss.permittivity([2.25, -6.5, -1, -1.37, 0, 1])
    assert (decay_rate(**SWEEP, sphere=sphere, method=method) == 1).all()


def test_gain_is_the_mirror_image_of_loss():
    gain = ss.permittivity(-1.2 - 0.01j, allow_gain=True)
    mirrored = ss.self_field(radius=1, distance=0.01, sphere=gain).conj()
    np.testing.assert_allclose(mirrored, field(-1.2 + 0.01j, 0.01), rtol=1e-14)


def test_orientations():
    perpendicular, parallel = field(3 + 1j, 0.1).values
    angles = field(3 + 1j, 0.1, orientation=[0, 90, 180, -30])
    np.testing.assert_array_equal(angles[:3], [perpendicular, parallel, perpendicular])
    np.testing.assert_allclose(angles[3], 0.75 * perpendicular + 0.25 * parallel, rtol=1e-15)
    assert angles.orientation.attrs["units"] == "degree"
    mixed = field(3 + 1j, 0.1, orientation=["isotropic", 30])
    expected = [(perpendicular + 2 * parallel) / 3, angles[3]]
    np.testing.assert_allclose(mixed, expected, rtol=1e-15)
    xr.testing.assert_identical(field(3 + 1j, 0.1, orientation=mixed.orientation), mixed)


@pytest.mark.parametrize("solver", [decay_rate, ss.self_field])
@pytest.mark.parametrize(
    "chunks", [None, {"wavelength": 5}, {"wavelength": 17, "radius": 1, "orientation": 1}]
)
def test_chunks_do_not_change_the_result(solver, chunks):
    options = {**SWEEP, "sphere": ["gold", DRUDE], "orientation": [0, 40, 90]}
    whole = solver(**options, method="spherical")
    np.testing.assert_allclose(solver(**options, chunks=chunks), whole, rtol=1e-12)


@pytest.mark.parametrize("zipped", ["radius", "distance", "orientation"])
def test_any_argument_can_be_zipped_with_the_wavelength(zipped):
    values = xr.DataArray(np.linspace(3, 15, 41), dims="wavelength")
    result = decay_rate(**{**SWEEP, zipped: values}, sphere="gold").isel(wavelength=40)
    alone = decay_rate(**{**SWEEP, zipped: 15, "wavelength": 900}, sphere="gold")
    np.testing.assert_allclose(result, alone, rtol=1e-12)


@pytest.mark.parametrize("count", [2, 30])
@pytest.mark.parametrize("terms", [{}, {"method": "spheroidal", "terms": 9}])
def test_nan_in_gives_nan_out_and_no_more(count, terms):
    first_missing = np.where(np.arange(count) == 0, np.nan, 1.0)
    rate = decay_rate(
        wavelength=np.linspace(500, 600, count) * first_missing,
        radius=[np.nan, 9],
        distance=np.linspace(1, 2, count) * first_missing,
        orientation=[np.nan, 0],
        sphere=["gold", ss.index(2)],
        **terms,
    ).values
    assert np.isfinite(rate[1:, 1:, 1:, 1:]).all()
    assert np.isfinite(rate).sum() == rate[1:, 1:, 1:, 1:].size


@pytest.mark.parametrize("method", ["auto", "spherical", "spheroidal"])
def test_lossless_resonances_are_nan_with_one_warning(method):
    sphere = ss.permittivity([-2, -1.5, -4 / 3, -1.37, -2 + 1e-9j])
    rate = decay_rate(
        **SWEEP | {"medium": "air"}, sphere=sphere, method=method, chunks={"radius": 1}
    )
    with pytest.warns(ss.AccuracyWarning, match="lossless") as caught:
        values = rate.values
    assert len(caught) == 1
    assert np.isnan(values[..., :3]).all()
    assert np.isfinite(values[..., 3:]).all()


def test_inputs_are_not_modified():
    distance = xr.DataArray([1e-3, 2e-3], dims="i", attrs={"units": "um"})
    wavelength, before = np.array([500.0, 600.0]), distance.copy(deep=True)
    wavelength.flags.writeable = False
    decay_rate(wavelength=wavelength, radius=9, distance=distance, sphere="gold").compute()
    xr.testing.assert_identical(distance, before)
