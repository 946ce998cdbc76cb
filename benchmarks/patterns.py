"""A lone sphere's pattern beside miepython's, and what an objective adds to a call, on one thread.

    python benchmarks/patterns.py

needs the `benchmark` extra and prints Markdown tables. Times are the processor's, the best of
several after a warm-up, through the public interface. miepython is a black box, which gets its
indices and size parameters ready-made.
"""

import os
import time
import timeit
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import sphstudy as ss

WAVELENGTHS, THETA = np.linspace(400, 900, 500), np.linspace(0, 180, 361)
INDEX = 1.5 + 0.01j


def peer():
    os.environ["MIEPYTHON_USE_JIT"] = "1"
    import miepython

    if not miepython.USE_JIT:
        raise RuntimeError("miepython was imported before its compiler was switched on.")
    return miepython


def shortest(*functions):
    """The milliseconds of each. They take turns, so that a busy machine slows all alike."""
    once = partial(timeit.timeit, number=1, timer=time.process_time)
    return 1e3 * np.min([[once(function) for function in functions] for _ in range(12)], axis=0)


def computed(solver, **arguments):
    return lambda: solver(**arguments).compute(scheduler="sync")


def speed(radius):
    """Our milliseconds, in memory and lazy, and miepython's."""
    given = {"theta": THETA, "phi": 45, "source": "plane_wave", "wavelength": WAVELENGTHS}
    given |= {"radius": radius, "sphere": ss.index(INDEX)}
    sizes, cosines, s1_s2 = (
        2 * np.pi * radius / WAVELENGTHS,
        np.cos(np.radians(THETA)),
        peer().S1_S2,
    )
    return shortest(
        partial(ss.far_field, **given, chunks=None),
        computed(ss.far_field, **given),
        lambda: [s1_s2(INDEX.conjugate(), x, cosines, norm="wiscombe") for x in sizes],
    )


def differences(size):
    """From miepython, over the greatest value: in S1 and S2, and in a_n and b_n."""
    given = {"wavelength": 2 * np.pi, "radius": size, "sphere": ss.index(INDEX), "chunks": None}
    amplitude = ss.far_field(theta=THETA, phi=45, source="plane_wave", **given).amplitude.values
    ours = np.sqrt(2) * np.array([1j * amplitude[:, 1], -1j * amplitude[:, 0]])
    theirs = peer().S1_S2(INDEX.conjugate(), size, np.cos(np.radians(THETA)), norm="wiscombe")
    coefficients = np.array(peer().coefficients(INDEX.conjugate(), size))
    found = ss.multipoles(order=1 + np.arange(coefficients.shape[1]), **given).coefficient.values
    pairs = (ours, np.conj(theirs)), (found.T, coefficients)
    return [abs(a - b).max() / abs(b).max() for a, b in pairs]


def main():
    print("| Radius in nm, for 500 wavelengths × 361 angles | In memory | Lazy | miepython |")
    print("|---|---|---|---|")
    for radius in 40, 300, 1000, 3000:
        *ours, theirs = speed(radius)
        cells = (f"{own:.1f} ms, {theirs / own:.1f} times faster" for own in ours)
        print(f"| {radius} | {' | '.join(cells)} | {theirs:.0f} ms |")
    print("\n| Size parameter | S1 and S2 differ by | a_n and b_n differ by |\n|---|---|---|")
    for size in 1, 100, 10_000:
        found = differences(float(size))
        print(f"| {size} | {found[0]:.0e} | {found[1]:.0e} |")
        if not max(found) < 1e-6:  # The peer cuts its series earlier than we do.
            raise SystemExit("miepython differs.")
    print("\n| 500 wavelengths, gold in water | Time | With an objective |\n|---|---|---|")
    gold = {"wavelength": WAVELENGTHS, "radius": 40, "sphere": "gold", "medium": "water"}
    for task, solver, given in (
        ("Cross sections", ss.cross_sections, {}),
        ("Cross sections, at 60°", ss.cross_sections, {"source": ss.plane_wave(60)}),
        ("Cross sections, 20 radii", ss.cross_sections, {"radius": np.linspace(20, 60, 20)}),
        ("Emission", ss.emission, {"distance": 5, "model": "mie"}),
        ("Emission, 20 distances", ss.emission, {"distance": np.arange(1, 21), "model": "mie"}),
    ):
        cones = None, ss.objective(0.8)
        plain, both = shortest(*(computed(solver, **gold | given, collect=cone) for cone in cones))
        print(f"| {task} | {plain:.1f} ms | {both / plain:.2f} times that |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
