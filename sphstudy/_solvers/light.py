"""What the three solvers of light on a particle accept, and what a point costs them."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._solvers.bounds import Bounds, greatest
from sphstudy._solvers.full_wave import check_particle, check_series
from sphstudy._solvers.scene import Scene

#: k1·R with R the outer radius, and |k|·R with the k of any layer.
_LARGEST_SIZES = 2e4, 1e7

#: d/R for a dipole's field. Its tables take up to 70 R/d orders for each layer, so with many shells
#: the limit is their number times the second.
_SMALLEST_GAP, _GAP_FOR_EACH_SHELL = 1e-4, 1e-5


class Orders(NamedTuple):
    """How many a recurrence runs through, at most and roughly."""

    outside: float
    inside: float


def review_sizes(bounds: Bounds, solver: str) -> Orders:
    """Refuse a particle that is out of range."""
    inner_size = check_particle(bounds, bounds.particle, largest=_LARGEST_SIZES, solver=solver)
    return Orders(*(float(np.fmax(x + 8 * np.cbrt(x), 0) + 5) for x in (bounds.size, inner_size)))


def review_field(scene: Scene, used: xr.Variable) -> dict[str, Any]:
    """Check the points of `field` that use the full wave. Returns the options for `Scene.sweep`."""
    check_series(scene, used)
    bounds = scene.bounds.where(used)
    orders, layers = review_sizes(bounds, "field with model='mie'"), len(bounds.particle.epsilon)
    typical = most = orders.outside
    if bounds.distance is not None:
        gap = 1 / greatest(
            lambda a, b, c: a * b * c, bounds.particle.outer_radius, 1 / bounds.distance, used
        )
        if gap < (limit := max(_SMALLEST_GAP, _GAP_FOR_EACH_SHELL * (layers - 1))) * (1 - 1e-9):
            other = ", or model='quasistatic'" * (layers == 1)
            raise ValueError(
                f"distance / radius goes down to {gap:.3g}, below the limit of {limit:g} for this "
                f"particle's field with model='mie'. Use a larger distance{other}."
            )
        most += float(np.fmax(50 / np.log1p(gap), 0))
        typical += min(most, 100)
    return {
        "cost": 150 + 10 * typical + 3 * orders.inside,
        "setup": 300 * layers * (most + orders.inside / 10),
        "sharing": ("x", "y", "z"),
    }
