"""Both models of an emitter between two bodies: their limits, their costs, and their calls."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels import axial as dimer
from sphstudy._kernels.accuracy import EPSILON, SMALLEST_GAP
from sphstudy._kernels.axial import limits
from sphstudy._kernels.particle import Rates
from sphstudy._kernels.quasistatic import pair
from sphstudy._kernels.sphere.limits import LARGEST_REACH
from sphstudy._notices import report_nan
from sphstudy._solvers.block import Block
from sphstudy._solvers.bounds import Bounds, greatest
from sphstudy._solvers.full_wave import check_limit, check_particle, check_series
from sphstudy._solvers.models import Cost, Model
from sphstudy._solvers.quasistatic import check_no_series
from sphstudy._solvers.scene import Scene, check_gap

_ROUNDING = 1 + 1e-9  # Rounding at a limit is inside it.
_IN_THE_GAP = f"below separation, by at least {SMALLEST_GAP:g} radii"


def _room(separation: Any, distance: Any, radius: Any) -> Any:
    """How much farther the emitter may go towards a second body of this `radius`."""
    return separation * (1 + 4 * EPSILON) - distance - radius * (SMALLEST_GAP / _ROUNDING)


def _second_radius(bounds: Bounds) -> xr.Variable:
    """A mirror is measured by the sphere before it."""
    return (bounds.neighbour or bounds.particle).outer_radius


def _check_emitter(scene: Scene) -> None:
    """Refuse a call in which no emitter is in the gap. Some outside it become NaN."""
    bounds = scene.bounds
    check_gap(bounds)
    lengths = bounds.separation, -bounds.distance, -_second_radius(bounds)
    if greatest(lambda s, d, b: _room(s, -d, -b), *lengths) < 0:
        separation, distance = (greatest(np.positive, length) for length in lengths[:2])
        place = "position" if "position" in scene.inputs else "distance"
        raise ValueError(
            f"{place} puts the emitter {-distance:.9g} nm from the first sphere, which is not in "
            f"the gap: separation is {separation:.9g} nm. Keep the distance {_IN_THE_GAP}, or "
            f"leave out {place} for the middle of the gap."
        )


def _in_the_gap(block: Block) -> np.ndarray:
    """The distance, and NaN where that is outside the gap."""
    radius = (block.neighbour or block.particle).outer_radius
    outside = _room(block.separation, block.distance, radius) < 0
    if not outside.any():
        return block.distance
    report_nan(
        f"Some points are NaN: the emitter is outside the gap. distance must be {_IN_THE_GAP}. "
        "To move it with the separation, put both on one dimension."
    )
    return np.where(outside, np.nan, block.distance)


def _closeness(bounds: Bounds, used: xr.Variable, choose: Any) -> float:
    """The greatest radius over separation, of the one of the two radii that `choose` takes."""
    radii = bounds.particle.outer_radius, _second_radius(bounds)
    nearness = 1 / bounds.separation
    return greatest(lambda a, b, n, used: choose(a, b) * n * used, *radii, nearness, used)


def _check_separation(closeness: float, limit: float, which: str, model: str, more: str) -> None:
    if closeness * limit > _ROUNDING:
        raise ValueError(
            f"separation / radius goes down to {1 / closeness:.3g} for the {which}, below "
            f"the limit of {limit:g} for model={model!r}. Use a larger separation{more}; lengths "
            "are in nm."
        )


def _review_quasistatic(scene: Scene, used: xr.Variable) -> Cost:
    check_no_series(scene, "two bodies")
    bounds, limit = scene.bounds, pair.SMALLEST_SEPARATION
    closeness = _closeness(bounds, used, np.minimum)
    which = "smaller sphere" if bounds.neighbour else "sphere"
    _check_separation(closeness, limit, which, "quasistatic", " or a smaller radius")
    _check_emitter(scene)
    if not closeness > 0:
        return Cost(1.0)
    larger = _closeness(bounds, used, np.maximum) if bounds.neighbour else np.inf
    return Cost(pair.cost(closeness, larger, 1.0) / scene.inputs["radial"].size)


def _pair(block: Block) -> pair.Pair:
    first, second = block.particle, block.neighbour
    if second is None:
        epsilon, radius = block.mirror, np.full((1,) * block.mirror.ndim, np.inf)
    else:
        epsilon, radius = second.epsilon[0], second.radius
    own = block.relative(first.epsilon[0])
    return pair.Pair(own, first.radius, block.relative(epsilon), radius, block.separation)


def _self_field(block: Block, rtol: float, method: str) -> np.ndarray:
    return block.oriented(pair.self_field(_pair(block), _in_the_gap(block), rtol))


def _quasistatic_decay_rate(
    block: Block, rtol: float, method: str, dipole: str = "electric"
) -> np.ndarray:
    size = block.wavenumber * block.particle.radius
    return 1 + 1.5 * _self_field(block, rtol, method).imag / size**3


def _quasistatic_rates(block: Block, rtol: float, dipole: str = "electric") -> Any:
    rates = pair.rates(_pair(block), _in_the_gap(block), block.wavenumber, rtol)
    return _oriented(block, rates)


def _oriented(block: Block, rates: Rates) -> list[np.ndarray]:
    return [block.oriented(both) for both in rates if both is not None]


def _review_full_wave(scene: Scene, used: xr.Variable) -> Cost:
    check_series(scene, used)
    bounds = scene.bounds.where(used)
    outlines = bounds.particle, bounds.neighbour or bounds.particle
    check_particle(bounds, outlines[0])
    check_particle(bounds, outlines[1], "neighbour", "neighbour_radius")
    closeness = _closeness(bounds, used, np.maximum)
    has_other = all(outline.is_bare for outline in outlines) and (
        _closeness(bounds, used, np.minimum) * pair.SMALLEST_SEPARATION <= _ROUNDING
    )
    other = ", or model='quasistatic'" if has_other else " or a smaller radius"
    _check_separation(closeness, limits.SMALLEST_SEPARATION, "larger sphere", "mie", other)
    _check_emitter(scene)
    k, radii = bounds.wavenumber, [outline.outer_radius for outline in outlines]
    length = greatest(lambda k, a, b, s: k * (a + b + s), k, *radii, bounds.separation)
    sizes = greatest(lambda k, a, b: k * (a + b), k, *radii)
    check_limit("k1 times the distance between the centres", length, LARGEST_REACH, "separation")
    remedy = "radius or neighbour_radius"
    check_limit("k1 times the sum of the two radii", sizes, limits.LARGEST_SIZES, remedy)
    if not length > 0:
        return Cost(1.0)
    distance, setup = limits.cost(sizes, length, _closeness(bounds, used, np.add), scene.rtol)
    return Cost(distance / scene.inputs["radial"].size, setup)


def _full_wave_rates(
    block: Block, rtol: float, dipole: str = "electric", *, shift: bool = True
) -> Any:
    particles = block.particle, block.neighbour or block.particle
    places = block.separation, _in_the_gap(block)
    rates = dimer.rates(block.wavelength, block.medium, particles, *places, rtol, shift=shift)
    return _oriented(block, rates)


def _full_wave_decay_rate(
    block: Block, rtol: float, method: str, dipole: str = "electric"
) -> np.ndarray:
    radiative, nonradiative = _full_wave_rates(block, rtol, shift=False)
    return radiative + nonradiative


MODELS = {
    "quasistatic": Model(
        _review_quasistatic, _quasistatic_decay_rate, _quasistatic_rates, _self_field
    ),
    "mie": Model(_review_full_wave, _full_wave_decay_rate, _full_wave_rates),
}
