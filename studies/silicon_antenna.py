"""An emitter beside a silicon sphere: which multipole each peak is, and where the light goes.

The sphere's electric and magnetic dipoles interfere. So, with the wavelength, most of the light
goes away from the sphere or through it; the patterns show the extremes. The emitter is on top,
along x.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=75, distance=10):
    case = {
        "wavelength": np.arange(440, 761, 2),
        "radius": radius,
        "sphere": "silicon",
        "distance": distance,
    }
    shares = ss.multipoles(order=[1, 2], source="parallel", **case).radiative
    radiative = ss.emission(orientation="parallel", model="mie", **case).radiative
    far = ss.far_field(theta=np.linspace(0, 180, 61), phi=[0, 180], source="parallel", **case)
    directivity = 4 * np.pi * far.power / radiative
    directivity.attrs = {"long_name": "directivity", "units": "1"}
    return xr.Dataset({"shares": shares, "radiative": radiative, "directivity": directivity})


def plot(result):
    figure = plt.figure(figsize=(13.5, 4), layout="constrained")
    left, middle = figure.add_subplot(131), figure.add_subplot(132)
    right = figure.add_subplot(133, projection="polar")
    lines = {"yscale": "linear", "title": ""}
    ss.plotting.spectrum(result.radiative, color="0.75", linewidth=4, label="all", ax=left, **lines)
    ss.plotting.spectrum(result.shares, hue="multipole", dash="order", ax=left, **lines)

    axial = result.directivity.sel(theta=[0, 180], phi=0).compute()
    middle.set_prop_cycle(color=["tab:green", "tab:purple"])
    names = axial.assign_coords(theta=["away from the sphere", "through the sphere"])
    ss.plotting.spectrum(names, ax=middle, **lines)
    ratio = axial.sel(theta=0) / axial.sel(theta=180)
    best = result.directivity.sel(wavelength=[ratio.idxmax().item(), ratio.idxmin().item()])
    right.set_prop_cycle(color=["tab:green", "tab:purple"])
    ss.plotting.polar_pattern(best, title="", ax=right)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels([left, middle, right])
    return figure
