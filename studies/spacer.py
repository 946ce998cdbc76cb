"""Lifetime and quantum yield of a dye against the thickness of the silica that holds it off gold.

The dye sits on the shell and turns freely. Dashed lines put water in place of the silica, as a
model without shells would.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(wavelength=633, radius=(15, 25, 40), intrinsic_yield=0.3, intrinsic_lifetime=4):
    return ss.emission(
        wavelength=wavelength,
        radius=np.atleast_1d(radius),
        distance=0.5,
        orientation="isotropic",
        sphere=ss.coated("gold", shell=["silica", "water"], thickness=np.linspace(0, 40, 161)),
        medium="water",
        model="mie",
        intrinsic_yield=intrinsic_yield,
        intrinsic_lifetime=intrinsic_lifetime,
    )


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
    lines = {"x": "thickness", "hue": "radius", "dash": "shell", "yscale": "linear", "title": ""}
    ss.plotting.spectrum(result.lifetime, ax=axes[0], **lines)
    ss.plotting.spectrum(result.quantum_yield, ax=axes[1], legend=False, **lines)
    for ax, alone in zip(axes, (result.intrinsic_lifetime, result.intrinsic_yield), strict=True):
        ax.axhline(float(alone), color="grey", linewidth=0.8, zorder=0)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
