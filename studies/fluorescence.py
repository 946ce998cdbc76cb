"""Fluorescence of a dye near a gold sphere: enhanced at a distance, quenched up close.

The dye is lit from all directions, far below saturation. By reciprocity its excitation is then
enhanced as much as its radiative rate would be at the exciting wavelength. Each dye keeps its
orientation; for a random ensemble, average the fluorescence over the angle θ with the weight sin θ.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(excitation=633, emission=670, radius=40, intrinsic_yield=(0.03, 0.3, 1.0)):
    setting = {
        "radius": radius,
        "distance": np.geomspace(0.3, 300, 241),
        "orientation": ["perpendicular", "parallel"],
        "sphere": "gold",
        "medium": "water",
        "model": "mie",
    }
    lit = ss.emission(wavelength=excitation, **setting).radiative.drop_vars("intrinsic_yield")
    lit = lit.rename(wavelength="excitation_wavelength")
    quantum_yield = ss.emission(
        wavelength=emission, intrinsic_yield=np.atleast_1d(intrinsic_yield), **setting
    ).quantum_yield
    enhancement = lit * quantum_yield / quantum_yield.intrinsic_yield
    return xr.Dataset(
        {
            "excitation": lit.assign_attrs(long_name="excitation enhancement"),
            "quantum_yield": quantum_yield,
            "fluorescence": enhancement.assign_attrs(
                long_name="fluorescence enhancement", units="1"
            ),
        }
    )


def plot(result):
    figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    lines = {"x": "distance", "dash": "orientation", "xscale": "log", "title": ""}
    by_yield = {"hue": "intrinsic_yield", **lines}
    ss.plotting.spectrum(result.excitation, ax=axes[0], yscale="log", color="black", **lines)
    ss.plotting.spectrum(result.quantum_yield, ax=axes[1], yscale="linear", **by_yield)
    ss.plotting.spectrum(result.fluorescence, ax=axes[2], yscale="log", legend=False, **by_yield)
    axes[2].axhline(1, color="grey", linewidth=0.8, zorder=0)
    axes[2].set_ylim(bottom=1e-3)
    case = ss.plotting.describe(result.drop_vars(["wavelength", "excitation_wavelength"]))
    figure.suptitle(
        f"{case}; excitation at {result.excitation_wavelength.item():g} nm, "
        f"emission at {result.wavelength.item():g} nm"
    )
    ss.plotting.letter_panels(figure)
    return figure
