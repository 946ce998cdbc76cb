"""The plane in which a map of points in space lies."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from sphstudy.plotting._particle import length

AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Plane:
    """Points on a plane, in coordinates whose origin is nearest to the centre of the sphere."""

    u: np.ndarray
    v: np.ndarray
    basis: np.ndarray  # Rows: unit vectors to the right, upwards and out of the plane.
    offset: float  # Of the plane from the centre, along the last of these.

    def label(self, index: int) -> str:
        """The label of the horizontal (0) or vertical (1) axis."""
        direction = self.basis[index]
        if direction.max() > 1 - 1e-12:
            return f"{AXES[direction.argmax()]} [nm]"
        return f"position along ({', '.join(f'{c:.3g}' for c in direction.round(6) + 0.0)}) [nm]"


def plane_of(data: xr.DataArray) -> Plane:
    """The plane of two-dimensional data. A coordinate that is missing counts as zero."""
    points = np.zeros((*data.shape, 3))
    for i, name in enumerate(AXES):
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
    return Plane(points @ basis[0], points @ basis[1], basis, float(points[0, 0] @ basis[2]))
