"""Extinction of a gold nanoshell on silica: a thinner shell moves the resonance to the infrared."""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=60.0, core="silica", metal="gold", medium="water"):
    return ss.cross_sections(
        wavelength=np.linspace(500, 1300, 401),
        radius=radius,
        sphere=ss.coated(core, shell=metal, thickness=np.linspace(4, 30, 105)),
        medium=medium,
        efficiency=True,
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
    some = result.extinction.sel(thickness=[5, 7, 10, 20], method="nearest")
    ss.plotting.spectrum(some, ax=left, yscale="linear", title="")
    left.set_ylim(0, 1.2 * float(some.max()))
    scattered = result.scattering / result.extinction
    image = right.pcolormesh(result.wavelength, result.thickness, scattered.T, vmin=0, vmax=1)
    figure.colorbar(image, label="scattering over extinction")
    right.set(xlabel=left.get_xlabel(), ylabel="shell thickness [nm]")
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels([left, right])
    return figure
