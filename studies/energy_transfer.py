"""Energy transfer between two emitters near a gold sphere, over that without the sphere.

The donor is on the z axis and the acceptor goes round the sphere at the same distance. Both point
along their radius. The rate of transfer is proportional to |G|² between their directions.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=25.0, distance=5.0):
    degrees = np.linspace(10, 180, 171)
    angle = xr.DataArray(degrees, coords={"angle": ("angle", degrees, {"units": "degree"})})
    sin, cos = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    green = ss.green(
        x=(radius + distance) * sin,
        y=0,
        z=(radius + distance) * cos,
        distance=distance,
        part=["total", "source"],
        wavelength=np.linspace(450, 750, 151),
        radius=radius,
        sphere="gold",
        medium="water",
    ).sel(source="z", drop=True)
    along = sin * green.sel(component="x", drop=True) + cos * green.sel(component="z", drop=True)
    gain = abs(along.sel(part="total", drop=True) / along.sel(part="source", drop=True)) ** 2
    gain.attrs = {"long_name": "enhancement of the transfer rate", "units": "1"}
    return gain.drop_vars(["x", "y", "z"]).rename("transfer")


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3.9), layout="constrained")
    lines = {"yscale": "log", "title": ""}
    ss.plotting.spectrum(result.transfer.sel(angle=[20, 60, 180]), ax=left, **lines)
    right.set_prop_cycle(color=["tab:cyan", "tab:olive", "tab:brown"])
    some = result.transfer.sel(wavelength=[480, 540, 700])
    ss.plotting.spectrum(some, x="angle", ax=right, **lines)
    for ax in (left, right):
        ax.axhline(1, color="grey", linewidth=0.8, zorder=0)
    figure.suptitle(
        f"Radial donor and acceptor {result.distance.item():g} nm from a gold sphere of radius "
        f"{result.radius.item():g} nm in water, an angle apart; full wave"
    )
    ss.plotting.letter_panels(figure)
    return figure
