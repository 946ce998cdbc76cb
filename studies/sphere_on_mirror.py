"""A gold particle on a gold mirror: a thinner spacer moves the gap plasmon to the red.

The light is oblique and p-polarised, since only a field across the gap drives that mode. The
emitter is in the middle of the spacer, under the particle, and points across it too.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=40, thickness=(1, 2, 5), wavelengths=71):
    thickness = xr.DataArray(np.atleast_1d(thickness), dims="substrate_thickness")
    cavity = {
        "wavelength": np.linspace(500, 850, wavelengths),
        "radius": radius,
        "sphere": "gold",
        "beside": ss.substrate(ss.coated("gold", ss.index(1.45), thickness=thickness)),
        "rtol": 1e-3,
    }
    scattering = ss.cross_sections(source=ss.plane_wave(55, "p"), **cavity).scattering
    rates = ss.emission(distance=thickness / 2, orientation="perpendicular", **cavity)
    return xr.Dataset({"scattering": scattering, "radiative": rates.radiative})


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    lit, dipole = "p-polarised light at 55°", "dipole across the gap"
    ss.plotting.spectrum(result.scattering, yscale="linear", title=lit, ax=left)
    ss.plotting.spectrum(result.radiative, yscale="log", title=dipole, legend=False, ax=right)
    sources = ["incidence", "polarisation", "orientation"]
    figure.suptitle(ss.plotting.describe(result.drop_vars(sources)))
    ss.plotting.letter_panels(figure)
    return figure
