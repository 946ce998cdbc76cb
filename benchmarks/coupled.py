"""Substrates, cavities and lit dimers against their targets, on one thread.

    python benchmarks/coupled.py [names] [--repeats 3]

prints Markdown tables. The unit S is one dense complex `numpy.linalg.solve` of order 1,000 in the
same run. Each workload is first compared with itself at a tighter tolerance, on a sample of its
points. Times are the least CPU time of several runs after that; only `threads` reads the clock.

The sphere is gold of radius 40 nm, and the cavity is that sphere touching 1 nm of n = 1.45 on gold.
A wave comes at 55°, in p and s. Spectra run from 500 to 900 nm, and the rest is at 700 nm.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import sphstudy as ss

GOLD = {"radius": 40, "sphere": "gold"}
CAVITY = GOLD | {"beside": ss.substrate(ss.coated("gold", ss.index(1.45), 1))}
WAVE = ss.plane_wave(55, ["p", "s"])


def spectrum(count):
    return np.linspace(500, 900, count)


class Workload(NamedTuple):
    label: str
    call: Callable
    axes: dict  #: The swept arguments, which the check thins out
    target: float  #: In S, for each of `count`
    count: int = 1
    rtol: float = 1e-12

    def run(self, threads=1, **changes):
        lazy = self.call(**self.axes | {"rtol": self.rtol} | changes)
        return lazy.compute(scheduler="threads", num_workers=threads)


def off_axis(emitter_x, **more):
    return ss.emission(wavelength=700, position=ss.point(x=emitter_x, z=40.5), **CAVITY, **more)


WORKLOADS = {
    "plane": Workload(
        "`emission` above silver under 5 nm of silica, no sphere: a point of 200 × 100",
        partial(ss.emission, sphere=None, beside=ss.substrate(ss.coated("silver", "silica", 5))),
        {"wavelength": spectrum(200), "distance": np.linspace(1, 400, 100)},
        target=1e-4, count=20_000,
    ),
    "silica": Workload(
        "`cross_sections` 20 nm above silica, `rtol=1e-6`: a wavelength",
        partial(ss.cross_sections, **GOLD, beside=ss.substrate("silica", 20), source=WAVE),
        {"wavelength": spectrum(101)},
        target=1 / 40, count=101, rtol=1e-6,
    ),
    "cavity": Workload(
        "`cross_sections` of the cavity: a wavelength",
        partial(ss.cross_sections, **CAVITY, source=WAVE),
        {"wavelength": spectrum(11)},
        target=1 / 2, count=11,
    ),
    "spacer": Workload(
        "`emission` in the middle of its spacer: a wavelength",
        partial(ss.emission, **CAVITY, distance=0.5),
        {"wavelength": spectrum(11)},
        target=1, count=11,
    ),
    "dimer": Workload(
        "`cross_sections` of a dimer 1 nm apart in water, at 90°: a wavelength",
        partial(ss.cross_sections, **GOLD, medium="water", beside=ss.neighbour(1),
                source=ss.plane_wave(90, ["p", "s"])),
        {"wavelength": spectrum(21)},
        target=1 / 5, count=21,
    ),
    "map": Workload(
        "A 200 × 200 field map of the cavity, `rtol=1e-6`",
        partial(ss.field, **CAVITY, wavelength=700, source=WAVE, y=0),
        {"x": np.linspace(-60, 60, 200), "z": np.linspace(-60, 60, 200)},
        target=20, rtol=1e-6,
    ),
    "points": Workload(
        "Rates at 50 points up to 10 nm off its axis, `rtol=1e-6`",
        off_axis,
        {"emitter_x": np.linspace(0, 10, 50)},
        target=10, rtol=1e-6,
    ),
}  # fmt: skip


def shortest(function, repeats, clock=time.process_time):
    """The least seconds that `function` takes."""
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def dense_solve():
    """S, in seconds."""
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(1000, 1000)) + 1j * rng.normal(size=(1000, 1000))
    return shortest(lambda: np.linalg.solve(matrix, matrix[0]), 5)


def difference(values, exact):
    """The greatest relative error: of a field against its norm, of a shift against the rate too."""
    if isinstance(exact, xr.DataArray):
        return (np.linalg.norm(values - exact, axis=-1) / np.linalg.norm(exact, axis=-1)).max()
    size = abs(exact)
    if "frequency_shift" in size:
        size["frequency_shift"] += size.total
    return np.max([(abs(values[name] - exact[name]) / size[name]).values.max() for name in exact])


def checked(work):
    """Warm up, and return the difference from a tighter tolerance, which must be within `rtol`."""
    values = work.run()
    if not np.isfinite(values if isinstance(values, xr.DataArray) else values.to_array()).all():
        raise RuntimeError(f"Some values are not finite. {work.label}")
    sample = {name: axis[:: len(axis) // 7 + 1] for name, axis in work.axes.items()}
    error = difference(values.sel(sample), work.run(**sample, rtol=max(work.rtol / 1e3, 1e-13)))
    if not error <= work.rtol:
        raise RuntimeError(f"A tighter tolerance changes the values by {error:.1e}. {work.label}")
    return error


def targets(names, repeats):
    print(
        "\n| Name | Workload | Error | ms | In S | Target | Over the target |" + "\n|" + "---|" * 7
    )
    for name in names:
        work = WORKLOADS[name]
        error = checked(work)
        seconds, unit = shortest(work.run, repeats) / work.count, dense_solve()
        figures = 1e3 * seconds, seconds / unit, work.target, seconds / unit / work.target
        cells = name, work.label, f"{error:.0e}", *(f"{figure:.3g}" for figure in figures)
        print(f"| {' | '.join(cells)} |", flush=True)


def threads(repeats):
    print("\n| ms a wavelength | One thread | Two | Gain | Target |\n|---|---|---|---|---|")
    for name, count in {"silica": 401, "cavity": 41, "spacer": 21, "dimer": 41}.items():
        runs = [partial(WORKLOADS[name].run, n, wavelength=spectrum(count)) for n in (1, 2)]
        xr.testing.assert_allclose(runs[0](), runs[1](), rtol=WORKLOADS[name].rtol)
        one, two = (1e3 * shortest(run, repeats, time.perf_counter) / count for run in runs)
        print(f"| {name}, {count} | {one:.3g} | {two:.3g} | {one / two:.2f} | 1.7 |", flush=True)


def collect(repeats):
    print("\n| ms a wavelength | Without | With `collect=` | Ratio |\n|---|---|---|---|")
    for name in ("cavity", "spacer"):
        work = WORKLOADS[name]
        runs = work.run, partial(work.run, collect=ss.objective(0.8))
        plain, collecting = (run() for run in runs)
        if not difference(collecting, plain) <= work.rtol or not (collecting.collected > 0).all():
            raise RuntimeError(f"An objective changes the values, or gets nothing. {work.label}")
        without, added = (1e3 * shortest(run, repeats) / work.count for run in runs)
        print(f"| {name} | {without:.3g} | {added:.3g} | {added / without:.2f} |", flush=True)


def main():
    known = [*WORKLOADS, "threads", "collect"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument("--repeats", type=int, default=3, help="timed runs of each")
    options = parser.parse_args()
    names = options.names or known
    if unknown := set(names) - set(known):
        parser.error(f"no workload is called {unknown.pop()!r}")
    print(f"S = {1e3 * dense_solve():.0f} ms")
    if workloads := [name for name in names if name in WORKLOADS]:
        targets(workloads, options.repeats)
    for table in (threads, collect):
        if table.__name__ in names:
            table(options.repeats)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
