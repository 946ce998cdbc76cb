"""Ctrl-C stops a point that is within the limits and would take minutes."""

import subprocess
import sys
import threading

import pytest

import sphstudy as ss

pytestmark = pytest.mark.filterwarnings("ignore::sphstudy.SphstudyWarning")

GLASS, AT_ONCE = ss.permittivity(2.25), {"wavelength": 600, "chunks": None}


def dense_shells(radius):
    particle = GLASS
    for i in range(100):
        particle = ss.coated(particle, ss.permittivity(1e5 + 100 * i), radius / 1000)
    return {"radius": radius, "sphere": particle}


#: Each is quick for a small `scale`, and endless at 1.
POINTS = {
    "large sphere": lambda scale: ss.enhancement(
        radius=1.9e6 * scale, sphere=GLASS, raman_shift=1000, **AT_ONCE
    ),
    "many shells": lambda scale: ss.cross_sections(**dense_shells(1.7e6 * scale), **AT_ONCE),
    "rates in many shells": lambda scale: ss.emission(
        **dense_shells(4e4 * scale), position=3.9999e4 * scale, model="mie", **AT_ONCE
    ),
    "tiny distance": lambda scale: ss.field(
        **{"x": 1, "y": 0, "z": 0, "source": "parallel", "distance": 1e-6 / scale, "radius": 1},
        sphere=ss.permittivity(-1.000001 + 1e-9j),
        method="spherical",
        **AT_ONCE,
    ),
}


@pytest.mark.parametrize("name", POINTS)
def test_a_long_point_looks_for_an_interrupt(name, monkeypatch):
    POINTS[name](1e-4)
    monkeypatch.setattr(threading, "_SHUTTING_DOWN", True)
    monkeypatch.setattr(sys, "last_value", KeyboardInterrupt(), raising=False)
    with pytest.raises(KeyboardInterrupt):
        POINTS[name](1)


SCRIPT = """
import os, signal, sys, threading
import sphstudy as ss
signal.signal(signal.SIGINT, signal.default_int_handler)
common = dict(wavelength=600, sphere=ss.permittivity(2.25), raman_shift=1000)
ss.enhancement(radius=20, **common).compute()
endless = ss.enhancement(radius=1.9e6, distance=9e7, **common)
threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
endless.compute(scheduler=sys.argv[1])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="A process cannot send itself Ctrl-C.")
@pytest.mark.parametrize("scheduler", ["sync", "threads"])
def test_a_script_ends(scheduler):
    ended = subprocess.run(
        [sys.executable, "-c", SCRIPT, scheduler], capture_output=True, timeout=120
    )
    assert ended.stderr.splitlines()[-1] == b"KeyboardInterrupt"
