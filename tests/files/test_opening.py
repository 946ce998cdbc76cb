"""Files that are hard to open: damaged, locked, or in a folder that Windows spells otherwise."""

import faulthandler
import locale
import re
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._files import system

RESULT = xr.DataArray([1.0, 2.0], {"x": [3, 4]}, name="v")


@pytest.fixture
def watchdog():
    """A loop inside HDF5 hears no signal."""
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.mark.parametrize("name", ["today", "format_1.nc"])
def test_no_damage_to_a_heap_hangs(tmp_path, name, watchdog):
    ss.save(RESULT, tmp_path / "today")
    sound = (tmp_path / name if name == "today" else Path(__file__).with_name(name)).read_bytes()
    heaps = [found.start() for found in re.finditer(b"GCOL", sound)]
    assert heaps
    for heap in heaps:
        for offset, new in [(16, bytes(512)), (24, b"\x30"), (24, b"\xff" * 8), (8, b"\xff" * 8)]:
            at, path = heap + offset, tmp_path / f"{heap}-{offset}-{len(new)}.nc"
            path.write_bytes(sound[:at] + new + sound[at + len(new) :])
            with pytest.raises(ValueError, match="damaged"):
                ss.load(path)


def test_values_that_look_like_a_broken_heap_are_no_damage(tmp_path):
    values = np.frombuffer(b"GCOL\x01\0\0\0\0\x10" + bytes(5000), "u1")
    ss.save(xr.DataArray(values, name="v"), tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as loaded:
        np.testing.assert_array_equal(loaded.v, values)


def test_a_locked_file_is_not_called_damaged(tmp_path):
    ss.save(RESULT, path := tmp_path / "a.nc")
    hold = "import netCDF4, sys; f = netCDF4.Dataset(sys.argv[1], 'a'); print(); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", hold, path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(BlockingIOError, match="locked by another program"):
            ss.load(path)
    with ss.load(path) as loaded:
        xr.testing.assert_identical(loaded.v, RESULT)


def test_a_folder_beyond_ascii_as_on_windows(tmp_path, monkeypatch):
    """There NetCDF reads a name in the code page. The disk here keeps no short names."""
    dataset = netCDF4.Dataset

    def in_code_page(name, mode, encoding):
        return dataset(name.encode(encoding or "utf-8").decode("cp1252"), mode)

    monkeypatch.setattr(system, "netCDF4", type("netCDF4", (), {"Dataset": in_code_page}))
    monkeypatch.setattr(system, "_short_name", str)
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    for name in ("Plön", "金"):
        (tmp_path / name).mkdir()
    ss.save(RESULT, tmp_path / "Plön" / "a.nc")
    with ss.load(tmp_path / "Plön" / "a.nc") as loaded:
        xr.testing.assert_identical(loaded.v, RESULT)
    with pytest.raises(OSError, match="code page lacks a letter"):
        ss.save(RESULT, tmp_path / "金" / "a.nc")
