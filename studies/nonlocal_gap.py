"""The local decay rate near gold against the nonlocal models, as the gap closes.

Screening lowers the hydrodynamic rate, while diffusion (GNOR) and a lossy surface raise it. The
Feibelman length is only an example, small enough for that first-order theory to hold at every gap.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss

ELECTRONS = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6}


def study(wavelength=633, radius=25, diffusion=8.62e-4, d_perp=-0.08 + 0.05j):
    def rate(sphere):
        return ss.decay_rate(
            wavelength=wavelength,
            radius=radius,
            distance=np.geomspace(0.3, 50, 121),
            orientation="perpendicular",
            sphere=sphere,
            medium="water",
            model="mie",
        )

    local = rate("gold")
    others = {
        "size-corrected": rate(ss.size_corrected("gold", **ELECTRONS)),
        "hydrodynamic": rate(ss.hydrodynamic("gold", **ELECTRONS)),
        "GNOR": rate(ss.hydrodynamic("gold", **ELECTRONS, diffusion=diffusion)),
        "Feibelman": rate(ss.feibelman("gold", d_perp=d_perp)),
    }
    theory = xr.DataArray(["local", *others], dims="theory")
    return xr.concat([local, *(local.copy(data=one.data) for one in others.values())], theory)


def plot(result):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
    rate = result.decay_rate
    ratio = (rate / rate.sel(theory="local", drop=True)).assign_attrs(
        long_name="over the local rate"
    )
    ss.plotting.spectrum(rate, ax=left, xscale="log", yscale="log", title="")
    ss.plotting.spectrum(ratio, ax=right, xscale="log", yscale="linear", title="", legend=False)
    figure.suptitle(ss.plotting.describe(result))
    ss.plotting.letter_panels(figure)
    return figure
