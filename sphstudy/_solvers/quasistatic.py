"""The quasi-static model of one particle: what it accepts, what it costs, and its call."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.particle import Particle
from sphstudy._kernels.quasistatic import emission, layered, self_field
from sphstudy._solvers.block import Block
from sphstudy._solvers.models import Cost, Model
from sphstudy._solvers.scene import Scene, check_gap


def check_no_series(scene: Scene, case: str) -> None:
    """Refuse the choice among the paper's series, which are those of one bare sphere."""
    for method in ("spherical", "spheroidal"):
        if scene.has("method", method):
            raise ValueError(
                f"method = {method!r} is a series for one bare sphere, not for {case}. Leave out "
                "method and terms."
            )


def _review(scene: Scene, used: xr.Variable) -> Cost:
    bounds = scene.bounds
    if "position" in scene.inputs:
        check_gap(bounds)
    if not bounds.particle.is_bare:
        check_no_series(scene, "a coated or nonlocal particle")
        return Cost(150.0, 2000.0 * (1 + len(bounds.particle.epsilon)))
    if "terms" in scene.own:
        terms = scene.own["terms"]
        return Cost(10.0 + 10.0 * float(terms.values.max()) / terms.size)
    if scene.has("method", "spherical"):
        return Cost(50.0 + float(np.fmax(1.0 / bounds.gap, 0.0)))
    materials = [bounds.particle.epsilon[0], bounds.medium]
    materials += [] if scene.solver == "self_field" else [bounds.wavelength]
    spectral = {dim for material in materials for dim in material.dims}
    if not spectral or spectral.intersection(bounds.particle.radius.dims + bounds.distance.dims):
        return Cost(20.0)
    # On a grid, each radius and distance takes a column of a table that serves all the rest.
    sharing = (scene.inputs.keys() | scene.own.keys()) - {"radius", "distance", "position"}
    return Cost(2.0, 900.0, tuple(sorted(sharing)))


def _paper(block: Block) -> tuple[Any, Any]:
    """ε and d/a of a bare sphere."""
    return block.relative(block.particle.epsilon[0]), block.distance / block.particle.radius


def _relative(block: Block) -> Particle:
    return block.particle._replace(epsilon=tuple(map(block.relative, block.particle.epsilon)))


def _self_field(block: Block, rtol: float, **series: Any) -> np.ndarray:
    if not block.particle.is_bare:
        return block.oriented(layered.self_field(_relative(block), block.distance, rtol))
    arguments = *_paper(block), block.radial, block.lateral
    return self_field.self_field(*arguments, rtol=rtol, room=block.room, **series)


def _decay_rate(block: Block, rtol: float, dipole: str = "electric", **series: Any) -> np.ndarray:
    if not block.particle.is_bare:
        return 1 + _rates(block, rtol)[1]
    (eps, gap), size = _paper(block), (block.wavenumber, block.particle.radius)
    arguments = eps, gap, block.radial, block.lateral, size
    return self_field.decay_rate(*arguments, rtol=rtol, room=block.room, **series)


def _rates(block: Block, rtol: float, dipole: str = "electric") -> Any:
    if not block.particle.is_bare:
        rates = layered.rates(_relative(block), block.distance, block.wavenumber, rtol)
        return tuple(block.oriented(both) for both in rates if both is not None)
    (eps, gap), size = _paper(block), block.wavenumber * block.particle.radius
    return emission.rates(eps, size, gap, block.radial, block.lateral, rtol)


MODEL = Model(_review, _decay_rate, _rates, _self_field)
