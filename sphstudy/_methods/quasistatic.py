"""The quasi-static methods for one particle."""

from typing import Any

import numpy as np

from sphstudy._kernels.particle import Particle
from sphstudy._kernels.quasistatic import emission, fields, layered, self_field
from sphstudy._methods.limits import check_distance, check_no_series
from sphstudy._methods.method import Cost, Values, weighted
from sphstudy._scene.bounds import Bounds
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene

_GEOMETRY = ("radius", "distance", "position", "emitter_x", "emitter_y", "emitter_z")


def review_rates(scene: Scene, bounds: Bounds) -> Cost:
    check_distance(bounds)
    structure = bounds.structure
    if not structure.sphere.is_bare:
        check_no_series(scene, "a coated or nonlocal particle")
        return Cost(150.0, 2000.0 * (1 + len(structure.sphere.epsilon)))
    if (terms := scene.options.get("terms")) is not None:
        return Cost(10.0 + 10.0 * float(terms.values.max()) / terms.size)
    if scene.has("method", "spherical"):
        return Cost(50.0 + float(np.fmax(bounds.nearness, 0.0)))
    materials = [structure.sphere.epsilon[0], structure.medium]
    materials += [] if scene.is_static else [structure.wavelength]
    spectral = {dim for material in materials for dim in material.dims}
    if not spectral or spectral.intersection(structure.sphere.radius.dims + bounds.distance.dims):
        return Cost(20.0)
    # On a grid, each radius and distance takes a column of a table that serves all the rest.
    return Cost(2.0, 900.0, _GEOMETRY)


def oriented(block: Block, both: Any) -> np.ndarray:
    """A quantity for the block's dipoles, from a radial and a tangential one's."""
    radial, lateral = block.emitter.weights
    return radial * both[0] + lateral * both[1]


def named(block: Block, rates: Any) -> Values:
    """The same for a kernel's `Rates`."""
    return {name: oriented(block, both) for name, both in rates._asdict().items() if both}


def _particle(block: Block) -> tuple[Particle, np.ndarray]:
    """With relative permittivities; and the emitter's distance."""
    structure = block.structure
    particle = structure.sphere.at(structure.wavelength)
    epsilon = tuple(map(structure.relative, particle.epsilon))
    return particle._replace(epsilon=epsilon), block.emitter.distance(structure)


def solve_self_field(block: Block, rtol: float, **series: Any) -> np.ndarray:
    particle, distance = _particle(block)
    if not particle.is_bare:
        return oriented(block, layered.self_field(particle, distance, rtol))
    arguments = particle.epsilon[0], distance / particle.radius, *block.emitter.weights
    return self_field.self_field(*arguments, rtol=rtol, **series)


def solve_decay_rate(block: Block, rtol: float, **series: Any) -> Values:
    if not block.structure.sphere.is_bare:
        return solve_emission(block, rtol) | {"radiative": np.ones(())}
    particle, distance = _particle(block)
    arguments = particle.epsilon[0], distance / particle.radius, *block.emitter.weights
    size = block.structure.wavenumber, particle.radius
    return {"total": self_field.decay_rate(*arguments, size, rtol=rtol, **series)}


def solve_emission(block: Block, rtol: float) -> Values:
    (particle, distance), k = _particle(block), block.structure.wavenumber
    if not particle.is_bare:
        return named(block, layered.rates(particle, distance, k, rtol))
    eps, radius = particle.epsilon[0], particle.radius
    rates = emission.rates(eps, k * radius, distance / radius, *block.emitter.weights, rtol)
    return dict(zip(("radiative", "nonradiative", "shift"), rates, strict=True))


def review_fields(scene: Scene, bounds: Bounds) -> Cost:
    check_distance(bounds)
    if (terms := scene.options.get("terms")) is not None:
        return Cost(100.0 + 50.0 * float(terms.values.max()) / terms.size)
    if np.isin(scene.options["method"].values, ("auto", "spheroidal")).all():
        return Cost(400.0)
    return Cost(1000.0 + 10.0 * float(np.fmax(bounds.nearness, 0.0)))


def solve_potential(block: Block, rtol: float, **options: Any) -> np.ndarray:
    return _fields(block, gradient=False, rtol=rtol, **options)[..., 0]


def solve_field(block: Block, rtol: float, quantity: str = "E", **options: Any) -> np.ndarray:
    return _fields(block, gradient=True, rtol=rtol, **options)


def _fields(block: Block, gradient: bool, **options: Any) -> np.ndarray:
    assert block.point is not None
    (particle, distance), (x, y, z), moment = _particle(block), block.point, block.emitter.moment
    sphere = particle.radius, distance, particle.epsilon[0]

    def of_source(index: int) -> np.ndarray:
        source = ("parallel", "parallel", "perpendicular", "charge")[index]
        point = (y, x, z) if index == 1 else (x, y, z)  # A mirror takes the dipole from x to y.
        values = fields.evaluate(*point, *sphere, source=source, gradient=gradient, **options)
        if not gradient:
            return values[..., None]
        return values[..., [1, 0, 2]] if index == 1 else values

    charge = 1 - (moment.x + moment.y + moment.z)
    return weighted([weight[..., None] for weight in (*moment, charge)], of_source)
