"""How much of the light from an emitter in a mirror cavity an objective collects.

The gap mode radiates like an upright dipole on the mirror, at wide angles. So its back focal plane
is a ring, and the aperture matters far more than it would for a free emitter.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=690, radius=40, thickness=2):
    cavity = {
        "wavelength": wavelength,
        "radius": radius,
        "sphere": "gold",
        "beside": ss.substrate(ss.coated("gold", ss.index(1.45), thickness=thickness)),
        "distance": thickness / 2,
        "rtol": 1e-4,
    }
    angles = {"theta": np.linspace(90, 180, 91), "phi": np.arange(0, 360, 30)}
    far = ss.far_field(**angles, source="perpendicular", **cavity)
    objective = ss.objective(np.linspace(0.02, 1, 50))
    rates = ss.emission(orientation="perpendicular", collect=objective, **cavity)
    return xr.Dataset({"power": far.power, **rates[["collected", "radiative", "total"]]})


def plot(result):
    figure = plt.figure(figsize=(13, 4), layout="constrained")
    left = figure.add_subplot(131, projection="polar")
    middle, right = figure.add_subplot(132), figure.add_subplot(133)
    ss.plotting.polar_pattern(result.power.sel(phi=[0, 180]), title="", ax=left)
    ss.plotting.back_focal_plane(result.power, numerical_aperture=0.9, title="NA 0.9", ax=middle)
    for name, label in [("radiative", "of the photons"), ("total", "of all decays")]:
        share = result.collected / result[name]
        share.attrs = {"long_name": "share collected"}
        ss.plotting.spectrum(share, label=label, yscale="linear", title="", ax=right)
    figure.suptitle(ss.plotting.describe(result, width=130))
    ss.plotting.letter_panels([left, middle, right])
    return figure
