"""Labels, laziness, units and errors of `decay_rate` and `self_field`."""

import dask
import numpy as np
import pint
import pytest
import xarray as xr

import sphstudy as ss

POINT = {"wavelength": 633, "radius": 25, "distance": 0.5, "sphere": "gold", "medium": "water"}


def test_labels():
    rate = ss.decay_rate(**{**POINT, "distance": [1, 2], "wavelength": [500, 600]})
    assert (rate.name, rate.dims) == ("decay_rate", ("wavelength", "distance", "orientation"))
    assert (rate.attrs["units"], rate.attrs["rtol"]) == ("1", 1e-12)
    assert [rate[name].item() for name in ("radius", "sphere", "model")] == [
        25,
        "gold",
        "quasistatic",
    ]
    assert all("long_name" in part.attrs for part in (rate, *rate.coords.values()))
    assert all(rate[name].attrs["units"] == "nm" for name in ("wavelength", "radius", "distance"))


def test_dimensions_follow_the_signature():
    result = ss.self_field(
        terms=[5, 6],
        method=["spherical"],
        wavelength=[500, 600],
        medium=["air", "water"],
        sphere=["gold"],
        distance=[1],
        radius=[9],
    )
    expected = "radius distance orientation sphere medium wavelength method terms"
    assert result.compute().dims == tuple(expected.split())


def test_all_scalars():
    rate = ss.decay_rate(**POINT, orientation="parallel")
    assert rate.shape == ()
    assert float(rate) == ss.decay_rate(**POINT, chunks=None).sel(orientation="parallel")


def test_a_huge_sweep_is_lazy_and_a_slice_is_small():
    axes = {
        "wavelength": np.linspace(500, 900, 5000),
        "radius": np.linspace(5, 25, 1000),
        "distance": np.linspace(0.1, 20, 1000),
    }
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed early")):
        rate = ss.decay_rate(**{**POINT, **axes}, model="quasistatic")
    assert rate.size == 10**10
    assert 8 * np.prod(rate.data.chunksize) <= 32 * 2**20
    corner = {name: axis[-1] for name, axis in axes.items()}
    expected = ss.decay_rate(**{**POINT, **corner}, model="quasistatic")
    np.testing.assert_allclose(rate[-1, -1, -1], expected, rtol=1e-12)


@pytest.mark.parametrize(
    "radius",
    [
        pint.Quantity([0.025], "um"),
        [pint.Quantity(25e-9, "m")],
        xr.DataArray([250], dims="radius", coords={"radius": [250]}, attrs={"units": "angstrom"}),
        xr.DataArray(pint.Quantity([0.025], "µm"), dims="radius"),
    ],
)
def test_lengths_with_units_are_converted(radius):
    expected = ss.decay_rate(**{**POINT, "radius": [25]})
    xr.testing.assert_allclose(ss.decay_rate(**{**POINT, "radius": radius}), expected, rtol=1e-14)


def test_angles_with_units_are_converted():
    tilted = ss.decay_rate(**POINT, orientation=pint.Quantity(np.pi / 6, "rad"))
    xr.testing.assert_allclose(tilted, ss.decay_rate(**POINT, orientation=30), rtol=1e-14)


def test_limits_see_only_the_pairs_that_are_zipped():
    radius = xr.DataArray([0.2, 30], dims="i")
    assert np.isfinite(
        ss.decay_rate(**{**POINT, "radius": radius, "distance": 1e-6 * radius})
    ).all()


def test_one_warning_where_the_model_fails():
    with pytest.warns(ss.ModelWarning, match="model='mie'") as caught:
        ss.decay_rate(**{**POINT, "radius": [200, 300]}).compute()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_tolerance_below_rounding_warns():
    with pytest.warns(ss.AccuracyWarning, match="may not be reached"):
        rate = ss.decay_rate(**POINT, method="spheroidal", rtol=1e-30)
    np.testing.assert_allclose(rate, ss.decay_rate(**POINT), rtol=1e-12)


@pytest.mark.parametrize("solver", [ss.decay_rate, ss.self_field])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance": [1, 0]}, "distance must be positive"),
        ({"radius": -3}, "radius must be positive, but has the value -3"),
        ({"radius": np.inf}, "radius has the value inf"),
        ({"radius": "25"}, "not a real number"),
        ({"radius": 25j}, "not a real number"),
        ({"radius": None}, "not a real number"),
        ({"radius": True}, "not a real number"),
        ({"radius": pint.Quantity(2, "s")}, "not a length"),
        ({"distance": []}, "distance is empty"),
        ({"distance": 1e-5}, "down to 4e-07, below the limit of 1e-06"),
        ({"wavelength": 0.633}, "µm"),
        ({"wavelength": None}, "wavelength"),
        ({"sphere": "glod"}, "gold"),
        ({"medium": 1.33}, r"ss\.index\(1\.33\)"),
        ({"medium": ss.permittivity(0)}, "ε = 0"),
        ({"sphere": ss.permittivity(1e200)}, "perfect conductor"),
        ({"orientation": "paralel"}, "Did you mean 'parallel'"),
        ({"orientation": None}, "orientation = None"),
        ({"orientation": np.inf}, "infinite"),
        ({"method": "spheroid"}, "Did you mean 'spheroidal'"),
        ({"method": 3}, "method = 3"),
        ({"terms": 5}, "needs a named method"),
        ({"terms": [1, 0], "method": "spherical"}, "whole numbers"),
        ({"terms": 2.5, "method": "spherical"}, "whole numbers"),
        ({"rtol": 0}, "between 0 and 1"),
        ({"rtol": [1e-3]}, "cannot be swept"),
    ],
)
def test_bad_input_is_refused_at_the_call(solver, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solver(**{**POINT, **change})


def test_rates_need_a_transparent_medium():
    with pytest.raises(ValueError, match="absorbing"):
        ss.decay_rate(**{**POINT, "medium": ss.index(1.33 + 0.1j)})


def test_terms_are_kept_in_one_chunk_unless_they_are_zipped():
    series = {**POINT, "method": "spherical"}
    swept = ss.self_field(**series | {"distance": np.arange(1, 500) / 20}, terms=np.arange(1, 5001))
    assert swept.data.npartitions > 1
    assert swept.chunksizes["terms"] == (5000,)
    terms = xr.DataArray(np.full(3_000_000, 9), dims="i")
    zipped = ss.self_field(**series | {"distance": terms / 9}, terms=terms)
    assert 16 * np.prod(zipped.data.chunksize) <= 32 * 2**20
