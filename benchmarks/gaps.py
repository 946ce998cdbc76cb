"""An emitter between two spheres, beside a dense complex solve, on one thread.

    python benchmarks/gaps.py

prints two Markdown tables: the three targets, and what other pairs cost in the full wave.
"""

import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

import sphstudy as ss

#: Model, separation in nm, wavelengths, and the target: so many in one solve of that order.
TARGETS = [
    ("quasistatic", 0.5, 20_000, 100_000, 3000),
    ("mie", 5.0, 200, 1, 1000),
    ("mie", 0.5, 20, 1, 3000),
]
OTHERS = {
    "5 nm apart, 100 distances": {"separation": 5, "distance": np.linspace(0.01, 4.99, 100)},
    "0.5 nm apart, 100 distances": {"separation": 0.5, "distance": np.linspace(0.01, 0.49, 100)},
    "0.25 nm from a sphere of radius 10 nm": {"separation": 0.25, "radius": 10},
    "0.025 nm apart, the limit": {"separation": 0.025},
}


def shortest(function, repeats=3):
    """The shortest time of `function` in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def dense_solve(order):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(order, order)) + 1j * rng.normal(size=(order, order))
    return shortest(lambda: np.linalg.solve(matrix, matrix[0]))


def each_wavelength(model, count, separation, distance=None, radius=None):
    """Seconds for both orientations, and the most MB that a sweep's arrays take at once."""

    def sweep():
        rate = ss.decay_rate(
            wavelength=np.linspace(400, 900, count), radius=25, distance=distance, sphere="gold",
            medium="water", beside=ss.neighbour(separation, radius=radius), model=model,
        ).compute(scheduler="sync")  # fmt: skip
        if not np.isfinite(rate).all():
            raise RuntimeError(f"Some rates at a separation of {separation} nm are not finite.")

    sweep()
    seconds = shortest(sweep) / count
    tracemalloc.start()
    sweep()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main():
    solves = {order: dense_solve(order) for order in (1000, 3000)}
    print(", ".join(f"A solve of order {n:,} takes {t:.3f} s" for n, t in solves.items()) + ".\n")
    print(
        "| Gold dimer in water, a = 25 nm | ms for each wavelength | In one solve | Target | MB |"
    )
    print("|---|---|---|---|---|")
    for model, separation, count, target, order in TARGETS:
        seconds, memory = each_wavelength(model, count, separation)
        print(
            f"| `{model}`, {separation:g} nm apart, {count:,} wavelengths | {seconds * 1e3:.3g} | "
            f"{solves[order] / seconds:,.0f} of order {order:,} | {target:,} | {memory:.0f} |"
        )
    print("\n| Full wave, the same sphere | ms for each wavelength | MB |\n|---|---|---|")
    for label, setting in OTHERS.items():
        seconds, memory = each_wavelength("mie", 4, **setting)
        print(f"| {label} | {seconds * 1e3:.3g} | {memory:.0f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
