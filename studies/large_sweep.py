"""Decay rate near gold spheres in water, on a grid as large as you like.

It writes 16 bytes for each wavelength, radius and distance: 16 MB by default, and 2 GB with

    sphstudy run studies/large_sweep.py --set wavelengths=1250 --set radii=250 --set distances=400

Add --dry-run to see the size first. Stop it at any moment, and the same command resumes.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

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
    # Only these slices are read from the file, however large it is.
    rate = result.decay_rate.sel(radius=20, method="nearest").load()
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.3), sharey=True, layout="constrained")
    scale = LogNorm(float(rate.min()), float(rate.max()))
    for ax, orientation in zip(axes, rate.orientation.values, strict=True):
        values = rate.sel(orientation=orientation).transpose("distance", "wavelength")
        mesh = ax.pcolormesh(rate.wavelength, rate.distance, values, norm=scale, shading="gouraud")
        title = f"{orientation}, a = {float(rate.radius):.3g} nm"
        ax.set(xlabel="wavelength [nm]", yscale="log", title=title)
    axes[0].set_ylabel("distance [nm]")
    figure.colorbar(mesh, ax=axes, label="decay rate Γ/Γ₀")
    return figure
