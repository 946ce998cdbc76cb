"""The full-wave solver beside PyStratify, on one thread. Needs the `benchmark` extra.

    python benchmarks/full_wave.py

prints two Markdown tables: the times, and the agreement over a wider range of spheres.
PyStratify is under the GPL and serves as a black box, through its public interface only.
"""

import time

import numpy as np
import pystratify
import xarray as xr
from threadpoolctl import threadpool_limits

import sphstudy as ss

WAVELENGTHS, GAPS, RADIUS = np.linspace(400, 900, 500), np.geomspace(0.1, 20, 100), 25.0
AGREEMENT = 1e-9
QUANTITIES = ("total", "radiative", "frequency_shift")


def peer(wavelength, radius, distance, sphere, medium):
    """PyStratify's three quantities (rows) for both orientations, from the two permittivities."""
    indices = [np.sqrt(complex(sphere)), np.sqrt(medium.real)]
    problem = [radius], indices, wavelength, radius + distance
    result = pystratify.normalized_decay_rates(*problem, tol=1e-12)
    if not result.converged:
        raise RuntimeError(f"PyStratify did not converge at {wavelength, radius, distance}.")
    # Its own choice of orders can stop short of k1(a+d), which the radiative rate has to pass.
    reach = 2 * np.pi * indices[1] * (radius + distance) / wavelength
    if reach > 1 and result.orders < (needed := int(reach + 10 * np.cbrt(reach) + 5)):
        result = pystratify.normalized_decay_rates(*problem, l_max=needed)
    return np.array([result.total, result.radiative, result.shift])


def differences(ours, theirs):
    """The greatest relative difference in each quantity, once all are found small enough."""
    worst = np.abs(np.array(ours) / np.array(theirs) - 1).max(axis=(0, 2))
    if not (worst < AGREEMENT).all():
        raise RuntimeError(f"The values differ from PyStratify's by {worst}.")
    return worst


def shortest(function, repeats):
    """The result of `function`, and its shortest time in seconds after a warm-up."""
    result, times = function(), []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def measure(repeats=7):
    """Seconds for each point (both orientations), the ratio, and the greatest difference."""
    setting = {"radius": RADIUS, "sphere": "gold", "medium": "water", "model": "mie"}

    def solve(solver, wavelength=WAVELENGTHS, distance=GAPS):
        return solver(wavelength=wavelength, distance=distance, **setting).compute(scheduler="sync")

    # Every gap once, since the peer's time depends on the gap, each at a wavelength of its own.
    rows = np.random.default_rng(0).choice(len(WAVELENGTHS), len(GAPS), replace=False)
    gold, water = (ss.material(name).permittivity(WAVELENGTHS) for name in ("gold", "water"))
    sample = [(WAVELENGTHS[i], RADIUS, GAPS[j], gold[i], water[i]) for j, i in enumerate(rows)]
    scattered = [xr.DataArray(np.resize(v, 5000), dims="point") for v in (WAVELENGTHS[rows], GAPS)]
    with threadpool_limits(1):
        grid, emission = shortest(lambda: solve(ss.emission), repeats)
        rate, decay_rate = shortest(lambda: solve(ss.decay_rate), repeats)
        points, zipped = shortest(lambda: solve(ss.emission, *scattered), repeats)
        theirs, reference = shortest(lambda: [peer(*point) for point in sample], 3)

    on_grid = np.stack([grid[name].values[rows, np.arange(len(GAPS))] for name in QUANTITIES], 1)
    at_points = np.stack([points[name].values[: len(GAPS)] for name in QUANTITIES], 1)
    worst = max(differences(on_grid, theirs).max(), differences(at_points, theirs).max())
    np.testing.assert_allclose(rate, grid.total, rtol=1e-12)
    size = len(WAVELENGTHS) * len(GAPS)
    return {
        "emission": emission / size,
        "decay_rate": decay_rate / size,
        "zipped": zipped / points.sizes["point"],
        "pystratify": reference / len(sample),
        "ratio": (reference / len(sample)) / (emission / size),
        "difference": float(worst),
    }


def agreement(count=100):
    """The greatest difference from PyStratify in each quantity, on seeded points of each kind."""
    rng = np.random.default_rng(1)
    wavelength = rng.uniform(400, 900, count)
    kinds = {
        "gold": (ss.material("gold").permittivity(wavelength), 5, 200),
        "silver": (ss.material("silver").permittivity(wavelength), 5, 200),
        "n = 1.5 to 3.5, lossless": (rng.uniform(1.5, 3.5, count) ** 2, 20, 1000),
    }
    table = {}
    for name, (sphere, smallest, largest) in kinds.items():
        radius = smallest * (largest / smallest) ** rng.random(count)
        distance = radius * 10 ** rng.uniform(-2, 1, count)
        columns = wavelength, radius, distance, sphere
        w, a, d, eps = (xr.DataArray(column, dims="point") for column in columns)
        ours = ss.emission(
            wavelength=w, radius=a, distance=d, sphere=ss.permittivity(eps),
            medium=ss.permittivity(1.7689), model="mie", chunks=None,
        )  # fmt: skip
        theirs = [peer(*point, 1.7689) for point in zip(*columns, strict=True)]
        worst = differences(np.stack([ours[q].values for q in QUANTITIES], 1), theirs)
        table[f"{name}, a = {smallest} to {largest} nm"] = worst
    return table


if __name__ == "__main__":
    times = measure()
    print("| Full wave, gold in water, a = 25 nm | µs for each point | Times faster |")
    print("|---|---|---|")
    for key, label in {
        "pystratify": f"PyStratify {pystratify.__version__}, 100 of the points",
        "emission": "`emission`, 500 wavelengths × 100 gaps",
        "decay_rate": "`decay_rate`, the same grid",
        "zipped": "`emission`, 5000 zipped points",
    }.items():
        print(f"| {label} | {times[key] * 1e6:,.2f} | {times['pystratify'] / times[key]:,.0f} |")
    print(f"\nThe values agree to {times['difference']:.0e}.\n")
    print("| Sphere in water, d/a = 0.01 to 10 | Total | Radiative | Shift |\n|---|---|---|---|")
    for label, worst in agreement().items():
        print(f"| {label} | " + " | ".join(f"{value:.0e}" for value in worst) + " |")
