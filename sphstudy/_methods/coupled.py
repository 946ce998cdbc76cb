"""The full-wave method for a particle with a second body."""

from typing import Any

import numpy as np

from sphstudy._kernels import axial
from sphstudy._kernels.axial import limits as axial_limits
from sphstudy._kernels.quasistatic import pair
from sphstudy._kernels.sphere.limits import LARGEST_REACH
from sphstudy._methods import limits
from sphstudy._methods.limits import check_limit
from sphstudy._methods.method import FULL_WAVE, Cost, Values, variants
from sphstudy._methods.quasistatic import named
from sphstudy._scene.bounds import Bounds, greatest
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene


def review(scene: Scene, bounds: Bounds) -> Cost:
    limits.check_full_wave_series(scene, bounds)
    bodies = bounds.structure.bodies
    for name, body in zip(("sphere", "neighbour"), bodies, strict=False):
        limits.check_particle(bounds, body, name)
    has_other = all(body.is_bare for body in bodies) and (
        limits.closeness(bounds, np.minimum) * pair.SMALLEST_SEPARATION <= limits.ROUNDING
    )
    other = ", or model='quasistatic'" if has_other else " or a smaller radius"
    closeness, limit = limits.closeness(bounds, np.maximum), axial_limits.SMALLEST_SEPARATION
    limits.check_separation(closeness, limit, "larger sphere", FULL_WAVE, other)
    limits.check_in_the_gap(bounds)
    k, radii = bounds.wavenumber, [body.outer_radius for body in bodies]
    length = greatest(lambda k, a, b, s: k * (a + b + s), k, *radii, bounds.structure.separation)
    sizes = greatest(lambda k, a, b: k * (a + b), k, *radii)
    check_limit("k1 times the distance between the centres", length, LARGEST_REACH, "separation")
    remedy = "radius or neighbour_radius"
    check_limit("k1 times the sum of the two radii", sizes, axial_limits.LARGEST_SIZES, remedy)
    if not length > 0:
        return Cost(1.0)
    point, setup = axial_limits.cost(sizes, length, limits.closeness(bounds, np.add), scene.rtol)
    return Cost(point / variants(scene), setup)


def solve_emission(block: Block, rtol: float, *, shift: bool = True) -> Values:
    wavelength, medium, first, second, _, separation = block.structure.for_kernels()
    assert first and second
    places = separation, limits.in_the_gap(block).emitter.distance(block.structure)
    return named(
        block, axial.rates(wavelength, medium, (first, second), *places, rtol, shift=shift)
    )


def solve_decay_rate(block: Block, rtol: float, **_: Any) -> Values:
    return solve_emission(block, rtol, shift=False)
