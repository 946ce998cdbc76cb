"""Equal work has one fingerprint in every process, and work that may differ has another."""

import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from sphstudy._saving.saving import Job
from sphstudy._study.running import Run
from sphstudy._study.study import Study

# Everything here that dask's own tokens miss, or give another value in each process.
FILES = {
    "s.py": """
from __future__ import annotations
import dataclasses, enum, functools, threading
import numba, numpy as np, xarray as xr
from scipy.interpolate import CubicSpline
import sphstudy as ss
import helper

class Mode(enum.Enum):
    ON = 1

@dataclasses.dataclass(frozen=True)
class Model:
    gain: float = 2.0
    @property
    def half(self): return self.gain / 2
    def __call__(self, x): return self.half * x

@numba.njit
def fast(x): return x + helper.OFFSET

@numba.vectorize
def each(x): return x

@functools.lru_cache
def cached(): return helper.TABLE.sum()

LOCK, WORDS = threading.Lock(), {"a", "b", "c", "d"}
SPLINE = CubicSpline([0, 1, 2], [0, 1, 4])

def model(x, y):
    import late
    with LOCK:
        ones = len(WORDS) * ("a" in {"a", "e", "i"}) * Mode.ON.value * late.ONE
    return Model()(fast(each(x))) + helper.shift(y) + cached() + SPLINE(x) + ones

def study():
    y = np.random.default_rng(0).random(3)
    v = ss.sweep(model, x=np.arange(4.0), y=y, outputs={"v": float}, chunks={"x": 1})
    twice = xr.apply_ufunc(Model(), v, dask="parallelized", output_dtypes=[float])
    return xr.Dataset({"v": v, "m": (twice / v.max()).mean("x"), "d": v.diff("x").sum()})
""",
    "helper.py": """
import pathlib, numpy as np
OFFSET = 1
TABLE = np.loadtxt(pathlib.Path(__file__).with_name("table.txt"))
def shift(y): return y + 3
""",
    "late.py": "ONE = 1",
    "table.txt": "1 2 3",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # It misses edits within one second.
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def fingerprint(folder):
    """Of the result alone, without the help of the study's text."""
    study = Study(folder / "s.py")
    with study.opened():
        return Job(study.result({}), "s.nc").fingerprint


@pytest.mark.filterwarnings("ignore:Compilation requested")  # Two threads meet in numba.
def test_a_study_with_its_own_code_is_recognised_in_another_process(tmp_path):
    study = Study(tmp_path / "s.py")
    with study.opened():
        assert Run(study, {}, tmp_path / "s.nc", "").save(None, None, False)
    again = subprocess.run(
        [sys.executable, "-m", "sphstudy", "run", "s.py"],
        env=os.environ | {"PYTHONHASHSEED": "1"},
        capture_output=True,
        text=True,
    )
    assert "already finished" in again.stdout, again.stderr


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("s.py", "gain: float = 2.0", "gain: float = 3.0"),
        ("s.py", "self.gain / 2", "self.gain / 3"),
        ("s.py", "x + helper", "x - helper"),
        ("s.py", "each(x): return x", "each(x): return -x"),
        ("s.py", "TABLE.sum", "TABLE.max"),
        ("s.py", "[0, 1, 4]", "[0, 1, 5]"),
        ("s.py", "ON = 1", "ON = 2"),
        ("s.py", '"d"}', '"d", "e"}'),
        ("s.py", "default_rng(0)", "default_rng()"),
        ("s.py", "twice / v.max()", "v / twice.max()"),
        ("s.py", '"x": 1', '"x": 2'),
        ("helper.py", "y + 3", "y + 4"),
        ("helper.py", "OFFSET = 1", "OFFSET = 2"),
        ("late.py", "1", "2"),
        ("table.txt", "3", "4"),
    ],
)
def test_any_change_is_noticed(tmp_path, name, old, new):
    before = fingerprint(tmp_path)
    assert fingerprint(tmp_path) == before
    assert old in FILES[name]
    (tmp_path / name).write_text(FILES[name].replace(old, new))
    assert fingerprint(tmp_path) != before


def test_another_version_is_noticed(tmp_path, monkeypatch):
    before = fingerprint(tmp_path)
    monkeypatch.setattr("sphstudy._saving.fingerprint.__version__", "0.0.1")
    assert fingerprint(tmp_path) != before


def of(array):
    return Job(array.rename("v"), "a.nc").fingerprint


def test_the_order_in_memory_does_not_count_but_that_of_the_values_does():
    square = np.arange(4.0).reshape(2, 2)
    plain, fortran, turned = (
        of(xr.DataArray(values).chunk()) for values in (square, square.T.copy().T, square.T)
    )
    assert plain == fortran != turned


def test_work_that_cannot_be_read_never_matches():
    numbers = (number for number in range(9))
    array = xr.DataArray([1.0]).chunk()
    array = array.copy(data=array.data.map_blocks(lambda b: b + next(numbers), meta=np.empty(0)))
    assert of(array) != of(array)
