"""Figure 3 of the paper: four series for the reflected potential of a charge, at the surface.

Run with Python, it prints the number of terms that each series needs.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=25.0, distance=(0.5, 3.0), epsilon=-6.5 + 0.67j, terms=2000):
    angle = ("angle", [0, 180], {"long_name": "θ", "units": "degree"})
    common = {
        "x": 0,
        "y": 0,
        "z": xr.DataArray([radius, -radius], coords={"angle": angle}),
        "source": "charge",
        "radius": radius,
        "distance": np.atleast_1d(distance),
        "sphere": ss.permittivity(epsilon),
        "part": "reflected",
    }
    series = ["spherical", "image", "logarithmic", "spheroidal"]
    sums = ss.potential(**common, method=series, terms=np.arange(1, terms + 1))
    converged = ss.potential(**common, method="spherical", terms=10 * terms)
    return xr.Dataset({"potential": sums, "converged": converged.drop_vars(["method", "terms"])})


def plot(result):
    count = result.sizes["distance"]
    figure = plt.figure(figsize=(5 * count, 4), layout="constrained")
    for k, ax in enumerate(figure.subplots(1, count, squeeze=False)[0]):
        panel = result.isel(distance=k).drop_vars("z")
        ss.plotting.convergence(
            panel.potential,
            reference=panel.converged,
            hue="method",
            xscale="linear",
            legend=k == count - 1,
            title=f"distance {float(panel.distance):g} nm",
            ax=ax,
        )
        ax.set(xlim=(0, 1.1 * terms_needed(panel).max()), ylim=(1e-16, 10))
    figure.suptitle(ss.plotting.describe(result.drop_vars(["x", "y", "distance"])))
    ss.plotting.letter_panels(figure)
    return figure


def terms_needed(result, error=1e-15):
    """The fewest terms from which on the relative error stays below `error`."""
    return result.terms.where(abs(result.potential / result.converged - 1) > error).max("terms") + 1


if __name__ == "__main__":
    print(terms_needed(study().compute()).astype(int).to_series().unstack("method"))
