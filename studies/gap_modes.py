"""Gap modes of a gold dimer: as the spheres approach, they move to the red and more of them appear.

The rate rises as the inverse cube of the separation, which hides the modes. Dividing by the rate
beside one sphere, at the same distance, takes that trend out.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm, PowerNorm

import sphstudy as ss


def study(radius=20, sphere="gold", medium="water", separations=27):
    separation = xr.DataArray(np.geomspace(0.4, 8, separations), dims="separation")
    setting = {
        "wavelength": np.linspace(500, 760, 40),
        "radius": radius,
        "orientation": "perpendicular",
        "sphere": sphere,
        "medium": medium,
        "model": "mie",
        "rtol": 1e-3,
    }
    dimer = ss.decay_rate(beside=ss.neighbour(separation), **setting)
    single = ss.decay_rate(distance=separation / 2, **setting).drop_vars("distance")
    gain = (dimer / single).assign_attrs(long_name="dimer over single sphere")
    return xr.Dataset({"decay_rate": dimer, "gain": gain})


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(10.5, 4), sharey=True, layout="constrained")
    maps = {"decay_rate": ("viridis", LogNorm()), "gain": ("inferno", PowerNorm(0.5))}
    for ax, (name, (colours, norm)) in zip(axes, maps.items(), strict=True):
        values = result[name].transpose("separation", "wavelength")
        mesh = ax.pcolormesh(
            values.wavelength, values.separation, values, norm=norm, cmap=colours,
            shading="gouraud", rasterized=True,
        )  # fmt: skip
        figure.colorbar(mesh, ax=ax, label=values.long_name)
        ax.set(xlabel="wavelength in vacuum [nm]", ylabel="separation [nm]", yscale="log")
        ax.set_yticks([0.5, 1, 2, 5], ["0.5", "1", "2", "5"])
        ax.minorticks_off()
        ax.label_outer()
    figure.suptitle(
        f"Two {result.sphere.item()} spheres of radius {result.radius.item():g} nm in "
        f"{result.medium.item()}; dipole along the axis, in the middle of the gap; full wave",
        parse_math=False,
    )
    ss.plotting.letter_panels(axes)
    return figure
