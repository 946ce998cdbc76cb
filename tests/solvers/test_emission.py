"""`emission` and the choice of model, as a user meets them."""

import warnings

import dask
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sphstudy as ss

MODELS = ["quasistatic", "mie"]
GOLD = {"wavelength": 633, "radius": 25, "distance": 3, "sphere": "gold", "medium": "water"}


def emission(**changes):
    return ss.emission(**{**GOLD, "chunks": None, **changes})


def decay_rate(**changes):
    return ss.decay_rate(**{**GOLD, "chunks": None, **changes})


def test_labels_and_laziness():
    def refuse(*_, **__):
        raise AssertionError("computed early")

    with dask.config.set(scheduler=refuse):
        result = emission(
            wavelength=[500, 600, 700], model=MODELS, intrinsic_yield=[0.1, 1], chunks="auto"
        )
    assert list(result) == [
        "total",
        "radiative",
        "nonradiative",
        "frequency_shift",
        "quantum_yield",
    ]
    for variable in result.values():
        assert variable.dims == ("wavelength", "orientation", "model", "intrinsic_yield")
        assert variable.chunks and variable.units == "1" and variable.long_name


@pytest.mark.parametrize("solver", [emission, decay_rate])
def test_sweeping_the_model_is_calling_each(solver):
    both = solver(model=MODELS, distance=[0.5, 3], chunks="auto")
    for model in MODELS:
        xr.testing.assert_equal(both.sel(model=model), solver(model=model, distance=[0.5, 3]))


@pytest.mark.parametrize("chunks", [None, {"wavelength": 2, "distance": 3}])
def test_a_grid_equals_its_points(chunks):
    axes = {
        "wavelength": [450, 520, 800],
        "radius": [5, 400],
        "distance": np.geomspace(0.01, 1e4, 7),
    }
    grid = emission(**axes, model="mie", chunks=chunks)
    flat = grid.stack(point=list(axes)).transpose("point", ...)
    points = {name: xr.DataArray(flat[name].values, dims="point") for name in axes}
    for name, values in emission(**points, model="mie").items():
        assert_allclose(values, flat[name], rtol=2e-12)


def test_quasistatic_formulas():
    eps, medium = -11.4 + 1.2j, 1.77
    materials = {"sphere": ss.permittivity(eps), "medium": ss.permittivity(medium)}
    materials["model"] = "quasistatic"
    result = emission(**materials)
    n, eps, t, size = np.arange(1, 400), eps / medium, 25 / 28, 2 * np.pi * medium**0.5 * 25 / 633
    beta = n * (eps - 1) / (n * (eps + 1) + 1)
    field = np.array([(n + 1) ** 2, n * (n + 1) / 2]) @ (beta * t ** (2 * n + 4))
    assert_allclose(result.radiative, abs(1 + np.array([2, -1]) * beta[0] * t**3) ** 2, rtol=1e-13)
    assert_allclose(result.nonradiative, 1.5 * field.imag / size**3, rtol=1e-12)
    assert_allclose(result.frequency_shift, -0.75 * field.real / size**3, rtol=1e-12)
    assert_allclose(result.total - decay_rate(**materials), result.radiative - 1, rtol=1e-9)


def test_the_full_wave_total_is_the_decay_rate():
    setting = {"model": "mie", "distance": [0.1, 30, 3000]}
    assert_allclose(emission(**setting).total, decay_rate(**setting), rtol=1e-14)


@pytest.mark.parametrize("eps", [-6.5 + 0.67j, -1.05 + 0.01j, 2.25 + 1e-9j, 1e-3j, -1e4 + 100j])
def test_small_spheres_tend_to_the_quasistatic_model(eps):
    size = np.array([1e-4, 1e-5, 1e-6])
    result = emission(
        wavelength=2 * np.pi / size, radius=1, distance=[1e-6, 1e-3, 0.1, 3],
        sphere=ss.permittivity(eps), medium="vacuum", model=MODELS,
    ).drop_vars("quantum_yield").to_dataarray()  # fmt: skip
    error = abs(result.sel(model="mie") / result.sel(model="quasistatic") - 1)
    error = error.max([dim for dim in error.dims if dim != "wavelength"])
    assert (error < 100 * max(abs(eps), 1) ** 2 * size**2).all()
    assert error[1] < error[0] / 50


def test_no_sphere_and_a_distant_sphere_change_nothing():
    matched = emission(sphere="water", model="mie", radius=[1, 1e4], distance=[0.1, 10, 1e5])
    assert_allclose(matched.total, 1, rtol=1e-12)
    assert not matched.nonradiative.any() and not matched.frequency_shift.any()
    distant = emission(model="mie", distance=[2.5e4, 2.5e6])
    assert_allclose(distant.radiative, 1, atol=2e-4)
    assert_allclose(distant.radiative[1], 1, atol=2e-6)


@pytest.mark.parametrize("model", MODELS)
def test_a_lossless_sphere_absorbs_nothing(model):
    sphere = ss.permittivity([-30.0, -1.9, 0.0, 0.5, 12.0])
    result = emission(sphere=sphere, distance=[0.01, 1, 30], model=model)
    assert not result.nonradiative.any() and not np.signbit(result.nonradiative).any()
    assert (result.quantum_yield == 1).all()


@pytest.mark.parametrize("model", MODELS)
def test_quantum_yield_comes_from_the_averaged_rates(model):
    names = ["perpendicular", "parallel", "isotropic", 60]
    result = emission(orientation=names, intrinsic_yield=[1e-3, 0.4, 1], model=model)
    for name in ("radiative", "nonradiative", "frequency_shift"):
        rate = result[name].values
        assert_allclose(rate[2:], [[1 / 3, 2 / 3], [1 / 4, 3 / 4]] @ rate[:2], rtol=1e-13)
    expected = result.radiative / (result.total + 1 / result.intrinsic_yield - 1)
    assert_allclose(result.quantum_yield, expected, rtol=1e-13)
    assert ((result.quantum_yield > 0) & (result.quantum_yield < 1)).all()


@pytest.mark.parametrize("value", [0, -0.1, 1.0000001, 85, np.inf, [0.5, 2]])
def test_intrinsic_yield_is_a_fraction(value):
    with pytest.raises(ValueError, match="intrinsic_yield has the value"):
        emission(intrinsic_yield=value, chunks="auto")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["wavelength", "radius", "distance", "orientation", "sphere"])
def test_nan_gives_nan_quietly(model, name):
    good = {**GOLD, "orientation": 30.0, "sphere": -10 + 1j}[name]
    wrap = ss.permittivity if name == "sphere" else lambda value: value
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        some = emission(model=model, **{name: wrap([np.nan, good])}).to_dataarray()
        every = (
            emission(model=model, chunks="auto", **{name: wrap(np.nan)}).to_dataarray().compute()
        )
    assert some.isel({name: 0}).isnull().all() and every.isnull().all()
    expected = emission(model=model, **{name: wrap(good)}).to_dataarray()
    assert_allclose(some.isel({name: 1}), expected, rtol=1e-12)


def test_a_lossless_resonance_is_finite_only_in_the_full_wave_model():
    with pytest.warns(ss.AccuracyWarning, match="resonance"):
        result = emission(sphere=ss.permittivity([-2, -1.5]), medium="vacuum", model=MODELS)
    assert result.sel(model="quasistatic").to_dataarray().isnull().all()
    assert np.isfinite(result.sel(model="mie").to_dataarray()).all()


@pytest.mark.parametrize("solver", [emission, decay_rate])
def test_only_quasistatic_points_are_warned_about(solver):
    with pytest.warns(ss.ModelWarning) as caught:
        solver(radius=[200, 300], model=MODELS, chunks={"radius": 1}).compute()
    assert len(caught) == 1
    zipped = {"radius": [10, 300], "model": MODELS}
    result = solver(**{name: xr.DataArray(value, dims="case") for name, value in zipped.items()})
    assert result.sizes["case"] == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radius": 1e5}, "k1·radius reaches"),
        ({"radius": 1e-5}, "k1·radius goes down"),
        ({"distance": 1e9}, r"radius \+ distance"),
        ({"distance": 1e-6}, "distance / radius"),
        ({"sphere": ss.permittivity(-1e12)}, r"\|ε\| of the sphere"),
        ({"sphere": ss.permittivity(-1e9), "radius": 1e4}, "inside the sphere"),
        ({"method": "spheroidal"}, "spheroidal"),
        ({"method": "spherical", "terms": 10}, "terms cannot be used"),
    ],
)
@pytest.mark.parametrize("model", ["mie", MODELS])
def test_refusals_come_at_the_call(changes, message, model):
    with pytest.raises(ValueError, match=message):
        decay_rate(**changes, model=model, chunks="auto")


def test_the_mie_series_is_the_spherical_one():
    assert_allclose(decay_rate(model="mie", method="spherical"), decay_rate(model="mie"), rtol=0)


def test_chunks_shrink_as_points_cost_more():
    grid = {"wavelength": np.linspace(400, 900, 1000), "distance": np.geomspace(0.1, 20, 500)}
    cases = [("quasistatic", 25), ("mie", 25), ("mie", 5000)]
    counts = [
        decay_rate(**grid, model=m, radius=a, chunks="auto").data.npartitions for m, a in cases
    ]
    assert counts[0] < counts[1] < counts[2]
