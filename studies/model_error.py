"""Error of the quasi-static decay rate against the full-wave one, over radius and distance."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=633, sphere="gold", medium="water"):
    setting = {
        "wavelength": wavelength,
        "radius": np.geomspace(1, 100, 161),
        "distance": np.geomspace(0.1, 100, 181),
        "sphere": sphere,
        "medium": medium,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ss.ModelWarning)  # Leaving the model's range is the point.
        quasistatic = ss.decay_rate(**setting, model="quasistatic").drop_vars("model")
    exact = ss.decay_rate(**setting, model="mie").drop_vars("model")
    error = quasistatic / exact - 1
    return xr.Dataset(
        {
            "quasistatic": quasistatic.assign_attrs(long_name="quasi-static decay rate Γ/Γ₀"),
            "mie": exact.assign_attrs(long_name="full-wave decay rate Γ/Γ₀"),
            "error": error.assign_attrs(long_name="relative error", units="1"),
        }
    )


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.8), sharey=True, layout="constrained")
    # With its sign the error is smooth, so the bands stay whole where it passes through zero.
    levels = [-50, -10, -1, -0.1, 0.1, 1, 10, 50]
    colours = plt.colormaps["RdBu_r"](np.linspace(0.02, 0.98, len(levels) + 1))
    for ax, orientation in zip(axes, result.orientation.values, strict=True):
        error = 100 * result.error.sel(orientation=orientation).transpose("radius", "distance")
        bands = ax.contourf(
            error.distance, error.radius, error, levels, colors=colours, extend="both"
        )
        ax.set(xscale="log", yscale="log", xlabel="distance to the surface [nm]")
        ax.set_title(f"{orientation} dipole", fontsize="medium")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("sphere radius [nm]")
    figure.colorbar(bands, ax=axes, format="{x:+g}%", label="quasi-static over full wave, minus 1")
    figure.suptitle(f"Error of the quasi-static decay rate: {ss.plotting.describe(result)}")
    ss.plotting.letter_panels(figure)
    return figure
