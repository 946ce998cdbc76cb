"""`save` on threads: streaming, failures, resuming and the disk."""

import errno
import multiprocessing
import os
import re
import shutil
import stat
import threading
import time
import warnings
import weakref

import dask
import dask.array as da
import dask.callbacks
import netCDF4
import numpy as np
import pytest
import threadpoolctl
import xarray as xr

import sphstudy as ss
from sphstudy._notices import report_nan
from sphstudy._saving import meter
from sphstudy._saving.draft import Draft

A = np.arange(10.0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with dask.config.set(num_workers=2):
        yield tmp_path


def model(a, b):
    """Its log and its switch are outside Python, where they are no part of the fingerprint."""
    if str(a.item()) == os.environ.get("FAIL_AT"):
        raise ZeroDivisionError("no luck")
    with open("calls", "a") as log:
        print(a.item(), file=log)
    if a.item() < 2 and "REPORT" in os.environ:
        report_nan("Too small.")
    return a * b, a + 1j * b, (a + 0 * b).astype(int)


def sweep(a=A):
    outputs = {"p": float, "z": complex, "n": int}
    return ss.sweep(model, a=a, b=[1.0, 2.0], outputs=outputs, chunks={"a": 1})


def calls():
    """The blocks computed since the last look."""
    with open("calls", "r+") as log:
        values = sorted(map(float, log))
        log.truncate(0)
    return values


def fail_at(value, result, **options):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ZeroDivisionError) as caught:
        patch.setenv("FAIL_AT", str(value))
        ss.save(result, "a.nc", **options)
    return caught.value


def assert_saved(result):
    with ss.load("a.nc") as loaded:
        xr.testing.assert_equal(loaded, result)
    assert not os.path.exists("a.nc.partial")


def test_outputs_and_reductions_of_one_call_are_computed_once():
    result = sweep()
    result = result.assign(mean=result.p.mean("a"), share=result.p / result.p.sum())
    ss.save(result, "a.nc")
    assert calls() == list(A)
    assert_saved(result)


@pytest.mark.parametrize("kind", ["whole", "reduced", "both", "behind a slow task"])
def test_few_blocks_are_alive_at_once(kind):
    alive, counts = weakref.WeakValueDictionary(), []

    def make(block_id):
        alive[block_id] = block = np.ones((5, 5))
        counts.append(len(alive))
        return block

    array = xr.DataArray(da.map_blocks(make, chunks=((5,) * 20,) * 2, meta=np.empty((0, 0))))
    slow = da.from_delayed(dask.delayed(lambda: time.sleep(0.5) or np.ones(()))(), (), float)
    variables = {
        "whole": {"v": array, "w": -array},
        "reduced": {"m": array.mean(), "s": array.std("dim_0")},
        "both": {"v": array, "m": array.mean("dim_0"), "t": array.max()},
        "behind a slow task": {"v": array, "w": array * xr.DataArray(slow)},
    }
    ss.save(xr.Dataset(variables[kind]), "a.nc")
    assert len(counts) == 400
    assert max(counts) <= 12


def test_threads_share_the_cores_with_no_blas_threads():
    def blas_threads(block):
        pools = threadpoolctl.ThreadpoolController().select(user_api="blas").info()
        return block + max(pool["num_threads"] for pool in pools)

    with threadpoolctl.threadpool_limits(2):
        ss.save(xr.DataArray(da.zeros(4, chunks=1).map_blocks(blas_threads), name="result"), "a.nc")
    with ss.load("a.nc") as loaded:
        assert (loaded.result == 1).all()


def test_a_failing_block_is_named_and_the_others_are_kept(capsys):
    error = fail_at(6.0, sweep())
    assert "a = 6, b = 1 to 2" in error.__notes__[0]
    first = calls()
    assert first[:6] == list(A[:6])
    with pytest.raises(FileNotFoundError, match="partial=True"):
        ss.load("a.nc")
    ss.save(sweep(), "a.nc")
    assert sorted(first + calls()) == sorted([*A, first[-1]])  # One block is checked.
    assert f"{3 * len(first)} of 30 blocks are finished" in capsys.readouterr().err
    assert_saved(sweep())


def test_looking_at_finished_blocks():
    fail_at(6.0, sweep())
    finished = calls()
    look = ss.load("a.nc", partial=True)
    assert look.attrs["sphstudy_progress"] == f"{3 * len(finished)} of 30 blocks"
    xr.testing.assert_equal(look, sweep().where(look.a.isin(finished)))
    assert np.isnan(look.z.sel(a=6).imag).all()
    ss.save(sweep(), "a.nc")
    with pytest.raises(FileNotFoundError, match="Load it again"):
        look.compute()
    with ss.load("a.nc", partial=True) as whole:
        xr.testing.assert_equal(whole, sweep())


def spoil(path, old, new):
    content = path.read_bytes()
    assert content.count(old) == 1
    path.write_bytes(content.replace(old, new))


def test_damaged_blocks_are_computed_again(folder):
    fail_at(9.0, sweep())
    calls()
    (draft,) = folder.glob("a.nc.partial/*/draft")
    p3, p5, z1 = np.array([3.0, 6]), np.array([5.0, 10]), np.array([1 + 1j, 1 + 2j])
    spoil(draft, z1.tobytes(), bytes(32))
    spoil(draft, p3.tobytes(), b"?" * 16)
    spoil(draft, p5.tobytes(), p3.tobytes())  # A sound block in the wrong place.
    spoil(draft, A.tobytes(), bytes(80))
    spoil(draft.with_name("journal"), b", 2, 4, 0]", b", 2")
    look = ss.load("a.nc", partial=True)
    assert look.p.isnull().any("b").values.nonzero()[0].tolist() == [3, 5, 9]
    ss.save(sweep(), "a.nc")
    assert calls() == [1, 3, 4, 5, 8, 9]
    assert_saved(sweep())


@pytest.mark.parametrize("name", ["draft", "journal"])
@pytest.mark.parametrize("content", [None, b"", b"rubbish", b"[1]\n{}"])
def test_no_damage_to_the_folder_reaches_the_result(folder, name, content):
    fail_at(2.0, sweep(A[:3]))
    (path,) = folder.glob(f"a.nc.partial/*/{name}")
    path.unlink() if content is None else path.write_bytes(content)
    ss.save(sweep(A[:3]), "a.nc")
    assert_saved(sweep(A[:3]))


def test_a_draft_with_a_broken_heap_is_given_up(folder, capsys):
    fail_at(2.0, sweep())
    (draft,) = folder.glob("a.nc.partial/*/draft")
    with open(draft, "rb+") as file:
        file.seek(file.read().index(b"GCOL") + 16)
        file.write(bytes(512))
    with pytest.raises(ValueError, match="heap"):
        ss.load("a.nc", partial=True)
    ss.save(sweep(), "a.nc")
    assert "progress is damaged" in capsys.readouterr().err
    assert_saved(sweep())


@pytest.mark.parametrize("zeroed", [None, 176, 200, 216, 232])
def test_no_block_is_written_through_a_damaged_index_of_tiles(folder, capsys, zeroed):
    """A tile has 40 bytes of it, after the first 24: its size, its place and its address."""

    def narrow(b, a):
        return model(a.min(), 1)[0] + b * a

    grid = {"b": np.arange(300.0), "a": np.arange(100.0), "chunks": {"a": 20, "b": -1}}
    result = ss.sweep(narrow, **grid, outputs={"v": float})
    fail_at(60.0, result)
    (draft,) = folder.glob("a.nc.partial/*/draft")
    if zeroed:
        with open(draft, "rb+") as file:
            file.seek(file.read().index(b"TREE") + zeroed)
            file.write(bytes(16))
    ss.save(result, "a.nc")
    assert ("damaged" if zeroed else "Resuming") in capsys.readouterr().err
    assert_saved(result.to_dataset())


def test_a_draft_that_is_open_elsewhere_keeps_its_blocks(folder):
    fail_at(9.0, sweep())
    calls()
    (draft,) = folder.glob("a.nc.partial/*/draft")
    with netCDF4.Dataset(draft), pytest.raises(OSError, match="locked by another program"):
        ss.save(sweep(), "a.nc")
    ss.save(sweep(), "a.nc")
    assert calls() == [8, 9]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_that_outlives_a_save_holds_no_lock(monkeypatch):
    keep, children = Draft.keep, []

    def forking(draft, block, stored):
        if block == (0, 0, 0) or block == (0, 9, 0):
            context = multiprocessing.get_context("fork")
            children.append(context.Process(target=time.sleep, args=[60], daemon=True))
            children[-1].start()
        keep(draft, block, stored)

    monkeypatch.setattr(Draft, "keep", forking)
    try:
        fail_at(9.0, sweep())
        calls()
        ss.save(sweep(), "a.nc")
        assert calls() == [8, 9] and len(children) == 2
        assert_saved(sweep())
    finally:
        for child in children:
            child.kill()
            child.join()


def test_an_unfinished_run_of_the_first_release_is_explained_and_left_alone(folder, capsys):
    blocks = folder / "a.nc.partial" / f"blocks-{'0' * 32}"
    blocks.mkdir(parents=True)
    old = [blocks / "outline", blocks / "0-0", blocks.parent / "plan.json"]
    for path in old:
        path.write_text("precious")
    with pytest.raises(FileNotFoundError, match=r"unfinished run of sphstudy 0\.1\.0"):
        ss.load("a.nc", partial=True)
    ss.save(sweep(), "a.nc")
    assert "finish the run with that version" in capsys.readouterr().err
    assert all(path.read_text() == "precious" for path in old)


def test_text_resumes_and_can_be_looked_at():
    spelt = np.frompyfunc(lambda number: f"{number:g}é", 1, 1)
    words = sweep().p.rename("t")
    words.data = words.data.map_blocks(spelt, meta=np.empty((0, 0), object))
    fail_at(6.0, words)
    assert ss.load("a.nc", partial=True).t.sel(a=[5, 6]).values.tolist() == [
        ["5é", "10é"],
        ["", ""],
    ]
    ss.save(words, "a.nc")
    assert_saved(words.to_dataset())


def test_dasks_callbacks_see_the_work():
    keys = []
    with dask.callbacks.Callback(pretask=lambda key, *_: keys.append(key)):
        ss.save(sweep(), "a.nc")
    assert len(keys) >= len(A)


def test_a_million_chunks_are_refused_with_the_remedy():
    with pytest.raises(ValueError, match=r"1,000,000 chunks.*chunks='auto'"):
        ss.save(xr.DataArray(da.zeros((100,) * 3, chunks=1)), "a.nc")
    assert not os.listdir()


def test_other_work_is_neither_mixed_in_nor_lost(capsys):
    fail_at(9.0, sweep())
    calls()
    fail_at(109.0, sweep(A + 100))
    assert calls() == list(A[:9] + 100)
    assert "afresh" in capsys.readouterr().err
    ss.save(sweep(), "a.nc")
    assert calls() == [8, 9]
    assert_saved(sweep())


def test_an_existing_file_is_replaced_only_on_request_and_on_success(folder):
    (folder / "a.nc").write_text("precious")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        ss.save(sweep(), "a.nc")
    assert os.listdir() == ["a.nc"]
    fail_at(5.0, sweep(), overwrite=True)
    assert (folder / "a.nc").read_text() == "precious"
    ss.save(sweep(), "a.nc", overwrite=True)
    assert_saved(sweep())


def test_a_file_that_takes_the_name_during_the_run_is_left_alone(folder):
    def taking(*_):
        (folder / "a.nc").write_text("precious")

    with dask.callbacks.Callback(pretask=taking), pytest.raises(FileExistsError, match="30 of 30"):
        ss.save(sweep(), "a.nc")
    assert (folder / "a.nc").read_text() == "precious"
    calls()
    ss.save(sweep(), "a.nc", overwrite=True)
    assert calls() == [9]
    assert_saved(sweep())


def test_the_folder_is_flushed_once_the_file_has_its_name(monkeypatch):
    flushed = []

    def note(descriptor):
        flushed.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), os.path.exists("a.nc")))

    monkeypatch.setattr(os, "fsync", note)
    ss.save(xr.DataArray(A), "a.nc")
    assert flushed[-2:] == [(False, False), (True, True)]


def test_a_second_writer_is_refused():
    inside, leave = threading.Event(), threading.Event()

    def waiting(block):
        inside.set()
        leave.wait(60)
        return block

    array = xr.DataArray(da.ones(2).map_blocks(waiting, meta=np.empty(0)), name="v")
    first = threading.Thread(target=ss.save, args=(array, "a.nc"))
    first.start()
    try:
        assert inside.wait(60)
        with pytest.raises(OSError, match="Another run"):
            ss.save(sweep(), "a.nc", overwrite=True)
    finally:
        leave.set()
        first.join()
    assert_saved(array.to_dataset())


def test_a_result_too_large_for_the_disk_is_refused_at_once():
    axis = np.arange(1e5)
    huge = ss.sweep(
        lambda a, b, c: 1 / 0,
        a=axis,
        b=axis,
        c=axis,
        outputs={"v": float},
        chunks={"a": -1, "b": -1, "c": -1},
    )
    with pytest.raises(OSError, match=r"8,000 TB.*free"):
        ss.save(huge, "a.nc")
    assert not os.listdir()


def test_the_disk_holds_the_result_once(folder, monkeypatch):
    array = xr.DataArray(da.arange(10**6, chunks=10**5), name="v")
    taken, replace = [], os.replace

    def measuring(*paths):
        taken.append(sum(file.stat().st_size for file in folder.rglob("*")))
        replace(*paths)

    monkeypatch.setattr(os, "replace", measuring)
    ss.save(array, "a.nc")
    assert array.nbytes < max(taken) < 1.01 * array.nbytes
    assert_saved(array.to_dataset())


@pytest.mark.parametrize("room", [21, 30])
def test_a_full_disk_keeps_the_finished_blocks(folder, room):
    usage = shutil.disk_usage(".")

    def filling(_):
        kept = sum(len(Draft(path).sums) for path in folder.glob("a.nc.partial/draft-*"))
        return usage._replace(free=40_000 if kept >= room else usage.free)

    with pytest.MonkeyPatch.context() as patch, dask.config.set(num_workers=1):
        patch.setattr(shutil, "disk_usage", filling)
        for _ in range(2):  # Trying again too soon must cost nothing.
            with pytest.raises(OSError, match="No space") as caught:
                ss.save(sweep(), "a.nc")
    assert caught.value.errno == errno.ENOSPC
    assert not os.path.exists("a.nc")
    calls()
    ss.save(sweep(), "a.nc")
    assert calls() == list(A[room // 3 - 1 :])
    assert_saved(sweep())


@pytest.mark.parametrize("given", [lambda look: look, xr.Dataset.compute])
def test_no_run_is_deleted_to_make_room(given):
    def product(a, b):
        return model(np.max(a), 1)[0] * 0 + a * b

    def wide(**more):
        grid = {"a": A, "b": np.arange(20_000.0), "chunks": {"a": 1}}
        return ss.sweep(product, **grid, outputs={"p": float}, **more)

    fail_at(9.0, wide())
    old = given(ss.load("a.nc", partial=True))
    usage = shutil.disk_usage(".")._replace(free=10**6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: usage)
        with pytest.raises(OSError, match=r"saved blocks in .*a\.nc\.partial"):
            ss.save(wide(reuse=old), "a.nc")
        calls()
        ss.save(wide(), "a.nc")
    assert calls() == [8, 9]


def test_nan_is_reported_once_and_again_on_resuming(monkeypatch):
    monkeypatch.setenv("REPORT", "")
    for save in (lambda: fail_at(9.0, sweep()), lambda: ss.save(sweep(), "a.nc")):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ss.AccuracyWarning)
            save()
        assert [str(w.message) for w in caught if w.category is ss.AccuracyWarning] == [
            "Too small."
        ]
    with ss.load("a.nc") as loaded:
        assert loaded.attrs["sphstudy_warnings"] == "Too small."


@pytest.mark.parametrize(
    ("function", "message"), [(lambda b: b + 1j, "complex128"), (lambda b: b[:1], "shape")]
)
def test_a_block_that_breaks_its_promise_is_not_made_to_fit(function, message):
    array = da.ones(4, chunks=2).map_blocks(function, meta=np.empty(0))
    with pytest.raises((TypeError, ValueError), match=message):
        ss.save(xr.DataArray(array), "a.nc")
    assert not os.listdir()


@pytest.mark.parametrize(
    ("result", "path", "error", "message"),
    [
        (np.ones(2), "a.nc", TypeError, "DataArray"),
        (xr.DataArray(np.zeros(2, "f8,f8")), "a.nc", TypeError, "dtype"),
        (xr.DataArray(np.array([print], object)), "a.nc", TypeError, "objects"),
        (xr.DataArray(1), None, TypeError, "file name"),
        (xr.DataArray(1), ".", IsADirectoryError, "folder"),
        (xr.DataArray(1), "absent/a.nc", FileNotFoundError, "no folder"),
    ],
)
def test_bad_arguments(result, path, error, message):
    with pytest.raises(error, match=message):
        ss.save(result, path, overwrite=True)
    assert not os.listdir()


def test_a_folder_of_the_users_with_our_name_keeps_its_files(folder):
    (folder / "a.nc.partial").mkdir()
    (folder / "a.nc.partial" / "notes.txt").write_text("mine")
    ss.save(sweep(), "a.nc")
    assert os.listdir("a.nc.partial") == ["notes.txt"]


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_rate_and_time_left(capsys, monkeypatch, terminal):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    monkeypatch.setattr(meter, "_QUIET_SECONDS", 0.05)
    with meter.meter("a.nc", 100, 20) as reach:
        reach(30 / 80)
        time.sleep(0.25)
    text = capsys.readouterr().err
    assert re.search(r" 50%.* [\d.]+ values/s, .* \d\d:\d\d left", text)
    assert ("\r" in text) == terminal
