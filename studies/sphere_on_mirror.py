"""An emitter between a small gold sphere and a gold mirror, in the quasi-static model.

The model has no retardation, so it suits a sphere as small as this one. A larger sphere's modes
lie farther to the red than it says, and are broadened by radiation.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss

SHOWN = [0.25, 1.0, 4.0]


def study(radius=10, medium="water"):
    return ss.decay_rate(
        wavelength=np.linspace(450, 900, 226),
        radius=radius,
        sphere="gold",
        medium=medium,
        beside=ss.mirror("gold", separation=0.125 * 2 ** (np.arange(61) / 10)),
        model="quasistatic",
    )


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    rate = result.decay_rate
    ss.plotting.spectrum(
        rate.sel(separation=SHOWN), hue="separation", dash="orientation", title="", ax=left
    )
    left.set_ylim(top=1e11)  # Room for the legend
    along, across = (
        rate.sel(orientation=name).transpose("separation", "wavelength")
        for name in ("perpendicular", "parallel")
    )
    mesh = right.pcolormesh(
        rate.wavelength, rate.separation, along / across, vmin=0, cmap="inferno",
        shading="gouraud", rasterized=True,
    )  # fmt: skip
    right.set(xlabel="wavelength in vacuum [nm]", ylabel="separation [nm]", yscale="log")
    right.set_yticks(SHOWN, [f"{value:g}" for value in SHOWN])
    right.minorticks_off()
    figure.colorbar(mesh, ax=right, label="perpendicular over parallel rate")
    figure.suptitle(
        f"Gold sphere of radius {result.radius.item():g} nm on a gold mirror, in "
        f"{result.medium.item()}; dipole in the middle of the gap; quasi-static",
        parse_math=False,
    )
    ss.plotting.letter_panels([left, right])
    return figure
