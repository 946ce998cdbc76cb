"""Mean SERS enhancement on silver and gold spheres, against radius and laser wavelength.

A molecule is enhanced once at the laser's wavelength and once at the Stokes wavelength, so a narrow
resonance shows twice.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import sphstudy as ss


def study(raman_shift=1600, distance=0.5, sphere=("silver", "gold")):
    return ss.enhancement(
        wavelength=np.linspace(330, 750, 211),
        radius=np.linspace(5, 100, 96),
        distance=distance,
        sphere=np.atleast_1d(sphere).tolist(),
        medium="water",
        raman_shift=raman_shift,
        rtol=1e-6,
    )


def plot(result):
    raman = result.raman.compute()
    count, norm = raman.sizes["sphere"], LogNorm(10, float(raman.max()))
    size = 1 + 4.4 * count, 4
    figure, (axes,) = plt.subplots(1, count, figsize=size, squeeze=False, layout="constrained")
    for ax, metal in zip(axes, raman.sphere.values, strict=True):
        image = ax.pcolormesh(raman.wavelength, raman.radius, raman.sel(sphere=metal).T, norm=norm)
        ax.set(title=metal, xlabel="laser wavelength [nm]", ylabel="radius [nm]")
        ax.label_outer()
    figure.colorbar(image, ax=axes, label="mean Raman enhancement", extend="min")
    figure.suptitle(
        f"Spheres in water; molecules {raman.distance.item():g} nm from the surface, "
        f"Raman shift {raman.raman_shift.item():g} cm⁻¹"
    )
    ss.plotting.letter_panels(axes)
    return figure
