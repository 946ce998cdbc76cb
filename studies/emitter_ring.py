"""Collective decay: a ring of emitters around a gold sphere has bright and dark states.

One call of `green` gives the coupling of every pair. The eigenvalues of its imaginary part are the
rates of the collective states; on a ring, these are waves with m periods round it. The sphere
absorbs from the states that cannot radiate, so they are no longer long-lived.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(emitters=6, radius=40, distance=15):
    """The ring lies in the plane z = 0, and the dipoles point along z."""
    angle = 2 * np.pi * np.arange(emitters) / emitters
    x, y = (radius + distance) * np.array([np.cos(angle), np.sin(angle)])
    green = ss.green(
        x=xr.DataArray(x, dims="i"),
        y=xr.DataArray(y, dims="i"),
        z=0,
        position=ss.point(xr.DataArray(x, dims="j"), xr.DataArray(y, dims="j")),
        wavelength=np.linspace(450, 800, 176),
        radius=radius,
        sphere="gold",
        part=["total", "source"],
    ).sel(component="z", source="z", drop=True)
    coupling = 3 * green.wavelength * green.imag  # 6π/k · Im G, in vacuum
    coupling.attrs = {"long_name": "collective rate Γij/Γ₀", "units": "1"}
    return coupling.rename("coupling")


def plot(result):
    count = result.sizes["i"]
    m = xr.DataArray(np.arange(count // 2 + 1), dims="m")
    apart = xr.DataArray(np.subtract.outer(range(count), range(count)), dims=("i", "j"))
    waves = np.cos(2 * np.pi * m * apart / count)
    rates = (result.coupling * waves).sum(["i", "j"]).assign_coords(m=m) / count
    rates.attrs = {"long_name": "rate of the collective state Γ/Γ₀"}
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    titles = {"source": "the ring alone", "total": "around the sphere"}
    for ax, (part, title) in zip(axes, titles.items(), strict=True):
        style = {"yscale": "log", "legend": part == "source", "title": title}
        ss.plotting.spectrum(rates.sel(part=part), ax=ax, **style)
        ax.axhline(1, color="grey", linewidth=0.8, zorder=0)
        ax.label_outer()
    ring = float(np.hypot(result.x, result.y)[0])
    case = ss.plotting.describe(result.drop_vars(["z", "emitter_z"]))
    figure.suptitle(f"{count} dipoles along z on a ring of radius {ring:g} nm; {case}")
    ss.plotting.letter_panels(figure)
    return figure
