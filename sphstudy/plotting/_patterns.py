"""Angular patterns: on polar axes, and as an objective images them."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from sphstudy._units import in_units
from sphstudy.plotting._axes import Style, axes_or_new, set_title
from sphstudy.plotting._colors import color_scale, draw_mesh
from sphstudy.plotting._grid_map import cell_edges
from sphstudy.plotting._labels import INDICES, format_values, name_of
from sphstudy.plotting._lines import check_line_count, draw_lines
from sphstudy.plotting._structure import substrate_name
from sphstudy.plotting._values import SCALES, Scale, check_choice, check_data, finite

Side: TypeAlias = Literal["above", "below"]
SIDES: tuple[Side, ...] = get_args(Side)

_DECADES = 4  # That a logarithmic radius spans
_ARC = 3.0  # Degrees of azimuth that pass for a straight edge


def polar_pattern(
    data: xr.DataArray | xr.Dataset,
    *,
    hue: str | None = None,
    dash: str | None = None,
    scale: Literal["linear", "log"] = "linear",
    legend: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Style,
) -> Axes:
    """Draw the power of `far_field` against `theta` on polar axes, with a curve for each case.

    An azimuth φ below 180° is drawn on the right, and φ + 180° on the left, as one curve. So
    `phi=[0, 180]` gives the whole xz plane. A substrate is the shaded half at the bottom, with +z
    down; otherwise +z is up.

    Parameters
    ----------
    data : xarray.Dataset or xarray.DataArray
        A result of `far_field` with `theta` swept, its `power`, or anything real made from that.
    hue, dash : str, optional
        As for `spectrum`. "phi" stands for the plane.
    scale : {"linear", "log"}
        That of the radius. "log" spans four decades.
    legend, title, **style
        As for `spectrum`. The legend goes to the right of the axes.
    ax : matplotlib.axes.Axes, optional
        Polar axes, as from `figure.add_subplot(projection="polar")`. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    check_choice("scale", scale, ["linear", "log"])
    data = _power(data, "theta")
    check_line_count(data, "theta")
    curves, azimuths = _whole_planes(data.compute())
    ax = axes_or_new(ax, projection="polar")
    if not isinstance(ax, PolarAxes):
        raise TypeError('ax is not polar; make it with figure.add_subplot(projection="polar").')
    look: dict[str, Any] = {"hue": hue, "dash": dash, "legend": legend, **style}
    draw_lines(ax, curves, "theta", xscale="linear", yscale=scale, **look)
    # The polar angle has ticks, so the label beneath is free for the radius.
    ax.set(xlabel=ax.get_ylabel(), ylabel="", xlim=(-np.pi, np.pi))
    highest = max(finite(np.asarray(line.get_ydata())).max(initial=0) for line in ax.lines) or 1.0
    is_log = ax.get_yscale() == "log"
    ax.set_ylim(highest / 10**_DECADES if is_log else 0, highest * (1.5 if is_log else 1.05))
    if not is_log:
        radii = np.asarray(MaxNLocator(4).tick_values(0, highest))
        ax.set_yticks(radii[(radii > 0) & (radii <= 1.05 * highest)])
    has_substrate = substrate_name(data) is not None
    ax.set_theta_zero_location("S" if has_substrate else "N")
    ax.set_theta_direction(1 if has_substrate else -1)
    ticks = np.arange(-150, 181, 30)
    labels = [f"{abs(tick)}°" if tick else "θ = 0°" for tick in ticks]
    if len(azimuths) == 1:
        labels[8] += f"\nφ = {azimuths[0]:g}°"
        labels[2] += f"\nφ = {azimuths[0] + 180:g}°"
    ax.set_xticks(np.radians(ticks), labels)
    ax.set_rlabel_position(-105 if has_substrate else -75)
    ax.tick_params(labelsize="small")
    for label in ax.get_xticklabels():
        if "φ" in label.get_text():
            label.set_horizontalalignment("left" if label.get_position()[0] > 0 else "right")
    ax.grid(color="0.85")
    if has_substrate:
        half = np.linspace(-np.pi / 2, np.pi / 2, 61)
        ax.fill_between(half, 0, 1, color="0.93", zorder=0, transform=ax.get_xaxis_transform())
    set_title(ax, data.drop_vars("phi", errors="ignore"), title)
    return ax


def back_focal_plane(
    data: xr.DataArray | xr.Dataset,
    *,
    side: Side = "above",
    numerical_aperture: float | None = None,
    index: float | None = None,
    scale: Scale = "linear",
    vmin: float | None = None,
    vmax: float | None = None,
    colorbar: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Style,
) -> Axes:
    """Draw the power of `far_field` as it falls on the back focal plane of an objective.

    The objective is aplanatic: a direction lands at n sin θ (cos φ, sin φ), with n the index of its
    side. The colour is `power` / (n² |cos θ|), which is the apodisation 1/cos θ scaled so that the
    image integrates over its axes to `collected`. Where the other side has the lower index, a
    dashed circle marks the critical angle. Grazing directions are left out.

    Parameters
    ----------
    data : xarray.Dataset or xarray.DataArray
        A result of `far_field` on `theta` and `phi` and no other dimension, its `power`, or
        anything real made from that, such as the squared modulus of one polarisation.
    side : {"above", "below"}
        As for `objective`: "above" takes θ past 90°, and "below" looks through a substrate.
    numerical_aperture : float, optional
        Where the image ends. By default at the last direction in `data`.
    index : float, optional
        n. By default the coordinate `index_above` or `index_below`, which `far_field` records.
    scale, vmin, vmax, colorbar, title, ax, **style
        As for `field_map`, but the colours are linear from zero by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    check_choice("side", side, SIDES)
    check_choice("scale", scale, SCALES)
    data = _power(data, "theta", "phi")
    if extra := [str(dim) for dim in data.dims if dim not in ("theta", "phi")]:
        raise ValueError(
            f"data has dimensions {data.dims}, too many for an image; "
            f"choose a value with .sel(), along {', '.join(extra)}."
        )
    n = _index(data, side, index)
    image = focal_image(data, side, n, numerical_aperture)
    reach = min(n, numerical_aperture or n)
    radii = (n * np.sin(np.radians(cell_edges(image.theta.values).clip(0, 90)))).clip(max=reach)
    edges = cell_edges(image.phi.values)
    parts = int(np.ceil(np.diff(edges).max() / _ARC))
    turn = np.radians(
        np.interp(np.arange(parts * image.phi.size + 1), parts * np.r_[: edges.size], edges)
    )
    look: dict[str, Any] = {"cmap": "inferno", **style}
    if "norm" not in look:
        look["norm"] = focal_scale(image.values, scale, vmin, vmax)

    ax = axes_or_new(ax)
    cells = image.isel(phi=np.arange(image.phi.size).repeat(parts))
    u, v = np.outer(radii, np.cos(turn)), np.outer(radii, np.sin(turn))
    draw_mesh(ax, u, v, cells, colorbar=colorbar, **look)
    other = data.coords.get(INDICES["below" if side == "above" else "above"])
    if other is not None and other < radii[-1]:
        ax.add_patch(Circle((0, 0), float(other), fill=False, color="w", ls="--", lw=0.6))
    limits = -1.03 * radii[-1], 1.03 * radii[-1]
    ax.set(xlabel="n sin θ cos φ", ylabel="n sin θ sin φ", xlim=limits, ylim=limits, aspect="equal")
    seen: dict[str, Any] = {"side": side}
    seen |= {} if numerical_aperture is None else {"numerical_aperture": numerical_aperture}
    set_title(ax, data.assign_coords(seen), title)
    return ax


def focal_image(
    data: xr.DataArray, side: str, n: Any, numerical_aperture: float | None = None
) -> xr.DataArray:
    """The power per unit area of the focal plane, with `theta` from the objective's own axis."""
    if numerical_aperture is not None and not numerical_aperture > 0:
        raise ValueError(f"numerical_aperture={numerical_aperture!r} must be positive.")
    theta = data.theta.values if side == "below" else 180 - data.theta.values
    widest = np.degrees(np.arcsin(min(1, numerical_aperture / n))) if numerical_aperture else 90
    inside = (theta < 90 - 1e-6) & (theta <= widest + 1e-9)
    if inside.sum() < 2:
        raise ValueError(
            f"data has fewer than two values of theta in the objective {side}. Sweep theta "
            f"{'from 0 to 90' if side == 'below' else 'from 90 to 180'}, or pass the other side."
        )
    seen = data.assign_coords(theta=theta).isel(theta=inside).sortby(["theta", "phi"]).compute()
    image = seen / np.cos(np.radians(seen.theta)) / n**2
    name = "power" if str(data.attrs.get("units")).endswith("/sr") else name_of(data)
    image.attrs = seen.attrs | {"long_name": f"{name} × apodisation 1/(n² cos θ)"}
    if "units" in image.attrs:
        image.attrs["units"] = str(image.attrs["units"]).removesuffix("/sr")
    return image.transpose(..., "theta", "phi")


def focal_scale(
    values: np.ndarray, scale: str, vmin: float | None = None, vmax: float | None = None
) -> Any:
    """The colours for the values of a `focal_image`."""
    if scale == "linear" and vmin is None and finite(values).min(initial=0) == 0:
        return color_scale(values, scale, 0, vmax)
    return color_scale(values, scale, vmin, vmax, clip=0.002)


def _power(data: xr.DataArray | xr.Dataset, *angles: str) -> xr.DataArray:
    """Real data that has the `angles` as dimensions, in degrees, and none other of length one."""
    data = check_data(data["power"] if isinstance(data, xr.Dataset) and "power" in data else data)
    if data.dtype.kind == "c":
        raise TypeError("data is complex; pass the power, or abs(amplitude)**2.")
    data = data.squeeze()
    for name in angles:
        if name in data.coords and data[name].ndim == 1 and name not in data.dims:
            data = data.swap_dims({data[name].dims[0]: name})
    if not all(name in data.indexes for name in angles):
        raise ValueError(
            f"data has dimensions {data.dims}; this picture needs a result of far_field with "
            f"{' and '.join(angles)} swept{', each on its own' * (len(angles) > 1)}."
        )
    for name in {"theta", "phi"} & set(data.coords):
        degrees = in_units(name, data[name], "degree")
        if not np.isfinite(degrees).all():
            raise ValueError(f"{name} is not finite everywhere; drop those directions.")
        data = data.assign_coords({name: degrees.variable.to_base_variable()})
    return data


def _whole_planes(data: xr.DataArray) -> tuple[xr.DataArray, np.ndarray]:
    """Curves over an angle in radians that is negative on the left, and each plane's azimuth."""
    if "phi" not in data.dims:
        if "phi" in data.coords and data["phi"].ndim:
            raise ValueError("phi varies along another dimension; sweep it on its own.")
        data = data.drop_vars("phi", errors="ignore").expand_dims(
            phi=[float(data.coords.get("phi", 0))]
        )
    data = data.drop_vars(
        [n for n, c in data.coords.items() if {"theta", "phi"} & set(c.dims) - {n}]
    )
    data = data.assign_coords(phi=data.phi.values.round(9) % 360).drop_duplicates(["theta", "phi"])
    data = data.assign_coords(theta=np.radians(data.theta.values)).sortby("theta")
    azimuth = (data.phi.values % 180).round(9)
    planes = np.unique(azimuth)
    right, left = (
        data.assign_coords(phi=azimuth).isel(phi=half).reindex(phi=planes)
        for half in (data.phi.values < 180, data.phi.values >= 180)
    )
    left = left.assign_coords(theta=-left.theta).isel(theta=slice(None, None, -1))
    if data.theta[0] > 0:  # The halves do not meet.
        right = right.reindex(theta=[0.0, *right.theta.values])
    curves = xr.concat([left, right], "theta", coords="minimal", compat="override")
    if planes.size == 1:
        return curves.squeeze("phi", drop=True), planes
    halves = zip(format_values(planes), format_values(planes + 180), strict=True)
    return curves.assign_coords(phi=[f"φ = {one}°, {other}°" for one, other in halves]), planes


def _index(data: xr.DataArray, side: str, index: float | None) -> float:
    if index is not None:
        if not 0 < index < np.inf:
            raise ValueError(f"index={index!r} must be a positive refractive index, such as 1.52.")
        return index
    if INDICES[side] not in data.coords:
        raise ValueError(
            f"data has no coordinate {INDICES[side]}, which far_field records; pass index=, the "
            f"refractive index {side}."
        )
    if np.isnan(n := float(data[INDICES[side]])):
        raise ValueError(f"The side {side} absorbs, so no light reaches it; pass the other side.")
    return n
