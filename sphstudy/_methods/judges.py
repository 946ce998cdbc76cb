"""Comparing each quasi-static default with the full wave, on a sample of its sweep."""

from typing import Any

import numpy as np

from sphstudy._kernels import retardation
from sphstudy._methods import bispherical, general, quasistatic
from sphstudy._methods.sampling import Comparison, Judge
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene

_DARK = 0.1  # The error of a radiative rate below this is measured against this.
_RTOL = 1e-3

#: Over the radius. A nearer emitter is judged from here, which is quick and at least as bad.
_NEAREST, _NARROWEST = 2e-3, 5e-3


def _rough(block: Block) -> tuple[retardation.Rough, retardation.Rough]:
    structure, radius = block.structure, block.structure.sphere.radius
    eps, gap = structure.sphere.epsilon[0] / structure.medium, block.emitter.position.z / radius
    return retardation.both_models(eps, structure.wavenumber * radius, gap)


def _compared(block: Block, quantity: str, ours: Any, true: Any, floor: float = 0) -> Comparison:
    ours, true = (quasistatic.oriented(block, both) for both in (ours, true))
    return Comparison(quantity, ours, true, abs(ours - true) / np.maximum(abs(true), floor))


def _decay_rate(scene: Scene, block: Block) -> list[Comparison]:
    static, full = _rough(block)
    return [_compared(block, "rate", 1 + static.nonradiative, full.total)]


def _emission(scene: Scene, block: Block) -> list[Comparison]:
    static, full = _rough(block)
    return [
        _compared(block, "total rate", static.total, full.total),
        _compared(block, "radiative rate", static.radiative, full.radiative, _DARK),
    ]


def _field(scene: Scene, block: Block) -> list[Comparison]:
    structure, emitter = block.structure, block.emitter
    z = np.maximum(emitter.position.z, _NEAREST * structure.sphere.radius)
    block = block._replace(
        structure=structure._replace(medium=structure.medium.real),
        source=emitter._replace(position=emitter.position._replace(z=z)),
    )
    found, is_dipole = [], sum(emitter.moment)
    for part in np.unique(scene.options["part"].values).tolist():
        ours = quasistatic.solve_field(block, _RTOL, part=part, method="auto")
        true = general.solve_field(block, _RTOL, part=part)
        ours, true, error = (np.linalg.norm(v, axis=-1) for v in (ours, true, ours - true))
        found.append(Comparison("field", ours, true, is_dipole * error / true))
    return found


def _mirror(scene: Scene, block: Block) -> list[Comparison]:
    """A narrower gap is judged as one of `_NARROWEST`, with the emitter at the same share of it."""
    structure, emitter = block.structure, block.emitter
    factor = np.maximum(_NARROWEST * structure.sphere.radius / structure.separation, 1)
    position = emitter.position._replace(z=factor * emitter.distance(structure))
    block = block._replace(
        structure=structure._replace(separation=factor * structure.separation),
        source=emitter._replace(argument="distance", position=position),
    )
    ours, rates = (
        bispherical.solve_decay_rate(block, _RTOL)["total"],
        general.solve_decay_rate(block, _RTOL),
    )
    true = rates["radiative"] + rates["nonradiative"]
    return [Comparison("rate", ours, true, abs(ours / true - 1))]


DECAY_RATE = Judge(_decay_rate, first_look=128, fewest=2048, most=60_000)
EMISSION = DECAY_RATE._replace(compare=_emission)
FIELD = Judge(_field, first_look=256, fewest=16_384, most=30_000)
MIRROR = Judge(_mirror, first_look=4, fewest=32, most=64)
