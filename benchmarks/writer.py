"""How many cores the one process that writes can keep busy, for each model.

    python benchmarks/writer.py [FOLDER]

That is the bytes a second that `save` takes in, over those that one core computes. The writer is
timed on 0.5 GB of blocks that cost nothing, with the flush. Prints Markdown.
"""

import logging
import sys
import tempfile
import time
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr
from distributed import Client

import sphstudy as ss

GOLD = {"sphere": "gold", "medium": "water"}


def grid(model, radii):
    return ss.decay_rate(
        wavelength=np.linspace(400, 900, 500),
        radius=np.linspace(5, 30, radii),
        distance=np.geomspace(0.1, 15, 100),
        model=model,
        **GOLD,
    )


def zipped(model, count):
    rng = np.random.default_rng(0)
    ranges = {"wavelength": (400, 900), "radius": (5, 30), "distance": (0.1, 15)}
    points = {
        k: xr.DataArray(rng.uniform(*ends, count), dims="point") for k, ends in ranges.items()
    }
    return ss.decay_rate(**points, model=model, **GOLD)


CASES = {
    "Quasi-static rates on a grid": lambda: grid("quasistatic", 100),
    "Quasi-static rates at zipped points": lambda: zipped("quasistatic", 500_000),
    "Full-wave rates on a grid": lambda: grid("mie", 10),
    "Full-wave rates at zipped points": lambda: zipped("mie", 20_000),
}


def computed(result):
    """Bytes a second of processor time, as the best of three."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result.sum().compute(scheduler="sync")
        times.append(time.process_time() - start)
    return result.nbytes / min(times)


def written(path):
    """Bytes a second, as the best of three."""
    blocks = xr.DataArray(da.zeros((32, 2**21), chunks=(1, -1)).map_blocks(np.copy))
    times = []
    for _ in range(3):
        start = time.perf_counter()
        ss.save(blocks, path)
        times.append(time.perf_counter() - start)
        path.unlink()
    return blocks.nbytes / min(times)


def main():
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if len(sys.argv) > 1 else None) as folder:
        threads = written(Path(folder, "a.nc"))
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with Client(n_workers=1, threads_per_worker=1, silence_logs=logging.ERROR, **local):
            cluster = written(Path(folder, "a.nc"))
    print(
        f"The writer takes {threads / 1e6:.0f} MB/s from threads, {cluster / 1e6:.0f} from workers."
    )
    print("\n| Sweep | MB/s from one core | Threads kept busy | Workers kept busy |")
    print("|---|---|---|---|")
    for name, case in CASES.items():
        rate = computed(case())
        print(f"| {name} | {rate / 1e6:.3g} | {threads / rate:.3g} | {cluster / rate:.3g} |")


if __name__ == "__main__":
    main()
