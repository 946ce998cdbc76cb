"""A sphere in vacuum above a substrate, by smuthi 2.2.4 as a black box.

`peers.py` runs this in smuthi's own Python. Each line of its input has the arguments of `solve` as
JSON, and it answers with a line of the values and the CPU seconds.
"""

import json
import sys
import time
from contextlib import redirect_stdout
from itertools import pairwise

import numpy as np
from smuthi.initial_field import DipoleSource, PlaneWave
from smuthi.layers import LayerSystem
from smuthi.particles import Sphere
from smuthi.postprocessing.far_field import extinction_cross_section, total_scattering_cross_section
from smuthi.simulation import Simulation


def contour(wavelength, reach, nodes):
    """In-plane wavenumbers up to `reach`, in 1/nm, on a smooth path below the branch points.

    smuthi integrates by trapezoids, so corners would cost digits, and so would its default end.
    """
    k = 2 * np.pi / wavelength
    q = np.sinh(np.linspace(0, np.arcsinh(reach / k), nodes))
    return k * (q - 0.5j * q * np.exp(-q / 2))


def polar_angles(index, count):
    """Crowded towards the horizon and a transparent substrate's critical angle, but not on them."""
    edges = [0, np.pi / 2] + ([] if index.imag else [np.pi - np.arcsin(1 / index.real), np.pi])
    steps = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
    return np.concatenate([low + (high - low) * steps for low, high in pairwise(edges)])


def solve(wavelength, sphere, substrate, substrate_shell, substrate_thickness, nodes, radius=0,
          separation=0, orders=0, incidence=None, angles=None, distance=None):  # fmt: skip
    """Cross sections in p and s, or the total rates of a perpendicular and a parallel dipole.

    Materials are permittivities. Here the half-space is z < 0, and the medium lies above the films.
    """
    indices = np.sqrt([substrate, *substrate_shell, 1 + 0j])
    layers = LayerSystem([0, *substrate_thickness, 0], list(indices))
    foot = sum(substrate_thickness) + separation

    def run(source, m_max):
        particle = Sphere([0, 0, foot + radius], np.sqrt(sphere), radius, orders, m_max)
        path = contour(wavelength, (orders + 4 * orders**0.5 + 10) / (radius + separation), nodes)
        simulation = Simulation(
            layers, [particle], source, path, log_to_terminal=False, do_sanity_check=False
        )
        simulation.run()
        return simulation

    if distance is not None:
        height, total = foot + (distance if sphere is None else -distance), []
        nearest = abs(height - np.cumsum([0, *substrate_thickness])).min()
        path = contour(wavelength, 15 / nearest, nodes)
        for moment in ([0, 0, 1], [1, 0, 0]):
            dipole = DipoleSource(
                wavelength, moment, [0, 0, height], path, np.linspace(0, 2 * np.pi, 5)
            )
            particles = [] if sphere is None else run(dipole, 1).particle_list
            power = dipole.dissipated_power(particles, layers, show_progress=False)
            total.append(power / dipole.dissipated_power_homogeneous_background(layers))
        return {"total": total}
    m_max, values = min(orders, 4), {"extinction": [], "scattering": []}
    theta = polar_angles(indices[0], angles)
    phi = np.linspace(0, 2 * np.pi, 2 * m_max + 3)
    beams = "reflection" if indices[0].imag else "both"
    for polarisation in (1, 0):
        lit = run(PlaneWave(wavelength, np.radians(180 - incidence), 0, polarisation), m_max)
        values["extinction"].append(extinction_cross_section(lit, extinction_direction=beams))
        values["scattering"].append(
            total_scattering_cross_section(lit, polar_angles=theta, azimuthal_angles=phi)
        )
    return values


if __name__ == "__main__":
    for line in sys.stdin:
        case = json.loads(line, object_hook=lambda d: complex(d["re"], d["im"]) if "re" in d else d)
        with redirect_stdout(sys.stderr):
            start = time.process_time()
            values = {name: np.real(v).ravel().tolist() for name, v in solve(**case).items()}
        print(json.dumps([values, time.process_time() - start]), flush=True)
