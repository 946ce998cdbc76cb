"""A map of a result over any two of its parameters."""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from sphstudy.plotting._axes import place, plain_log_ticks
from sphstudy.plotting._colors import draw_mesh
from sphstudy.plotting._labels import is_numeric
from sphstudy.plotting._values import grid_scale, with_real_axis


def grid_map(ax: Axes, data: xr.DataArray, x: Hashable, y: Hashable, norm: Normalize) -> None:
    """Draw real, two-dimensional `data` over its one-dimensional coordinates `x` and `y`."""
    edges = []
    for name, axis, set_scale in ((x, ax.xaxis, ax.set_xscale), (y, ax.yaxis, ax.set_yscale)):
        data = with_real_axis(data, name)
        positions = place(axis, data[name])
        order = np.argsort(positions, kind="stable")
        order = order[np.isfinite(positions[order])]
        if not order.size:
            raise ValueError(f"{name} has no finite value, so it cannot be an axis.")
        data, positions = data.isel({data[name].dims[0]: order}), positions[order]
        if is_numeric(data[name]) and grid_scale(positions) == "log":
            set_scale("log")
            plain_log_ticks(axis, positions)
            edges.append(np.exp(cell_edges(np.log(positions))))
        else:
            edges.append(cell_edges(positions))
    data = data.transpose(*data[y].dims, *data[x].dims)
    draw_mesh(ax, edges[0], edges[1], data, norm=norm)


def cell_edges(centres: np.ndarray) -> np.ndarray:
    """The edges of cells that meet halfway between their centres."""
    steps = np.diff(centres)
    steps = steps[steps > 0]
    # The shorter of the two outermost steps keeps an uneven grid from spilling far past its ends.
    margin = min(steps[0], steps[-1]) / 2 if steps.size else 0.5
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[centres[0] - margin], middles, [centres[-1] + margin]])
