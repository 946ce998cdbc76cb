"""Memory and time of `sphstudy run` as the result grows, `save` against `to_netcdf`, and workers.

    python benchmarks/streaming.py [FOLDER]

Each row is a whole run in a new process, start-up included. FOLDER needs 2.5 GB of room; by default
it is the system's temporary folder. Prints Markdown, and exits with 1 if a target is missed.
"""

import statistics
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
        model="quasistatic",
    )
"""
# Prints the seconds from a lazy result to a file that is on the disk.
SAVE = """
import os, sys, time
import sphstudy as ss
from study import study

study(radii=1).compute()
result, start = study(radii=250), time.perf_counter()
if sys.argv[1] == "save":
    ss.save(result, "study.nc")
else:
    result.to_netcdf("study.nc")
    with open("study.nc", "rb+") as file:
        os.fsync(file.fileno())
print(time.perf_counter() - start)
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


def watched(folder, *arguments):
    """Seconds and peak resident bytes of a Python process."""
    start, peak = time.perf_counter(), 0
    with open(folder / "out", "w") as out, open(folder / "log", "w") as log:
        process = psutil.Popen([sys.executable, *arguments], cwd=folder, stdout=out, stderr=log)
        while process.poll() is None:
            peak = max(peak, resident_peak(process))
            time.sleep(0.01)
    if process.returncode:
        sys.exit((folder / "log").read_text())
    return time.perf_counter() - start, peak


def measure(folder, source, *options):
    """Seconds, peak resident bytes of the main process, and the file's bytes."""
    (folder / "study.py").write_text(source)
    seconds, peak = watched(folder, "-m", "sphstudy", "run", "study.py", *options)
    with ss.load(folder / "study.nc") as result:
        (values,) = result.values()
        if not (values > 0).all():
            sys.exit("The result has gaps.")
    size = (folder / "study.nc").stat().st_size
    (folder / "study.nc").unlink()
    return seconds, peak, size


def against_xarray(folder):
    """Whether `save` takes at most 1.2 times as long as `to_netcdf`, and under 500 MB."""
    (folder / "study.py").write_text(GRID)
    runs = {"save": [], "to_netcdf": []}
    for way in [*runs] * 3:
        peak = watched(folder, "-c", SAVE, way)[1]
        runs[way].append((float((folder / "out").read_text()), peak))
        (folder / "study.nc").unlink()
    seconds = {way: statistics.median(s for s, _ in own) for way, own in runs.items()}
    peaks = {way: max(peak for _, peak in own) for way, own in runs.items()}
    print("\n| 2 GB, with a flush | Median of 3 | Peak memory |\n|---|---|---|")
    for way in runs:
        print(f"| `{way}` | {seconds[way]:.1f} s | {peaks[way] / 1e6:.0f} MB |")
    return seconds["save"] <= 1.2 * seconds["to_netcdf"] and peaks["save"] < 500e6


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
        keeps_up = against_xarray(folder)

        print("\n| A solver in plain Python | Time | Speed-up |\n|---|---|---|")
        one, two = (measure(folder, LOOP, f"--workers={count}")[0] for count in (1, 2))
        print(
            f"| `--workers 1` | {one:.1f} s | |\n| `--workers 2` | {two:.1f} s | {one / two:.2f} |"
        )
    return 0 if keeps_up and peaks[-1] < 500e6 and ratio < 1.5 else 1


if __name__ == "__main__":
    sys.exit(main())
