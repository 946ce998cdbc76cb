"""Whispering-gallery modes of a silica sphere in water, against its radius.

At each radius this takes the first radial order of each kind at about 633 nm. Its
quality grows exponentially with the radius and its volume only as a power, until the glass absorbs.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=633.0, index=1.457, loss=1e-7, medium="water"):
    radius = xr.DataArray(np.linspace(4_000, 32_000, 15), dims="radius")
    size = 2 * np.pi * index * radius / wavelength
    modes = ss.resonances(
        between=(0.98 * wavelength, 1.03 * wavelength),
        radius=radius,
        sphere=ss.index([index, index + 1j * loss]),
        medium=medium,
        order=np.round(size - 1.856 * size ** (1 / 3) + 1.8),  # From the first zero of Airy's Ai
        multipole=["electric", "magnetic"],
        distance=5,
        orientation="isotropic",
    )
    n = ss.material(medium).index(wavelength).real
    purcell = 3 / (4 * np.pi**2) * (modes.resonance / n) ** 3 * modes.quality / modes.mode_volume
    return modes.assign(purcell=purcell.real.assign_attrs(long_name="Purcell factor", units="1"))


def plot(result):
    figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    curves = {
        "quality Q": result.quality,
        "mode volume [µm³]": 1e-9 / (1 / result.mode_volume).real,
        "Purcell factor of the mode": result.purcell,
    }
    for ax, (label, values) in zip(axes, curves.items(), strict=True):
        for colour, (kind, name) in enumerate({"electric": "TM", "magnetic": "TE"}.items()):
            clear, lossy = values.sel(multipole=kind).transpose("sphere", "radius")
            ax.semilogy(result.radius / 1000, lossy, f"C{colour}", label=name)
            ax.semilogy(result.radius / 1000, clear, f"C{colour}:", label=f"{name}, no absorption")
        ax.set(xlabel="radius [µm]", ylabel=label)
    axes[0].legend()
    figure.suptitle(
        f"Silica sphere in {result.medium.item()}; randomly oriented emitter 5 nm outside",
        parse_math=False,
    )
    ss.plotting.letter_panels(axes)
    return figure
