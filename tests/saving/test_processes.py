"""Real processes on loopback: workers, schedulers, kills and resuming."""

import json
import multiprocessing
import os
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
import distributed
import numpy as np
import psutil
import pytest
import xarray as xr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main
from sphstudy._saving import cluster
from sphstudy._study import workers

BLOCKS = 16
HELPER = "def triple(x): return 3 * x"
STUDY = f'''
import os, pathlib, signal, time
import numpy as np, sphstudy as ss
from sphstudy._notices import report_nan
from beside import triple

def model(a, b, folder):
    """A file "ACTION-A" makes the block at A wait, fail or kill its process."""
    folder, at = pathlib.Path(folder), int(a.item())
    with open(folder / "calls", "a") as log:
        log.write(f"{{at}} {{os.getpid()}}\\n")
    while (folder / f"wait-{{at}}").exists():
        time.sleep(0.01)
    if (folder / f"fail-{{at}}").exists():
        raise ZeroDivisionError("no luck")
    if (folder / f"die-{{at}}").exists():
        (folder / f"die-{{at}}").unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    if (folder / "report").exists():
        report_nan("A reason.")
    return triple(a) * b, a + 1j * b

def study():
    return ss.sweep(
        model, a=np.arange({BLOCKS}), b=np.arange(2000.0), folder=os.getcwd(),
        outputs={{"p": float, "z": complex}}, chunks={{"a": 1, "b": -1}},
    )
'''
FORKED = """
import os, runpy, signal, sys
import dask
os.environ.update(environment)
dask.config.refresh()
signal.signal(signal.SIGINT, signal.default_int_handler)
for stream in (1, 2):
    os.dup2(pipe.fileno(), stream)
sys.stdout = sys.stderr = open(1, "w", buffering=1, closefd=False)
sys.argv = words
runpy.run_module(words[0], run_name="__main__")
"""
COMMAND = [sys.executable, "-m", "sphstudy", "run", "s.py"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASK_NUM_WORKERS", "2")
    Path("s.py").write_text(STUDY)
    Path("beside.py").write_text(HELPER)
    Path("calls").touch()
    return tmp_path


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@contextmanager
def started(command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, **options}
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def forked(command):
    """`python -m` as a copy of a process that has done the imports, which are most of its time."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["sphstudy._study.running", "sphstudy._saving.cluster"])
    reader, writer = context.Pipe(duplex=False)
    names = {"words": command[2:], "environment": dict(os.environ), "pipe": writer}
    process = context.Process(target=exec, args=(FORKED, names))
    with writer:
        process.start()
    with reader, open(reader.fileno(), closefd=False) as output:
        try:
            yield process, output
        finally:
            process.kill()
            process.join()


def status_of(process):
    process.join(120)
    return process.exitcode


def run_here(*words, status=0):
    """Saves the start of a process, where the test is about the other ones."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", ss.AccuracyWarning)
        result = CliRunner().invoke(main, ["run", "s.py", *words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def interruptible():
    """A test run in the background would hand down its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def calls(column=0):
    return [int(line.split()[column]) for line in Path("calls").read_text().splitlines()]


def finished():
    if not any(b'"block"' in path.read_bytes() for path in Path().glob("s.nc.partial/*/journal")):
        return set()
    look = ss.load("s.nc", partial=True)
    return set(look.a.values[(look.p.notnull() & look.z.notnull()).all("b").values].tolist())


def assert_finished():
    with ss.load("s.nc") as result:
        xr.testing.assert_equal(result.p, (3 * result.a * result.b))
        xr.testing.assert_equal(result.z, (result.a + 1j * result.b))
    assert not Path("s.nc.partial").exists()


def test_a_run_stopped_again_and_again_loses_only_the_blocks_in_flight():
    Path("s.nc").write_text("an earlier result")
    stops = {0: signal.SIGKILL, 4: signal.SIGINT, 8: signal.SIGTERM, 15: signal.SIGKILL}
    for at, how in stops.items():
        for later in range(BLOCKS):
            Path(f"wait-{later}").touch() if later >= at else Path(f"wait-{later}").unlink(True)
        before = finished()
        Path("calls").write_text("")
        with forked([*COMMAND, "--overwrite"]) as (process, said):
            wait_for(lambda at=at: at in calls() and finished() == set(range(at)))
            assert "Another run" in run_here("--overwrite", status=1)
            os.kill(process.pid, how)
            assert status_of(process) == (-how if how == signal.SIGKILL else 128 + how)
            output = said.read()
        if how == signal.SIGINT:
            assert "8 of 32 blocks are kept" in output
        assert "Traceback" not in output
        assert before & set(calls()) == set(sorted(before)[-1:])  # One block is checked.
        assert Path("s.nc").read_text() == "an earlier result"
    Path("wait-15").unlink()
    Path("calls").write_text("")
    assert "30 of 32 blocks are finished" in run_here("--overwrite")
    assert calls() == [14, 15]
    assert_finished()


def test_a_limit_on_the_size_of_files_is_met_before_any_computing(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # The limit would cut it short.
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, usual[1]))
    try:
        output = run_here(status=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert "Error: Could not write" in output and "too large" in output
    assert not calls() and not list(Path().glob("s.nc*"))


def test_local_workers_warn_once_end_on_ctrl_c_and_outlive_the_death_of_one():
    for name in ("report", *(f"wait-{at}" for at in range(BLOCKS))):
        Path(name).touch()
    options = {"preexec_fn": interruptible, "start_new_session": True}
    with started([*COMMAND, "--workers", "2"], **options) as process:
        Path(f"wait-{wait_for(calls)[0]}").unlink()
        wait_for(lambda: process.poll() is not None or finished())
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=120)[0]
    assert process.returncode == 130 and "of 32 blocks are kept" in output
    assert output.count("A reason.") == 1 and "Traceback" not in output
    assert not any(map(psutil.pid_exists, calls(1)))

    for path in Path().glob("wait-*"):
        path.unlink()
    fatal = max(set(range(BLOCKS)) - set(calls()))
    Path(f"die-{fatal}").touch()
    assert run_here("--workers", "2").count("A reason.") == 1
    assert calls().count(fatal) >= 2 and os.getpid() not in calls(1)
    assert_finished()


def dask_command(*words):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    return [sys.executable, "-m", "dask", *words, *local]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """`dask scheduler` with two `dask worker`, in a folder from which they cannot see a study."""
    home = tmp_path_factory.mktemp("cluster")
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    options = {"cwd": home, "stdout": subprocess.DEVNULL, "env": environment}
    file = home / "scheduler.json"
    with ExitStack() as stack:
        common = ["--scheduler-file", str(file)]
        worker = dask_command("worker", *common, "--nthreads", "1", "--no-nanny")
        for command in (dask_command("scheduler", *common, "--port", "0"), worker, worker):
            stack.enter_context(started(command, **options))
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        found = json.loads(file.read_text())["address"]
        with distributed.Client(found, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        yield found


def test_a_block_that_fails_on_a_cluster_is_named_and_threads_can_finish(address):
    def wanted(dask_scheduler):
        return sum(bool(task.who_wants) for task in dask_scheduler.tasks.values())

    for name in ("report", *(f"wait-{at}" for at in range(BLOCKS))):
        Path(name).touch()
    with (
        forked([*COMMAND, "--scheduler", address]) as (process, said),
        distributed.Client(address, set_as_default=False) as client,
    ):
        try:  # dask chooses the order. One block ends, one is under way, and the third fails.
            done, under_way = wait_for(lambda: len(calls()) == 2 and calls())
            Path(f"wait-{done}").unlink()
            (failing,) = wait_for(lambda: finished() and calls()[2:])
            Path(f"wait-{failing}").rename(f"fail-{failing}")
            wait_for(lambda: client.run_on_scheduler(wanted) <= 2)
        finally:
            for path in Path().glob("wait-*"):
                path.unlink()
        assert status_of(process) == 1
        output = said.read()
    assert 'raise ZeroDivisionError("no luck")' in output
    assert f"a = {failing}, b = 0 to 1999" in output and output.count("A reason.") == 1
    assert process.pid not in calls(1) and len(calls()) == len(set(calls())) < BLOCKS
    kept = finished()
    assert set(calls()) - {failing} >= kept >= {done, under_way}
    Path(f"fail-{failing}").unlink()
    Path("calls").write_text("")
    run_here()
    assert set(calls()) == set(range(BLOCKS)) - kept | {max(kept)}
    assert_finished()


def test_save_uses_the_active_client_and_agrees_with_threads(address):
    rates = ss.emission(
        wavelength=np.linspace(500, 700, 12),
        radius=[9, 20],
        distance=[1, 2, 3],
        sphere="gold",
        model="quasistatic",
        chunks={"wavelength": 2},
    )
    ss.save(rates, "threads.nc")
    with distributed.Client(address):
        ss.save(rates, "workers.nc")
    with ss.load("threads.nc") as threads, ss.load("workers.nc") as workers:
        xr.testing.assert_equal(threads, workers)


def test_shared_and_persisted_values_are_computed_once_on_a_cluster(address, folder):
    def logged(a):
        import threadpoolctl

        blas = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
        with open(folder / "calls", "a") as log:
            log.write(f"{a.item()} {blas}\n")
        return a + 0.0

    values = ss.sweep(logged, a=np.arange(60), outputs={"v": float}, chunks={"a": 1})
    with distributed.Client(address) as client:
        ss.save(xr.Dataset({"share": values / values.sum(), "top": values.max()}), "a.nc")
        assert sorted(calls()) == list(range(60)) and set(calls(1)) == {1}
        held = values[:5].persist()
        ss.save(xr.Dataset({"v": held, "w": held + held.sum()}), "b.nc")
        assert len(calls()) == 65
        del held
        wait_for(
            lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
        )
    with ss.load("a.nc") as first, ss.load("b.nc") as second:
        np.testing.assert_array_equal(first.share, np.arange(60) / 1770)
        np.testing.assert_array_equal(second.w, np.arange(5) + 10)


def test_a_task_on_a_cluster_can_ask_for_blas_threads(address):
    def asking(a):
        import threadpoolctl

        with threadpoolctl.threadpool_limits(2):
            return a + min(pool["num_threads"] for pool in threadpoolctl.threadpool_info())

    with distributed.Client(address):
        ss.save(ss.sweep(asking, a=[0.0], outputs={"v": float}), "a.nc")
    with ss.load("a.nc") as loaded:
        assert loaded.v.values.tolist() == [2]


def test_work_of_the_same_name_on_the_scheduler_is_not_taken_for_ours(address):
    def named(value):
        task = {("same", 0): (np.full, 2, value)}
        return xr.DataArray(dask.array.Array(task, "same", ((2,),), float), name="v")

    with distributed.Client(address):
        theirs = named(1.0).persist()
        assert theirs.sum() == 2
        ss.save(named(5.0), "a.nc")
    with ss.load("a.nc") as ours:
        assert ours.v.values.tolist() == [5, 5]


def test_a_worker_with_another_version_is_refused(address):
    def set_version(version):
        import sphstudy

        sphstudy.__version__ = version

    with distributed.Client(address, set_as_default=False) as client:
        odd = list(client.nthreads())[:1]
        client.run(set_version, "0.0.1", workers=odd)
        try:
            output = run_here("--scheduler", address, status=1)
        finally:
            client.run(set_version, ss.__version__)
    assert f"{odd[0]} has sphstudy 0.0.1, but this is sphstudy {ss.__version__}" in output
    assert not calls()


def test_a_worker_that_dies_during_a_fetch_holds_up_no_other(address):
    """The others wait a minute for the writer, which must not wait for them meanwhile."""

    def prepare(held_bytes, dask_worker):
        from sphstudy._saving import cluster

        def die(comm, **_):
            time.sleep(0.3)
            os._exit(1)

        cluster._HELD_BYTES = held_bytes
        if dask_worker.name == "victim":
            dask_worker.handlers["get_data"] = die

    command = dask_command("worker", address, "--nthreads=1", "--no-nanny", "--name=victim")
    result = xr.DataArray(dask.array.arange(40_000, chunks=1000))
    saving = threading.Thread(target=ss.save, args=(result, "a.nc"), daemon=True)
    with forked(command) as (victim, _), distributed.Client(address) as client:
        client.wait_for_workers(3, timeout=180)
        client.run(prepare, 20_000)
        saving.start()
        saving.join(50)
        assert not saving.is_alive() and status_of(victim) == 1
        client.run(prepare, cluster._HELD_BYTES)
    np.testing.assert_array_equal(xr.load_dataarray("a.nc"), np.arange(40_000))


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        nowhere = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        output = run_here("--scheduler", nowhere, status=1)
    assert f"Error: No dask scheduler answers at {nowhere}" in output
    assert not list(Path().glob("s.nc*"))


def test_a_scheduler_without_workers_is_waited_for_until_it_dies(folder):
    file = folder / "scheduler.json"
    command = dask_command("scheduler", "--scheduler-file", str(file), "--port", "0")
    with forked(command) as (scheduler, _):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        found = json.loads(file.read_text())["address"]
        with forked([*COMMAND, "--scheduler", found]) as (process, said):
            assert any("Waiting for workers" in line for line in said)
            scheduler.kill()
            assert status_of(process) == 1
            output = said.read()
    assert "scheduler is gone" in output and "Traceback" not in output
