"""Checksums, units, references and warnings in a file, and sharing it with other readers."""

import json
import os
import subprocess
import threading
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pint
import psutil
import pytest
import xarray as xr
import xxhash
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main
from sphstudy._notices import SOURCES

VALUES = np.random.default_rng(0).random((200, 100))
RESULT = xr.Dataset(
    {"v": (("a", "b"), VALUES, {"long_name": "Γ/Γ₀"}), "z": ("b", VALUES[0] * 1.5j)},
    {"a": np.arange(200) / 7, "label": "gold leaf"},
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def info(*words):
    result = CliRunner().invoke(main, ["info", *map(str, words)], catch_exceptions=False)
    return result.exit_code, result.output


@pytest.mark.parametrize("chunks", [None, {"b": 30}])
def test_verify_finds_one_changed_bit_in_any_variable(chunks):
    ss.save(RESULT.chunk(chunks) if chunks else RESULT, "a.nc")
    assert info("a.nc", "--verify")[0] == 0 and "xxh3" not in info("a.nc")[1]
    sound = Path("a.nc").read_bytes()
    marks = {"v": VALUES[-1, -1], "z": RESULT.z.values[3], "a": np.float64(5 / 7)}
    for name, mark in ({k: v.tobytes() for k, v in marks.items()} | {"label": b"gold l"}).items():
        at = sound.index(mark) + len(mark) // 2
        Path("b.nc").write_bytes(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :])
        status, output = info("b.nc", "--verify")
        assert status == 1 and f"checksums of {name} do" in output


def test_the_checksums_are_as_the_manual_says():
    ss.save(RESULT.chunk(b=60), "a.nc")
    with netCDF4.Dataset("a.nc") as file:
        found = json.loads(file.sphstudy_checksums)["v"]
    blocks = [
        b"v 0:200 0:60\n" + VALUES[:, :60].tobytes(),
        b"v 0:200 60:100\n" + VALUES[:, 60:].tobytes(),
    ]
    total = xxhash.xxh3_64_hexdigest("".join(map(xxhash.xxh3_64_hexdigest, blocks)).encode())
    assert found == {"blocks": [[[200, 1]], [[60, 1], [40, 1]]], "xxh3": total}


def test_a_file_of_the_first_release_is_not_called_verified_but_its_copy_is():
    old = Path(__file__).with_name("format_1.nc")
    assert info(old)[0] == 0
    status, output = info(old, "--verify")
    assert status == 1 and "has no checksums" in output
    ss.save(ss.load(old), "new.nc")
    assert "Verified" in info("new.nc", "--verify")[1]


@pytest.mark.parametrize("lazy", [False, True])
def test_a_pint_array_keeps_its_unit(lazy):
    registry = pint.UnitRegistry()
    registry.formatter.default_format = "~L"
    numbers = xr.DataArray([1.0, 2.0], dims="x")
    quantity = registry.Quantity((numbers.chunk(1) if lazy else numbers).data, "nm/s")
    ss.save(xr.DataArray(quantity, dims="x", name="v"), "a.nc")
    back = xr.load_dataarray("a.nc")
    assert back.values.tolist() == [1, 2] and registry.Unit(back.units) == quantity.units


def test_labels_come_back_whole_and_are_listed():
    labels = np.array(["gr\udcfcn_1", "gr\udcfcn_2", "a\0b"])
    array = xr.DataArray([1j, 2, 3], {"sample": labels}, name="v")
    ss.save(array, "a.nc")
    with ss.load("a.nc") as loaded:
        xr.testing.assert_identical(loaded.v, array)
    with netCDF4.Dataset("a.nc") as file:
        assert file["v"].coordinates == "sample complex"
    with pytest.raises(ValueError, match=r"no UTF-8 form.*compute"):
        ss.save(xr.DataArray(labels).chunk(1), "b.nc")


def rates(sphere, **more):
    options = {"wavelength": [500, 600], "radius": 10, "distance": 1, "model": "quasistatic"}
    return ss.decay_rate(sphere=sphere, **options | more)


def references(result):
    ss.save(result, "cited.nc", overwrite=True)
    with ss.load("cited.nc") as loaded:
        return loaded.attrs["references"].splitlines()


def test_joined_results_cite_every_material():
    cited = [f"{name}: {ss.material(name).reference}" for name in ("gold", "silver")]
    assert set(cited) <= set(references(xr.concat([rates("gold"), rates("silver")], "sphere")))
    for name in ("gold", "silver"):
        ss.save(rates([name]), f"{name}.nc")
    SOURCES.clear()  # As in another process.
    plain = xr.concat([xr.load_dataset(f"{name}.nc") for name in ("gold", "silver")], "sphere")
    assert "silver: no reference came with this part of a joined result" in references(plain)
    both = xr.concat([ss.load("gold.nc"), ss.load("silver.nc")], "sphere")
    assert set(references(both)) == set(references(rates(["gold", "silver"])))


def test_richer_particles_come_back_and_cite_their_materials():
    bead = ss.coated(ss.coated("gold", "silica", [1, 2]), "silver", 1)
    results = [
        rates(bead, wavelength=ss.energy([2.0, 2.2])),
        rates("gold", beside=ss.neighbour([3, 4], sphere=["silver", "copper"])),
        rates("gold", beside=ss.mirror("silver", 3)),
    ]
    for result in results:
        found = "\n".join(references(result))
        assert (
            all(f"{name}: " in found for name in ("gold", "silver")) and "no reference" not in found
        )
        with ss.load("cited.nc") as loaded:
            xr.testing.assert_identical(loaded[result.name], result)


def test_model_warnings_reach_the_file_and_outlast_another_save():
    with pytest.warns(ss.ModelWarning) as caught:
        rate = ss.decay_rate(wavelength=500, radius=40, distance=20, sphere="silver")
    ss.save(rate, "a.nc")
    with ss.load("a.nc") as loaded:
        ss.save(loaded, "b.nc")
        ss.save(loaded.decay_rate, "c.nc")
    for name in ("a.nc", "b.nc", "c.nc"):
        assert xr.load_dataset(name).sphstudy_warnings == str(caught[0].message)
        assert info(name)[1].count(str(caught[0].message)) == 1


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_text_attributes_are_characters_that_either_engine_reads(engine):
    texts = {"title": "Ångström", "one": "µ", "long": "金" * 50_000}
    ss.save(RESULT.assign_attrs(texts).chunk(), "a.nc")
    xr.load_dataset("a.nc", engine=engine).to_netcdf("b.nc", engine=engine)
    for found in (xr.load_dataset(name, engine=engine) for name in ("a.nc", "b.nc")):
        assert {name: found.attrs[name] for name in texts} == texts and found.v.long_name == "Γ/Γ₀"
    with h5py.File("a.nc") as file:  # NC_STRING would be of variable length, and come as `str`.
        assert isinstance(file.attrs["title"], bytes) and isinstance(
            file["v"].attrs["long_name"], bytes
        )


@pytest.mark.skipif(
    not os.environ.get("SPHSTUDY_TEST_OCTAVE"), reason="opt-in: needs octave-netcdf"
)
def test_octave_lists_and_reads_a_file():
    ss.save(RESULT.assign(t=("b", ["é"] * 100)).chunk(b=30).assign_attrs(title="Å"), "a.nc")
    script = "pkg load netcdf; disp({ncinfo('a.nc').Variables.Name}); disp(ncread('a.nc','a')(8))"
    said = subprocess.run(["octave-cli", "--eval", script], capture_output=True, text=True)
    assert said.returncode == 0 and "label" in said.stdout and said.stdout.endswith("1\n"), said


def test_loading_beside_a_reading_thread():
    for name in ("a.nc", "b.nc"):
        ss.save(RESULT, name)
    first, done, sums = ss.load("a.nc"), threading.Event(), set()

    def read():
        while not done.is_set():
            sums.add(first.v.sum().compute(scheduler="sync").item())

    (reader := threading.Thread(target=read)).start()
    try:
        for _ in range(30):
            ss.load("b.nc").close()
            ss.load("b.nc")  # This one is closed whenever it is collected.
    finally:
        done.set()
        reader.join()
    assert sums == {VALUES.sum()}


def test_a_loaded_result_is_replaced_where_open_files_cannot_be(monkeypatch):
    replace = os.replace

    def as_on_windows(*paths):
        if {file.path for file in psutil.Process().open_files()} & set(map(str, paths)):
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", as_on_windows)
    ss.save(RESULT, "a.nc")
    earlier = ss.load("a.nc")
    ss.save(-earlier, "a.nc", overwrite=True)
    np.testing.assert_array_equal(xr.load_dataset("a.nc").v, -VALUES)
    with pytest.raises(OSError, match="changed since it was loaded"):
        earlier.v.compute()


def test_a_foreign_file_is_refused_before_its_coordinates_are_read():
    with netCDF4.Dataset("a.nc", "w") as file:
        file.createDimension("x", 10**13)
        file.createVariable("x", "f8", ("x",), chunksizes=(10**6,))
    with pytest.raises(ValueError, match="not written by sphstudy"):
        ss.load("a.nc")


@pytest.mark.skipif(os.sep != "/", reason="it is the separator")
def test_a_backslash_is_named():
    for call in (lambda: ss.save(RESULT, "a\\b.nc"), lambda: ss.load("a\\b.nc")):
        with pytest.raises(ValueError, match="backslash"):
            call()
