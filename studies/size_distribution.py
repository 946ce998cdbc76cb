"""Decay rate of dyes on gold spheres, averaged over random sizes and spacers.

Radius and distance share the dimension `particle`, so they are zipped: each particle has one of
each, and one dye that turns freely. The statistics over that dimension are lazy too, and the rates
behind them are never stored. The rates are skewed, so percentiles describe their spread.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=20.0, distance=2.0, spread=0.25, particles=1000, seed=0):
    """`radius` and `distance` are medians in nm, and `spread` is the deviation of their logs."""
    random = np.random.default_rng(seed)  # With a seed, a stopped run can resume.
    common = {
        "wavelength": np.linspace(450, 750, 151),
        "orientation": "isotropic",
        "sphere": "gold",
        "medium": "water",
        "model": "mie",
    }
    rates = ss.decay_rate(
        radius=xr.DataArray(radius * random.lognormal(0, spread, particles), dims="particle"),
        distance=xr.DataArray(distance * random.lognormal(0, spread, particles), dims="particle"),
        chunks={"particle": particles},  # A percentile needs them all at once.
        **common,
    )
    parts = {
        "average": (rates.mean("particle", skipna=False), "mean decay rate Γ/Γ₀"),
        "quantiles": (
            rates.quantile([0.05, 0.25, 0.5, 0.75, 0.95], "particle", skipna=False),
            "quantiles of Γ/Γ₀",
        ),
        "nominal": (
            ss.decay_rate(radius=radius, distance=distance, **common),
            "Γ/Γ₀ for the median radius and distance",
        ),
    }
    return xr.Dataset(
        {name: v.assign_attrs(rates.attrs, long_name=text) for name, (v, text) in parts.items()},
        {"spread": spread},
    )


def plot(result):
    figure, ax = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
    wavelength, quantiles = result.wavelength, result.quantiles
    for low, high, alpha in [(0.05, 0.95, 0.15), (0.25, 0.75, 0.35)]:
        label = f"{100 * low:g}th to {100 * high:g}th percentile"
        band = quantiles.sel(quantile=[low, high])
        ax.fill_between(wavelength, *band, color="C0", alpha=alpha, linewidth=0, label=label)
    ax.plot(wavelength, result.average, color="C3", label="mean")
    sizes = f"median radius {float(result.radius):g} nm, distance {float(result.distance):g} nm"
    ax.plot(wavelength, result.nominal, "k--", label=sizes)
    ax.set(xlabel="wavelength in vacuum [nm]", ylabel="decay rate Γ/Γ₀", yscale="log", xmargin=0)
    case = ss.plotting.describe(result.drop_vars(["radius", "distance", "spread"]))
    ensemble = f"log-normal radii and distances, σ = {float(result.spread):g}"
    ax.set_title(f"{case},\n{ensemble}", fontsize="medium")
    ax.legend(frameon=False, fontsize="small")
    return figure
