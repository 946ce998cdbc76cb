"""The decay rate along a radius, from the centre of a gold nanoshell out into the water.

Rates are over that in the emitter's own material. In the gold there is no finite rate, so the
positions leave it out; a sweep through it would give NaN there, with a warning.
"""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(wavelength=780, radius=50, thickness=8):
    inside = np.linspace(0, radius - 0.5, 150)
    outside = radius + thickness + np.linspace(0.5, 70, 200)
    return ss.emission(
        wavelength=wavelength,
        radius=radius,
        position=np.concatenate([inside, outside]),
        sphere=ss.coated("silica", shell="gold", thickness=thickness),
        medium="water",
        model="mie",
    )


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
    result = result.drop_vars("intrinsic_yield")
    in_gold = float(result.radius + result.thickness / 2)
    broken = result.reindex(position=np.sort([*result.position.values, in_gold]))
    for ax, name in zip(axes, ("total", "radiative"), strict=True):
        ss.plotting.spectrum(
            broken[name], ax=ax, xscale="linear", yscale="log", title="", legend=name == "total"
        )
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
