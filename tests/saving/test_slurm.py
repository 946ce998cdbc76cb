"""The manual's two recipes on a SLURM of one node, on loopback.

Opt in with SPHSTUDY_TEST_SLURM=1. It needs root, dask-jobqueue, and Debian's slurmctld, slurmd,
slurm-client and munge.
"""

import logging
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import Client

import sphstudy as ss

pytestmark = pytest.mark.skipif(not os.environ.get("SPHSTUDY_TEST_SLURM"), reason="opt-in")

SETTINGS = """
ClusterName=tests
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
StateSaveLocation={home}
SlurmdSpoolDir={home}
SlurmctldPidFile={home}/controller.pid
SlurmdPidFile={home}/node.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=16 RealMemory=16000
PartitionName=all Nodes={host} Default=YES State=UP
"""
STUDY = """
import os, pathlib, time
import numpy as np, sphstudy as ss

def square(x, folder):
    with open(f"{folder}/calls", "a") as log:
        log.write(f"{x.item():.0f} {os.environ['SLURM_JOB_ID']}\\n")
    while x.item() >= 4 and pathlib.Path(folder, "hold").exists():
        time.sleep(0.05)
    return x * x

def study():
    x = np.arange(8.0)
    return ss.sweep(square, x=x, folder=os.getcwd(), outputs={"v": float}, chunks={"x": 1})
"""


def say(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def queue_is_empty():
    return not say("squeue", "--noheader")


@pytest.fixture(scope="module", autouse=True)
def slurm():
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        host, patch = socket.gethostname().partition(".")[0], pytest.MonkeyPatch()
        stack.callback(patch.undo)
        (home / "slurm.conf").write_text(SETTINGS.format(host=host, home=home))
        (home / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        patch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        subprocess.run(["mungekey", "-c", "-k", home / "key"], check=True)
        files = (f"--{name}-file={home}/{name}" for name in ("key", "pid", "seed"))
        munge = ["munged", "--foreground", "--force", f"--socket={home}/munge", *files]
        for command in (munge, ["slurmctld", "-D"], ["slurmd", "-D"]):
            daemon = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(daemon.terminate)
            wait_for((home / "munge").exists)
        wait_for(lambda: say("sinfo", "--noheader", "--format=%t") == "idle")
        yield
        say("scancel", "--partition=all")
        wait_for(queue_is_empty)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.py").write_text(STUDY)
    Path("hold").touch()


def finished():
    return sum(path.read_text().count('"block"') for path in Path().glob("*.partial/*/journal"))


def assert_resumed():
    """Besides the one that is checked, no finished block was computed again."""
    np.testing.assert_array_equal(xr.load_dataarray("study.nc"), np.arange(8) ** 2)
    points = [int(line.split()[0]) for line in Path("calls").read_text().splitlines()]
    assert sum(point < 4 for point in points) == 5


def test_a_batch_script_resumes_after_scancel():
    manual = (Path(__file__).parents[2] / "docs" / "clusters.md").read_text(encoding="utf-8")
    Path("job.sh").write_text(re.search(r"#!/bin/bash\n[^`]*", manual)[0])
    job = say("sbatch", "--parsable", "job.sh")
    wait_for(lambda: finished() == 4)
    say("scancel", job)
    wait_for(queue_is_empty)
    Path("hold").unlink()
    subprocess.run(["sbatch", "--wait", "--output=log", "job.sh"], check=True)
    assert "4 of 8 blocks are finished" in Path("log").read_text()
    assert_resumed()


@pytest.fixture
def cluster():
    from dask_jobqueue import SLURMCluster

    with SLURMCluster(
        cores=2,
        processes=2,
        memory="4GB",
        walltime="00:10:00",
        scheduler_options={"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--host", "127.0.0.1", "--no-dashboard"],
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster
    wait_for(queue_is_empty)


def test_workers_as_jobs_and_a_run_that_is_cancelled_with_them(cluster):
    command = ["sphstudy", "run", "study.py", "--scheduler", cluster.scheduler_address]
    cluster.scale(jobs=1)
    say("sbatch", "--wrap", "exec " + " ".join(command))
    wait_for(lambda: finished() == 4)
    say("scancel", "--partition=all")
    wait_for(queue_is_empty)
    Path("hold").unlink()
    cluster.scale(jobs=0)
    wait_for(lambda: not cluster.workers)
    cluster.scale(jobs=1)
    subprocess.run(command, check=True, timeout=120)
    assert_resumed()


def test_an_adaptive_cluster_asks_for_jobs(cluster):
    cluster.adapt(minimum_jobs=0, maximum_jobs=2)
    call = {"wavelength": np.linspace(500, 600, 8), "radius": 25, "distance": 1, "sphere": "gold"}
    rate = ss.decay_rate(**call, model="quasistatic", chunks={"wavelength": 2})
    with Client(cluster):
        ss.save(rate, "a.nc")
    np.testing.assert_allclose(xr.load_dataarray("a.nc"), rate, rtol=1e-13)
