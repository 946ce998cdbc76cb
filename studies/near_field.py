"""The field of a dipole next to a gold sphere in water, on a plane through both."""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=25.0, distance=3.0, wavelength=530.0, sphere="gold", points=400, model="mie"):
    # An even number of points keeps the grid off the axis, and so off the source.
    axis = np.linspace(-1.5, 1.5, points + points % 2) * (radius + distance)
    return ss.field(
        x=axis,
        y=0,
        z=axis,
        source=["perpendicular", "parallel"],
        radius=radius,
        distance=distance,
        sphere=sphere,
        medium="water",
        wavelength=wavelength,
        model=model,
    )


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(9.5, 4.3), sharey=True, layout="constrained")
    field = result.field.compute()
    low, high = np.nanquantile(np.linalg.norm(field, axis=-1), [0.002, 0.998])
    for ax, source in zip(axes, field.source.values, strict=True):
        style = {"vmin": low, "vmax": high, "colorbar": ax is axes[-1], "title": f"{source} dipole"}
        ss.plotting.field_map(field.sel(source=source), ax=ax, **style)
    axes[1].set_ylabel("")
    figure.suptitle(ss.plotting.describe(field))
    ss.plotting.letter_panels(figure)
    return figure
