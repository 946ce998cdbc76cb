"""Light on the particle beside miepython and PyStratify, on one thread.

    python benchmarks/light.py

needs the `benchmark` extra and prints a Markdown table. Times are the best of several after a
warm-up, through the public interface. The peers are black boxes, which get their permittivities
ready-made; our times include looking those up.
"""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pystratify
from field_map import peak_bytes
from full_wave import shortest
from threadpoolctl import threadpool_limits

import sphstudy as ss

WAVELENGTHS, RADII = np.linspace(400, 900, 2000), np.linspace(20, 60, 100)
LASER, CORE, SHELL = 633.0, 25.0, 5.0


def cross_sections():
    """Our seconds, miepython's, and the greatest difference."""
    os.environ["MIEPYTHON_USE_JIT"] = "1"
    import miepython

    if not miepython.USE_JIT:
        raise RuntimeError("miepython was imported before its compiler was switched on.")
    gold, water = (ss.material(name).index(WAVELENGTHS)[:, None] for name in ("gold", "water"))
    size = 2 * np.pi * water.real * RADII / WAVELENGTHS[:, None]
    index = np.broadcast_to(gold.conj() / water.real, size.shape).ravel()
    setting = {"wavelength": WAVELENGTHS, "radius": RADII, "sphere": "gold", "medium": "water"}
    ours, seconds = shortest(
        lambda: ss.cross_sections(**setting, efficiency=True).compute(scheduler="sync"), 7
    )
    theirs, reference = shortest(lambda: miepython.efficiencies_mx(index, size.ravel()), 5)
    names = "extinction", "scattering", "backscattering"
    difference = np.array([ours[name].values.ravel() for name in names]) / theirs[:3] - 1
    return seconds, reference, abs(difference).max()


def our_map(points):
    axis = np.linspace(-2, 2, points) * (CORE + SHELL)
    bead = {"sphere": ss.coated("gold", "silica", SHELL), "radius": CORE, "medium": "water"}
    lazy = ss.field(x=axis, y=0, z=axis, source="plane_wave", wavelength=LASER, **bead)
    return lazy.compute(scheduler="sync")


def field_map():
    """Our seconds, PyStratify's, and the greatest difference."""
    ours, seconds = shortest(lambda: our_map(400), 7)
    x, z = np.meshgrid(ours.x, ours.z, indexing="ij")
    gold, silica, water = (ss.material(name).index(LASER) for name in ("gold", "silica", "water"))

    def peer():
        problem = [CORE, CORE + SHELL], [gold, silica, water.real], LASER
        return pystratify.near_field(pystratify.solve(*problem, regime="near"), x, 0 * x, z)

    theirs, reference = shortest(peer, 3)
    error = ours.values - np.stack([theirs.e[name] for name in "xyz"], axis=-1)
    return (
        seconds,
        reference,
        (np.linalg.norm(error, axis=-1) / np.linalg.norm(ours, axis=-1)).max(),
    )


def large_map():
    """Seconds, and the peak resident megabytes of the whole process."""
    _, seconds = shortest(lambda: our_map(1000).shape, 2)
    return seconds, peak_bytes() / 1e6


def enhancement():
    """Seconds for 200 wavelengths × 100 radii."""
    setting = {"wavelength": WAVELENGTHS[::10], "radius": RADII, "raman_shift": 1600}
    setting |= {"sphere": "gold", "medium": "water"}
    return shortest(lambda: ss.enhancement(**setting).compute(scheduler="sync"), 3)[1]


def main():
    print(
        "| Task | Time | Peer | Its time | Times faster | Differs by |\n|---|---|---|---|---|---|"
    )
    for task, peer, measure in (
        ("Cross sections, 2,000 wavelengths × 100 radii", "miepython", cross_sections),
        ("Plane-wave map of a coated sphere, 400 × 400", "PyStratify", field_map),
    ):
        seconds, reference, difference = measure()
        if not difference < 1e-5:  # The peers cut their series earlier than we do.
            raise SystemExit(f"{task}: {peer} differs by {difference:.1e}.")
        print(
            f"| {task} | {1e3 * seconds:.0f} ms | {peer} | {1e3 * reference:.0f} ms "
            f"| {reference / seconds:.1f} | {difference:.0e} |"
        )
    print(f"\n`enhancement` on 200 wavelengths × 100 radii takes {enhancement():.2f} s.")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, megabytes = pool.submit(large_map).result()
    print(f"The map at 1000 × 1000 takes {seconds:.2f} s, in a process of {megabytes:.0f} MB.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
