"""Random signals at random moments of `sphstudy run`, for POSIX systems.

    python benchmarks/signals.py [COUNT [SEED]]

Each must end the run within seconds, with no traceback, no process left and no file but a finished
result or a draft with blocks. Runs resume from what the last one left, and every result is checked.
The moments begin once Python has started. Prints Markdown, and exits with 1 at any fault.
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

import sphstudy as ss

STUDY = """
import numpy as np
import sphstudy as ss

def study():
    return ss.sweep(
        lambda a, b: a + np.sin(b), a=np.arange(48.0), b=np.arange(2e5), outputs={"v": float},
        chunks={"a": 1, "b": -1},
    )

def plot(result):
    return result.v[:, 0].plot()[0].figure
"""
SIGNALS = [signal.SIGINT] * 4 + [signal.SIGTERM] * 2 + [signal.SIGHUP, signal.SIGUSR1]
SECONDS = 10


def start(folder, *words):
    def listen():  # A process in the background would hand down its deafness.
        for number in SIGNALS:
            signal.signal(number, signal.SIG_DFL)

    return subprocess.Popen(
        [sys.executable, "-m", "sphstudy", *words],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder / "tmp")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=listen,
    )


def duration(folder, *words):
    began = time.monotonic()
    output = (process := start(folder, *words)).communicate()[0]
    if process.returncode:
        sys.exit(output)
    return time.monotonic() - began


def faults_in(folder):
    """What should not be there. A finished result is checked, and then removed."""
    if (folder / "s.nc").exists():
        with ss.load(folder / "s.nc") as result:
            if not (result.v == result.a + np.sin(result.b)).all():
                yield "wrong values"
    for name in ("s.nc", "s.png"):
        (folder / name).unlink(missing_ok=True)
    if strays := {p.name for p in folder.iterdir()} - {"s.py", "s.nc.partial", "tmp"}:
        yield f"stray files {strays}"
    if temporary := [p.name for p in (folder / "tmp").iterdir()]:
        yield f"temporary files {temporary}"
    if (folder / "s.nc.partial").exists():
        journals = [path / "journal" for path in (folder / "s.nc.partial").iterdir()]
        if not journals or not all(j.exists() and '"block"' in j.read_text() for j in journals):
            yield "a folder without finished blocks"


def stopped(folder, words, moment, number, whole_group):
    """The seconds from the signal to the end of every process, and the faults."""
    process = start(folder, *words)
    with suppress(subprocess.TimeoutExpired):
        process.wait(moment)
    sent = time.monotonic()
    if process.poll() is None:
        (os.killpg if whole_group else os.kill)(process.pid, number)
    try:
        output = process.communicate(timeout=SECONDS)[0]  # Workers hold the pipe open too.
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        return SECONDS, ["a hang", process.communicate()[0]]
    seconds, faults = time.monotonic() - sent, list(faults_in(folder))
    noisy = any(word in output for word in ("Traceback", "Error", "Warning", "Exception"))
    if noisy or process.returncode not in (0, 128 + number, -number):
        faults.append(f"status {process.returncode}")
    return seconds, faults + [output] * bool(faults)


def trials(folder, count, seed, share_with_workers):
    """For each signal, a description, the seconds that the run took to end, and the faults."""
    (folder / "s.py").write_text(STUDY)
    (folder / "tmp").mkdir()
    rng, earliest, lengths = random.Random(seed), 2 * duration(folder, "--version"), {}
    for _ in range(count):
        words = ("run", "s.py", *["--workers=2"] * (rng.random() < share_with_workers))
        if words not in lengths:
            lengths[words] = duration(folder, *words)
            yield "a whole run", 0.0, list(faults_in(folder))
        # Later moments are favoured, since the first half of a short run is imports.
        moment = earliest + (lengths[words] - earliest) * rng.random() ** 0.6
        number, whole_group = rng.choice(SIGNALS), rng.random() < 0.7
        what = f"{number.name} after {moment:.2f} s of {' '.join(words)}"
        yield what, *stopped(folder, words, moment, number, whole_group)


def main(count=100, seed=0):
    with tempfile.TemporaryDirectory() as folder:
        found = list(trials(Path(folder), count, seed, 0.25))
    for what, _, faults in found:
        if faults:
            print(what, *faults, sep="\n  ", file=sys.stderr)
    bad, longest = sum(bool(faults) for *_, faults in found), max(s for _, s, _ in found)
    print("| Signals | With a fault | Longest wait |\n|---|---|---|")
    print(f"| {count} | {bad} | {longest:.1f} s |")
    return int(bad > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
