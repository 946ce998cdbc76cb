"""Spectra and convergence curves."""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sphstudy.plotting._axes import Style, axes_or_new, set_title
from sphstudy.plotting._labels import coordinates_along, is_numeric, spectral_axis, units_of
from sphstudy.plotting._lines import check_line_count, draw_lines
from sphstudy.plotting._structure import face_radii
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

_ROUNDING = np.finfo(float).eps / 2


def spectrum(
    data: xr.DataArray,
    *,
    x: str | None = None,
    hue: str | None = None,
    dash: str | None = None,
    show: Part | None = None,
    xscale: Scale = "auto",
    yscale: Scale = "auto",
    legend: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Style,
) -> Axes:
    """Draw a result against wavelength, or any other coordinate, with a line for each case.

    Parameters
    ----------
    data : xarray.DataArray
        The result, lazy or not. Its `long_name` and `units` attributes label the axes.
    x : str, optional
        The coordinate on the horizontal axis. By default the spectral axis if that is swept, as
        it was given (`wavelength`, `energy`, …), and otherwise the longest dimension.
    hue, dash : str, optional
        The dimensions told apart by colour and by dash. By default the longest remaining one
        takes the colours, with a colour bar if it has more than ten values.
    show : {"real", "imag", "abs", "phase"}, optional
        The part of complex data to draw; the phase is in degrees. By default both the real and
        the imaginary part.
    xscale, yscale : {"auto", "linear", "log", "symlog"}
        "auto" is logarithmic where the values span decades.
    legend : bool
        Whether to add the legend. A second call on the same axes extends it.
    title : str, optional
        By default the parameters that are held fixed. "" gives none.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.
    **style
        Passed to `Axes.plot` for every line, such as `color`, `linewidth` or `label`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data = check_data(data)
    check_choice("show", show, [None, *PARTS])
    along = abscissa(data, x)
    data = _prepare(data, along, [hue, dash], xscale, yscale).compute()
    if show is None and has_imaginary_part(data):
        parts = xr.DataArray(["real part", "imaginary part"], dims="complex part")
        data = xr.concat([data.real, data.imag], parts).assign_attrs(data.attrs).rename(data.name)
        data = data.transpose(..., "complex part")
    else:
        data = take_part(data, show or "real")
    ax = axes_or_new(ax)
    draw_lines(
        ax, data, along, hue=hue, dash=dash, xscale=xscale, yscale=yscale, legend=legend, **style
    )
    if along == "position" and (faces := face_radii(data)):
        _mark_faces(ax, data[along], faces)
    set_title(ax, data, title)
    return ax


def convergence(
    data: xr.DataArray,
    *,
    reference: xr.DataArray | complex | None = None,
    x: str = "terms",
    hue: str | None = None,
    dash: str | None = None,
    xscale: Scale = "auto",
    legend: bool = True,
    title: str | None = None,
    ax: Axes | None = None,
    **style: Style,
) -> Axes:
    """Draw the relative error |data − reference| / |reference| against the number of terms.

    Along a dimension `component`, |·| is the length of the vector. An error below the rounding
    of a double, 1.1e-16, is drawn at that level.

    Parameters
    ----------
    data : xarray.DataArray
        Partial sums, real or complex, such as a solver's result with `terms` swept.
    reference : xarray.DataArray or number, optional
        The converged value, in the units of `data` and on the same coordinates. By default
        each line is compared with its own value at the largest `x`, which shows the error only
        if that value has converged.
    x : str
        The coordinate on the horizontal axis.
    hue, dash, xscale, legend, title, ax, **style
        As for `spectrum`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data = check_data(data)
    abscissa(data, x)
    check_line_count(data, x)
    data = data.compute().astype(np.result_type(data.dtype, float))  # Integers would wrap around.
    (along,) = data[x].dims
    if reference is None:
        if data[x].size < 2:
            raise ValueError(f"data has one value of {x}; sweep it, or pass a reference.")
        last = int(np.nanargmax(data[x].values))
        name = f"relative difference from {x} = {data[x].values[last]:g}"
        exact = data.isel({along: last}, drop=True)
        data = data.isel({along: np.arange(data[x].size) != last})
    else:
        name, exact = "relative error", _aligned(reference, data, x)
    with np.errstate(all="ignore"):
        exact = exact.reset_coords(drop=True)
        error = (vector_norm(data - exact) / vector_norm(exact)).clip(min=_ROUNDING)
    error.attrs = {"long_name": name}
    for coordinate in error.coords:
        error[coordinate].attrs = data[coordinate].attrs
    error = _prepare(error, x, [hue, dash], xscale, "log")
    ax = axes_or_new(ax)
    draw_lines(
        ax, error, x, hue=hue, dash=dash, xscale=xscale, yscale="log", legend=legend, **style
    )
    set_title(ax, error, title)
    return ax


def abscissa(data: xr.DataArray, x: Hashable | None) -> Hashable:
    """The name of the coordinate to draw against."""
    swept = [name for name, array in data.coords.items() if array.ndim == 1]
    swept += [dim for dim in data.dims if dim not in swept]
    if not swept:
        raise ValueError(f"data is a single value; sweep {x or 'a parameter'} to draw a curve.")
    if x is not None:
        check_choice("x", x, swept)
        return x
    if "wavelength" in swept and data["wavelength"].size > 1:
        return spectral_axis(data)
    candidates = [array for dim in data.dims for array in coordinates_along(data, dim)]
    return max(candidates, key=lambda a: (a.size > 1, is_numeric(a), a.size)).name


def _mark_faces(ax: Axes, position: xr.DataArray, faces: list[float]) -> None:
    """A faint line where the emitter passes from one layer into the next."""
    if units_of(position) == "nm":
        passed = [face for face in faces if position.min() <= face <= position.max()]
        ax.vlines(passed, 0, 1, "0.8", linewidth=0.8, zorder=0, transform=ax.get_xaxis_transform())


def _prepare(
    data: xr.DataArray, x: Hashable, keep: list[str | None], xscale: str, yscale: str
) -> xr.DataArray:
    """Check the request, and turn dimensions of length one into fixed parameters."""
    check_choice("xscale", xscale, SCALES)
    check_choice("yscale", yscale, SCALES)
    check_line_count(data, x)
    kept = [*keep, *data[x].dims]
    return data.squeeze([d for d, size in data.sizes.items() if size == 1 and d not in kept])


def _aligned(reference: xr.DataArray | complex, data: xr.DataArray, x: str) -> xr.DataArray:
    """The reference at the points of `data`."""
    if not isinstance(reference, xr.DataArray | xr.Dataset):
        if np.ndim(reference):
            raise TypeError("reference is a plain array; pass a number or a labelled DataArray.")
        reference = xr.DataArray(reference)
    exact = check_data(reference)
    # One reference often serves a selection, such as data.sel(orientation="parallel").
    wanted = {d: data[d].values for d in exact.dims if d in data.coords and d in exact.indexes}
    try:
        exact = exact.sel({d: v for d, v in wanted.items() if not np.array_equal(v, exact[d])})
        xr.align(exact, data, join="exact")
    except (KeyError, ValueError) as error:
        raise ValueError(
            f"reference lacks some points of data along {', '.join(map(str, exact.dims))}; "
            "compute both on the same coordinates."
        ) from error
    if extra := [str(dim) for dim in exact.dims if dim not in data.dims]:
        raise ValueError(f"reference has {', '.join(extra)} and data does not; select one value.")
    for name in set(exact.coords) & set(data.coords) - {x, "method", "model", "terms"}:
        if not exact[name].variable.broadcast_equals(data[name].variable):
            raise ValueError(
                f"reference and data differ in {name}; compute both for the same case, or pass "
                f"reference.drop_vars({name!r}) if that is meant."
            )
    return exact.compute()
