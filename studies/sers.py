"""SERS in a silver dimer against its gap: the hot spot outshines the rest of the surface.

The laser's field lies along the axis. A molecule is enhanced once at the laser's wavelength and
once at the Stokes wavelength; with a small shift, that is |E|⁴. The molecules lie 0.5 nm from the
silver, all round one sphere, and the hot spot is the one of them that is in the gap.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(wavelength=(532, 633, 785), radius=25, distance=0.5):
    found = ss.enhancement(
        wavelength=np.atleast_1d(wavelength),
        radius=radius,
        sphere="silver",
        beside=ss.neighbour(np.geomspace(1, 30, 25)),
        medium="water",
        source=ss.plane_wave(90, "p"),
        distance=distance,
        rtol=1e-3,
    )
    hot_spot = (found.hot_spot**2).assign_attrs(long_name="Raman enhancement in the gap")
    return xr.Dataset({"hot_spot": hot_spot, "raman": found.raman})


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    lines = {"x": "separation", "yscale": "log", "title": ""}
    ss.plotting.spectrum(result.hot_spot, legend=False, ax=axes[0], **lines)
    ss.plotting.spectrum(result.raman, ax=axes[1], **lines)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
