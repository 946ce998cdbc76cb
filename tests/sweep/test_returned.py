"""What a swept function returns reaches the result unchanged, or is refused."""

import datetime as dt

import astropy.units
import numpy as np
import pandas as pd
import pint
import pytest
import unyt
import xarray as xr

import sphstudy as ss

X = np.arange(6.0)
MICROMETRES = [pint.UnitRegistry().um, unyt.um, astropy.units.um]


def one_by_one(*values, **options):
    return ss.sweep(lambda i: values[i], i=range(len(values)), vectorize=True, **options)


@pytest.mark.parametrize("chunks", [None, {"x": 2}])
def test_a_function_may_return_its_work_array(chunks):
    work = np.empty(6)

    def square(x):
        out = np.multiply(x, x, out=work[: x.size].reshape(x.shape))
        return out, out

    result = ss.sweep(square, x=X, outputs=["p", "q"], chunks=chunks).compute(scheduler="sync")
    work[:] = -1
    result.p.values[:] *= 2
    assert np.array_equal([result.p, result.q], [2 * X * X, X * X])


def test_a_sum_in_a_work_array_is_seen_to_mix_the_points():
    work = np.empty(())
    with pytest.raises(ValueError, match="mixes the points"):
        ss.sweep(lambda x: np.sum(x, out=work), x=X).compute()


@pytest.mark.parametrize(
    ("first", "later"),
    [
        (np.float32(0), 1 / 3),
        (np.float32(0), 1e-60),
        (np.float32(0), 2**24 + 1),
        (np.complex64(0), 1j / 3),
        (np.int8(0), 1000),
        (0, 0.5),
        ("none", 1.0),
        (1.0, "none"),
        (dt.date(2020, 1, 1), np.datetime64(1, "ns")),
        (np.datetime64(1, "ns"), dt.date(3000, 1, 1)),
        (dt.timedelta(1), 1),
    ],
)
def test_values_that_the_first_type_would_change_are_refused(first, later):
    with pytest.raises(TypeError, match="Declare outputs="):
        one_by_one(first, later).compute()


def test_a_narrow_type_takes_what_fits_and_rounds_if_declared():
    assert one_by_one(np.float32(0), 0.5, 3, np.nan).values[:3].tolist() == [0, 0.5, 3]
    assert one_by_one(0.0, 1 / 3, outputs={"v": "float32"}).values[1] == np.float32(1 / 3)
    with pytest.raises(TypeError, match="int64 values"):
        one_by_one(0, 2**40, outputs={"v": "int32"}).compute()


@pytest.mark.parametrize("um", MICROMETRES)
@pytest.mark.parametrize("vectorize", [False, True])
def test_a_quantity_is_converted_labelled_or_refused(um, vectorize):
    def width(outputs):
        return ss.sweep(lambda x: x * um, x=[1, 2], outputs=outputs, vectorize=vectorize).compute()

    assert width({"w": "nm"}).values.tolist() == [1000, 2000]
    assert width("w").values.tolist() == [1, 2]
    assert pint.Unit(width("w").units) == pint.Unit("um")
    with pytest.raises(ValueError, match="output w has units"):
        width({"w": "ns"})
    with pytest.raises(TypeError, match="has no unit"):
        width({"w": float})


def test_the_unit_may_change_from_point_to_point():
    assert one_by_one(1 * unyt.nm, 2 * unyt.um, 0).values.tolist() == [1, 2000, 0]
    rows = one_by_one([1 * unyt.nm, 2 * unyt.um], outputs={"v": {"dims": {"n": [0, 1]}}})
    assert (rows.values.tolist(), rows.units) == ([[1, 2000]], "nm")
    with pytest.raises(TypeError, match="has no unit"):
        one_by_one(0.0, 2 * unyt.um).compute()


def test_units_in_attributes_convert_nothing():
    divided = xr.DataArray(2.0, attrs={"units": "nm"})
    assert one_by_one(divided, outputs={"v": "um"}).values.tolist() == [2]


DAYS = np.array(["2020-01-01", "2020-01-02T03:04:05.5"], "M8[us]")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["a", "a much longer one, in µm"], ["a", "a much longer one, in µm"]),
        ([dt.date(2020, 1, 1), dt.datetime(2020, 1, 2, 3, 4, 5, 500_000)], DAYS),
        ([np.datetime64("2020-01-01"), pd.Timestamp("2020-01-02 04:04:05.5+01:00")], DAYS),
        ([dt.timedelta(0), DAYS[1] - DAYS[0]], DAYS - DAYS[0]),
    ],
)
def test_text_and_dates_are_computed_saved_and_reused(values, expected, tmp_path):
    np.testing.assert_array_equal(one_by_one(*values), expected)
    ss.save(one_by_one(*values), path := tmp_path / "v.nc")
    for old in (path, one_by_one(*values, chunks=None)):
        again = one_by_one(*values, values[0], reuse=old)
        np.testing.assert_array_equal(again, [*expected, expected[0]])
        with pytest.raises(ValueError, match="differs"):
            one_by_one(*values[::-1], reuse=old)
    with pytest.warns(ss.AccuracyWarning, match="1 point"):
        failed = ss.sweep(lambda i: values[i], i=[0, 9], vectorize=True, on_error="nan").values
    assert failed[1] == "" if failed.dtype == object else np.isnat(failed[1])


@pytest.mark.parametrize("outputs", ["v", {"v": str}, {"v": {"dtype": "U2"}}])
def test_text_from_whole_blocks(outputs):
    sides = ss.sweep(lambda x: np.where(x < 1, "in", "outside"), x=[0, 2], outputs=outputs)
    assert sides.values.tolist() == ["in", "outside"]
    assert ss.sweep(lambda x: "same", x=[0, 2], outputs=outputs).values.tolist() == ["same"] * 2


@pytest.mark.parametrize("value", [None, b"bytes", ["a", 1]])
def test_other_objects_are_refused(value):
    with pytest.raises(TypeError, match="not numbers, text or dates"):
        one_by_one(value)
