"""An emitter between two spheres, on one thread.

    python benchmarks/gaps.py

prints a Markdown table of time and memory. If treams is installed, it is a black box to compare
with, at gaps wide enough for it to converge.
"""

import tracemalloc
from importlib.util import find_spec

import numpy as np
from coupled import shortest
from threadpoolctl import threadpool_limits

import sphstudy as ss

#: The model, the number of wavelengths, and the geometry
PAIRS = {
    "0.5 nm apart, quasi-static": ("quasistatic", 20_000, 0.5),
    "5 nm apart": ("mie", 200, 5),
    "0.5 nm apart": ("mie", 20, 0.5),
    "5 nm apart, 100 distances": ("mie", 4, 5, np.linspace(0.01, 4.99, 100)),
    "0.5 nm apart, 100 distances": ("mie", 4, 0.5, np.linspace(0.01, 0.49, 100)),
    "0.25 nm from a sphere of radius 10 nm": ("mie", 4, 0.25, None, 10),
    "0.025 nm apart": ("mie", 4, 0.025),
}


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
    seconds = shortest(sweep, 3) / count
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
    print("| Gold dimer in water, a = 25 nm | ms for each wavelength | MB |\n|---|---|---|")
    for label, setting in PAIRS.items():
        seconds, memory = each_wavelength(*setting)
        print(f"| {label} | {seconds * 1e3:.3g} | {memory:.0f} |", flush=True)
    if find_spec("treams"):
        print(f"\nFor spheres 200 nm apart, treams differs by {against_treams(200):.0e}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
