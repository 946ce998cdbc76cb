"""The waits that people feel: importing, `--help`, the first call, and a warm scalar call."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit

CALL = "ss.decay_rate(wavelength=633, radius=25, distance=0.5, sphere='gold', medium='water'{})"
SWEEP = CALL.replace("633", "range(500, 900)").replace("0.5", "range(1, 9)")


def seconds(*arguments: str, repeats: int = 7, **environment: str) -> float:
    """The median time of a new Python process."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        command = [sys.executable, *arguments]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    import sphstudy as ss

    rows = {
        "`import xarray, dask.array`": seconds("-c", "import xarray, dask.array"),
        "`import sphstudy`": seconds("-c", "import sphstudy"),
        "`from sphstudy import decay_rate`": seconds("-c", "from sphstudy import decay_rate"),
        "`sphstudy --help`": seconds("-m", "sphstudy", "--help"),
    }
    calls = {
        "one point": CALL.format(""),
        "a grid": SWEEP.format(""),
        "full wave": CALL.format(", model='mie'"),
        "a field": "ss.field(x=26, y=0, z=9, source='parallel', radius=25, distance=0.5, "
        "sphere='gold', wavelength=633)",
    }
    for name, call in calls.items():
        script = f"import sphstudy as ss; {call}.values"
        with tempfile.TemporaryDirectory() as cache:
            for when, repeats in [("after installing", 1), ("in a later process", 3)]:
                waited = seconds("-c", script, repeats=repeats, NUMBA_CACHE_DIR=cache)
                rows[f"Import and first call {when}, {name}"] = waited
    warm = timeit.repeat(CALL.format(", chunks=None"), number=1, repeat=300, globals={"ss": ss})
    rows["Warm scalar call, `chunks=None`"] = statistics.median(warm)
    print("\n| Wait | Seconds |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value:.2g} |")


if __name__ == "__main__":
    main()
