"""The plane in which a map of points in space lies."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sphstudy.plotting._structure import AXES, EMITTER, length, substrate_name


@dataclass(frozen=True)
class Plane:
    """Points on a plane, in coordinates whose origin is nearest to the centre of the sphere."""

    u: np.ndarray
    v: np.ndarray
    basis: np.ndarray  # Rows: unit vectors along u, along v and out of the plane.
    offset: float  # Of the plane from the centre, along the last of these.
    names: tuple[str, ...]  # Of the coordinates for x, y and z
    is_inverted: bool  # Whether v runs down the page, to put a substrate at the bottom

    @property
    def page(self) -> np.ndarray:
        """Rows: the unit vectors that point to the right and upwards in the picture."""
        return self.basis[:2] * [[1], [-1 if self.is_inverted else 1]]

    def label(self, index: int) -> str:
        """The label of the horizontal (0) or vertical (1) axis."""
        direction = self.basis[index]
        if direction.max() > 1 - 1e-12:
            return f"{self.names[direction.argmax()]} [nm]".replace("_", "'s ")
        return f"position along ({', '.join(f'{c:.3g}' for c in direction.round(6) + 0.0)}) [nm]"


def spatial_dims(data: xr.DataArray, names: tuple[str, ...]) -> list[Hashable]:
    """The dimensions along which any of these coordinates varies."""
    return [d for d in data.dims if any(n in data.coords and d in data[n].dims for n in names)]


def mapped_names(data: xr.DataArray) -> tuple[str, ...]:
    """The coordinates of a map: the point's, unless only the emitter's place spans one."""
    spans = [len(spatial_dims(data, names)) > 1 for names in (AXES, EMITTER)]
    return EMITTER if spans == [False, True] else AXES


def plane_of(data: xr.DataArray) -> Plane:
    """The plane of two-dimensional data. A coordinate that is missing counts as zero."""
    points, names = np.zeros((*data.shape, 3)), mapped_names(data)
    for i, name in enumerate(names):
        if name in data.coords:
            points[..., i] = length(data, name).variable.set_dims(dict(data.sizes)).values
    if not np.isfinite(points).all():
        raise ValueError("x, y or z is not finite everywhere; drop those points from the map.")
    spread = points.reshape(-1, 3) - points[0, 0]
    tolerance = 1e-6 * np.abs(spread).max()
    _, sizes, directions = np.linalg.svd(spread, full_matrices=False)
    normal = directions[2]
    if sizes[1] <= 1e-9 * sizes[0] or np.abs(spread @ normal).max() > tolerance:
        raise ValueError(
            f"The points along {data.dims[0]} and {data.dims[1]} do not span a plane in x, y, z; "
            "sweep two of these, or use data.plot()."
        )
    flat = np.abs(spread).max(axis=0) <= tolerance
    if flat.any():
        basis = np.eye(3)[np.argsort(flat, kind="stable")]
    else:
        up = np.eye(3)[2] - normal[2] * normal
        up /= np.linalg.norm(up)
        right = np.cross(up, normal)
        basis = np.array([right * np.sign(right[np.abs(right).argmax()]), up, normal])
    is_inverted = bool(substrate_name(data) and basis[1, 2])
    offset = float(points[0, 0] @ basis[2])
    return Plane(points @ basis[0], points @ basis[1], basis, offset, names, is_inverted)
