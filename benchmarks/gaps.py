"""An emitter between two spheres, beside a dense complex solve, on one thread.

    python benchmarks/gaps.py

prints two Markdown tables: the three targets, and what other pairs cost in the full wave. If
treams is installed, it is a black box to compare with, at gaps wide enough for it to converge.
"""

import time
import tracemalloc
from importlib.util import find_spec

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


def against_treams(separation, orders=9):
    """The greatest difference in the total rate and the shift, for unequal spheres, off centre.

    With more orders than these, treams loses more to rounding than it gains.
    """
    import treams

    water, epsilon, radii, distance = 1.7689, (-11.4 + 1.2j, 12 + 0.1j), (25, 40), 0.4 * separation
    wave = {"k0": 2 * np.pi / 633, "poltype": "parity"}
    spheres = [
        treams.TMatrix.sphere(orders, radii=a, materials=[eps, water], **wave)
        for a, eps in zip(radii, epsilon, strict=True)
    ]
    centres = [[0, 0, -radii[0] - distance], [0, 0, radii[1] + separation - distance]]
    pair, theirs = treams.TMatrix.cluster(spheres, centres).interaction.solve(), []
    for m in (0, 1):
        dipole = treams.spherical_wave(1, m, 1, material=water, modetype="singular", **wave)
        echo = (pair @ dipole.expand(pair.basis, "regular")).expand(dipole.basis, "regular")
        theirs.append(1 + np.asarray(echo) @ np.asarray(dipole))
    first, second, medium = map(ss.permittivity, (*epsilon, water))
    ours = ss.emission(
        wavelength=633, radius=radii[0], distance=distance, sphere=first, medium=medium,
        beside=ss.neighbour(separation, sphere=second, radius=radii[1]), model="mie", chunks=None,
    )  # fmt: skip
    ratios = np.real(theirs) / ours.total, np.imag(theirs) / 2 / ours.frequency_shift
    return abs(np.array(ratios) - 1).max()


def main():
    solves = {order: dense_solve(order) for order in (1000, 3000)}
    print(*(f"A solve of order {n:,} takes {t:.3f} s." for n, t in solves.items()), "\n")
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
    if find_spec("treams"):
        print(f"\nFor spheres 200 nm apart, treams differs by {against_treams(200):.0e}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
