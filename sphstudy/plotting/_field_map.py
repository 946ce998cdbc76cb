"""Maps of a potential or a field, with the sphere and the source."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from sphstudy.plotting._axes import axes_or_new, set_title
from sphstudy.plotting._colors import color_scale, draw_mesh
from sphstudy.plotting._labels import name_of
from sphstudy.plotting._particle import length
from sphstudy.plotting._plane import AXES, Plane, plane_of
from sphstudy.plotting._values import (
    PARTS,
    SCALES,
    check_choice,
    check_data,
    has_imaginary_part,
    take_part,
    vector_norm,
)

_DIPOLES = {"perpendicular": (0, 0, 1), "parallel": (1, 0, 0)}
_ARROW = Path(
    [(-1, -0.1), (0.3, -0.1), (0.3, -0.38), (1, 0), (0.3, 0.38), (0.3, 0.1), (-1, 0.1), (0, 0)],
    closed=True,
)


def field_map(
    data: xr.DataArray,
    *,
    component: str | None = None,
    show: str | None = None,
    scale: str = "auto",
    vmin: float | None = None,
    vmax: float | None = None,
    colorbar: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw a potential or a field on a plane, with the section of the sphere and the source.

    The scalar coordinates `radius`, `distance` and `source` place the two. A charge is a dot,
    and a dipole is an arrow, or a ringed dot if it points out of the plane. A source that lies
    off the plane is drawn hollow, at its projection.

    Parameters
    ----------
    data : xarray.DataArray
        A result of `potential` or `field` with two dimensions, apart from `component`. Its
        coordinates `x`, `y` and `z` (nm) may be any grid on any plane, polar or tilted too.
    component : {"x", "y", "z"}, optional
        The component of a field to draw. By default its norm, √(|Ex|² + |Ey|² + |Ez|²).
    show : {"real", "imag", "abs", "phase"}, optional
        The part to draw; the phase is in degrees. By default the modulus of complex values,
        and real values with their sign.
    scale : {"auto", "linear", "log", "symlog"}
        The colour scale. "auto" is logarithmic where the values span decades.
    vmin, vmax : float, optional
        The ends of the colour scale, in the units of `data`. By default it leaves out the most
        extreme 0.2 % of the points at each end, since the source is singular.
    colorbar : bool
        Whether to add a colour bar.
    title : str, optional
        By default the parameters that are held fixed. "" gives none.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.
    **style
        Passed to `Axes.pcolormesh`, such as `cmap` or `norm`.

    Returns
    -------
    matplotlib.axes.Axes
        The mesh is its last collection.
    """
    data = check_data(data).squeeze()
    check_choice("show", show, [None, *PARTS])
    check_choice("scale", scale, SCALES)
    if component is not None:
        check_choice("component", component, list(np.atleast_1d(data.coords.get("component", []))))
        data = data.sel(component=component) if "component" in data.dims else data
    data = _on_grid(data)
    plane = plane_of(data.isel(component=0, missing_dims="ignore"))
    data = _scalar(data, show)
    if show == "phase":
        style.setdefault("cmap", "twilight")
        vmin, vmax = -180 if vmin is None else vmin, 180 if vmax is None else vmax
        scale = "linear" if scale == "auto" else scale
    if "norm" not in style:
        style["norm"] = color_scale(data.values, scale, vmin, vmax, clip=0.002)
    # Cells need edges that only a rectangular grid defines.
    rectangular = all(data[name].ndim < 2 for name in AXES if name in data.coords)
    style.setdefault("shading", "nearest" if rectangular else "gouraud")

    ax = axes_or_new(ax)
    draw_mesh(ax, plane.u, plane.v, data, colorbar=colorbar, **style)
    ax.set(xlabel=plane.label(0), ylabel=plane.label(1), aspect="equal")
    ax.set(xlim=(plane.u.min(), plane.u.max()), ylim=(plane.v.min(), plane.v.max()))
    _draw_geometry(ax, data, plane)
    set_title(ax, data, title)
    return ax


def _on_grid(data: xr.DataArray) -> xr.DataArray:
    """The data, checked to be a map, in ascending order."""
    dims = [dim for dim in data.dims if dim != "component"]
    swept = [name for name in AXES if name in data.coords and data[name].ndim]
    spatial = {dim for name in swept for dim in data[name].dims}
    if len(spatial) < 2:
        raise ValueError(
            f"data has dimensions {data.dims}; a map needs two along which x, y or z varies."
        )
    if len(dims) > 2:
        extra = [dim for dim in dims if dim not in spatial] or dims
        raise ValueError(
            f"data has dimensions {data.dims}, too many for a map; "
            f"choose a value with .sel(), along {', '.join(map(str, extra))}."
        )
    for name in swept:
        if data[name].ndim == 1:
            data = data.isel({data[name].dims[0]: np.argsort(data[name].values, kind="stable")})
    return data


def _scalar(data: xr.DataArray, show: str | None) -> xr.DataArray:
    """One real number for each point."""
    if "component" in data.dims:
        if show not in (None, "abs"):
            raise ValueError(f"show={show!r} needs one component; pass component='z', say.")
        return vector_norm(data.compute())
    data = data.compute()
    if "component" in data.coords:
        data = data.assign_attrs(long_name=f"{name_of(data)}, {data['component'].item()} component")
        data = data.drop_vars("component")
    return take_part(data, show or ("abs" if has_imaginary_part(data) else "real"))


def _draw_geometry(ax: Axes, data: xr.DataArray, plane: Plane) -> None:
    fixed = {name for name, array in data.coords.items() if array.ndim == 0}
    if "radius" not in fixed:
        return
    radius = float(length(data, "radius"))
    if abs(plane.offset) < radius:
        section = Circle((0, 0), np.sqrt(radius**2 - plane.offset**2), fill=False, color="white")
        section.set(linewidth=0.8, path_effects=[withStroke(linewidth=1.8, foreground="0.15")])
        ax.add_patch(section)
    if not {"distance", "source"} <= fixed:
        return
    u, v, w = plane.basis[:, 2] * (radius + float(length(data, "distance")))
    on_plane = abs(w - plane.offset) <= 1e-6 * np.ptp(plane.u)
    look: dict[str, Any] = {
        "markerfacecolor": "white" if on_plane else "none",
        "markeredgecolor": "0.15",
        "markeredgewidth": 0.7,
        "linestyle": "none",
        "label": "_source",
    }
    dipole = _DIPOLES.get(str(data["source"].item()))
    if dipole is None:
        ax.plot(u, v, marker="o", markersize=5, **look)
        return
    right, up, _ = plane.basis @ dipole
    if np.hypot(right, up) < 1e-6:
        ax.plot(u, v, marker="o", markersize=8, **look)
        ax.plot(u, v, marker=".", markersize=3, color="0.15", label="_source")
    else:
        arrow = _ARROW.transformed(Affine2D().rotate(np.arctan2(up, right)))
        ax.plot(u, v, marker=arrow, markersize=17, **look)
