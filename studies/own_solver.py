"""A solver of your own: a laser heats a small gold sphere in water.

`ss.sweep` gives any function what the built-in solvers have: labels, chunks, clusters and resuming.
This one takes one point at a time, returns an array for each, and raises where its model ends.

    sphstudy run own_solver.py
    sphstudy run own_solver.py --set radius=5,10,15,20 --set earlier=own_solver.nc --overwrite
    sphstudy run own_solver.py --set intensity=5 --overwrite

The second run computes only the new radius. In the third the water boils at some points, which
become NaN.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss

CONDUCTIVITY = 0.6  # κ of water, in W/(m K)
BOILING = 80.0  # K above room temperature
DISTANCE = xr.DataArray(
    np.linspace(0, 60, 61), attrs={"units": "nm", "long_name": "distance to the surface"}
)


def heating(wavelength, radius, epsilon, medium_index, intensity):
    """The efficiencies of a radiatively damped dipole, and the warming ΔT = P/(4πκr) around it."""
    size = 2 * np.pi * medium_index * radius / wavelength
    static = (epsilon - medium_index**2) / (epsilon + 2 * medium_index**2)
    damping = abs(1 - 2j / 3 * size**3 * static) ** 2
    scattering = 8 / 3 * size**4 * abs(static) ** 2 / damping
    absorption = 4 * size * static.imag / damping
    power = absorption * np.pi * radius**2 * intensity  # P in nW, since 1 mW/µm² = 1 nW/nm²
    warming = power / (4 * np.pi * CONDUCTIVITY * (radius + DISTANCE.values))
    if warming[0] > BOILING:
        raise ValueError(f"the water would boil, at {warming[0]:.1f} K above room temperature")
    return scattering, absorption, warming


def study(sphere="gold", medium_index=1.33, radius=(5, 10, 20), intensity=1.0, earlier=None):
    """`intensity` is in mW/µm², and `earlier` is the file of an earlier run."""
    colours = np.linspace(400, 800, 401)
    nm = {"units": "nm"}
    material = ss.material(sphere)
    result = ss.sweep(
        heating,
        wavelength=xr.DataArray(colours, dims="wavelength", attrs=nm),
        radius=xr.DataArray(np.atleast_1d(radius), dims="radius", attrs=nm),
        # This shares the wavelength's dimension, so the two are zipped.
        epsilon=xr.DataArray(material.permittivity(colours), dims="wavelength"),
        medium_index=medium_index,
        intensity=intensity,
        outputs={
            "scattering": {"units": "1", "long_name": "scattering efficiency"},
            "absorption": {"units": "1", "long_name": "absorption efficiency"},
            "warming": {"units": "K", "long_name": "warming", "dims": {"distance": DISTANCE}},
        },
        vectorize=True,
        on_error="nan",
        reuse=earlier,
    )
    return result.assign_coords(sphere=material.name).assign_attrs(references=material.reference)


def plot(result):
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
    for ax, name in zip(axes, ["absorption", "scattering"], strict=False):
        ss.plotting.spectrum(result[name], ax=ax, title="", yscale="log", legend=ax is axes[0])
    hottest = result.warming.isel(distance=0).max("radius").idxmax("wavelength").values
    profile = result.warming.sel(wavelength=hottest).transpose("distance", ...)
    axes[2].plot(profile.distance, profile)
    axes[2].set(xlabel="distance to the surface [nm]", ylabel="warming [K]", xlim=(0, 60), ylim=0)
    axes[2].set_title(f"{hottest:g} nm, {float(result.intensity):g} mW/µm²", fontsize="medium")
    case = f"{result.sphere.item()} sphere in water (n = {float(result.medium_index):g})"
    figure.suptitle(f"{case}, dipole approximation", fontsize="medium")
    ss.plotting.letter_panels(figure)
    return figure
