"""The quasi-static method for an emitter between two bare bodies."""

from typing import Any

import numpy as np

from sphstudy._kernels.quasistatic import pair
from sphstudy._methods import limits
from sphstudy._methods.method import QUASISTATIC, Cost, Values, variants
from sphstudy._methods.quasistatic import named, oriented
from sphstudy._scene.bounds import Bounds
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene


def review(scene: Scene, bounds: Bounds) -> Cost:
    limits.check_no_series(scene, "two bodies")
    closeness, is_dimer = limits.closeness(bounds, np.minimum), bool(bounds.structure.neighbour)
    which, remedy = "smaller sphere" if is_dimer else "sphere", " or a smaller radius"
    limits.check_separation(closeness, pair.SMALLEST_SEPARATION, which, QUASISTATIC, remedy)
    limits.check_in_the_gap(bounds)
    if not closeness > 0:
        return Cost(1.0)
    larger = limits.closeness(bounds, np.maximum) if is_dimer else np.inf
    return Cost(pair.cost(closeness, larger, 1.0) / variants(scene))


def _pair(block: Block) -> tuple[pair.Pair, np.ndarray]:
    """And the emitter's distance."""
    given = block.structure
    _, _, first, second, stack, separation = given.for_kernels()
    assert first is not None
    other = given.relative((second or stack or first).epsilon[0])
    radius = second.radius if second else np.full((1,) * other.ndim, np.inf)
    bodies = pair.Pair(given.relative(first.epsilon[0]), first.radius, other, radius, separation)
    return bodies, limits.in_the_gap(block).emitter.distance(given)


def solve_self_field(block: Block, rtol: float, **_: Any) -> np.ndarray:
    return oriented(block, pair.self_field(*_pair(block), rtol))


def solve_decay_rate(block: Block, rtol: float, **_: Any) -> Values:
    size = block.structure.wavenumber * block.structure.sphere.radius
    return {"total": 1 + 1.5 * solve_self_field(block, rtol).imag / size**3}


def solve_emission(block: Block, rtol: float) -> Values:
    return named(block, pair.rates(*_pair(block), block.structure.wavenumber, rtol))
