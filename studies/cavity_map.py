"""The field under a gold particle on a mirror, and the Purcell factor across that gap.

The wavelength is that of the gap plasmon. The emitter moves sideways in the middle of the spacer.
Away from the particle, the mirror alone still quenches it.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=645, radius=40, thickness=4, step=1.0):
    """`step` is that of the map, in nm."""
    cavity = {
        "wavelength": wavelength,
        "radius": radius,
        "sphere": "gold",
        "beside": ss.substrate(ss.coated("gold", ss.index(1.45), thickness=thickness)),
        "rtol": 1e-2,
    }
    half = np.arange(step / 2, radius + 20, step)  # No point lies on a face.
    line = np.concatenate([-half[::-1], half])
    field = ss.field(x=line, y=0, z=line, source=ss.plane_wave(55, "p"), **cavity)
    place = ss.point(x=np.linspace(0, radius, 21), z=radius + thickness / 2)
    rates = ss.emission(position=place, orientation=["z", "x"], **cavity)
    return xr.Dataset({"field": field, "total": rates.total, "radiative": rates.radiative})


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 4.3), layout="constrained")
    ss.plotting.field_map(result.field, scale="log", vmin=0.3, cmap="inferno", title="", ax=left)
    rates = result[["total", "radiative"]].to_dataarray("rate")
    rates.attrs = {"long_name": "Purcell factor Γ/Γ₀"}
    ss.plotting.spectrum(rates, hue="orientation", yscale="log", title="", ax=right)
    figure.suptitle(ss.plotting.describe(result.drop_vars(["y", "emitter_y"])))
    ss.plotting.letter_panels([left, right])
    return figure
