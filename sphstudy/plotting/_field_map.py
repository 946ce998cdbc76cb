"""Maps of a potential, a field or a rate, with the structure and the source."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sphstudy.plotting._axes import Style, axes_or_new, set_title
from sphstudy.plotting._colors import color_scale, draw_mesh
from sphstudy.plotting._geometry import draw_geometry
from sphstudy.plotting._labels import name_of
from sphstudy.plotting._plane import mapped_names, plane_of, spatial_dims
from sphstudy.plotting._values import (
    PARTS,
    SCALES,
    Part,
    Scale,
    check_choice,
    check_data,
    has_imaginary_part,
    take_part,
    vector_norm,
)

#: The fraction of the points that may lie beyond each end of the colours, for the source's sake.
SINGULAR = 0.002


def field_map(
    data: xr.DataArray,
    *,
    component: str | None = None,
    show: Part | None = None,
    scale: Scale = "auto",
    vmin: float | None = None,
    vmax: float | None = None,
    colorbar: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Style,
) -> Axes:
    """Draw a potential, a field or a rate on a plane, with the structure and the source.

    Every face of the spheres and the substrate is outlined, as far as scalar coordinates place it.
    A substrate is at the bottom, with +z down. A charge is a dot, and a dipole is a dot with an
    arrow, or a ringed dot if it points out of the plane; a magnetic one has two heads, or a square.
    One that lies off the plane is drawn hollow, at its projection. A plane wave is shown by its
    wave vector k and its field E. Points with no value are grey.

    Parameters
    ----------
    data : xarray.DataArray
        A result with two dimensions, apart from `component`. Its coordinates `x`, `y` and `z`, or
        for a map of rates `emitter_x`, `emitter_y` and `emitter_z`, may be any grid on any plane,
        polar or tilted too.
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
    data = scalar_field(data, show)
    look: dict[str, Any] = style
    if show == "phase":
        look.setdefault("cmap", "twilight")
        vmin, vmax = -180 if vmin is None else vmin, 180 if vmax is None else vmax
        scale = "linear" if scale == "auto" else scale
    if "norm" not in look:
        look["norm"] = color_scale(data.values, scale, vmin, vmax, clip=SINGULAR)
    # Cells need edges that only a rectangular grid defines.
    rectangular = all(data[name].ndim < 2 for name in plane.names if name in data.coords)
    look.setdefault("shading", "nearest" if rectangular else "gouraud")

    ax = axes_or_new(ax)
    draw_mesh(ax, plane.u, plane.v, data, colorbar=colorbar, **look)
    ax.set(xlabel=plane.label(0), ylabel=plane.label(1), aspect="equal")
    ax.set(xlim=(plane.u.min(), plane.u.max()), ylim=(plane.v.min(), plane.v.max()))
    ax.yaxis.set_inverted(plane.is_inverted)
    draw_geometry(ax, data, plane)
    set_title(ax, data, title)
    return ax


def _on_grid(data: xr.DataArray) -> xr.DataArray:
    """The data, checked to be a map, in ascending order."""
    dims = [dim for dim in data.dims if dim != "component"]
    names = mapped_names(data)
    spatial = spatial_dims(data, names)
    if len(spatial) < 2:
        raise ValueError(
            f"data has dimensions {data.dims}; a map needs two along which x, y or z varies, "
            "or the emitter's place."
        )
    if len(dims) > 2:
        extra = [dim for dim in dims if dim not in spatial] or dims
        raise ValueError(
            f"data has dimensions {data.dims}, too many for a map; "
            f"choose a value with .sel(), along {', '.join(map(str, extra))}."
        )
    for name in names:
        if name in data.coords and data[name].ndim == 1:
            data = data.isel({data[name].dims[0]: np.argsort(data[name].values, kind="stable")})
    return data


def scalar_field(data: xr.DataArray, show: str | None) -> xr.DataArray:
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
