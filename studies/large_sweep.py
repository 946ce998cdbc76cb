"""Decay rate near gold spheres in water, on a grid as large as you like.

It writes 16 bytes for each wavelength, radius and distance: 16 MB by default, and 2 GB with

    sphstudy run studies/large_sweep.py --set wavelengths=1250 --set radii=250 --set distances=400

Add --dry-run to see the size first. Stop it at any moment, and the same command resumes.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(wavelengths=250, radii=40, distances=100, model="quasistatic"):
    return ss.decay_rate(
        wavelength=np.linspace(400, 900, wavelengths),
        radius=np.linspace(5, 30, radii),
        distance=np.geomspace(0.1, 15, distances),
        sphere="gold",
        medium="water",
        model=model,
    )


def plot(result):
    # Only this slice is read, however large the file. The smallest sphere suits the model best.
    rate = result.decay_rate.sel(radius=5, method="nearest").load()
    perpendicular = rate.sel(orientation="perpendicular")
    # The rate falls as 1/d³ over six decades, which would hide all else. Ratios take that out.
    maps = [
        (
            perpendicular / perpendicular.max("wavelength"),
            "Γ⊥ over its peak at that distance",
            "magma",
        ),
        (perpendicular / rate.sel(orientation="parallel"), "anisotropy Γ⊥/Γ∥", "viridis"),
    ]
    figure, axes = plt.subplots(1, 2, figsize=(9.5, 3.7), sharey=True, layout="constrained")
    for ax, (ratio, label, colours) in zip(axes, maps, strict=True):
        values = ratio.transpose("distance", "wavelength")
        bands = ax.contourf(rate.wavelength, rate.distance, values, levels=10, cmap=colours)
        figure.colorbar(bands, label=label)
        ax.set(xlabel="wavelength in vacuum [nm]", yscale="log")
    axes[0].set_ylabel("distance to the surface [nm]")
    axes[0].yaxis.set_major_formatter("{x:g}")
    figure.suptitle(ss.plotting.describe(rate))
    ss.plotting.letter_panels(figure)
    return figure
