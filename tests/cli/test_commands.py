"""`sphstudy new`, `info`, `plot` and `export`, run on saved results."""

import csv
import io
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner
from matplotlib.figure import Figure
from matplotlib.image import imread

import sphstudy as ss
from sphstudy._cli import _table, main


def run(*arguments, status=0):
    outcome = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def read(path="rate.csv"):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def files():
    return sorted(path.name for path in Path().iterdir())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rate():
    coords = {
        "wavelength": ("wavelength", np.linspace(400, 900, 21), {"units": "nm"}),
        "radius": ("radius", [50, 10, 25], {"units": "nm"}),
        "orientation": ["perpendicular", "parallel"],
        "distance": ((), 0.1, {"units": "nm"}),
        "medium": ((), "n=1.33", {"references": "water: a table"}),
    }
    values = np.random.default_rng(1).lognormal(0, 20, (21, 3, 2))
    attrs = {"long_name": "decay rate", "units": "1"}
    rate = xr.DataArray(values, coords, list(coords)[:3], "rate", attrs)
    ss.save(rate, "rate.nc")
    return rate


def test_the_starter_study_runs_as_it_is():
    assert "sphstudy run first.py" in run("new", "first")
    assert "Warning" not in run("run", "first.py")
    assert files() == ["first.nc", "first.png", "first.py"]
    with ss.load("first.nc") as result:
        assert (result["decay_rate"] > 0).all()
    assert run("info", "first.nc", "--source") == Path("first.py").read_text()
    assert '"radius": 25' in run("info", "first.nc")
    picture = Path("first.png").read_bytes()
    assert "Wrote first-2.png" in run("plot", "first.nc")
    assert Path("first.png").read_bytes() == picture


@pytest.mark.parametrize(
    "arguments",
    [
        ("new", "mine.py"),
        ("plot", "rate.nc", "-o", "mine.png"),
        ("export", "rate.nc", "-o", "mine"),
    ],
)
def test_a_file_is_replaced_only_on_request(rate, arguments):
    mine = Path(arguments[-1])
    mine.write_text("precious")
    assert "--overwrite" in run(*arguments, status=1)
    assert mine.read_text() == "precious"
    run(*arguments, "--overwrite")
    assert mine.stat().st_size > 100
    assert files() == [mine.name, "rate.nc"]


def test_default_names_step_aside(rate):
    for options in [(), (), (), ("--overwrite",)]:
        run("export", "rate.nc", *options)
    assert files() == ["rate-2.csv", "rate-3.csv", "rate.csv", "rate.nc"]


def test_a_failed_write_keeps_the_old_file(rate, monkeypatch):
    def disk_full(self, path, **options):
        Path(path).write_text("half")
        raise OSError("No space left on device")

    Path("rate.png").write_text("precious")
    monkeypatch.setattr(Figure, "savefig", disk_full)
    assert "No space" in run("plot", "rate.nc", "--overwrite", status=1)
    assert Path("rate.png").read_text() == "precious"
    assert files() == ["rate.nc", "rate.png"]


@pytest.mark.parametrize("command", ["info", "plot", "export"])
def test_a_missing_or_foreign_file_is_one_line(command):
    Path("notes.nc").write_text("not NetCDF")
    for name in ("notes.nc", "absent.nc"):
        (line,) = run(command, name, status=1).splitlines()
        assert name in line
    assert files() == ["notes.nc"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("export", "rate.nc", "-o", "rate.nc", "--overwrite"), "the result itself"),
        (("export", "rate.nc", "-o", "absent/a.csv"), "no folder absent"),
        (("export", "rate.nc", "-o", ".", "--overwrite"), "not an ordinary file"),
        (("plot", "rate.nc", "-o", "a.doc"), ".png"),
        (("plot", "rate.nc", "--x", "distance"), "--x"),
        (("plot", "rate.nc", "--sel", "radius=250"), "out of range"),
        (("new", "."), "folder"),
        (("info", "rate.nc", "--source"), "holds no study"),
    ],
)
def test_bad_requests(rate, arguments, message):
    assert message in run(*arguments, status=1)
    assert files() == ["rate.nc"]


def test_info(rate):
    words = " ".join(run("info", "rate.nc").split())
    for phrase in [
        "rate (wavelength: 21, radius: 3, orientation: 2) float64 decay rate",
        "wavelength 21 400 to 900 nm",
        "radius 3 50, 10, 25 nm",
        "orientation 2 perpendicular, parallel",
        "distance 0.1 nm",
        "water: a table",
        f"sphstudy {ss.__version__}",
    ]:
        assert phrase in words


def test_info_on_an_unfinished_run():
    Path("half.py").write_text(
        "import sphstudy as ss\n"
        "def inverse(n):\n"
        "    return 1 / int(n)\n"
        "def study():\n"
        "    return ss.sweep(inverse, n=[1, 0], vectorize=True, chunks={'n': 1})\n"
    )
    run("run", "half.py", status=1)
    assert re.match(r"half.nc \(unfinished: [01] of 2 blocks\)", run("info", "half.nc"))
    assert "not finished" in run("export", "half.nc", status=1)


def test_plot_writes_a_picture_and_says_what_it_chose(rate):
    assert "Nearest to 24: radius = 25 nm" in run("plot", "rate.nc", "--sel", "radius=24")
    assert imread("rate.png").std() > 0.05
    run("plot", "rate.nc", "-o", "rate.PDF")
    assert Path("rate.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(("block", "piece"), [(10**6, 10**6), (50, 40), (4, 1)])
def test_export_is_tidy_and_exact_however_it_is_cut(rate, monkeypatch, block, piece):
    monkeypatch.setattr(_table, "_VALUES_READ", block)
    monkeypatch.setattr(_table, "_VALUES_FORMATTED", piece)
    assert "126 rows" in run("export", "rate.nc")
    header, *rows = read()
    assert header == [
        "wavelength [nm]",
        "radius [nm]",
        "orientation",
        "distance [nm]",
        "medium",
        "rate",
    ]
    parsed = [(float(w), int(r), o, float(d), m, float(v)) for w, r, o, d, m, v in rows]
    assert parsed == [(*at, 0.1, "n=1.33", value) for at, value in rate.to_series().items()]


def test_export_of_a_selection_to_standard_output(rate):
    text = run("export", "rate.nc", "-o", "-", "--sel", "wavelength=500", "--isel", "radius=-1")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row["rate"]) for row in rows] == list(rate.sel(wavelength=500, radius=25).values)
    assert files() == ["rate.nc"]


def test_export_of_complex_zipped_and_missing_values():
    result = xr.Dataset(
        {"E": ("sample", [1 - 2j, np.nan], {"units": "V"}), "gain": ("mode", [-np.inf])},
        {"sphere": ("sample", [-2 + 0.1j, 3])},
    )
    ss.save(result, "rate.nc")
    run("export", "rate.nc")
    assert read() == [
        ["sample", "mode", "sphere_real", "sphere_imag", "E_real [V]", "E_imag [V]", "gain"],
        ["0", "0", "-2.0", "0.1", "1.0", "-2.0", "-inf"],
        ["1", "0", "3.0", "0.0", "nan", "0.0", "-inf"],
    ]


def test_export_keeps_the_positions_of_selected_samples():
    ss.save(xr.Dataset({"v": ("sample", [5, 6, 7])}, {"radius": ("sample", [1, 2, 3])}), "rate.nc")
    run("export", "rate.nc", "--sel", "radius=2:")
    assert read() == [["sample", "radius", "v"], ["1", "2", "6"], ["2", "3", "7"]]


def test_export_of_one_value():
    ss.save(xr.DataArray(0.1 + 0.2, name="sum"), "rate.nc")
    run("export", "rate.nc")
    assert read() == [["sum"], ["0.30000000000000004"]]


def test_text_stays_text_in_a_spreadsheet():
    risky = ["=1+1", "+x", "-x", "@x", " =x", "\t=x", "\r=x"]
    plain = ["a=b", 'say "x"', "a,b", "a\nb", "a;=b", "ε = −2", ""]
    result = xr.Dataset({"-v": ("=label", np.full(14, -1.5))}, {"=label": risky + plain})
    text = "".join(piece for _, piece in _table.table(result))
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    assert header == ["'=label", "'-v"]
    assert rows == [[label, "-1.5"] for label in [*(f"'{label}" for label in risky), *plain]]
    assert '"a;=b"' in text


def test_export_holds_only_a_piece_in_memory(monkeypatch):
    monkeypatch.setattr(_table, "_VALUES_READ", 20_000)
    monkeypatch.setattr(_table, "_VALUES_FORMATTED", 3_000)
    huge = xr.DataArray(np.broadcast_to(1 / 3, (10_000, 10_000, 10)), name="third").to_dataset()
    pieces = _table.table(huge)
    tracemalloc.start()
    rows = sum(next(pieces)[0] for _ in range(40))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows > 20_000
    assert peak < 3e6


def test_an_unfinished_run_is_drawn_and_exported_on_request():
    Path("half.py").write_text(
        "import time, sphstudy as ss\n"
        "def inverse(n):\n"
        "    for _ in range(0 if n else 200):\n"
        "        if ss.load('half.nc', partial=True).inverse.notnull().any(): break\n"
        "        time.sleep(0.05)\n"
        "    return 1 / int(n)\n"
        "def study():\n"
        "    return ss.sweep(inverse, n=[2, 0], vectorize=True, chunks={'n': 1})\n"
    )
    run("run", "half.py", status=1)
    for command in ("plot", "export"):
        assert "--partial" in run(command, "half.nc", status=1)
        assert "not finished (1 of 2 blocks)" in run(command, "half.nc", "--partial")
        assert "itself" in run(command, "half.nc", "--partial", "-o", "half.nc", status=1)
    assert read("half.csv") == [["n", "inverse"], ["2", "0.5"], ["0", "nan"]]
    assert imread("half.png").std() > 0
