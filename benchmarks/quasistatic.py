"""The quasi-static decay rate beside the multipole series: a grid, zipped points, and cost by gap.

With a file name as its argument, it also plots the cost by gap there.
"""

import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import dask
import multipole
import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import sphstudy as ss

Lengths = tuple[Any, Any, Any]
GOLD = {"sphere": "gold", "medium": "water", "model": "quasistatic"}


def ours(wavelength: Any, radius: Any, distance: Any, threads: int = 1, **more: Any) -> np.ndarray:
    lengths = {"wavelength": wavelength, "radius": radius, "distance": distance}
    with dask.config.set(scheduler="threads", num_workers=threads):
        return ss.decay_rate(**lengths, **GOLD | more).values


def theirs(series: Callable[..., np.ndarray], wavelength: Any, *geometry: Any) -> np.ndarray:
    eps = ss.material("gold").permittivity(wavelength) / 1.33**2
    return series(eps, 2 * np.pi * 1.33 / wavelength, *geometry)


def race(runs: dict[str, Callable[[], np.ndarray]], repeats: int = 15) -> dict[str, float]:
    """Median seconds of each, taken in turns, once a warm-up has shown that they agree."""
    first, *others = (run() for run in runs.values())
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-11)
    del first, others
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(repeats):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    return {name: float(np.median(seconds)) for name, seconds in times.items()}


def table(title: str, unit: str, nanoseconds: dict[str, float]) -> None:
    print(f"\n| {title} | ns per {unit} | Time over sphstudy's |\n|---|---|---|")
    for name, value in nanoseconds.items():
        print(f"| {name} | {value:,.1f} | {value / nanoseconds['sphstudy']:,.2f} |", flush=True)


def against(lengths: Lengths, name: str, baseline: Callable[[], np.ndarray]) -> dict[str, float]:
    return race(
        {
            "sphstudy": lambda: ours(*lengths),
            "sphstudy, `chunks=None`": lambda: ours(*lengths, chunks=None),
            "sphstudy, two threads": lambda: ours(*lengths, threads=2),
            name: baseline,
        }
    )


def grid() -> None:
    axes = np.linspace(400, 900, 1000), np.linspace(10, 50, 40), np.geomspace(0.1, 20, 100)
    values = 8_000_000
    name = "Multipoles as matrix products"
    seconds = against(axes, name, lambda: theirs(multipole.matrix_products, *axes))
    seconds |= race({"Only filling the output array": lambda: np.full(values, 1.0)})
    some = axes[0][::50], *axes[1:]
    runs = {
        "ours": lambda: ours(*some),
        "loop": lambda: theirs(multipole.numpy_loop, *np.ix_(*some)),
    }
    seconds["Multipoles as a NumPy loop (every 50th wavelength)"] = 50 * race(runs, 1)["loop"]
    table("Grid, 1000 × 40 × 100 × 2", "value", {k: 1e9 * s / values for k, s in seconds.items()})


def two_threads() -> None:
    """On the larger grid, beside the least that any solver must do: fill fresh memory."""
    axes = np.linspace(400, 900, 1000), np.linspace(10, 50, 100), np.geomspace(0.1, 20, 100)

    def fill(threads: int) -> np.ndarray:
        parts = np.empty((8, 2_500_000))
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda part: part.fill(1), parts))
        return parts

    jobs = {
        "Quasi-static": partial(ours, *axes),
        "Only filling its output array": fill,
        "Full wave, every 20th wavelength": partial(ours, axes[0][::20], *axes[1:], model="mie"),
    }
    print("\n| Grid, 1000 × 100 × 100 × 2 | One thread | Two | Gain |\n|---|---|---|---|")
    for name, job in jobs.items():
        one, two = race({str(count): partial(job, count) for count in (1, 2)}, 11).values()
        print(f"| {name} | {1e3 * one:.0f} ms | {1e3 * two:.0f} ms | {one / two:.2f} |")


def random_points(count: int) -> Lengths:
    rng = np.random.default_rng(0)
    distance = np.exp(rng.uniform(np.log(0.1), np.log(20), count))
    return rng.uniform(400, 900, count), rng.uniform(10, 50, count), distance


def along_one_dimension(arrays: Lengths) -> Any:
    return tuple(xr.DataArray(array, dims="point") for array in arrays)


def zipped() -> None:
    points = random_points(count := 500_000)
    labelled, name = along_one_dimension(points), "Multipoles as a numba loop"
    seconds = against(labelled, name, lambda: theirs(multipole.point_by_point, *points))
    name = 'sphstudy, `method="spherical"` (vectorised over n)'
    seconds |= race({name: lambda: ours(*labelled, method="spherical")}, 3)
    table("500,000 zipped points", "point", {k: 1e9 * s / count for k, s in seconds.items()})


def cost_at(gap: float) -> tuple[float, float]:
    """ns for each zipped point: ours, and the multipole loop on as many as it does in good time."""
    wavelength, radius, _ = random_points(200_000)
    points = wavelength, radius, gap * radius
    labelled = along_one_dimension(points)
    few = [array[: int(np.clip(3e6 * gap, 4, len(radius)))] for array in points]
    # The baseline's running power of x drifts by about 1e-16 / gap.
    expected = theirs(multipole.point_by_point, *few)
    np.testing.assert_allclose(ours(*labelled)[: len(few[0])], expected, rtol=1e-11 + 1e-15 / gap)
    mine = race({"": lambda: ours(*labelled)}, 5)[""]
    loop = race({"": lambda: theirs(multipole.point_by_point, *few)}, 3)[""]
    return 1e9 * mine / len(radius), 1e9 * loop / len(few[0])


def by_gap(picture: str | None) -> None:
    gaps = np.logspace(0, -6, 13)
    costs = np.array([cost_at(gap) for gap in gaps])
    print("\n| d/a | sphstudy, ns per point | Multipoles as a numba loop |\n|---|---|---|")
    for gap, (mine, loop) in zip(gaps[::2], costs[::2], strict=True):
        print(f"| {gap:g} | {mine:,.0f} | {loop:,.0f} |")
    if picture:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(5.5, 3.6), layout="constrained")
        ax = figure.subplots()
        ax.loglog(gaps, costs[:, 1], "s-", color="C1", label="multipole series, compiled")
        ax.loglog(gaps, costs[0, 0] / np.sqrt(gaps), ":", color="grey", label="growth as √(a/d)")
        ax.loglog(gaps, costs[:, 0], "o-", color="C0", label="sphstudy")
        ax.set(xlabel="gap over radius, d/a", ylabel="time per point [ns]")
        ax.legend(frameon=False)
        figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.ModelWarning)
    with threadpool_limits(1):
        grid()
        two_threads()
        zipped()
        by_gap(sys.argv[1] if len(sys.argv) > 1 else None)
