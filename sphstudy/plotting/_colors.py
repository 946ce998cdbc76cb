"""Colour scales for maps."""

from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, SymLogNorm

from sphstudy.plotting._axes import add_colorbar
from sphstudy.plotting._labels import axis_label
from sphstudy.plotting._values import above_noise, drawable, finite, linear_range, value_scale


def color_scale(
    values: np.ndarray,
    scale: str = "auto",
    vmin: float | None = None,
    vmax: float | None = None,
    clip: float = 0.0,
) -> Normalize:
    """A scale for the values, centred on zero if they have both signs.

    The fraction `clip` at each end may fall outside it, so that a singularity does not take up
    all the colours, and neither do the zeros along a nodal line.
    """
    values = above_noise(values) if clip else finite(values)
    if scale == "log":
        values = values[values > 0]
    if values.size == 0:
        return Normalize(-1 if vmin is None else vmin, 1 if vmax is None else vmax)
    low, high = np.quantile(values, [clip, 1 - clip], method="nearest")
    if low == high:
        low, high = values.min(), values.max()
    if low < 0 < high:
        high = max(-low, high)
        low = -high
    if vmax is not None:
        low, high = -vmax if low == -high else low, vmax
    low = low if vmin is None else vmin
    if low > high:
        raise ValueError(f"The colours would run from {low:g} down to {high:g}; set vmin < vmax.")
    if scale == "auto":
        scale = value_scale(values.clip(low, high))
    if scale == "log":
        if low <= 0:
            raise ValueError(f"vmin={low:g} has no place on a log scale; make it positive.")
        return LogNorm(low, high)
    if scale == "symlog":
        return SymLogNorm(linear_range(values.clip(low, high)), vmin=low, vmax=high)
    return Normalize(low, high)


def draw_mesh(
    ax: Axes,
    x: np.ndarray,
    y: np.ndarray,
    data: xr.DataArray,
    *,
    norm: Normalize,
    colorbar: bool = True,
    cmap: Any = None,
    **style: Any,
) -> None:
    """Colour the cells of a grid by real `data`. Cells with no value are grey."""
    values = np.ma.masked_invalid(drawable(data.values))
    if isinstance(norm, LogNorm):  # Zero is below the scale, not missing.
        values[values == 0] = np.finfo(float).tiny
    if cmap is None:
        cmap = "RdBu_r" if (norm.vmin or 0) < 0 < (norm.vmax or 0) else "viridis"
    cmap = mpl.colormaps.get_cmap(cmap).with_extremes(bad="0.75")
    mesh = ax.pcolormesh(x, y, values, norm=norm, cmap=cmap, **{"rasterized": True, **style})
    if not values.count():
        ax.text(0.5, 0.5, "no finite values", ha="center", transform=ax.transAxes)
    elif colorbar:
        below, above = bool(values.min() < norm.vmin), bool(values.max() > norm.vmax)
        extend = ("neither", "min", "max", "both")[below + 2 * above]
        add_colorbar(ax, mesh, axis_label(data), extend=extend)
