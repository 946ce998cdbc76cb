"""A plasmon ruler: the colour of two gold spheres tells how far apart they are.

The light crosses the dimer with its field along the axis. The peak of each spectrum is read from a
parabola through its three highest points.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=20, separation=(1, 2, 4, 8, 16, 32), medium="water"):
    return ss.cross_sections(
        wavelength=np.arange(480, 701, 4),
        radius=radius,
        sphere="gold",
        beside=ss.neighbour(np.atleast_1d(separation)),
        medium=medium,
        source=ss.plane_wave(90, "p"),
        rtol=1e-3,
    )


def peak(spectrum):
    """The wavelength of the maximum, between the points of the grid."""
    at = int(np.clip(spectrum.values.argmax(), 1, spectrum.size - 2))
    top = spectrum[at - 1 : at + 2]
    a, b, _ = np.polyfit(top.wavelength, top, 2)
    return -b / (2 * a)


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    spectra = result.scattering.transpose("separation", "wavelength").compute()
    ss.plotting.spectrum(spectra, yscale="linear", title="", ax=left)
    peaks = spectra.separation.copy(data=[peak(spectrum) for spectrum in spectra])
    peaks.attrs = {"long_name": "wavelength of the peak", "units": "nm"}
    ss.plotting.spectrum(peaks, xscale="linear", color="black", title="", ax=right)
    right.margins(x=0.04)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
