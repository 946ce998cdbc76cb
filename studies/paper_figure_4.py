"""Figure 4 of the paper: the decay rate of a perpendicular dipole near a gold sphere in water.

(a) The convergence of its two series at one wavelength. (b) Its spectrum.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=25.0, distance=(0.5, 3.0), wavelength=633.0, terms=1200):
    common = {"radius": radius, "distance": np.atleast_1d(distance), "orientation": "perpendicular"}
    common |= {"sphere": "gold", "medium": ss.index(1.33), "model": "quasistatic"}
    series = {"method": ["spherical", "spheroidal"], "terms": np.arange(1, terms + 1)}
    sums = ss.decay_rate(wavelength=wavelength, **common, **series)
    spectrum = ss.decay_rate(wavelength=np.arange(400, 901), **common)
    return xr.Dataset(
        {"partial_sums": sums.rename(wavelength="probe"), "spectrum": spectrum.drop_vars("method")}
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    title = f"λ = {float(result.probe):g} nm"
    series = {"hue": "method", "dash": "distance", "xscale": "linear"}
    ss.plotting.convergence(result.partial_sums, title=title, ax=left, **series)
    left.set_ylim(1e-16, 10)
    lines = {"dash": "distance", "color": "black", "yscale": "log"}
    ss.plotting.spectrum(result.spectrum, title="", ax=right, **lines)
    figure.suptitle(ss.plotting.describe(result.spectrum.drop_vars(["probe", "distance"])))
    ss.plotting.letter_panels(figure)
    return figure
