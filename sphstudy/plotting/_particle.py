"""The layers of the particle, from a result's coordinates."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np
import xarray as xr

from sphstudy._units import in_units


def length(data: xr.DataArray, name: str) -> xr.DataArray:
    """A coordinate that is a length, in nm."""
    return in_units(name, data[name], "nm")


def shell_names(data: xr.DataArray | xr.Dataset, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The coordinates for the material and the thickness of each shell, outwards."""
    suffixes = ("" if number == 1 else f"_{number}" for number in count(1))
    names = ((f"{prefix}shell{suffix}", f"{prefix}thickness{suffix}") for suffix in suffixes)
    return takewhile(lambda pair: pair[1] in data.coords, names)


def face_radii(data: xr.DataArray) -> list[float]:
    """The radius of each face in nm, outwards, or none unless the particle has one size."""
    names = ["radius", *(thickness for _, thickness in shell_names(data))]
    if not all(name in data.coords and data[name].ndim == 0 for name in names):
        return []
    return list(np.unique(np.cumsum([float(length(data, name)) for name in names])))
