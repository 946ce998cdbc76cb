"""The kinds of functions and parameters that `sweep` takes."""

import math

import numba
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sphstudy as ss

ANGLES = np.array([0.0, 30.0, 60.0])
PATTERN = {"pattern": {"units": "1", "dims": {"angle": ANGLES}}}


@pytest.mark.parametrize("chunks", ["auto", None, {"a": 2}])
@pytest.mark.parametrize("vectorize", [False, True])
def test_an_array_for_each_point(chunks, vectorize):
    def pattern(a, kind, b):
        return (a * b)[..., None] * ANGLES + len(kind)

    given = {"a": [1.0, 2.0, 3.0], "kind": ["x", "yy"], "b": 2}
    result = ss.sweep(pattern, **given, outputs=PATTERN, chunks=chunks, vectorize=vectorize)
    assert result.dims == ("a", "kind", "angle")
    assert result.sel(a=3, kind="yy", angle=30).compute() == 182


def test_outputs_may_differ_in_their_dimensions():
    angle = xr.DataArray(ANGLES, dims="angle", attrs={"units": "degree"})
    outputs = {
        "table": {"dims": {"angle": angle, "side": ["left", "right"]}},
        "row": {"dims": {"angle": angle}},
        "total": "W",
    }

    def all_three(a):
        return np.outer(ANGLES, [a, -a]), list(ANGLES + a), a

    result = ss.sweep(all_three, a=[1, 2], outputs=outputs, vectorize=True).compute()
    assert result.table.sel(a=2, angle=60, side="right") == -120
    assert result.row.sel(a=2, angle=60) == 62
    assert (result.total.dims, result.angle.units) == (("a",), "degree")


@pytest.mark.parametrize(
    ("function", "outputs", "vectorize", "message"),
    [
        (lambda a: a * ANGLES, None, True, r"outputs=\{'result': \{'dims'"),
        (lambda a: a[..., None] * ANGLES, "p", False, r"outputs=\{'p': \{'dims'"),
        (lambda a: a * ANGLES[:2], PATTERN, True, r"declared as \{'angle': 3\}"),
        (lambda a: a, PATTERN, True, r"declared as \{'angle': 3\}"),
        (lambda a: a * ANGLES, PATTERN, False, "mixes the points"),
        (lambda a: a, {"p": {"dims": ["angle"]}}, True, "list of labels for each"),
        (lambda a: a, {"p": {"dims": {"angle": 3}}}, True, "list of labels for each"),
        (lambda a: [a], {"p": {"dims": {"a": [1]}}}, True, "needs the name 'a'"),
        (lambda a: ([a], [a]), {p: {"dims": {"n": [p]}} for p in "pq"}, True, "two different"),
    ],
)
def test_arrays_that_are_not_as_declared_are_refused(function, outputs, vectorize, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ss.sweep(function, a=[1.0, 2.0, 3.0], outputs=outputs, vectorize=vectorize).compute()


def test_numba_ufuncs_take_their_parameters_by_name():
    @numba.guvectorize(["void(f8, f8, f8[:])"], "(),()->()")
    def general(a, b, out):
        out[0] = a - b

    @numba.vectorize
    def plain(a, b):
        return a - b

    for function in (general, plain):
        result = ss.sweep(function, b=[1.0, 2.0], a=[5.0])
        assert (result.name, result.values.tolist()) == (function.__name__, [[4, 3]])
        with pytest.raises(TypeError, match=r"takes \['a', 'b'\]"):
            ss.sweep(function, b=1.0, c=1.0)


def test_numpy_ufuncs_take_their_parameters_in_order():
    assert ss.sweep(np.subtract, top=[5, 6], bottom=1).values.tolist() == [4, 5]
    assert ss.sweep(np.subtract, x2=1, x1=[5, 6]).values.tolist() == [4, 5]
    assert ss.sweep(np.divmod, n=[7], d=2, outputs=["q", "r"]).r.values.tolist() == [1]
    assert ss.sweep(math.sqrt, x=[4, 9], vectorize=True).values.tolist() == [2, 3]
    with pytest.raises(TypeError, match="takes 2"):
        ss.sweep(np.subtract, x=1)


def test_columns_of_one_frame_are_zipped():
    def scaled(size, kind, factor):
        return size * len(kind) * factor

    cases = pd.DataFrame({"size": [1.0, 2.0, 3.0], "kind": ["a", "bb", "a"]})
    result = ss.sweep(scaled, **cases, factor=[1, 10])
    assert result.dims == ("index", "factor")
    assert result.sel(factor=10).values.tolist() == [10, 40, 30]
    named = cases.set_axis(pd.Index(["p", "q", "r"], name="sample"))
    result = ss.sweep(scaled, size=2 * named["size"], kind=named.kind, factor=1)
    assert result.sel(sample="q").compute() == 8
    levels = cases.set_index([pd.Index([1, 1, 2], name="day"), pd.Index([1, 2, 1], name="run")])
    assert ss.sweep(scaled, **levels, factor=1).day.values.tolist() == [1, 1, 2]


def test_other_series_are_dimensions():
    result = ss.sweep(lambda a, b: a * b, a=pd.Series([1, 2]), b=pd.Series([3, 4]))
    assert result.dims == ("a", "b")


@pytest.mark.parametrize("name", ["reuse", "on_error"])
def test_a_function_keeps_its_own_parameter_of_a_reserved_name(name):
    named = eval(f"lambda {name}, x: x * {name}")
    for function in (named, lambda **given: given["x"] * given[name]):
        result = ss.sweep(function, **{name: [1, 2], "x": [3, 4, 5]})
        assert result.dims == (name, "x")
        assert result.values.tolist() == [[3, 4, 5], [6, 8, 10]]


def test_a_function_keeps_its_own_on_error_whatever_the_value():
    def length(x, on_error="ignore"):
        return x * len(on_error)

    assert ss.sweep(length, x=1, on_error="nan", vectorize=True).compute() == 3
    assert ss.sweep(length, x=1).compute() == 6


def test_a_wrapper_that_takes_any_name_can_reuse_and_go_on():
    def wrapper(**given):
        return math.sqrt(*given.values())

    old = ss.sweep(wrapper, x=[1, 4], vectorize=True, reuse=None)
    with pytest.warns(ss.AccuracyWarning, match="1 point is NaN"):
        new = ss.sweep(wrapper, x=[-1, 1, 4], vectorize=True, reuse=old, on_error="nan").values
    np.testing.assert_array_equal(new, [np.nan, 1, 2])


@pytest.mark.parametrize("wrap", [np.array, list, pd.Series, lambda x: xr.DataArray(x, dims="x")])
def test_float32_labels_are_selectable_as_typed(wrap):
    result = ss.sweep(lambda x: 2 * x, x=wrap(np.array([0.1, 0.3], "float32")))
    assert result.sel(x=0.3).compute() == np.float32(0.6)


@pytest.mark.parametrize("vectorize", [False, True])
def test_a_tuple_in_a_list_is_one_value(vectorize, tmp_path):
    def weighted(mode, x):
        assert isinstance(mode, tuple)
        return x * sum(mode)

    modes = [*zip(np.arange(2), np.array([0.5, 1.5]), strict=True), (1, 2, 3)]
    old = ss.sweep(weighted, mode=modes[:2], x=[1, 2], vectorize=vectorize)
    ss.save(old, tmp_path / "old.nc")
    result = ss.sweep(weighted, mode=modes, x=2, vectorize=vectorize, reuse=tmp_path / "old.nc")
    assert result.mode.values.tolist() == ["(0, 0.5)", "(1, 1.5)", "(1, 2, 3)"]
    assert result.values.tolist() == [1, 5, 12]
