"""Fluorescence of one molecule under a plane wave, as a gold sphere approaches it.

This is the case of Anger, Bharadwaj and Novotny, Phys. Rev. Lett. 96, 113002 (2006). The dipole
points at the sphere, along the laser's field, and emits at the laser's wavelength.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=40.0):
    case = {
        "wavelength": 650,
        "radius": radius,
        "distance": np.linspace(0.2, 60, 300),
        "sphere": ss.permittivity(-12.99 + 1.09j),
    }
    excitation = ss.enhancement(**case).hot_spot.drop_vars("raman_shift")
    quantum_yield = ss.emission(orientation="perpendicular", model="mie", **case).quantum_yield
    fluorescence = excitation * quantum_yield
    return xr.Dataset(
        {
            "excitation": excitation.assign_attrs(long_name="excitation enhancement"),
            "quantum_yield": quantum_yield,
            "fluorescence": fluorescence.assign_attrs(
                long_name="fluorescence enhancement", units="1"
            ),
        }
    )


def plot(result):
    figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    for ax, name in zip(axes, ("excitation", "quantum_yield", "fluorescence"), strict=True):
        ss.plotting.spectrum(result[name], ax=ax, color="black", yscale="linear", title="")
        ax.axhline(1, color="grey", linewidth=0.8, zorder=0)
        ax.set_ylim(bottom=0)
    curve = result.fluorescence.compute()
    place, peak = curve.idxmax().item(), curve.max().item()
    axes[2].plot(place, peak, "o", color="black")
    label = f"{peak:.2f} at {place:.1f} nm"
    axes[2].annotate(label, (place, peak), (22, -4), textcoords="offset points")
    figure.suptitle(
        f"Gold sphere (ε = −12.99 + 1.09i) of radius {result.radius.item():g} nm in vacuum; "
        "650 nm; dipole and laser field along the radius; full wave"
    )
    ss.plotting.letter_panels(figure)
    return figure
