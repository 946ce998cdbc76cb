"""What the three solvers of light on a particle accept, and what a point costs them."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._kernels.mie import limits
from sphstudy._solvers.bounds import Bounds, greatest
from sphstudy._solvers.full_wave import check_series
from sphstudy._solvers.scene import Scene

#: k1·R with R the outer radius, and |k|·R with the k of any layer.
LARGEST_SIZE, LARGEST_INNER_SIZE = 2e4, 1e7

#: d/R for a dipole's field. Its tables take up to 70 R/d orders for each layer, so with many shells
#: the limit is their number times the second.
_SMALLEST_GAP, _GAP_FOR_EACH_SHELL = 1e-4, 1e-5


class Orders(NamedTuple):
    """How many a recurrence runs through, at most and roughly."""

    outside: float
    inside: float


def review_sizes(bounds: Bounds, solver: str) -> Orders:
    """Refuse a particle that is out of range."""
    k, particle = bounds.wavenumber, bounds.particle
    size = bounds.size
    check_limit("k1·radius", size, LARGEST_SIZE, solver, "radius")
    inner_size = size
    for epsilon in particle.epsilon:
        contrast = abs(epsilon) / bounds.medium
        largest = greatest(lambda eps, k: eps + 0 * k, contrast, k)
        check_limit("|ε| over the medium's", largest, limits.LARGEST_PERMITTIVITY, solver, "|ε|")
        inner = greatest(lambda k, eps, a: k * np.sqrt(eps) * a, k, contrast, particle.outer_radius)
        check_limit("|k2|·radius, inside,", inner, LARGEST_INNER_SIZE, solver, "radius or |ε|")
        inner_size = max(inner_size, inner)
    smallest = 1 / greatest(np.multiply, 1 / k, 1 / particle.outer_radius)
    if smallest < limits.SMALLEST_SIZE * (1 - 1e-9):
        raise ValueError(
            f"k1·radius goes down to {smallest:.3g}, below the limit of {limits.SMALLEST_SIZE:g} "
            f"for {solver}. Use a larger radius; lengths are in nm, not metres or µm."
        )
    return Orders(*(float(np.fmax(x + 8 * np.cbrt(x), 0) + 5) for x in (size, inner_size)))


def review_field(scene: Scene, used: xr.Variable) -> dict[str, Any]:
    """Check the points of `field` that use the full wave. Returns the options for `Scene.sweep`."""
    check_series(scene, used)
    bounds = scene.bounds.where(used)
    orders, layers = review_sizes(bounds, "model='mie'"), len(bounds.particle.epsilon)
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


def check_limit(what: str, value: float, limit: float, solver: str, remedy: str) -> None:
    """Refuse a `value` above the `limit`. Rounding at the limit is inside."""
    if value > limit * (1 + 1e-9):
        raise ValueError(
            f"{what} reaches {value:.4g}, above the limit of {limit:g} for {solver}. "
            f"Use a smaller {remedy}; lengths and wavelengths are in nm."
        )
