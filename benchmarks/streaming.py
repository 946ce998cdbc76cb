"""Memory and time of `sphstudy run` as the result grows, and one worker against two.

    python benchmarks/streaming.py [FOLDER]

Each row is a whole run in a new process, start-up included. FOLDER needs 4.5 GB of room; by default
it is the system's temporary folder. Prints Markdown, and exits with 1 if a memory target is missed.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import sphstudy as ss

GRID = """
import numpy as np
import sphstudy as ss

def study(radii):
    return ss.decay_rate(
        wavelength=np.linspace(400, 900, 1250), radius=np.linspace(5, 30, radii),
        distance=np.geomspace(0.1, 15, 400), sphere="gold", medium="water",
    )
"""
# Plain Python holds the interpreter's lock, so only processes can share this work.
LOOP = """
import numpy as np
import sphstudy as ss

def multipoles(gap):
    x, total, power = float(1 + gap) ** -2, 0.0, 1.0
    for n in range(1, 200_000):
        power *= x
        total += (n + 1) ** 2 * power * (n * (-7.5 + 0.67j) / (n * (-5.5 + 0.67j) + 1)).imag
    return total

def study():
    return ss.sweep(multipoles, gap=np.geomspace(1e-4, 1e-3, 1200), vectorize=True)
"""


def measure(folder, source, *options):
    """Seconds, peak resident bytes of the main process, and the file's bytes."""
    (folder / "study.py").write_text(source)
    command = [sys.executable, "-m", "sphstudy", "run", "study.py", *options]
    start, peak = time.perf_counter(), 0
    with open(folder / "log", "w") as log:
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            peak = max(peak, resident_peak(process))
            time.sleep(0.01)
    seconds = time.perf_counter() - start
    if process.returncode:
        sys.exit((folder / "log").read_text())
    with ss.load(folder / "study.nc") as result:
        (values,) = result.values()
        if not (values > 0).all():
            sys.exit("The result has gaps.")
    size = (folder / "study.nc").stat().st_size
    (folder / "study.nc").unlink()
    return seconds, peak, size


def resident_peak(process):
    """Linux keeps the high-water mark. Elsewhere this is a sample."""
    try:
        return 1024 * int(
            Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
        )
    except (OSError, IndexError):
        try:
            return process.memory_info().rss
        except psutil.Error:
            return 0


def main():
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if len(sys.argv) > 1 else None) as name:
        folder = Path(name)
        measure(folder, GRID, "--set=radii=2")  # Compiles the solver, if that is still to do.
        start_up = measure(folder, GRID, "--set=radii=1")[0]
        print("| Result | Time | Time per GB, less start-up | Peak memory |\n|---|---|---|---|")
        peaks = []
        for radii in (25, 62, 125, 250):
            seconds, peak, size = measure(folder, GRID, f"--set=radii={radii}")
            peaks.append(peak)
            rate = (seconds - start_up) / (size / 1e9)
            print(f"| {size / 1e9:.1f} GB | {seconds:.1f} s | {rate:.1f} s | {peak / 1e6:.0f} MB |")
        ratio = peaks[-1] / peaks[0]
        print(
            f"\nStart-up takes {start_up:.1f} s. 2 GB takes {ratio:.2f} times the memory of 0.2 GB."
        )

        print("\n| A solver in plain Python | Time | Speed-up |\n|---|---|---|")
        one, two = (measure(folder, LOOP, f"--workers={count}")[0] for count in (1, 2))
        print(
            f"| `--workers 1` | {one:.1f} s | |\n| `--workers 2` | {two:.1f} s | {one / two:.2f} |"
        )
    return 0 if peaks[-1] < 1e9 and ratio < 1.5 else 1


if __name__ == "__main__":
    sys.exit(main())
