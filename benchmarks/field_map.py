"""Time and peak memory of 1000 × 1000 field maps at d/a = 0.02, by method, on one thread.

Each method runs in a fresh process, after a warm-up. The time is the best of seven; the memory is
the peak resident size of that whole process, Python and its libraries included.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import sphstudy as ss

RADIUS, DISTANCE, POINTS, REPEATS = 25.0, 0.5, 1000, 7
METHODS = ("auto", "spheroidal", "spherical")
GOLD = {"sphere": "gold", "medium": "water", "wavelength": 633}
#: Half the width of each map in radii, and its source.
MAPS = [(2, "perpendicular"), (2, "parallel"), (100, "perpendicular")]


def field_map(width, source, method, points):
    axis = np.linspace(-width, width, points) * RADIUS
    place = {"x": axis, "y": 0, "z": axis, "radius": RADIUS, "distance": DISTANCE}
    lazy = ss.field(**place, source=source, method=method, **GOLD)
    return lazy.compute(scheduler="synchronous").values


def measure(*case):
    """Seconds, megabytes and the map."""
    field_map(*case, 100)
    seconds, values = [], None
    for _ in range(REPEATS):
        del values
        start = time.perf_counter()
        values = field_map(*case, POINTS)
        seconds.append(time.perf_counter() - start)
    return min(seconds), peak_bytes() / 1e6, values


def peak_bytes():
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # There ru_maxrss would start from the peak of the parent process.
    with open("/proc/self/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def in_fresh_process(*case):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *case).result()


def main():
    print("| Map | Dipole | Method | Time | Over `auto` | Peak memory | Differs from `auto` by |")
    print("|---|---|---|---|---|---|---|")
    for method in METHODS:  # Compile here, so that no measured process holds the compiler.
        field_map(*MAPS[0], method, 100)
    for width, source in MAPS:
        results = {method: in_fresh_process(width, source, method) for method in METHODS}
        fastest, _, expected = results["auto"]
        norm = np.linalg.norm(expected, axis=-1)
        for method, (seconds, megabytes, values) in results.items():
            difference = np.max(np.linalg.norm(values - expected, axis=-1) / norm)
            if not difference < 1e-10:
                raise SystemExit(f"{method} differs from auto by {difference:.1e}.")
            print(
                f"| ±{width}a | {source} | `{method}` | {seconds:.2f} s | {seconds / fastest:.2f} "
                f"| {megabytes:.0f} MB | {f'{difference:.0e}' if difference else '0'} |"
            )


if __name__ == "__main__":
    main()
