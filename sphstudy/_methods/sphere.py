"""The full-wave methods that are tuned for one particle."""

from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels import sphere
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere import limits
from sphstudy._kernels.sphere.green import limits as green
from sphstudy._kernels.sphere.light import averages
from sphstudy._kernels.sphere.light.efficiencies import efficiencies
from sphstudy._methods.limits import ROUNDING, check_full_wave_series, check_limit, check_particle
from sphstudy._methods.method import Cost, Values
from sphstudy._methods.quasistatic import named
from sphstudy._scene.bounds import Bounds, greatest
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure

_LARGEST_SIZES = green.LARGEST_SIZE, green.LARGEST_INNER_SIZE


class Orders(NamedTuple):
    """How many a recurrence runs through, at most and roughly."""

    outside: float
    inside: float


def alone(structure: Structure[Any]) -> tuple[np.ndarray, np.ndarray, Particle]:
    """The first three arguments of a lone particle's kernels."""
    return structure.wavelength, structure.medium, structure.sphere.at(structure.wavelength)


def _lit(block: Block) -> Structure[Any]:
    """A sphere does not feel the wave's direction, unless that is NaN."""
    structure, incidence = block.structure, block.wave.incidence
    if not np.isnan(incidence).any():
        return structure
    return structure._replace(wavelength=structure.wavelength + 0 * incidence)


def review_rates(scene: Scene, bounds: Bounds) -> Cost:
    check_full_wave_series(scene, bounds)
    body, from_centre = bounds.structure.sphere, bounds.experiment.emitter.argument != "distance"
    inner_size, reach = check_particle(bounds, body), bounds.reach
    if from_centre:
        check_limit("k1·position", reach, limits.LARGEST_REACH, "position")
    else:
        check_limit("k1·(radius + distance)", reach, limits.LARGEST_REACH, "distance")
    faces, gap = len(body.epsilon) + body.is_nonlocal, 1 / bounds.nearness
    point, setup = limits.cost(bounds.size, inner_size, reach, gap, faces, from_centre)
    return Cost(point / 2, setup)  # One pass gives both orientations.


def solve_emission(block: Block, rtol: float, *, shift: bool = True) -> Values:
    emitter, is_near = block.emitter, block.emitter.argument == "distance"
    rates = sphere.rates(
        *alone(block.structure),
        rtol,
        distance=emitter.position.z if is_near else None,
        position=None if is_near else emitter.radius,
        magnetic=emitter.is_magnetic,
        shift=shift,
    )
    return named(block, rates)


def solve_decay_rate(block: Block, rtol: float, **_: Any) -> Values:
    return solve_emission(block, rtol, shift=False)


def review_sizes(bounds: Bounds, solver: str) -> Orders:
    """Refuse a particle that is out of range for light."""
    body = bounds.structure.sphere
    inner_size = check_particle(bounds, body, largest=_LARGEST_SIZES, solver=solver)
    return Orders(*(float(np.fmax(x + 8 * np.cbrt(x), 0) + 5) for x in (bounds.size, inner_size)))


def review_cross_sections(scene: Scene, bounds: Bounds) -> Cost:
    orders, body = review_sizes(bounds, scene.solver), bounds.structure.sphere
    steps = 3 * orders.outside + orders.inside
    return Cost(100 + steps * (3 if body.is_bare else 30 * len(body.epsilon)))


def solve_cross_sections(block: Block, rtol: float, efficiency: bool) -> Values:
    found = efficiencies(*alone(_lit(block)), rtol)
    unit = 1.0 if efficiency else np.pi * block.structure.sphere.outer_radius**2
    scattering, absorption, backscattering = (unit * values for values in found[:3])
    return {
        "extinction": scattering + absorption,
        "scattering": scattering,
        "absorption": absorption,
        "backscattering": backscattering,
        "asymmetry": found.asymmetry,
    }


def review_field(scene: Scene, bounds: Bounds) -> Cost:
    check_full_wave_series(scene, bounds)
    body, source, gap = bounds.structure.sphere, bounds.experiment.source, None
    solver = f"{scene.solver} with model='mie'"
    inner_size = check_particle(bounds, body, largest=_LARGEST_SIZES, solver=solver)
    if isinstance(source, Emitter):
        lengths = body.outer_radius, 1 / abs(bounds.distance).clip(min=1e-30), bounds.used
        gap = 1 / greatest(lambda a, b, c: a * b * c, *lengths)
        limit = green.smallest_gap(len(body.thickness))
        if source.argument == "distance" and gap * ROUNDING < limit:
            other = ", or model='quasistatic'" * body.is_bare
            raise ValueError(
                f"distance / radius goes down to {gap:.3g}, below the limit of {limit:g} for this "
                f"particle's field with model='mie'. Use a larger distance{other}."
            )
    point, setup = green.cost(bounds.size, inner_size, len(body.epsilon), gap)
    return Cost(point, setup, scene.inputs.keys() - set("xyz"))


def review_enhancement(scene: Scene, bounds: Bounds) -> Cost:
    orders, body = review_sizes(bounds, scene.solver), bounds.structure.sphere
    lengths = bounds.wavenumber, body.outer_radius, scene.options["distance"]
    reach = greatest(lambda k, a, d: k * (a + d), *lengths)
    check_limit("k1·(radius + distance)", reach, limits.LARGEST_REACH, "distance", scene.solver)
    nodes = 4 * orders.outside + 2 * float(np.fmax(reach, 0))
    return Cost(nodes * (150 + 10 * orders.outside) + 200 * len(body.epsilon) * orders.inside)


def solve_enhancement(block: Block, rtol: float, distance: np.ndarray) -> Values:
    assert block.stokes is not None
    laser, stokes = (averages.Lit(*alone(given)) for given in (_lit(block), block.stokes))
    return averages.enhancement(laser, stokes, distance, rtol)._asdict()
