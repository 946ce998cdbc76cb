"""The near field of a gold nanoshell in a laser beam, at its quadrupole and dipole resonances."""

import matplotlib.pyplot as plt
import numpy as np

import sphstudy as ss


def study(radius=60.0, thickness=10.0, wavelength=(642.0, 822.0), points=400):
    axis = np.linspace(-2, 2, points) * (radius + thickness)
    return ss.field(
        x=axis,
        y=0,
        z=axis,
        source="plane_wave",
        wavelength=np.atleast_1d(wavelength),
        radius=radius,
        sphere=ss.coated("silica", shell="gold", thickness=thickness),
        medium="water",
        model="mie",
    )


def plot(result):
    field = result.field.compute()
    count, highest = field.sizes["wavelength"], np.linalg.norm(field, axis=-1).max()
    size = 1 + 4.2 * count, 4.3
    figure, (axes,) = plt.subplots(1, count, figsize=size, squeeze=False, layout="constrained")
    for ax, nm in zip(axes, field.wavelength.values, strict=True):
        style = {"vmin": 0.1, "vmax": highest, "colorbar": ax is axes[-1], "title": f"{nm:g} nm"}
        ss.plotting.field_map(field.sel(wavelength=nm), ax=ax, **style)
        ax.label_outer()
    figure.suptitle(ss.plotting.describe(field))
    ss.plotting.letter_panels(axes)
    return figure
