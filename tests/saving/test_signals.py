"""A few of the random signals of benchmarks/signals.py, and many within one process."""

import os
import random
import runpy
import signal
import threading
import time
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

import sphstudy as ss

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "signals.py"))


def test_a_run_ends_tidily_at_a_random_signal(tmp_path):
    assert [trial for trial in BENCHMARK["trials"](tmp_path, 3, 1, 0) if trial[2]] == []


def test_ctrl_c_at_any_moment_of_save_or_load_leaves_no_lock_held(tmp_path):
    array = xr.DataArray(da.arange(4000.0, chunks=500), name="v")

    def save_and_load():
        ss.save(array, tmp_path / "a.nc", overwrite=True)
        with ss.load(tmp_path / "a.nc") as loaded:
            np.testing.assert_array_equal(loaded.v, np.arange(4000))

    armed = threading.Event()

    def interrupt(*_):
        if armed.is_set():
            raise KeyboardInterrupt

    save_and_load()
    start = time.monotonic()
    save_and_load()
    length, rng, stopped = time.monotonic() - start, random.Random(0), 0
    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        for _ in range(30):
            timer = threading.Timer(rng.uniform(0, length), os.kill, (os.getpid(), signal.SIGINT))
            timer.start()
            try:
                armed.set()
                save_and_load()
                armed.clear()
            except KeyboardInterrupt:
                stopped += 1
            timer.join()
    finally:
        signal.signal(signal.SIGINT, usual)
    save_and_load()
    assert stopped and os.listdir(tmp_path) == ["a.nc"]
