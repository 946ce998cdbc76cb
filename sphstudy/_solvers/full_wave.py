"""The full-wave model of one particle: what it accepts, what it costs, and its call."""

import numpy as np
import xarray as xr

from sphstudy._kernels import sphere as mie
from sphstudy._kernels.sphere import limits
from sphstudy._solvers.block import Block
from sphstudy._solvers.bounds import Bounds, Outline, greatest
from sphstudy._solvers.models import Cost, Model
from sphstudy._solvers.scene import Scene

_MIE = "model='mie'"


def check_series(scene: Scene, used: xr.Variable) -> None:
    """Refuse the settings that belong to the paper's series."""
    if "terms" in scene.own:
        raise ValueError(
            "terms cannot be used with model='mie', which chooses its own orders. "
            "Leave out terms and set rtol."
        )
    if scene.has("method", "spheroidal") and (used & (scene.own["method"] == "spheroidal")).any():
        raise ValueError(
            "method = 'spheroidal' belongs to the quasi-static model. With model='mie', leave out "
            "method: that model has only the 'spherical' series."
        )


def check_limit(what: str, value: float, limit: float, remedy: str, solver: str = _MIE) -> None:
    """Refuse a `value` above the `limit`. Rounding at the limit is inside."""
    if value > limit * (1 + 1e-9):
        raise ValueError(
            f"{what} reaches {value:.4g}, above the limit of {limit:g} for {solver}. "
            f"Use a smaller {remedy}; lengths and wavelengths are in nm."
        )


def check_particle(
    bounds: Bounds,
    outline: Outline,
    name: str = "sphere",
    radius: str = "radius",
    *,
    largest: tuple[float, float] = (limits.LARGEST_SIZE, limits.LARGEST_INNER_SIZE),
    solver: str = _MIE,
) -> float:
    """Refuse a particle that is out of range anywhere that `bounds` has a wavenumber.

    `largest` are the limits of k1·R and of |k|·r in any layer; the greatest |k|·r is returned.
    The texts are for the messages.
    """
    k, shells = bounds.wavenumber, " with the shells" * (len(outline.epsilon) > 1)
    size = greatest(np.multiply, k, outline.outer_radius)
    check_limit(f"k1·{radius}{shells}", size, largest[0], radius, solver)
    smallest = 1 / greatest(np.multiply, 1 / k, 1 / outline.radius)
    if smallest < limits.SMALLEST_SIZE * (1 - 1e-9):
        other = ", or model='quasistatic' for an electric dipole outside" * (solver == _MIE)
        raise ValueError(
            f"k1·{radius} goes down to {smallest:.3g}, below the limit of {limits.SMALLEST_SIZE:g} "
            f"for {solver}. Lengths are in nm, not metres or µm. Use a larger {radius}{other}."
        )
    inner_size = 0.0
    for layer, epsilon in enumerate(outline.epsilon):
        where = f"shell {layer} of the {name}" if layer else f"the {name}"
        contrast = abs(epsilon) / bounds.medium
        ratio = greatest(lambda eps, k: eps + 0 * k, contrast, k)
        what = f"|ε| of {where} over the medium's"
        check_limit(what, ratio, limits.LARGEST_PERMITTIVITY, "|ε|", solver)
        extent = outline.outer_radius if layer else outline.radius
        own = greatest(lambda k, eps, r: k * np.sqrt(eps) * r, k, contrast, extent)
        check_limit(f"|k2|·{radius}, inside {where},", own, largest[1], f"{radius} or |ε|", solver)
        inner_size = max(inner_size, own)
    return inner_size


def _review(scene: Scene, used: xr.Variable) -> Cost:
    check_series(scene, used)
    bounds, from_centre = scene.bounds.where(used), "position" in scene.inputs
    inner_size, reach = check_particle(bounds, bounds.particle), bounds.reach
    if from_centre:
        check_limit("k1·position", reach, limits.LARGEST_REACH, "position")
    else:
        check_limit("k1·(radius + distance)", reach, limits.LARGEST_REACH, "distance")
    faces = len(bounds.particle.epsilon) + bounds.particle.is_nonlocal
    point, setup = limits.cost(bounds.size, inner_size, reach, bounds.gap, faces, from_centre)
    return Cost(point / 2, setup)  # One pass gives both orientations.


def _rates(
    block: Block, rtol: float, dipole: str = "electric", *, shift: bool = True
) -> list[np.ndarray]:
    rates = mie.rates(
        block.wavelength,
        block.medium,
        block.particle,
        rtol,
        distance=block.distance,
        position=block.position,
        magnetic=dipole == "magnetic",
        shift=shift,
    )
    return [block.oriented(both) for both in rates if both is not None]


def _decay_rate(block: Block, rtol: float, method: str, dipole: str = "electric") -> np.ndarray:
    radiative, nonradiative = _rates(block, rtol, dipole, shift=False)
    return radiative + nonradiative


MODEL = Model(_review, _decay_rate, _rates)
