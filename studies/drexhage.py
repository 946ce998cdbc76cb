"""Drexhage's experiment: the lifetime of Eu³⁺ swings with its height above a silver mirror.

The ion meets its own reflected wave, in or out of phase. Close to the metal it feeds surface
plasmons instead, and closer still it is quenched. See Drexhage, J. Lumin. 1–2, 693 (1970), whose
ions lay on top of a spacer; here the spacer's material fills all the space above the mirror.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(wavelength=612, metal="silver", index=1.5, intrinsic_yield=0.7):
    return ss.emission(
        wavelength=wavelength,
        sphere=None,
        beside=ss.substrate(metal),
        medium=ss.index(index),
        distance=np.arange(1, 601),
        orientation=["perpendicular", "parallel", "isotropic"],
        intrinsic_yield=intrinsic_yield,
        intrinsic_lifetime=1,
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    lines = {"xscale": "linear", "yscale": "linear", "title": ""}
    ss.plotting.spectrum(result.lifetime, ax=left, **lines)
    left.set_ylabel("lifetime over that with no mirror")
    ss.plotting.spectrum(result.quantum_yield, legend=False, ax=right, **lines)
    for ax, alone in [(left, 1), (right, float(result.intrinsic_yield))]:
        ax.axhline(alone, color="grey", linewidth=0.8, zorder=0)
        ax.set(xlim=0, ylim=0)
    figure.suptitle(ss.plotting.describe(result.drop_vars("intrinsic_lifetime")))
    ss.plotting.letter_panels(figure)
    return figure
