"""`sphstudy run` in this process: settings, finished results, pictures and messages."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main
from sphstudy._study.settings import parsed

STUDY = '''"""Squares, for $5."""
import numpy as np
import sphstudy as ss

def square(x, scale):
    return scale * x**2

def study(count=4, scale=1.0, label="a"):
    return ss.sweep(square, x=np.arange(count), scale=scale, chunks={"x": 2})
'''
PLOT = """
def plot(result):
    return result.square.plot()[0].figure
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.py").write_text(STUDY)
    return Path("s.py")


def run(*words, status=0):
    result = CliRunner().invoke(main, ["run", *words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def values(path="s.nc"):
    with ss.load(path) as result:
        return next(iter(result.values())).values.tolist()


def test_a_cached_numba_function_serves_later_runs_and_imports(study):
    study.write_text(
        STUDY.replace("def square", "import numba\n@numba.njit(cache=True)\ndef square")
    )
    study.write_text(study.read_text().replace("chunks=", "outputs={'v': float}, chunks="))
    run("s.py")
    script = (
        "import s, sphstudy._cli as cli; s.study().compute(); assert s.square.stats.cache_hits;"
        "cli.main(['run', 's.py', '--set=count=3', '--overwrite'])"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert values() == [0, 1, 4]


def test_result_picture_and_provenance(study):
    study.write_text(STUDY + PLOT)
    run("s.py", "--set", "scale=2", "--set", "label=é 1", "-o", "out.v1.nc")
    assert sorted(os.listdir()) == ["out.v1.nc", "out.v1.png", "s.py"]
    assert Path("out.v1.png").read_bytes().startswith(b"\x89PNG")
    assert values("out.v1.nc") == [0, 2, 8, 18]
    with ss.load("out.v1.nc") as result:
        attrs = result.attrs
        ss.save(2 * result.assign_attrs(attrs), "derived.nc")
    assert attrs["title"] == "Squares, for $5."
    assert attrs["sphstudy_study_source"] == STUDY + PLOT
    assert json.loads(attrs["sphstudy_settings"]) == {"count": 4, "scale": 2, "label": "é 1"}
    assert attrs["sphstudy_command"].startswith("sphstudy run s.py --set=scale=2")
    assert "not a finished study" in run("s.py", "-o", "derived.nc", status=1)
    assert not hasattr(sys.modules["__sphstudy__"], "study")


def test_a_finished_study_is_left_alone(study):
    run("s.py")
    first = os.stat("s.nc")
    assert "already finished" in run("s.py")
    assert "already finished" in run("s.py", "--set", "count=4", "--workers", "2")
    assert "other settings" in run("s.py", "--set", "scale=3", status=1)
    study.write_text(STUDY.replace("x**2", "x**3"))
    assert "--overwrite" in run("s.py", status=1)
    assert os.stat("s.nc").st_mtime_ns == first.st_mtime_ns
    run("s.py", "--overwrite")
    assert values() == [0, 1, 8, 27]
    assert sorted(os.listdir()) == ["s.nc", "s.py"]


def test_a_failing_plot_keeps_the_result_and_a_mended_one_is_drawn(study):
    study.write_text(STUDY + PLOT.replace("square", "cube"))
    output = run("s.py", status=1)
    assert "Traceback" in output and "s.nc is complete" in output
    assert sorted(os.listdir()) == ["s.nc", "s.py"]
    study.write_text(STUDY + "import matplotlib" + PLOT)
    output = run("s.py")
    assert "already finished" in output and "Wrote s.png" in output
    assert "s.png" not in run("s.py")
    os.remove("s.png")
    assert "Wrote s.png" in run("s.py")


def test_an_edited_material_file_is_another_study(study):
    study.write_text(
        "import sphstudy as ss\n"
        "def study():\n"
        "    return ss.decay_rate(wavelength=[500, 600], radius=9, distance=1, sphere='m.csv')\n"
    )
    Path("m.csv").write_text("wavelength (nm),n,k\n400,0.2,3\n700,0.2,4\n")
    run("s.py")
    assert "already finished" in run("s.py")
    Path("m.csv").write_text("wavelength (nm),n,k\n400,0.2,3\n700,0.3,4\n")
    assert "other inputs" in run("s.py", status=1)


def test_a_study_of_an_earlier_result(study):
    run("s.py")
    Path("t.py").write_text("import sphstudy as ss\ndef study(): return 2 * ss.load('s.nc')")
    run("t.py")
    assert "already finished" in run("t.py")
    run("s.py", "--overwrite", "--set", "scale=5.0")
    assert "other inputs" in run("t.py", status=1)


def test_dry_run_describes_and_writes_nothing(study):
    study.write_text(
        STUDY.replace("chunks={", 'outputs={"v": float}, chunks={').replace("**2", "/0/z")
    )
    output = run("s.py", "--dry-run", "--set", "count=1e5")
    assert "Dimensions: x 100000" in output
    assert "50,000 chunks of up to 16 B (x 2)" in output
    assert "Size: 1.62 MB" in output
    assert os.listdir() == ["s.py"]


@pytest.mark.parametrize(
    ("source", "words", "message"),
    [
        (STUDY, ["--set", "cuont=3"], "Did you mean 'count'"),
        (STUDY, ["--set", "count"], "NAME=VALUE"),
        (STUDY, ["--set", "scale=2nm"], "not like its default"),
        (STUDY, ["--workers", "0"], "1 or more"),
        (STUDY, ["--workers", "1", "--scheduler", "x"], "not both"),
        (STUDY, ["-o", "s.py", "--overwrite"], "ending in .nc"),
        (STUDY, ["-o", "absent/s.nc"], "no folder"),
        (STUDY, ["--set", "count=0"], "x"),
        ("x = 1", [], "no function study"),
        ("def study(): pass", [], "returned NoneType"),
        ("def study(radius): pass", [], "--set radius=VALUE"),
        ("import sphstudy as ss\nss.self_field(radius=-1, distance=1, sphere='air')", [], "radius"),
    ],
)
def test_our_errors_are_one_line(study, source, words, message):
    study.write_text(source)
    (line,) = run("s.py", *words, status=1).splitlines()
    assert line.startswith("Error: ") and message in line
    assert os.listdir() == ["s.py"] and study.read_text() == source


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("def study(:", "SyntaxError"),
        ("import numpy as np\ndef study():\n    return np.linspace(0, 1, -1)", "line 3, in study"),
        (STUDY.replace("scale * x**2", "float('z') if x.max() > 1 else x"), "line 6, in square"),
    ],
)
def test_the_users_errors_have_a_traceback_of_their_code(study, source, shown):
    study.write_text(source)
    output = run("s.py", status=1)
    assert shown in output and 's.py", line' in output
    assert "_saving" not in output


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("2.5", 1, 2.5),
        ("1e3", 1, 1000),
        ("1e3", 1.0, 1000.0),
        ("-6.5+0.67j", 1j, -6.5 + 0.67j),
        ("[10, 25]", 5, [10, 25]),
        ("10,25", 5, (10, 25)),
        ("Au/Johnson", "gold", "Au/Johnson"),
        ("[gold,silver]", "gold", ["gold", "silver"]),
        ("gold,silver", ["gold"], ["gold", "silver"]),
        ("false", True, False),
        ("inf", 1.0, np.inf),
        ("print(1)", None, "print(1)"),
    ],
)
def test_settings(text, default, value):
    found = parsed("name", text, default)
    assert found == value and type(found) is type(value)
