"""Old values are never mixed with new ones, nor called finished, whatever has changed."""

import importlib
import os
import sys
import types
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
import zarr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main
from sphstudy._saving import code
from sphstudy._saving.fingerprint import digest
from sphstudy._saving.saving import Job

X = np.arange(8.0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    with dask.config.set(num_workers=1):
        yield tmp_path


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    importlib.invalidate_caches()


def hidden(x):
    """It reads a formula as it runs, where no fingerprint can see it."""
    if x.max() > 5 and "STOP" in os.environ:
        raise ZeroDivisionError
    return eval(Path("formula").read_text(), {"x": x, "np": np, "rng": np.random.default_rng()})


def save(formula, *, stop=False, **attrs):
    write("formula", formula)
    result = ss.sweep(hidden, x=X, outputs={"v": float}, chunks={"x": 2}).assign_attrs(attrs)
    if not stop:
        ss.save(result, "a.nc")
        return xr.load_dataarray("a.nc")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setenv("STOP", "")
        ss.save(result, "a.nc")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2 * x", "3 * x"),
        ("2 * x", "2.000000001 * x"),
        ("np.where(x < 3, 2 * x, 0)", "np.where(x < 3, 3 * x, 0)"),
        ("np.where(x == 5, np.nan, x)", "x"),
        ("x + 1e-7 * rng.random(2)", "2 * x + 1e-7 * rng.random(2)"),
    ],
)
def test_a_change_that_only_computing_shows(old, new, capsys):
    save(old, stop=True)
    found = save(new)
    assert "afresh: the saved progress differs" in capsys.readouterr().err
    np.testing.assert_allclose(
        found,
        np.concatenate([hidden(x) for x in X.reshape(4, 2)]),
        rtol=0,
        atol=1e-7 if "rng" in new else 0,
    )


@pytest.mark.parametrize(
    ("old", "new"), [("x + rng.random(2)",) * 2, ("x / 3", "x * (1 + 4e-16) / 3")]
)
def test_chance_and_rounding_are_no_change(old, new, capsys):
    save(old, stop=True)
    before = ss.load("a.nc", partial=True).v.values
    np.testing.assert_array_equal(save(new)[:6], before[:6])
    assert "3 of 4 blocks are finished" in capsys.readouterr().err


def fickle(x):
    """The file has a factor, and the points that raise an error."""
    factor, *failing = map(float, Path("formula").read_text().split())
    if x in failing:
        raise OSError("a passing fault")
    return "no number" if x > 5 and "STOP" in os.environ else factor * x


@pytest.mark.filterwarnings("ignore::sphstudy.AccuracyWarning")
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("1 5", "1", np.where(X == 5, np.nan, X)),
        ("1", "1 5", X),
        ("1 5", "2", 2 * X),
        ("1 4 5", "2", 2 * X),
        ("1", "2 4 5", np.where((X == 4) | (X == 5), np.nan, 2 * X)),
    ],
)
def test_a_point_that_fails_only_at_times_is_no_change_and_hides_none(old, new, expected, dtype):
    options = {"outputs": {"v": dtype}, "chunks": {"x": 2}, "vectorize": True, "on_error": "nan"}
    result = ss.sweep(fickle, x=X, **options)
    write("formula", old)
    with pytest.MonkeyPatch.context() as patch, pytest.raises((TypeError, ValueError)):
        patch.setenv("STOP", "")
        ss.save(result, "a.nc")
    write("formula", new)
    ss.save(result, "a.nc")
    with ss.load("a.nc") as loaded:
        np.testing.assert_array_equal(loaded.v.real, expected)


def test_a_change_that_is_undone_loses_nothing(capsys):
    save("x", stop=True)
    save("-x", stop=True)
    np.testing.assert_array_equal(save("x"), X)
    assert "3 of 4 blocks are finished" in capsys.readouterr().err


def test_a_resumed_run_has_the_new_attributes(capsys):
    save("x", stop=True, units="nm", gone=1)
    assert save("x", units="µm").attrs.items() >= {"units": "µm"}.items()
    assert "gone" not in xr.load_dataarray("a.nc").attrs
    assert "Resuming" in capsys.readouterr().err


def run(*words):
    result = CliRunner().invoke(main, ["run", "s.py", *words], catch_exceptions=False)
    return result.exit_code, result.output


@pytest.mark.parametrize(
    ("value", "attribute", "message"),
    [("2", "'nm'", "already finished"), ("3", "'nm'", "other values"), ("2", "'um'", "attributes")],
)
def test_a_finished_file_is_checked(value, attribute, message):
    write(
        "s.py",
        "import pathlib, sphstudy as ss\n"
        "read = lambda name: eval(pathlib.Path(name).read_text())\n"
        "def study():\n"
        "    return ss.sweep(lambda x: read('k') * x, x=[1, 2]).assign_attrs(units=read('u'))",
    )
    for k, u in (("2", "'nm'"), (value, attribute)):
        write("k", k)
        write("u", u)
        status, output = run()
    assert message in output and status == (message != "already finished")


def test_a_study_can_build_on_its_own_file_and_replace_it():
    write(
        "s.py",
        "import os, sphstudy as ss\n"
        "def square(x):\n"
        "    if x == 7 and 'STOP' in os.environ: raise ZeroDivisionError\n"
        "    return x * x\n"
        "def study(count=3, old=''):\n"
        "    more = {'vectorize': True, 'chunks': {'x': 2}, 'reuse': old or None}\n"
        "    return ss.sweep(square, x=range(count), **more)",
    )
    run()
    again = "--set=count=8", "--set=old=s.nc", "--overwrite"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STOP", "")
        assert run(*again)[0] == 1
    np.testing.assert_array_equal(xr.load_dataarray("s.nc"), X[:3] ** 2)
    assert "Resuming" in run(*again)[1]
    np.testing.assert_array_equal(xr.load_dataarray("s.nc"), X**2)


@pytest.mark.parametrize(
    "line",
    [
        "from .b import K",
        "from . import b",
        "import go_between",
        "from go_between import K",
        "importlib.import_module('pk.b')",
        "importlib.import_module(NAME)",
        "__import__('go_between')",
    ],
)
def test_an_import_inside_a_function_is_followed(line):
    write("go_between.py", "from pk.b import K")
    write("pk/__init__.py", "")
    scope = {"__name__": "pk.a", "__package__": "pk", "importlib": importlib, "NAME": "pk.b"}
    exec(f"def f():\n    {line}", scope)
    digests = []
    for value in (1, 1, 2):
        write("pk/b.py", f"K = {value}")
        digests.append(digest(scope["f"]))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize("file", ["solver/__init__.py", "solver-1.dist-info/METADATA"])
def test_an_installed_package_needs_no_version_attribute(file, monkeypatch):
    write("site-packages/solver/__init__.py", "K = 1")
    write("site-packages/solver-1.dist-info/METADATA", "Name: solver\nVersion: 1")
    monkeypatch.syspath_prepend("site-packages")

    def f():
        import solver  # noqa: F401

    before = digest(f)
    write(path := f"site-packages/{file}", Path(path).read_text().replace("1", "2"))
    code._release.cache_clear()
    assert digest(f) != before


def test_a_rebuilt_extension(monkeypatch):
    module = types.ModuleType("built")
    module.__file__ = f"built{EXTENSION_SUFFIXES[0]}"
    monkeypatch.setitem(sys.modules, "built", module)
    digests = []
    for content in "112":
        write(module.__file__, content)
        digests.append(digest(module))
    assert digests[0] == digests[1] != digests[2]


def in_closure(opened):
    opened.attrs.clear()  # They hold the second at which the file was written.
    return ss.sweep(lambda x: x * opened.k.values[0], x=[1.0], outputs={"v": float})


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize(
    "opened",
    [
        lambda: ss.load("in.nc") * 2,
        lambda: xr.open_dataset("in.nc"),
        lambda: xr.open_dataset("in.nc", chunks=1, inline_array=True) * 2,
        lambda: in_closure(xr.open_dataset("in.nc")),
        lambda: xr.open_zarr("in.zarr") * 2,
        lambda: xr.DataArray(dask.array.from_zarr(zarr.open("in.zarr")["k"])),
    ],
)
def test_a_lazy_input_is_known_by_its_values(opened):
    digests = []
    for value in (1.0, 1.0, 5.0):
        given = xr.DataArray([0.5, value], dims="y", name="k")
        ss.save(given, "in.nc", overwrite=True)
        given.to_zarr("in.zarr", mode="w")
        for name in ("in.nc", "in.zarr"):
            os.utime(name, (1e9, 1e9))
        digests.append(Job(opened(), "a.nc").fingerprint)
    assert digests[0] == digests[1] != digests[2]
