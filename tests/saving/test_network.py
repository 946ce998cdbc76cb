"""Workers on hosts of their own, one of which is cut off while the writer fetches from it.

Opt in with SPHSTUDY_TEST_NETWORK=1. It needs root and iproute2. The hosts are network namespaces
that the test makes, with no link to any other network.
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import sphstudy as ss

pytestmark = pytest.mark.skipif(not os.environ.get("SPHSTUDY_TEST_NETWORK"), reason="opt-in")

ADDRESSES = {"hub": "10.0.0.1", "sound": "10.0.0.2", "victim": "10.0.0.3"}
SCHEDULER = f"tcp://{ADDRESSES['hub']}:8786"
STUDY = f"""
import distributed, numpy as np, sphstudy as ss

def study():
    with distributed.Client("{SCHEDULER}", set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
    grid = dict(x=np.arange(600.0), y=np.arange(5e4), chunks={{"x": 10}})
    return ss.sweep(lambda x, y: x * y, **grid, outputs={{"v": float}})
"""
CUT = """
import itertools, pathlib, subprocess

def dask_setup(worker):
    send, count = worker.handlers["get_data"], itertools.count(1)

    async def get_data(comm, **options):
        if next(count) == 3:
            subprocess.run(["ip", "link", "set", "victim", "down"], check=True)
            pathlib.Path("was-cut").touch()
        return await send(comm, **options)

    worker.handlers["get_data"] = get_data
"""


def namespace(host):
    return f"sphstudy-{os.getpid()}-{host}"


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


def python_on(host, *words):
    return ["ip", "netns", "exec", namespace(host), sys.executable, "-m", *words]


@pytest.fixture
def hosts():
    """A bridge on the hub, and a link from it to each other host."""
    hub = namespace("hub")
    with ExitStack() as stack:
        for host, address in ADDRESSES.items():
            ip(f"netns add {(own := namespace(host))}")
            stack.callback(ip, f"netns delete {own}")
            if host == "hub":
                ip(f"-n {hub} link add name hub type bridge")
            else:
                ip(f"-n {hub} link add name to-{host} type veth peer name {host} netns {own}")
                ip(f"-n {hub} link set to-{host} master hub up")
            ip(f"-n {own} address add {address}/24 dev {host}")
            for link in ("lo", host):
                ip(f"-n {own} link set dev {link} up")
        yield


def test_a_run_outlasts_a_worker_that_is_cut_off(hosts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.py").write_text(STUDY)
    Path("cut.py").write_text(CUT)
    worker = ["worker", SCHEDULER, "--nthreads=1", "--no-nanny"]
    roles = {"hub": ["scheduler"], "sound": worker, "victim": [*worker, "--preload=cut.py"]}
    with ExitStack() as stack:
        for host, role in roles.items():
            command = python_on(host, "dask", *role, "--no-dashboard", "--host", ADDRESSES[host])
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        # dask takes 30 s to give up on a silent worker. Waiting for the writer would add minutes.
        run = python_on("hub", "sphstudy", "run", "s.py", "--scheduler", SCHEDULER)
        subprocess.run(run, check=True, timeout=85)
    assert Path("was-cut").exists()
    with ss.load("s.nc") as result:
        assert (result.v == result.x * result.y).all()
