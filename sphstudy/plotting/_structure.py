"""Where the bodies and the emitter are, from a result's coordinates."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np
import xarray as xr

from sphstudy._units import in_units

AXES = ("x", "y", "z")
EMITTER = ("emitter_x", "emitter_y", "emitter_z")


def length(data: xr.DataArray, name: str) -> xr.DataArray:
    """A coordinate that is a length, in nm."""
    return in_units(name, data[name], "nm")


def fixed_lengths(data: xr.DataArray, *names: str) -> list[float]:
    """These coordinates in nm, or none unless each has one value."""
    if not all(name in data.coords and data[name].ndim == 0 for name in names):
        return []
    return [float(length(data, name)) for name in names]


def shell_names(data: xr.DataArray | xr.Dataset, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The coordinates for the material and the thickness of each shell or film, outwards."""
    suffixes = ("" if number == 1 else f"_{number}" for number in count(1))
    names = ((f"{prefix}shell{suffix}", f"{prefix}thickness{suffix}") for suffix in suffixes)
    return takewhile(lambda pair: pair[1] in data.coords, names)


def substrate_name(data: xr.DataArray | xr.Dataset) -> str | None:
    """The coordinate for the material of the half-space, if there is one."""
    return next((name for name in ("substrate", "mirror") if name in data.coords), None)


def face_radii(data: xr.DataArray, prefix: str = "") -> list[float]:
    """The radius of each face in nm, outwards, or none unless the particle has one size."""
    names = [f"{prefix}radius", *(thickness for _, thickness in shell_names(data, prefix))]
    return list(np.unique(np.cumsum(fixed_lengths(data, *names))))


def spheres(data: xr.DataArray) -> list[tuple[float, float]]:
    """The z of the centre and the radius, for every spherical face."""
    found = [(0.0, radius) for radius in face_radii(data)]
    if (second := face_radii(data, "neighbour_")) and (near := _across_the_gap(data)) is not None:
        found += [(near + second[-1], radius) for radius in second]
    return found


def planes(data: xr.DataArray) -> list[float]:
    """The z of each face of a substrate, from the medium inwards."""
    if (name := substrate_name(data)) is None or (top := _across_the_gap(data)) is None:
        return []
    films = [thickness for _, thickness in shell_names(data, f"{name}_")][::-1]
    known = takewhile(bool, (fixed_lengths(data, film) for film in films))
    return list(np.unique(np.cumsum([top, *(thickness for (thickness,) in known)])))


def emitter_place(data: xr.DataArray) -> list[float]:
    """Its x, y and z, or nothing unless it has one place."""
    if EMITTER[0] in data.coords:
        return fixed_lengths(data, *EMITTER)
    if "position" in data.coords:
        heights = fixed_lengths(data, "position")
    elif "radius" not in data.coords:
        heights = [-d for d in fixed_lengths(data, "distance") if substrate_name(data)]
    elif "distance" in data.coords:
        heights = [r + d for r in face_radii(data)[-1:] for d in fixed_lengths(data, "distance")]
    else:
        gaps = fixed_lengths(data, "separation")
        heights = [r + gap / 2 for r in face_radii(data)[-1:] for gap in gaps]
    return [0.0, 0.0, *heights] if heights else []


def _across_the_gap(data: xr.DataArray) -> float | None:
    """The z at which the second body begins."""
    if "radius" not in data.coords:
        return 0.0
    faces, gap = face_radii(data), fixed_lengths(data, "separation")
    return faces[-1] + gap[0] if faces and gap else None
