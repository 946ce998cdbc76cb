"""Choosing how to draw a variable, from its sizes and coordinates alone."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from sphstudy.plotting._curves import abscissa
from sphstudy.plotting._labels import INDICES, coordinates_along, format_value, is_numeric, setting
from sphstudy.plotting._lines import MOST_COLORS, is_curve
from sphstudy.plotting._patterns import SIDES, Side
from sphstudy.plotting._plane import mapped_names, plane_of, spatial_dims
from sphstudy.plotting._structure import AXES, EMITTER, substrate_name

_MOST_DASHES = 3
_MOST_FACETS = 4
_MOST_MAP_POINTS = 1000
_MOST_LINE_POINTS = 100_000


@dataclass(frozen=True)
class View:
    """The slice of a variable to draw, and the part that each of its dimensions plays."""

    kind: Literal["value", "lines", "convergence", "map", "field", "polar", "focal"]
    data: xr.DataArray
    x: Hashable = None
    y: Hashable = None
    hue: Hashable = None
    dash: Hashable = None
    facet: Hashable = None
    notes: tuple[str, ...] = ()


def choose_view(data: xr.DataArray, x: str | None, y: str | None, panels: int, raw: bool) -> View:
    """A view of at most `panels` panels, against `x` and `y` if the variable has them.

    Unless `raw` values are wanted, a field is drawn as its norm and partial sums as their error.
    """
    data = data.squeeze()
    x, y = (name if _is_swept(data, name) else None for name in (x, y))
    if not data.dims:
        return View("value", data)
    view = (_field(data) or _pattern(data)) if x is None and y is None else None
    view = view or _map_or_lines(data, x, y, raw)
    axes = [data[name].dims[0] for name in (view.x, view.y) if name is not None]
    as_norm = view.kind in ("field", "convergence") and not raw
    drawn = {*axes, view.hue, view.dash, "component" if as_norm else None}
    drawn |= {"phi"} if view.kind == "polar" else set()
    panels //= max(1, len(lit_sides(data))) if view.kind == "focal" else 1
    rest = _labels_first(data, [dim for dim in data.dims if dim not in drawn])
    facet = next((dim for dim in rest if data.sizes[dim] <= min(panels, _MOST_FACETS)), None)
    held = {dim: _typical(data, dim) for dim in rest if dim != facet}
    most = _MOST_MAP_POINTS if view.y is not None else _MOST_LINE_POINTS
    steps = {dim: math.ceil(data.sizes[dim] / most) for dim in axes if data.sizes[dim] > most}
    notes = [_held_note(data, dim, at) for dim, at in held.items()]
    notes += [
        f"Showing 1 in {step} of the {data.sizes[dim]} points along {dim}, so narrow peaks may be "
        "missed. Narrow the range with --sel NAME=LOW:HIGH."
        for dim, step in steps.items()
    ]
    # Positions label a dimension that has no coordinate, and must outlast the slicing.
    bare = [dim for dim in data.dims if dim not in data.coords]
    bare = [d for d in bare if d in (view.x, view.y) or coordinates_along(data, d)[0].name == d]
    sliced = data.isel({**held, **{dim: slice(None, None, step) for dim, step in steps.items()}})
    for dim in bare:
        positions = held.get(dim, np.arange(0, data.sizes[dim], steps.get(dim, 1)))
        sliced.coords[dim] = positions
        sliced[dim].attrs["long_name"] = f"{dim} (position)"
    return replace(view, data=sliced, facet=facet, notes=tuple(notes))


def _is_swept(data: xr.DataArray, name: str | None) -> bool:
    return name in data.dims or (name in data.coords and data[name].ndim == 1)


def _field(data: xr.DataArray) -> View | None:
    """A map in space, where the points or the emitter's places lie on a plane."""
    names = mapped_names(data)
    needed = names if substrate_name(data) and "radius" not in data.coords else (*names, "radius")
    if not all(name in data.coords and is_numeric(data[name]) for name in needed):
        return None
    spatial = spatial_dims(data, names)
    if len(spatial) < 2:
        return None
    # Of equally long axes, keep the plane that holds the source and the parallel dipole.
    spatial.sort(key=lambda dim: (-data.sizes[dim], dim == names[1]))
    if data.sizes[spatial[1]] <= _MOST_FACETS:
        return None
    coarse = {dim: slice(None, None, math.ceil(data.sizes[dim] / 100)) for dim in spatial[:2]}
    try:
        plane_of(data.isel({**dict.fromkeys(data.dims, 0), **coarse}))
    except ValueError:
        return None
    return View("field", data, spatial[0], spatial[1])


def _pattern(data: xr.DataArray) -> View | None:
    """A back focal plane or a polar pattern, for a real far field over many directions."""
    angles = [name for name in ("theta", "phi") if name in data.coords]
    if INDICES["above"] not in data.coords or data.dtype.kind == "c":
        return None
    if data.sizes.get("theta", 0) <= MOST_COLORS or any(
        data[name].dims not in ((), (name,)) or not np.isfinite(data[name]).all() for name in angles
    ):
        return None
    rest = [dim for dim in data.dims if dim not in angles]
    if data.sizes.get("phi", 0) > MOST_COLORS:
        return View("focal", data, "theta", "phi") if lit_sides(data) else None
    if any(data.sizes[dim] > MOST_COLORS for dim in rest):
        return None
    hue = max(rest, key=lambda dim: data.sizes[dim], default=None)
    return View("polar", data, "theta", hue=hue)


def lit_sides(data: xr.DataArray) -> list[Side]:
    """The sides on which a far field has directions, and which never absorb."""
    counts = {"above": (data["theta"] > 90.001).sum(), "below": (data["theta"] < 89.999).sum()}
    return [
        s for s in SIDES if counts[s] > 1 and np.isfinite(data.coords.get(INDICES[s], np.nan)).all()
    ]


def _map_or_lines(data: xr.DataArray, x: Hashable, y: Hashable, raw: bool) -> View:
    if y is not None and data.ndim == 1:
        raise ValueError(f"--y {y}: a map needs two dimensions, and {data.name} has one left.")
    if x is None:
        candidates = data if y is None else data.isel({data[y].dims[0]: 0})
        x = "terms" if "terms" in candidates.dims and data.sizes["terms"] > 8 else None
        x = x or _longest(candidates)
    if y is not None and data[x].dims == data[y].dims:
        raise ValueError(f"--x {x} and --y {y} lie along the same dimension; a map needs two.")
    rest = [dim for dim in data.dims if dim not in data[x].dims]
    converging = x == "terms" and is_numeric(data[x]) and y is None and not raw
    rest = [dim for dim in rest if not (converging and dim == "component")]
    if y is None and rest and not converging:
        longest = max(rest, key=lambda dim: data.sizes[dim])
        if data.sizes[longest] > MOST_COLORS:
            y = _map_axis(data, longest)
    if y is not None:
        return View("map", data, x if is_curve(data, x) else _map_axis(data, data[x].dims[0]), y)
    rest = [dim for dim in _labels_first(data, rest) if data.sizes[dim] <= MOST_COLORS]
    dash = next((dim for dim in rest if data.sizes[dim] <= _MOST_DASHES), None)
    hue = max((d for d in rest if d != dash), key=lambda dim: data.sizes[dim], default=None)
    hue, dash = (dash, None) if hue is None else (hue, dash)
    return View("convergence" if converging else "lines", data, x, hue=hue, dash=dash)


def _longest(data: xr.DataArray) -> Hashable:
    """The wavelength if there are enough for a spectrum, and otherwise the longest dimension."""
    few = [dim for dim, size in data.sizes.items() if size <= MOST_COLORS]
    if len(few) < data.ndim:
        data = data.isel(dict.fromkeys(few, 0))
    return abscissa(data, None)


def _map_axis(data: xr.DataArray, dim: Hashable) -> Hashable:
    """A coordinate along `dim`, or its positions if it holds samples in no order."""
    first = coordinates_along(data, dim)[0].name
    return first if is_curve(data, first) or not is_numeric(data[first]) else dim


def _labels_first(data: xr.DataArray, dims: list[Hashable]) -> list[Hashable]:
    return sorted(dims, key=lambda d: (is_numeric(coordinates_along(data, d)[0]), data.sizes[d]))


def _typical(data: xr.DataArray, dim: Hashable) -> int:
    """The position at which to hold a dimension: its first label, or its median number."""
    coordinate = coordinates_along(data, dim)[0]
    if not is_numeric(coordinate):
        return 0
    values = coordinate.values
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return 0
    if coordinate.name in (*AXES, *EMITTER):
        return int(known[np.abs(values[known]).argmin()])
    if coordinate.name == "terms":
        return int(known[values[known].argmax()])
    return int(known[np.argsort(values[known], kind="stable")[(known.size - 1) // 2]])


def _held_note(data: xr.DataArray, dim: Hashable, at: int) -> str:
    chosen = [setting(c, format_value(c.values[at], 6)) for c in coordinates_along(data, dim)]
    return f"Showing {', '.join(chosen)} (one of {data.sizes[dim]}). Choose another with --sel."
