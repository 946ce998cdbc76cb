"""Quantum yield of a dye in the gap of a gold dimer, against the same dye beside one sphere.

A single sphere quenches an emitter that comes close. In a dimer the gap mode radiates faster as
the gap closes, and keeps up with the absorption down to much smaller distances.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=700, radius=40, intrinsic_yield=0.1):
    distance = xr.DataArray(np.geomspace(0.3, 100, 81), dims="distance")
    setting = {
        "wavelength": wavelength,
        "radius": radius,
        "distance": distance,
        "orientation": "perpendicular",
        "sphere": "gold",
        "medium": "water",
        "model": "mie",
        "intrinsic_yield": intrinsic_yield,
        "rtol": 1e-6,
    }
    single = ss.emission(**setting)
    dimer = ss.emission(beside=ss.neighbour(separation=2 * distance), **setting)
    dimer = dimer.drop_vars(set(dimer.coords) - set(single.coords))
    particles = xr.DataArray(["one sphere", "dimer"], dims="particles")
    both = xr.concat([single, dimer], particles, coords="minimal", compat="override")
    return both[["radiative", "nonradiative", "quantum_yield"]]


def plot(result):
    figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    lines = {"x": "distance", "hue": "particles", "xscale": "log", "title": ""}
    ss.plotting.spectrum(result.radiative, ax=axes[0], yscale="log", **lines)
    ss.plotting.spectrum(result.nonradiative, ax=axes[1], yscale="log", legend=False, **lines)
    ss.plotting.spectrum(result.quantum_yield, ax=axes[2], yscale="linear", legend=False, **lines)
    free = result.intrinsic_yield.item()
    axes[2].axhline(free, color="grey", linewidth=0.8, zorder=0)
    axes[2].annotate("dye alone", (5, free), (0, 3), textcoords="offset points", color="grey")
    axes[2].set_ylim(bottom=0)
    for ax in axes:
        ax.set_xlabel("distance to each surface [nm]")
    figure.suptitle(
        f"Gold spheres of radius {result.radius.item():g} nm in water; dipole along the axis, "
        f"emitting at {result.wavelength.item():g} nm with intrinsic yield {free:g}; full wave"
    )
    ss.plotting.letter_panels(axes)
    return figure
