"""What xarray made of a result file opens, with no value or label taken for another."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main

GRID = np.arange(6.0).reshape(3, 2)
RESULT = xr.Dataset(
    {
        "Γ/Γ0": (("λ", "kind"), GRID + 1j * GRID**2),
        "large": (("λ", "kind"), GRID > 2),
    },
    {"λ": [633.0, 500.0, 700.0], "kind": ["a", "b"], "epsilon": ("kind", [1 + 2j, 3j])},
)
WAVE = RESULT["Γ/Γ0"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def copied(result, change, engine="netcdf4"):
    ss.save(result, "a.nc")
    change(xr.load_dataset("a.nc")).to_netcdf("b.nc", engine=engine)
    with ss.load("b.nc") as loaded:
        return loaded.load()


def assert_commands_work():
    for words in (["info"], ["export"], ["plot", "-o", "b.svg"]):
        done = CliRunner().invoke(main, [*words, "b.nc"], catch_exceptions=False)
        assert done.exit_code == 0, done.output


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda plain: plain.isel(lambda_index=1), RESULT.isel(λ=1)),
        (lambda plain: plain.sel(kind="b"), RESULT.sel(kind="b")),
        (lambda plain: plain.isel(kind=[1, 0]).transpose(), RESULT.isel(kind=[1, 0]).transpose()),
        (lambda plain: plain.gamma_gamma0[1:], WAVE[1:].to_dataset()),
        (lambda plain: plain.large.mean("kind", keep_attrs=True), RESULT[["large"]].mean("kind")),
        (lambda plain: plain.rename(gamma_gamma0="rate"), RESULT.rename({"Γ/Γ0": "rate"})),
        (
            lambda plain: plain.gamma_gamma0.sel(complex="imag"),
            WAVE.imag.assign_coords(complex="imag").to_dataset(),
        ),
    ],
)
def test_a_slice_is_the_same_slice_of_the_result(change, expected, engine):
    xr.testing.assert_equal(copied(RESULT, change, engine), expected)


def test_the_commands_take_a_slice():
    copied(RESULT, lambda plain: plain.gamma_gamma0.isel(lambda_index=0))
    assert_commands_work()


@pytest.mark.parametrize("options", [{"engine": "h5netcdf"}, {"auto_complex": True}])
def test_a_solvers_result_that_xarray_saved_with_its_own_complex_type(options):
    ss.save(WAVE.rename("v").assign_attrs(rtol=1e-12), "a.nc")
    with ss.load("a.nc") as loaded:
        loaded.v[1:].to_netcdf("b.nc", **options)
    with ss.load("b.nc") as loaded:
        xr.testing.assert_equal(loaded.v, WAVE[1:])
    assert_commands_work()


@pytest.mark.parametrize("labels", [["parallel", 45, 60], [(1, 2), (3, 4), "c"]])
def test_labels_that_have_moved_stay_text(labels):
    result = xr.DataArray(GRID[:, 0], {"x": pd.Series(labels).values}, name="v")
    found = copied(result, lambda plain: plain.isel(x=[2, 0]))
    assert found.x.values.tolist() == [str(labels[2]), str(labels[0])]


def test_a_longer_label_is_not_cut():
    def relabelled(plain):
        return plain.assign_coords(kind=("kind", ["a", "aluminium"], plain.kind.attrs))

    assert copied(RESULT, relabelled).kind.values.tolist() == ["a", "aluminium"]


def test_dates_in_other_units_are_not_misread():
    dates = xr.DataArray([1.0, 2.0], {"x": pd.to_datetime(["2020-01-01", "2020-01-03"])}, name="v")
    found = copied(dates, xr.Dataset.drop_encoding)
    xr.testing.assert_equal(xr.decode_cf(found).v, dates)
