"""What `.compute()` can do on a cluster, `save` can. The workers are threads of this process."""

import logging
import os
import time
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster, get_worker

import sphstudy as ss
from sphstudy._notices import report_nan
from sphstudy._saving import cluster
from sphstudy._saving.draft import Draft

A = np.arange(8.0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@contextmanager
def local(n_workers=1, **more):
    places = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=n_workers,
            threads_per_worker=2,
            processes=False,
            host="127.0.0.1",
            protocol="tcp://",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            **places | more,
        ) as workers,
        Client(workers),
    ):
        yield workers


def sweep(function, **more):
    return ss.sweep(function, a=A, outputs={"v": float}, chunks={"a": 1}, **more)


def saved(result):
    ss.save(result, "a.nc", overwrite=True)
    return xr.load_dataarray("a.nc").values


def test_an_adaptive_cluster_is_given_work_before_it_has_workers():
    with local(0) as workers:
        workers.adapt(minimum=0, maximum=2, interval="50ms")
        np.testing.assert_array_equal(saved(sweep(lambda a: 2 * a)), 2 * A)


def test_a_peer_to_peer_rechunk():
    with local():
        turned = da.arange(64, chunks=8).reshape(8, 8).rechunk((8, 1), method="p2p")
        np.testing.assert_array_equal(saved(xr.DataArray(turned)), np.arange(64).reshape(8, 8))


def test_annotations_hold():
    def flaky(a):
        if not (mark := Path(str(a.item()))).exists():
            mark.touch()
            raise OSError("a passing fault")
        return a + ("BIG" in get_worker().state.total_resources)

    with (
        local(resources={"BIG": 1}) as workers,
        dask.config.set({"optimization.fuse.active": False}),
    ):
        workers.new_spec["options"] = workers.new_spec["options"] | {"resources": {}}
        workers.scale(2)
        workers.wait_for_workers(2)
        with dask.annotate(retries=1, resources={"BIG": 1}):
            result = sweep(flaky)
        np.testing.assert_array_equal(saved(result), A + 1)


def test_workers_wait_for_a_slow_writer(monkeypatch):
    def make(block_id):
        Path(f"made-{block_id[0]}").touch()
        return np.ones(1000)

    ahead, keep = [], Draft.keep

    def slowly(draft, *arguments):
        time.sleep(0.02)
        ahead.append(len(list(Path().glob("made-*"))) - len(ahead))
        keep(draft, *arguments)

    monkeypatch.setattr(Draft, "keep", slowly)
    monkeypatch.setattr(cluster, "_HELD_BYTES", 20_000)
    with local():
        saved(xr.DataArray(da.map_blocks(make, chunks=((1000,) * 40,), meta=np.empty(0))))
    assert len(ahead) == 40 and max(ahead) <= 8


def test_reducing_first_and_writing_zarr_from_the_workers():
    """The two ways past one writer, as the manual gives them."""
    result = sweep(lambda a, b: a * b, b=[1.0, 2.0])
    with local(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")
        np.testing.assert_array_equal(saved(result.max("b")), 2 * A)
        result.to_zarr("a.zarr")
        xr.testing.assert_identical(xr.open_zarr("a.zarr").v, result)


def troubled(a):
    if a % 3 == 1:
        raise ZeroDivisionError("no luck")
    if a == 0:
        report_nan("Too small.")
    return a


@pytest.mark.parametrize("where", ["threads", "cluster", "threads, then cluster"])
def test_warnings_are_kept_and_counted_once_across_a_compute_and_a_resume(where, monkeypatch):
    def stopping(block):
        if block[0] == 6 and "STOP" in os.environ:
            raise SystemError
        return block

    result = sweep(troubled, vectorize=True, on_error="nan")
    result.data = result.data.map_blocks(stopping, meta=np.empty(0))
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("ignore", ss.AccuracyWarning)
        if where == "cluster":
            stack.enter_context(local())
        result.compute()
        with monkeypatch.context() as patch, pytest.raises(SystemError):
            patch.setenv("STOP", "")
            saved(result)
        if where == "threads, then cluster":
            stack.enter_context(local())
        with pytest.warns(ss.AccuracyWarning) as caught:
            saved(result)
    reason, counted = xr.load_dataset("a.nc").sphstudy_warnings.splitlines()
    assert reason == "Too small." and counted.startswith("3 points") and "a=1.0" in counted
    assert [str(w.message) for w in caught if w.category is ss.AccuracyWarning] == [reason, counted]
