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

#: Over the radius. A nearer emitter, or a narrower gap, is judged as one of these, which is quick.
_NEAREST, _NARROWEST = 2e-3, 5e-3

#: Times k1: the greatest a + d that is judged, and the widest gap that is judged as it is.
_LARGEST_REACH, _WIDEST = 30.0, 300.0

#: The error of a rate that the full wave cannot give: just enough for a warning.
_UNKNOWN = 0.051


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


def _affordable(block: Block, distance: Any, separation: Any) -> Block:
    """With these lengths; and no wavelength where the size alone calls for a warning."""
    structure, emitter = block.structure, block.emitter
    is_far = structure.wavenumber * (structure.sphere.radius + distance) > _LARGEST_REACH
    wavelength = np.where(is_far, np.nan, structure.wavelength) if is_far.any() else structure[0]
    return block._replace(
        structure=structure._replace(
            wavelength=wavelength, medium=structure.medium.real, separation=separation
        ),
        source=emitter._replace(
            argument="distance", position=emitter.position._replace(z=distance)
        ),
    )


def _field(scene: Scene, block: Block) -> list[Comparison]:
    structure, emitter = block.structure, block.emitter
    distance = np.maximum(emitter.position.z, _NEAREST * structure.sphere.radius)
    block, found = _affordable(block, distance, structure.separation), []
    for part in np.unique(scene.options["part"].values).tolist():
        ours = quasistatic.solve_field(block, _RTOL, part=part, method="auto")
        true = general.solve_field(block, _RTOL, part=part)
        ours, true, error = (np.linalg.norm(v, axis=-1) for v in (ours, true, ours - true))
        # Most users square the field, which doubles a small error in its norm.
        error = np.maximum(error / true, abs((ours / true) ** 2 - 1) / 1.9)
        found.append(Comparison("field", ours, true, sum(emitter.moment) * error))
    return found


def _mirror(scene: Scene, block: Block) -> list[Comparison]:
    structure = block.structure
    factor = np.maximum(_NARROWEST * structure.sphere.radius / structure.separation, 1)
    widest = _WIDEST / np.fmin.reduce(structure.wavenumber, axis=None)
    separation = np.minimum(factor * structure.separation, widest)
    block = _affordable(block, factor * block.emitter.distance(structure), separation)
    ours = bispherical.solve_decay_rate(block, _RTOL)["total"]
    rates = general.solve_decay_rate(block, _RTOL)
    true = rates["radiative"] + rates["nonradiative"]
    error = np.where(np.isnan(true) & np.isfinite(ours), _UNKNOWN, abs(ours / true - 1))
    return [Comparison("rate", ours, true, error)]


DECAY_RATE = Judge(_decay_rate, first_look=128, fewest=2048, most=60_000)
EMISSION = DECAY_RATE._replace(compare=_emission)
FIELD = Judge(_field, first_look=256, fewest=16_384, most=30_000)
MIRROR = Judge(_mirror, first_look=4, fewest=32, most=64)
