"""Decay rate of an emitter near a gold sphere in water.

The gaps are small, as the paper's quasi-static series needs. `--set model=mie` gives the full wave.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=(10, 25), model="quasistatic"):
    return ss.decay_rate(
        wavelength=np.arange(400, 901),
        radius=np.atleast_1d(radius),
        distance=np.union1d(np.geomspace(0.1, 3, 49), [0.5]),
        sphere="gold",
        medium="water",
        model=model,
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    rate = result.decay_rate.sel(radius=25, method="nearest")
    lines = {"dash": "orientation", "title": ""}
    ss.plotting.spectrum(rate.sel(distance=[0.5, 3]), ax=left, **lines)
    right.set_prop_cycle(color=["tab:green", "tab:purple"])
    ss.plotting.spectrum(rate.sel(wavelength=[520, 800]), x="distance", ax=right, **lines)
    figure.suptitle(ss.plotting.describe(rate))
    ss.plotting.letter_panels(figure)
    return figure
