"""An emitter beside a neighbour or a mirror: check values, sweeps, limits and errors."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sphstudy as ss

GOLD = {"wavelength": 633, "radius": 25, "sphere": "gold", "medium": "water", "chunks": None}
BOTH = pytest.mark.parametrize("model", ["quasistatic", "mie"])


def test_the_full_wave_tends_to_the_quasistatic_limit():
    result = ss.emission(
        wavelength=[1e6, 1e7],
        radius=20,
        distance=[1e-4, 0.3, 0.9999],
        sphere=ss.permittivity(-5 + 0.5j),
        beside=ss.neighbour(1, sphere=ss.permittivity(9 + 1j), radius=8),
        model=["quasistatic", "mie"],
    )
    error = abs(result.sel(model="mie") / result.sel(model="quasistatic") - 1).to_dataarray()
    long, longer = error.max(set(error.dims) - {"wavelength"}).values
    assert longer < 3e-8
    assert long / longer == pytest.approx(100, rel=0.01)  # The first correction is in k².


def test_the_models_agree_for_tiny_spheres_at_the_smallest_separation():
    result = ss.emission(
        wavelength=1e8,
        radius=20,
        distance=[2e-5, 0.01],
        sphere=ss.permittivity(-5 + 0.5j),
        beside=ss.neighbour(0.02, sphere=ss.permittivity(-30 + 1j), radius=17),
        model=["quasistatic", "mie"],
    ).to_dataarray()
    assert_allclose(result.sel(model="mie"), result.sel(model="quasistatic"), rtol=1e-10)


def test_a_perfect_mirror_is_an_image_sphere():
    """A dipole that stands on the mirror is doubled by its image, and so is the spheres' echo."""
    setting = {"radius": 25, "sphere": ss.permittivity(-5 + 1j), "orientation": "perpendicular"}
    pair = ss.self_field(beside=ss.neighbour(4), **setting)
    mirror = ss.mirror(ss.permittivity(-1e30), 2)
    on_mirror = ss.self_field(beside=mirror, distance=2 - 1e-4, **setting)
    assert on_mirror.imag.values == pytest.approx(2 * pair.imag.values, rel=1e-7)


@BOTH
def test_decay_rate_and_emission_agree(model):
    setting = {"beside": ss.neighbour(5, radius=15), "distance": 2, "model": model, **GOLD}
    parts = ss.emission(orientation=["perpendicular", "parallel", 60], **setting)
    rate = ss.decay_rate(orientation=["perpendicular", "parallel", 60], **setting)
    assert_allclose(rate, parts.total if model == "mie" else 1 + parts.nonradiative, rtol=1e-13)
    assert_allclose(rate[2], rate[0] / 4 + 3 * rate[1] / 4, rtol=1e-14)


def test_a_neighbour_takes_the_full_wave_and_the_middle_of_the_gap():
    rate = ss.decay_rate(beside=ss.neighbour(5), **GOLD)
    assert rate.model == "mie"
    for place in ({"distance": 2.5}, {"position": 27.5}):
        assert_allclose(rate, ss.decay_rate(beside=ss.neighbour(5), **place, **GOLD), rtol=1e-14)


def test_a_neighbour_follows_shells_and_nonlocality_point_by_point():
    metal = ss.hydrodynamic("gold", plasma_energy=8.1, damping=0.047, fermi_velocity=1.4e6)
    setting = GOLD | {"radius": [10, 20], "sphere": ss.coated(metal, "silica", [0, 2])}
    swept = ss.decay_rate(beside=ss.neighbour(3), distance=1, **setting)
    for thickness, particle in ((0, metal), (2, ss.coated(metal, "silica", 2))):
        named = ss.neighbour(3, sphere=particle, radius=20)
        point = ss.decay_rate(beside=named, distance=2, **GOLD | {"radius": 20, "sphere": particle})
        assert_allclose(swept.sel(radius=20, thickness=thickness), point, rtol=1e-12)


@BOTH
def test_a_sweep_has_the_values_of_its_points(model):
    def rate(wavelength, radius, distance, separation, **more):
        setting = GOLD | {"wavelength": wavelength, "distance": distance, "model": model, **more}
        return ss.decay_rate(beside=ss.neighbour(separation, radius=radius), **setting)

    lengths = {
        "wavelength": [550, 700],
        "neighbour_radius": [10, 25],
        "distance": [0.5, 2, 3.9],
        "separation": [4, 9],
    }
    grid = rate(*lengths.values(), chunks={"distance": 2}).compute()
    rng = np.random.default_rng(0)
    points = {k: xr.DataArray(rng.choice(v, 12), dims="point") for k, v in lengths.items()}
    zipped = rate(*points.values())
    assert_allclose(zipped, grid.sel(points).transpose(*zipped.dims), rtol=1e-11)
    assert_allclose(grid.isel(dict.fromkeys(lengths, 1)), rate(700, 25, 2, 9), rtol=1e-11)


@BOTH
@pytest.mark.parametrize("name", ["wavelength", "radius", "distance", "separation"])
def test_nan_passes_through_in_silence(model, name):
    def rate(value):
        setting = GOLD | {"distance": 2.0, "separation": 5.0, "model": model}
        setting[name] = setting[name] * value
        return ss.decay_rate(beside=ss.neighbour(setting.pop("separation")), **setting)

    both = rate(xr.DataArray([1, np.nan], dims="point"))
    assert_allclose(both.isel(point=0), rate(1), rtol=1e-13)
    assert both.isel(point=1).isnull().all()
    assert rate(np.nan).isnull().all()


@BOTH
@pytest.mark.parametrize("distance", [5, 6, 5 - 1e-5, [6, 7]])
def test_an_emitter_outside_the_gap_is_refused(model, distance):
    with pytest.raises(ValueError, match=r"distance puts .* not in the gap: separation is 5 nm"):
        ss.emission(beside=ss.neighbour(5), distance=distance, model=model, **GOLD)


@BOTH
def test_a_crossed_sweep_is_nan_outside_the_gap_with_one_warning(model):
    setting = GOLD | {"chunks": {"separation": 1}, "model": model}
    lazy = ss.emission(beside=ss.neighbour([4, 6, 9]), distance=[2, 6, 8], **setting)
    with pytest.warns(ss.AccuracyWarning, match="outside the gap") as caught:
        result = lazy.compute()
    assert len(caught) == 1
    assert (result.isnull() == (result.distance >= result.separation)).to_dataarray().all()


@BOTH
def test_the_emitter_may_be_a_millionth_of_a_radius_from_either_sphere(model):
    result = ss.emission(beside=ss.neighbour(5), distance=[25e-6, 5 - 25e-6], model=model, **GOLD)
    first, second = (result.isel(distance=i).to_dataarray() for i in (0, 1))
    assert_allclose(first, second, rtol=1e-9)  # 5 − 25e-6 has ten digits of the distance.


@pytest.mark.parametrize(
    ("model", "beside", "message"),
    [
        ("mie", ss.neighbour([0.02, 1]), r"0.0008 .* limit of 0.001 .* model='quasistatic'"),
        ("mie", ss.neighbour(0.1, radius=200), r"0.0005 for the larger sphere"),
        ("mie", ss.neighbour(0.001), "limit of 0.001 .* or a smaller radius"),
        ("quasistatic", ss.neighbour(0.002), "8e-05 .* limit of 0.0001"),
        ("quasistatic", ss.mirror("gold", 0.002), "8e-05 .* limit of 0.0001"),
        ("mie", ss.neighbour(1e9), "between the centres .* smaller separation"),
        ("mie", ss.neighbour(1e3, radius=1e5), "reaches .* limit of 500 .* neighbour_radius"),
        ("mie", ss.neighbour(1e3, radius=37_870), "sum of the two radii .* limit of 500"),
        ("mie", ss.neighbour(5, sphere=ss.permittivity(-1e12)), "of the neighbour .* limit"),
    ],
)
def test_limits_are_refused_at_the_call(model, beside, message):
    with pytest.raises(ValueError, match=message):
        ss.decay_rate(beside=beside, model=model, **GOLD | {"chunks": "auto"})


@BOTH
def test_the_papers_series_are_refused(model):
    with pytest.raises(ValueError, match="method"):
        ss.decay_rate(beside=ss.neighbour(5), model=model, method="spheroidal", **GOLD)
    with pytest.raises(ValueError, match="terms"):
        ss.decay_rate(beside=ss.neighbour(5), model=model, method="spherical", terms=9, **GOLD)


def test_chunks_are_short_and_keep_the_distances_together():
    setting = GOLD | {"wavelength": np.linspace(400, 900, 2000), "chunks": "auto"}
    narrow, wide = (
        ss.decay_rate(beside=ss.neighbour(s), distance=np.linspace(0.01, 0.09, 20), **setting)
        for s in (0.1, 10)
    )
    assert max(narrow.chunksizes["wavelength"]) <= 8 < max(wide.chunksizes["wavelength"]) <= 1000
    assert narrow.chunksizes["distance"] == wide.chunksizes["distance"] == (20,)
