"""Modes of a gold sphere on a mirror against its spacer: quality, volume and a dye's coupling.

A dye of dipole moment d in the middle of the spacer couples with ħg = d √(ħω Re(1/V) / 2ε₀ε).
The two split into polaritons where g is above about a quarter of the mode's width κ = ω/Q.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from scipy import constants

import sphstudy as ss


def study(radius=40, metal="gold", spacer=1.45, debye=3.8):
    thickness = xr.DataArray([0.6, 0.8, 1, 1.3, 1.7, 2.2, 3], dims="substrate_thickness")
    modes = ss.resonances(
        between=(545, 1000),
        radius=radius,
        sphere=metal,
        beside=ss.substrate(ss.coated(metal, ss.index(spacer), thickness)),
        mode=[0, 1],
        distance=thickness / 2,
        orientation="perpendicular",
    )
    energy = constants.h * constants.c / (1e-9 * modes.resonance)
    density = 1e27 * (1 / modes.mode_volume).real / (2 * constants.epsilon_0 * spacer**2)
    coupling = debye * 1e-21 / constants.c * np.sqrt(energy * density)
    in_mev = {"coupling": coupling, "width": energy / modes.quality}
    return modes.assign(
        {
            name: (1e3 * value / constants.e).assign_attrs(long_name=name, units="meV")
            for name, value in in_mev.items()
        }
    )


def plot(result):
    figure, axes = plt.subplots(2, 2, figsize=(9, 6.5), sharex=True, layout="constrained")
    curves = {
        "resonance [nm]": result.resonance,
        "quality Q": result.quality,
        "mode volume [nm³]": 1 / (1 / result.mode_volume).real,
        "coupling ħg [meV]": result.coupling,
    }
    spacer = result.substrate_thickness
    for ax, (label, values) in zip(axes.flat, curves.items(), strict=True):
        for mode in result.mode.values:
            ax.plot(spacer, values.sel(mode=mode), "o-", label=f"mode {mode}")
        ax.set(ylabel=label)
    for mode in result.mode.values:
        quarter = result.width.sel(mode=mode) / 4
        axes[1, 1].plot(spacer, quarter, f"C{mode}:", label=f"ħκ/4 of mode {mode}")
    axes[1, 0].set(xlabel="spacer [nm]", yscale="log")
    axes[1, 1].set(xlabel="spacer [nm]")
    axes[1, 1].legend(loc=(0.5, 0.17))
    figure.suptitle(
        f"Sphere of radius {result.radius.item():g} nm on a mirror of {result.sphere.item()}; "
        "m = 0; upright dye in the middle of the spacer",
        parse_math=False,
    )
    ss.plotting.letter_panels(axes)
    return figure
