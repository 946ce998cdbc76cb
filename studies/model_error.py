"""Error of the quasi-static decay rate against the full-wave one, over radius and distance."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm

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
        quasistatic = ss.decay_rate(**setting).drop_vars("model")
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
    levels = {1e-3: "0.1%", 1e-2: "1%", 1e-1: "10%"}
    for ax, orientation in zip(axes, result.orientation.values, strict=True):
        error = abs(result.error.sel(orientation=orientation))
        mesh = error.plot(
            ax=ax, x="distance", xscale="log", yscale="log", norm=LogNorm(1e-4, 1),
            cmap="YlOrRd", add_colorbar=False, rasterized=True,
        )  # fmt: skip
        lines = ax.contour(
            error.distance, error.radius, error, list(levels), colors="black", linewidths=0.7
        )
        ax.clabel(lines, fmt=levels, fontsize=9)
        ax.set(title=orientation, xlabel="distance to the surface [nm]", ylabel="radius [nm]")
        ax.label_outer()
    figure.colorbar(mesh, ax=axes, extend="both", label="|quasi-static / full wave − 1|")
    title = f"{result.sphere.item()} in {result.medium.item()}, {result.wavelength.item():g} nm"
    figure.suptitle(f"Error of the quasi-static decay rate: {title}", parse_math=False)
    return figure
