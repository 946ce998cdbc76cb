"""Decay rate of dyes on gold spheres, averaged over random sizes and spacers.

Radius and distance share the dimension `particle`, so they are zipped: each particle has one of
each. The statistics over that dimension are lazy too, and the rates behind them are never stored.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=20.0, distance=2.0, spread=0.25, particles=5000, seed=0):
    """`radius` and `distance` are medians in nm, and `spread` is the deviation of their logs."""
    random = np.random.default_rng(seed)  # With a seed, a stopped run can resume.
    common = {
        "wavelength": np.linspace(450, 750, 301),
        "orientation": "isotropic",
        "sphere": "gold",
        "medium": "water",
    }
    rates = ss.decay_rate(
        radius=xr.DataArray(radius * random.lognormal(0, spread, particles), dims="particle"),
        distance=xr.DataArray(distance * random.lognormal(0, spread, particles), dims="particle"),
        **common,
    )
    parts = {
        "average": (rates.mean("particle", skipna=False), "mean decay rate Γ/Γ₀"),
        "deviation": (rates.std("particle", skipna=False), "standard deviation of Γ/Γ₀"),
        "nominal": (
            ss.decay_rate(radius=radius, distance=distance, **common),
            "Γ/Γ₀ of the median particle",
        ),
    }
    return xr.Dataset(
        {name: v.assign_attrs(rates.attrs, long_name=text) for name, (v, text) in parts.items()}
    )


def plot(result):
    figure, ax = plt.subplots(figsize=(5, 3.5), layout="constrained")
    wavelength, average, deviation = result.wavelength, result.average, result.deviation
    ax.plot(wavelength, average, label="ensemble mean")
    band = average - deviation, average + deviation
    ax.fill_between(wavelength, *band, alpha=0.2, linewidth=0, label="± standard deviation")
    median = (
        f"median particle\n(a = {float(result.radius):g} nm, d = {float(result.distance):g} nm)"
    )
    ax.plot(wavelength, result.nominal, "k--", label=median)
    ax.set(xlabel="wavelength [nm]", ylabel="decay rate Γ/Γ₀", ylim=(0, None), xmargin=0)
    ax.legend(frameon=False)
    return figure
