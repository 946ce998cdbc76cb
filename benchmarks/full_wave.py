"""The full-wave solver beside PyStratify, on one thread. Needs the `benchmark` extra.

    python benchmarks/full_wave.py

prints Markdown tables: the times, the cost near a face, and the agreement on more spheres.
PyStratify is under the GPL and serves as a black box, through its public interface only.
"""

import time
from functools import partial

import numpy as np
import pystratify
import xarray as xr
from quasistatic import along_one_dimension, random_points
from threadpoolctl import threadpool_limits

import sphstudy as ss

WAVELENGTHS, GAPS = np.linspace(400, 900, 500), np.geomspace(0.1, 20, 100)
RADIUS, SHELL, SAMPLE = 25.0, 5.0, 100
AGREEMENT = 1e-9
QUANTITIES = ("total", "radiative", "frequency_shift")


def peer(wavelength, radius, distance, sphere, medium, silica=None):
    """PyStratify's three quantities (rows) for both orientations, from the permittivities."""
    radii = [radius] if silica is None else [radius, radius + SHELL]
    indices = [np.sqrt(complex(eps)) for eps in (sphere, silica) if eps is not None]
    problem = radii, [*indices, np.sqrt(medium.real)], wavelength, radii[-1] + distance
    result = pystratify.normalized_decay_rates(*problem, tol=1e-12)
    if not result.converged:
        raise RuntimeError(f"PyStratify did not converge at {wavelength, radius, distance}.")
    # Its own choice of orders can stop short of k1(a+d), which the radiative rate has to pass.
    reach = 2 * np.pi * np.sqrt(medium.real) * problem[-1] / wavelength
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


def measure(wavelength, radius, distance, *, coated=False):
    """Our seconds for each point (both orientations), the peer's, and the greatest difference."""

    def ours():
        sphere = ss.coated("gold", "silica", SHELL) if coated else "gold"
        lengths = {"wavelength": wavelength, "radius": radius, "distance": distance}
        lazy = ss.emission(**lengths, sphere=sphere, medium="water", model="mie")
        return lazy.compute(scheduler="sync")

    result, seconds = shortest(ours, 9)
    count = result.total.size // 2
    if "point" in result.dims:
        sample = result.isel(point=slice(SAMPLE))
    else:  # Every gap once, since the peer's time depends on the gap, each at its own wavelength.
        rows = np.random.default_rng(0).choice(len(WAVELENGTHS), SAMPLE, replace=False)
        picks = {"wavelength": rows, "distance": np.arange(SAMPLE)}
        sample = result.isel({dim: xr.DataArray(at, dims="point") for dim, at in picks.items()})
    columns = np.broadcast_arrays(sample.wavelength, sample.radius, sample.distance)
    names = ("gold", "water", "silica")[: 2 + coated]
    points = list(
        zip(*columns, *(ss.material(n).permittivity(columns[0]) for n in names), strict=True)
    )
    theirs, reference = shortest(lambda: [peer(*point) for point in points], 3)
    worst = differences(np.stack([sample[name].values for name in QUANTITIES], 1), theirs)
    return seconds / count, reference / SAMPLE, worst.max()


def by_depth():
    """Seconds for each point of a nanoshell, as the emitter nears a face from either side."""
    setting = {"wavelength": WAVELENGTHS, "radius": 50, "medium": "water", "model": "mie"}
    setting["sphere"] = ss.coated("silica", "gold", 10)
    print("| Gap over the face's radius | In the core, µs | Outside, µs |\n|---|---|---|")
    for gap in (1e-1, 1e-2, 1e-4, 1e-6):
        places = 50 * (1 - gap * np.linspace(1, 2, 10)), 60 * (1 + gap * np.linspace(1.01, 2, 10))
        calls = (partial(ss.emission, position=at, chunks=None, **setting) for at in places)
        times = (shortest(call, 5)[1] / (10 * len(WAVELENGTHS)) for call in calls)
        print(f"| {gap:g} | " + " | ".join(f"{1e6 * time:.1f}" for time in times) + " |")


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


def main():
    print("| `emission`, gold in water | µs a point | PyStratify | Times faster | Differs by |")
    print("|---|---|---|---|---|")
    for label, (ours, theirs, worst) in {
        "500 wavelengths × 100 gaps": measure(WAVELENGTHS, RADIUS, GAPS),
        "The same, in 5 nm of silica": measure(WAVELENGTHS, RADIUS, GAPS, coated=True),
        "50,000 zipped points": measure(*along_one_dimension(random_points(50_000))),
    }.items():
        print(
            f"| {label} | {1e6 * ours:.2f} | {1e6 * theirs:,.0f} | {theirs / ours:,.0f} "
            f"| {worst:.0e} |"
        )
    print()
    by_depth()
    print("\n| Sphere in water, d/a = 0.01 to 10 | Total | Radiative | Shift |\n|---|---|---|---|")
    for label, worst in agreement().items():
        print(f"| {label} | " + " | ".join(f"{value:.0e}" for value in worst) + " |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
