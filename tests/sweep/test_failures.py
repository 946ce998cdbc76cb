"""Points that raise, and how often a sweep warns."""

import json
import math
import warnings

import numpy as np
import pytest

import sphstudy as ss
from sphstudy._notices import report_nan
from sphstudy._sweep import Notice, collecting, summarised

GRID = {"a": np.arange(6), "kind": ["x", "y"], "b": np.arange(4)}
LINE = (
    "9 points are NaN because brittle raised an error, "
    "first at a=0, kind='y', b=3: OSError: no luck"
)


def defined(chunks, **more):
    def brittle(a, kind, b):
        if (a, kind, b) == (0, "y", 3) or a == 2:
            raise OSError("no\nluck")
        return a + b

    return ss.sweep(brittle, **GRID, vectorize=True, chunks=chunks, **more)


@pytest.mark.parametrize("chunks", ["auto", None, {"a": 1, "b": 3}])
def test_one_warning_counts_the_points_that_raise(chunks):
    with pytest.warns(ss.AccuracyWarning) as caught:
        result = defined(chunks, on_error="nan").compute()
    assert [str(warning.message) for warning in caught] == [LINE]
    assert result.isnull().sum() == 9
    assert result.sel(a=5, kind="x", b=3) == 8


def test_a_slice_counts_the_points_that_it_computes():
    result = defined({"a": 1}, on_error="nan")
    assert result.sel(a=1).notnull().all()
    with pytest.warns(ss.AccuracyWarning, match="8 points are NaN"):
        result.sel(a=2).compute()


def test_by_default_the_error_names_its_point():
    with pytest.raises(OSError, match="at a=0, kind='y', b=3"):
        defined({"a": 1})[:2].compute()
    with pytest.raises(ZeroDivisionError, match="at x=0, y=1"):
        ss.sweep(lambda x, y: 1 / int(x), x=[0, 1], y=1, vectorize=True)
    with pytest.raises(KeyError, match="block from x=1 to x=3"):
        ss.sweep(lambda x: {}["key"], x=[1, 2, 3], outputs={"v": float}).compute()


def test_the_outputs_are_found_although_the_first_point_raises():
    def roots(x):
        return {"root": 1j / int(x), "whole": 1}

    with pytest.warns(ss.AccuracyWarning, match="1 point is NaN .* x=0: ZeroDivisionError"):
        result = ss.sweep(roots, x=[0, 1], vectorize=True, on_error="nan").compute()
    np.testing.assert_array_equal(result.root.imag, [np.nan, 1])
    np.testing.assert_array_equal(result.whole, [np.nan, 1])


def test_every_point_may_raise():
    outputs = {"v": {"dims": {"n": [1, 2]}}}
    with pytest.warns(ss.AccuracyWarning, match="1 point is NaN because the function raised"):
        result = ss.sweep(
            lambda x: {}[x], x=1, outputs=outputs, vectorize=True, on_error="nan"
        ).values
    np.testing.assert_array_equal(result, [np.nan, np.nan])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"on_error": "skip"}, "Give 'raise' or 'nan'"),
        ({"vectorize": False}, "needs vectorize=True"),
        ({"outputs": {"v": int}}, "Declare it as float"),
        ({"outputs": ["p", "q"]}, "returned 1 values"),
    ],
)
def test_mistakes_are_not_turned_into_nan(arguments, message):
    with pytest.raises(ValueError, match=message):
        ss.sweep(lambda x: x, x=[1, 2], **{"vectorize": True, "on_error": "nan"} | arguments)


def test_each_computation_warns_anew():
    def failing(a):
        report_nan("no answer")
        return a * np.nan

    result = ss.sweep(failing, a=np.arange(9.0), chunks={"a": 1}, outputs={"v": float})
    for _ in range(2):
        with pytest.warns(ss.AccuracyWarning, match="no answer") as caught:
            result.compute()
        assert len(caught) == 1


def test_blocks_that_run_twice_are_counted_once():
    stored = []
    with collecting(lambda notice: stored.append(json.dumps(notice))):
        defined({"a": 1}, on_error="nan")[2:].compute(scheduler="synchronous")
        defined({"a": 1}, on_error="nan")[:3].compute(scheduler="synchronous")
    assert summarised(Notice(*json.loads(row)) for row in stored) == [LINE]


def test_the_count_reaches_the_file_after_a_compute(tmp_path):
    result = defined({"a": 1}, on_error="nan")
    with pytest.warns(ss.AccuracyWarning) as caught:
        result.compute()
        ss.save(result, tmp_path / "brittle.nc")
    assert [str(warning.message) for warning in caught] == [LINE, LINE]
    with ss.load(tmp_path / "brittle.nc") as stored:
        assert stored.attrs["sphstudy_warnings"] == LINE


def test_a_cluster_counts_and_reuses():
    from distributed import Client

    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": "127.0.0.1:0",
        "processes": False,
    }
    with Client(n_workers=2, threads_per_worker=1, **options) as client:
        notices = []
        mine = defined({"a": 1}, on_error="nan")
        others = ss.sweep(math.log, x=[-1], vectorize=True, on_error="nan")
        with collecting(notices.append, client, [mine.data]):
            others.compute()  # Every client of a cluster hears of it.
            old = mine.persist()
            old.compute()
        assert summarised(notices) == [LINE]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            defined({"a": 2}, on_error="nan").compute()
        assert any(str(warning.message).startswith("At least") for warning in caught)
        mended = ss.sweep(lambda a, kind, b: 1.0 * a + b, **GRID, reuse=old, chunks={"a": 2})
        assert (mended == mended.a + mended.b).all()
