"""The rule for sweeps, through users' own functions."""

import importlib
import math
import subprocess
import sys
from functools import partial

import dask
import numpy as np
import pint
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._notices import report_nan


def plane(a, b, c=0.0):
    return a + 10 * b + 100 * c


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("dask computed early")


def test_scalars_lists_and_signature_order():
    with dask.config.set(scheduler=refuse_to_compute):
        result = ss.sweep(plane, c=1, b=[1, 2, 3], a=np.array([0.5, 0.25]))
    assert (result.name, result.dims, result.c.item()) == ("plane", ("a", "b"), 1)
    assert result.chunks is not None
    assert result.sel(a=0.25, b=3).compute() == 130.25


def test_dataarrays_are_zipped_and_keep_their_labels():
    a = xr.DataArray([1.0, 2.0], dims="sample", coords={"sample": ["p", "q"]}, attrs={"units": "s"})
    result = ss.sweep(plane, a=a, b=2 * a, c=[0, 1])
    assert result.dims == ("sample", "c")
    assert result.sel(sample="q", c=1).compute() == 142
    assert result.a.attrs["units"] == "s"
    assert "units" not in result.attrs


def test_lazy_parameters_stay_lazy():
    a = xr.DataArray(np.arange(6.0), dims="i").chunk(4)
    with dask.config.set(scheduler=refuse_to_compute):
        result = ss.sweep(plane, a=a, b=[1, 2], outputs={"plane": float})
    np.testing.assert_array_equal(result.sel(b=2), np.arange(6) + 20)


def test_broadcast_and_stacked_grids():
    grid = xr.Dataset(coords={"a": [1.0, 2.0], "b": [3.0, 4.0, 5.0]})
    expected = ss.sweep(plane, a=grid.a, b=grid.b)
    a, b = xr.broadcast(grid.a, grid.b)
    xr.testing.assert_identical(ss.sweep(plane, a=a, b=b), expected)
    points = grid.stack(point=["a", "b"])
    np.testing.assert_array_equal(ss.sweep(plane, a=points.a, b=points.b), expected.values.ravel())


def test_a_derived_axis_is_labelled_by_its_own_values():
    a = xr.DataArray([1.0, 2.0], dims="a", coords={"a": [1.0, 2.0]})
    assert list(ss.sweep(plane, a=3 * a, b=a).a) == [3, 6]


@pytest.mark.parametrize("chunks", ["auto", None, {"a": 1, "kind": 2}, {"a": -1, "b": (2, 1)}])
@pytest.mark.parametrize("vectorize", [False, True])
def test_labels_arrive_one_at_a_time(chunks, vectorize):
    def pick(a, kind, b, sign):
        return {"sum": a + b, "product": a * b}[kind] * {"+": 1, "-": -1}[sign]

    kinds, sign = ["sum", "product", "sum"], xr.DataArray(["+", "-", "+"], dims="b")
    result = ss.sweep(
        pick, a=[1, 2], kind=kinds, b=[3, 4, 5], sign=sign, chunks=chunks, vectorize=vectorize
    )
    np.testing.assert_array_equal(result[1], [[5, -6, 7], [6, -8, 10], [5, -6, 7]])


def test_objects_are_passed_whole_and_labelled_by_name():
    result = ss.sweep(lambda f, x, n: f(x) * len(range(n)), f=[np.sin, np.cos], x=[0.0], n=3)
    assert result.name == "result"
    assert result.sel(f="cos").compute() == 3


def test_declared_outputs_need_no_trial():
    calls = []

    def polar(z):
        calls.append(z)
        return abs(z), np.angle(z)

    outputs = {"size": {"units": "m", "dtype": "f4", "long_name": "Size"}, "angle": ("rad", float)}
    result = ss.sweep(polar, z=[1j, 2], outputs=outputs)
    assert not calls
    assert result["size"].attrs == {"units": "m", "long_name": "Size"}
    assert result.compute()["size"].dtype == np.float32
    assert len(calls) == 1
    assert result.angle.attrs == {"units": "rad"}


def test_a_dict_names_its_outputs():
    result = ss.sweep(lambda x: {"twice": 2 * x, "root": np.sqrt(x + 0j)}, x=[1, -4])
    assert result.root.values.tolist() == [1, 2j]
    assert result.twice.dtype.kind == "i"


def test_vectorize_takes_a_scalar_function():
    result = ss.sweep(lambda n, k: math.comb(n, k), n=[4, 5], k=[1, 2], vectorize=True)
    assert result.values.tolist() == [[4, 6], [5, 10]]


def test_an_ignored_parameter_still_gives_a_dimension():
    assert ss.sweep(lambda a, b: a, a=[1, 2], b=[0, 0, 0]).values.tolist() == [[1] * 3, [2] * 3]


def test_inputs_are_neither_modified_nor_followed():
    def in_place(a, b):
        a *= 2
        return a + b

    a = np.array([1.0, 2.0])
    result = ss.sweep(in_place, a=a, b=[0, 0], chunks={"b": 1})
    assert a.tolist() == [1, 2]
    a[:] = 0
    assert result.values.tolist() == [[2, 2], [4, 4]]
    assert result.a.values.tolist() == [1, 2]


def test_a_quantity_labels_its_coordinate():
    result = ss.sweep(plane, a=pint.Quantity([1.0, 2.0], "s"), b=0)
    assert result.a.attrs["units"] == "second"


@pytest.mark.parametrize(
    ("function", "vectorize"), [(lambda x: np.emath.sqrt(x), False), (lambda x: max(0, -x), True)]
)
def test_values_that_outgrow_the_first_dtype_are_not_cut(function, vectorize):
    with pytest.raises(TypeError, match="Declare outputs"):
        ss.sweep(function, x=[1.0, -0.5], vectorize=vectorize).compute()


def test_a_huge_sweep_computes_only_the_chunks_of_a_slice():
    sizes = []

    def counted(a, b):
        sizes.append(a.size * b.size)
        return a * b

    axis = np.arange(1e5)
    result = ss.sweep(counted, a=axis, b=axis, outputs={"product": float})
    assert result.size == 10**10
    assert result[70_000, 5].compute() == 350_000
    assert len(sizes) == 1
    assert 2**20 < 8 * sizes[0] <= 32 * 2**20


def test_one_warning_however_many_chunks():
    def failing(a):
        report_nan("no answer")
        return a * np.nan

    result = ss.sweep(failing, a=np.arange(9.0), chunks={"a": 1}, outputs={"v": float})
    with pytest.warns(ss.AccuracyWarning, match="no answer") as caught:
        result.compute()
    assert len(caught) == 1


def test_dask_names_depend_on_the_values_and_not_on_the_process():
    code = "ss.decay_rate(wavelength=[600, 700], radius=9, distance={}, sphere='gold').data.name"
    script = f"import sphstudy as ss; print({code.format(1)})"
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert other.stdout.strip() == eval(code.format(1)) != eval(code.format(2))


def assert_told_apart(first, second):
    difference = first.values - second.values
    assert difference.any()
    np.testing.assert_array_equal((first.data - second.data).compute(), difference)


def test_a_transposed_input_makes_another_sweep():
    turn = np.array([[1.0, 2.0], [3.0, 4.0]])
    turned = lambda x, matrix: matrix[0, 1] * x  # noqa: E731
    assert_told_apart(*(ss.sweep(partial(turned, matrix=m), x=[1, 2]) for m in (turn, turn.T)))
    call = {"wavelength": [600, 700], "radius": [5, 6], "sphere": "gold", "model": "quasistatic"}
    gaps = [xr.DataArray(turn, dims=["wavelength", "radius"][::step]) for step in (1, -1)]
    assert_told_apart(*(ss.decay_rate(**call, distance=gap) for gap in gaps))


def test_an_edited_function_makes_another_sweep(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (file := tmp_path / "edited_model.py").write_text("def signal(x): return 2.0 * x")
    model = importlib.import_module("edited_model")
    before = ss.sweep(model.signal, x=[1, 2]).persist()
    file.write_text("def signal(x): return 300.0 * x")
    assert_told_apart(before, ss.sweep(importlib.reload(model).signal, x=[1, 2]))


def along(dim, values, labels=None):
    return xr.DataArray(values, dims=dim, coords=None if labels is None else {dim: labels})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"a": []}, "a is empty"),
        ({"a": np.ones((2, 2))}, "no names"),
        ({"a": [[1], [1, 2]]}, "ragged"),
        ({"a": {1, 2}}, "a is a set"),
        ({"d": 1}, "do not fit"),
        ({"a": along("i", [1, 2]), "b": along("i", [1, 2, 3])}, "have 2 and 3 values"),
        ({"a": along("i", [1], [0.3]), "b": along("i", [1], [0.1 + 0.2])}, "label it differently"),
        ({"a": [1, 2], "b": along("a", [1, 2], [1, 3])}, "label it differently"),
        ({"b": along("a", [1, 2])}, "does not lie along"),
        ({"a": xr.DataArray([[1, 2], [3, 4]], dims=["a", "i"])}, "Rename that dimension"),
        ({"a": [1, 2], "chunks": {"aa": 1}}, "Did you mean 'a'"),
        ({"a": [1, 2], "chunks": {"a": 0}}, "not a chunk length"),
        ({"chunks": 5}, "chunks = 5"),
        ({"outputs": ["p", "q"]}, "returned 1 values"),
        ({"outputs": "a"}, "needs the name 'a'"),
        ({"outputs": {"p": {"unit": "m"}}}, "takes 'units'"),
        ({"outputs": 3}, "not understood"),
    ],
)
def test_bad_input_is_refused_at_the_call(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ss.sweep(plane, **{"a": 1, "b": 2, **arguments})


def test_a_function_that_is_not_pointwise_is_refused():
    with pytest.raises(ValueError, match="one number for each point"):
        ss.sweep(lambda a: np.ones(3) * a, a=[1, 2])


@pytest.mark.parametrize("mixing", [lambda x: np.sum(x ** np.arange(3)), lambda x: x.min()])
def test_a_function_that_mixes_the_points_is_refused(mixing):
    with pytest.raises(ValueError, match="mixes the points"):
        ss.sweep(mixing, x=[1.0, 2.0, 3.0]).compute()


def test_a_constant_is_spread_over_the_sweep():
    assert ss.sweep(lambda x, c: 2 * c, x=[1, 2], c=3).values.tolist() == [6, 6]


def test_a_scalar_function_is_told_about_vectorize():
    with pytest.raises(ValueError, match="vectorize=True"):
        ss.sweep(lambda x: 1 if x > 1 else 0, x=[1, 2]).compute()
