"""Figure 4 of the paper: the decay rate of a perpendicular dipole near a gold sphere in water.

(a) The convergence of its two series at one wavelength. (b) Its spectrum.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=25.0, distance=(0.5, 3.0), wavelength=633.0, terms=1200):
    common = {"radius": radius, "distance": np.atleast_1d(distance), "orientation": "perpendicular"}
    common |= {"sphere": "gold", "medium": ss.index(1.33)}
    series = {"method": ["spherical", "spheroidal"], "terms": np.arange(1, terms + 1)}
    sums = ss.decay_rate(wavelength=wavelength, **common, **series)
    spectrum = ss.decay_rate(wavelength=np.arange(400, 901), **common)
    return xr.Dataset(
        {"partial_sums": sums.rename(wavelength="probe"), "spectrum": spectrum.drop_vars("method")}
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    title = f"(a) λ = {float(result.probe):g} nm"
    ss.plotting.convergence(
        result.partial_sums, hue="method", xscale="linear", title=title, ax=left
    )
    left.set_ylim(1e-16, 10)
    title = f"(b) a = {float(result.radius):g} nm"
    ss.plotting.spectrum(result.spectrum, yscale="log", title=title, ax=right)
    return figure
