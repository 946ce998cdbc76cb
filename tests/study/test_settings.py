"""What `--set` makes of its text."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from sphstudy._cli import main
from sphstudy._study.settings import parsed


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("25.0", 25, 25),
        ("25", 2.5, 25.0),
        ("25.0", None, 25.0),
        ("1e20", 1, 10**20),
        ("[1.0,2]", (3, 4), [1, 2]),
        ("1,2", [0.5, 3], (1.0, 2.0)),
        ("400,500,600", 500, (400, 500, 600)),
        ("25,100", [10], (25, 100)),
        ("[1,500]", 1, [1, 500]),
        ("10 nm", 25, 10),
        ("10nm", None, 10),
        ("1e3nm", 1.0, 1000.0),
        ("0.035 um", 25, 35),
        ("0.0071µm", 25, 7.1),
        ("5 Å", 1.0, 0.5),
        ("[10, 25] nm", 25, [10, 25]),
        ("10 nm, 0.02 um", 25, [10, 20]),
        ("10 nm", "a label", "10 nm"),
        ("isotropic", [0, 45], "isotropic"),
        ("[1e1,2.5e1]nm", 1, [10, 25]),
        ("2 dogs", None, "2 dogs"),
        ("run1,02.nc", None, "run1,02.nc"),
        ("1,5", "text", (1, 5)),
    ],
)
def test_values_and_their_types(text, default, value):
    assert repr(parsed("radius", text, default)) == repr(value)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("linspace(400,900,101)", np.linspace(400, 900, 101)),
        (" np.linspace(-1, 1, num=1e1, endpoint=False)", np.linspace(-1, 1, 10, endpoint=False)),
        ("numpy.geomspace(0.1,20,50)", np.geomspace(0.1, 20, 50)),
        ("logspace(0,2,3)", np.array([1.0, 10, 100])),
        ("arange(4)", np.arange(4)),
        ("np.arange(900,399,-100)", np.arange(900, 399, -100)),
        ("arange(1,2,step=0.25)", np.arange(1, 2, 0.25)),
        ("linspace(0.4,0.9,6) um", np.linspace(400, 900, 6)),
    ],
)
@pytest.mark.parametrize("default", [500, [500, 600], None])
def test_ranges(text, default, values):
    np.testing.assert_array_equal(parsed("wavelength", text, default), values, strict=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "ambiguous") for text in ["1,000", "1,500", "1,000,000", "2,500.5 nm", "0,05"]),
        ("linspace(400,1,000,5)", "ambiguous"),
        ("2 eV", "not a unit of length"),
        ("10,20 nm", "only some values"),
        ("[1nm,2nm]um", "one unit"),
        ("linspace(400)", "not a range"),
        ("linspace(1,2,2.5)", "not a range"),
        ("linspace(1,2,3,4,5)", "not a range"),
        ("linspace(1,1e999,3)", "not a range"),
        ("linspace(400nm,900nm,5)", "after the bracket"),
        ("geomspace(0,1,5)", "not zero"),
        ("geomspace(-1,1,5)", "one sign"),
        ("arange(0,1,0)", "not a range"),
        ("arange(5,1)", "no values"),
        ("arange(1e12)", "1,000,000 values"),
        ("linspace(1,2,len('abc'))", "not like its default"),
        ("np.linspce(400,900,5)", "not like its default"),
        ("[400,9oo]", "not a unit"),
        ("[400,x]", "not like its default"),
    ],
)
@pytest.mark.parametrize("default", [2.5, [500, 600], np.arange(3.0)])
def test_a_refusal_quotes_what_was_typed(text, default, message):
    with pytest.raises(ValueError, match=f"^--set radius={re.escape(text)} .*{message}"):
        parsed("radius", text, default)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.py").write_text(
        "import sphstudy as ss\n"
        "def study(a=25, b=2.0, c=None, metal='gold'):\n"
        "    return ss.sweep(lambda a, b: a * b, a=a, b=b)\n"
    )

    def run(*settings):
        return CliRunner().invoke(main, ["run", "s.py", *(f"--set={s}" for s in settings)]).output

    return run


def test_each_setting_is_printed_as_understood(run):
    assert run("a=1,5", "b=linspace(0,1,11)", "c=0.01um").splitlines()[:4] == [
        "a = [1, 5]",
        "b = [0.0, 0.1, 0.2, ..., 1.0] (11 values)",
        "c = 10.0",
        "metal = 'gold' (default)",
    ]


def test_other_spellings_are_the_same_study(run):
    assert "Wrote" in run("c=1")
    assert "already finished" in run("a=25.0", "b=2", "c=1.0")
    assert "already finished" in run("a=0.025um", "b=2 nm", "c=1")
    assert "other settings" in run("a=25.5", "c=1")


def test_an_error_in_the_study_says_what_was_typed(run):
    assert "--set a=[] gave a = []." in run("a=[]")
    assert os.listdir() == ["s.py"]
