"""A solver of your own: scattering and absorption by a small gold sphere in water.

`ss.sweep` gives any NumPy function what the built-in solvers have: labels, chunks, clusters and
resuming. This one is the electric dipole of a small sphere, with its radiative damping.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def efficiencies(wavelength, radius, epsilon, medium_index):
    """The cross-sections for scattering and absorption, over πa²."""
    size = 2 * np.pi * medium_index * radius / wavelength
    static = (epsilon - medium_index**2) / (epsilon + 2 * medium_index**2)
    damping = np.abs(1 - 2j / 3 * size**3 * static) ** 2
    return 8 / 3 * size**4 * np.abs(static) ** 2 / damping, 4 * size * static.imag / damping


def study(sphere="gold", medium_index=1.33, radius=(5, 10, 20)):
    colours = np.linspace(400, 800, 401)
    nm = {"units": "nm"}
    wavelength = xr.DataArray(colours, dims="wavelength", attrs=nm)
    material = ss.material(sphere)
    result = ss.sweep(
        efficiencies,
        wavelength=wavelength,
        radius=xr.DataArray(np.atleast_1d(radius), dims="radius", attrs=nm),
        # This shares the wavelength's dimension, so the two are zipped.
        epsilon=xr.DataArray(material.permittivity(colours), dims="wavelength"),
        medium_index=medium_index,
        outputs={
            "scattering": {"units": "1", "long_name": "scattering efficiency"},
            "absorption": {"units": "1", "long_name": "absorption efficiency"},
        },
    )
    return result.assign_coords(sphere=material.name).assign_attrs(references=material.reference)


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
    for ax, name in zip(axes, ["absorption", "scattering"], strict=True):
        ss.plotting.spectrum(result[name], ax=ax, title="", yscale="log", legend=ax is axes[0])
    return figure
