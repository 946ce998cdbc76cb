"""The magnetic (590 nm) and electric (610 nm) dipole lines of Eu³⁺ near a silicon sphere.

The two lines start from one level, so their ratio follows the two radiative rates. The sphere's
magnetic resonances favour the first. The ions are in random directions, 5 nm from the surface.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(distance=5, magnetic_line=590, electric_line=610):
    dipole = xr.DataArray(["magnetic", "electric"], dims="dipole")
    radiative = ss.emission(
        wavelength=xr.DataArray([magnetic_line, electric_line], dims="dipole"),
        radius=np.linspace(40, 130, 901),
        distance=distance,
        orientation="isotropic",
        dipole=dipole,
        sphere="silicon",
        model="mie",
    ).radiative.drop_vars("intrinsic_yield")
    ratio = radiative.sel(dipole="magnetic", drop=True) / radiative.sel(
        dipole="electric", drop=True
    )
    ratio.attrs = {"long_name": "magnetic over electric line", "units": "1"}
    return xr.Dataset({"radiative": radiative, "line_ratio": ratio})


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
    for kind in result.dipole.values:
        line = result.radiative.sel(dipole=kind)
        label = f"{kind} dipole, {line.wavelength.item():g} nm"
        ss.plotting.spectrum(line, ax=left, label=label, yscale="linear", title="")
    ss.plotting.spectrum(result.line_ratio, ax=right, color="black", yscale="linear", title="")
    right.axhline(1, color="grey", linewidth=0.8, zorder=0)
    right.set_ylabel("magnetic over electric line,\nrelative to no sphere")
    figure.suptitle(f"Eu³⁺ near {ss.plotting.describe(result)}")
    ss.plotting.letter_panels(figure)
    return figure
