"""Figure 2 of the paper: the multipole series of a point charge converges slowly near the surface.

The reflected potential is taken (a) on the axis, and (b) off it at the source's own radius.
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import sphstudy as ss


def study(radius=25.0, distance=(0.5, 3.0), epsilon=-6.5 + 0.67j, terms=2000):
    gap = xr.DataArray(np.atleast_1d(distance), dims="distance")
    height = labelled("height", [0, 1, 3, 10], long_name="(z − a)/d", units="1")
    angle = labelled("angle", [0, 90, 180], long_name="θ", units="degree")
    theta = np.radians(angle).drop_attrs(deep=False)
    places = {
        "on_axis": {"x": 0, "z": (radius + height * gap).drop_attrs(deep=False)},
        "off_axis": {"x": (radius + gap) * np.sin(theta), "z": (radius + gap) * np.cos(theta)},
    }
    common = {"y": 0, "source": "charge", "radius": radius, "distance": gap, "part": "reflected"}
    common |= {"sphere": ss.permittivity(epsilon), "method": "spherical"}
    result = xr.Dataset()
    for name, place in places.items():
        for suffix, count in [("", np.arange(1, terms + 1)), ("_converged", 10 * terms)]:
            values = ss.potential(**place, **common, terms=count).drop_vars(["x", "z"])
            result[name + suffix] = values.drop_vars("terms") if suffix else values
    return result


def labelled(name, values, **attrs):
    return xr.DataArray(values, coords={name: (name, values, attrs)})


def plot(result):
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    panels = [
        ("on_axis", "height", "on the axis"),
        ("off_axis", "angle", "at r = a + d"),
    ]
    axes[1].set_prop_cycle(color=["tab:purple", "tab:cyan", "tab:brown"])
    for ax, (name, hue, title) in zip(axes, panels, strict=True):
        reference = result[name + "_converged"]
        ss.plotting.convergence(
            result[name], reference=reference, hue=hue, xscale="linear", title=title, ax=ax
        )
    axes[1].set(ylabel="", xlim=(0, result.terms.max() / 1.8), ylim=(1e-16, 10))
    figure.suptitle(ss.plotting.describe(result.drop_vars(["y", "method"])))
    ss.plotting.letter_panels(figure)
    return figure
