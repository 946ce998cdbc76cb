"""Decay rate of an emitter near a gold sphere in water."""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=(10, 25, 50), model="quasistatic"):
    return ss.decay_rate(
        wavelength=np.arange(400, 901),
        radius=np.atleast_1d(radius),
        distance=np.union1d(np.geomspace(0.1, 20, 48), [0.5, 3]),
        sphere="gold",
        medium="water",
        model=model,
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    rate = result.decay_rate
    ss.plotting.spectrum(rate.sel(radius=25, method="nearest").sel(distance=[0.5, 3]), ax=left)
    ss.plotting.spectrum(rate.sel(wavelength=525), x="distance", ax=right)
    return figure
