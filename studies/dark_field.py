"""Dark-field spectra of a gold sphere on a coverslip, against the aperture of the objective.

The light comes from above at 70°, so its transmitted beam has n sin θ = 0.94: a smaller aperture
misses it, and a larger one needs a stop. Most of what is scattered goes into the glass, much of it
past the critical angle, where only oil reaches.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=40, sphere="gold", incidence=70):
    return ss.cross_sections(
        wavelength=np.linspace(450, 700, 51),
        radius=radius,
        sphere=sphere,
        beside=ss.substrate(ss.index(1.52)),
        source=ss.plane_wave(incidence, "unpolarised"),
        collect=ss.objective(np.arange(1, 16) / 10, side=["above", "below"]),
        rtol=1e-3,
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    below = result.collected.sel(side="below", numerical_aperture=[0.5, 0.9, 1.2, 1.4])
    ss.plotting.spectrum(below, yscale="linear", title="through the glass", ax=left)
    peak = result.sel(wavelength=below.sum("numerical_aperture").idxmax().values)
    share = peak.collected / peak.scattering
    share.attrs = {"long_name": "share of the scattered light"}
    lines = {"dash": "side", "color": "black", "xscale": "linear", "yscale": "linear"}
    ss.plotting.spectrum(share, title=f"λ = {float(peak.wavelength):g} nm", ax=right, **lines)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
