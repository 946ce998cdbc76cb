"""Refusing a call that is out of a method's range. Rounding at a limit is inside it."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import EPSILON, SMALLEST_GAP
from sphstudy._kernels.sphere import limits
from sphstudy._notices import report_nan
from sphstudy._scene.bounds import Bounds, greatest
from sphstudy._scene.experiment import Block
from sphstudy._scene.particles import Body
from sphstudy._scene.scene import Scene

ROUNDING = 1 + 1e-9
MIE = "model='mie'"
_IN_THE_GAP = f"below separation, by at least {SMALLEST_GAP:g} radii"


def check_limit(what: str, value: float, limit: float, remedy: str, solver: str = MIE) -> None:
    if value > limit * ROUNDING:
        raise ValueError(
            f"{what} reaches {value:.4g}, above the limit of {limit:g} for {solver}. "
            f"Use a smaller {remedy}; lengths and wavelengths are in nm."
        )


def check_distance(bounds: Bounds) -> None:
    if bounds.nearness * SMALLEST_GAP > ROUNDING:
        raise ValueError(
            f"distance / radius goes down to {1 / bounds.nearness:.3g}, below the limit of "
            f"{SMALLEST_GAP:g}. Use a larger distance or a smaller radius; lengths are in nm."
        )


def check_no_series(scene: Scene, case: str) -> None:
    """Refuse the choice among the paper's series, which are those of one bare sphere."""
    for method in ("spherical", "spheroidal"):
        if scene.has("method", method):
            raise ValueError(
                f"method = {method!r} is a series for one bare sphere, not for {case}. Leave out "
                "method and terms."
            )


def check_full_wave_series(scene: Scene, bounds: Bounds) -> None:
    if "terms" in scene.options:
        raise ValueError(
            "terms cannot be used with model='mie', which chooses its own orders. "
            "Leave out terms and set rtol."
        )
    method = scene.options.get("method")
    if method is not None and (bounds.used & (method == "spheroidal")).any():
        raise ValueError(
            "method = 'spheroidal' belongs to the quasi-static model. With model='mie', leave out "
            "method: that model has only the 'spherical' series."
        )


def check_particle(
    bounds: Bounds,
    body: Body[xr.Variable],
    name: str = "sphere",
    *,
    largest: tuple[float, float] = (limits.LARGEST_SIZE, limits.LARGEST_INNER_SIZE),
    solver: str = MIE,
) -> float:
    """For the full wave. `largest` are the limits of k1·R, and of |k|·r in any layer.

    Returns the greatest |k|·r. The texts are for the messages.
    """
    k, shells = bounds.wavenumber, " with the shells" * bool(body.thickness)
    radius = "radius" if name == "sphere" else f"{name}_radius"
    size = greatest(np.multiply, k, body.outer_radius)
    check_limit(f"k1·{radius}{shells}", size, largest[0], radius, solver)
    smallest = 1 / greatest(np.multiply, 1 / k, 1 / body.radius)
    if smallest * ROUNDING < limits.SMALLEST_SIZE:
        other = ", or model='quasistatic' for an electric dipole outside" * (solver == MIE)
        raise ValueError(
            f"k1·{radius} goes down to {smallest:.3g}, below the limit of {limits.SMALLEST_SIZE:g} "
            f"for {solver}. Lengths are in nm, not metres or µm. Use a larger {radius}{other}."
        )
    inner_size = 0.0
    for layer, epsilon in enumerate(body.epsilon):
        where = f"shell {layer} of the {name}" if layer else f"the {name}"
        contrast = check_contrast(bounds, epsilon, where, solver)
        extent = body.outer_radius if layer else body.radius
        own = greatest(lambda k, eps, r: k * np.sqrt(eps) * r, k, contrast, extent)
        check_limit(f"|k2|·{radius}, inside {where},", own, largest[1], f"{radius} or |ε|", solver)
        inner_size = max(inner_size, own)
    return inner_size


def check_contrast(
    bounds: Bounds, epsilon: xr.Variable, where: str, solver: str = MIE
) -> xr.Variable:
    """Returns |ε| over the medium's."""
    contrast = abs(epsilon) / bounds.structure.medium
    ratio = greatest(lambda eps, k: eps + 0 * k, contrast, bounds.wavenumber)
    what = f"|ε| of {where} over the medium's"
    check_limit(what, ratio, limits.LARGEST_PERMITTIVITY, "|ε|", solver)
    return contrast


def closeness(bounds: Bounds, choose: Any) -> float:
    """The greatest radius over separation, of what `choose` makes of the bodies' radii."""
    radii = (body.outer_radius for body in (bounds.structure.sphere, bounds.structure.bodies[-1]))
    with np.errstate(all="ignore"):
        nearness = (1 / bounds.structure.separation).where(bounds.used)
        return greatest(lambda a, b, n: choose(a, b) * n, *radii, nearness)


def check_separation(closeness: float, limit: float, which: str, model: str, more: str) -> None:
    if closeness * limit > ROUNDING:
        raise ValueError(
            f"separation / radius goes down to {1 / closeness:.3g} for the {which}, below "
            f"the limit of {limit:g} for model={model!r}. Use a larger separation{more}; lengths "
            "are in nm."
        )


def _room(separation: Any, distance: Any, radius: Any) -> Any:
    """How much farther the emitter may go towards a second body, measured by this `radius`."""
    return separation * (1 + 4 * EPSILON) - distance - radius * (SMALLEST_GAP / ROUNDING)


def reaches_the_gap(bounds: Bounds) -> bool:
    """Whether any emitter on the axis is short of the second body."""
    structure = bounds.structure
    lengths = structure.separation, -bounds.distance, -structure.bodies[-1].outer_radius
    return not greatest(lambda s, d, b: _room(s, -d, -b), *lengths) < 0


def check_in_the_gap(bounds: Bounds) -> None:
    """Refuse a call in which no emitter is in the gap. Some outside it become NaN."""
    check_distance(bounds)
    if not reaches_the_gap(bounds):
        separation = greatest(np.positive, bounds.structure.separation)
        place = bounds.experiment.emitter.argument
        raise ValueError(
            f"{place} puts the emitter {-greatest(np.positive, -bounds.distance):.9g} nm from the "
            f"first sphere, which is not in the gap: separation is {separation:.9g} nm. Keep the "
            f"distance {_IN_THE_GAP}, or leave out {place} for the middle of the gap. The full "
            "wave takes any other place as position=ss.point(...)."
        )


def in_the_gap(block: Block) -> Block:
    """With the emitter's position NaN where it is past the gap."""
    structure, emitter = block.structure, block.emitter
    radius = structure.bodies[-1].outer_radius
    outside = _room(structure.separation, emitter.distance(structure), radius) < 0
    if not outside.any():
        return block
    report_nan(
        f"Some points are NaN: the emitter is outside the gap. distance must be {_IN_THE_GAP}. "
        "To move it with the separation, put both on one dimension."
    )
    position = emitter.position._replace(z=np.where(outside, np.nan, emitter.position.z))
    return block._replace(source=emitter._replace(position=position))
