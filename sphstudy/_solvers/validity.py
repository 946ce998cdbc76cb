"""Saying where a model does not describe the physics."""

from typing import Any

import numpy as np

from sphstudy._notices import report_nan
from sphstudy._solvers.block import Block
from sphstudy._solvers.bounds import greatest
from sphstudy._solvers.probe import Error, largest_error
from sphstudy._solvers.scene import Scene

_LARGEST_REACH = 1.0  # k1(a + d), beyond which the model makes no sense
_SMALL = 0.1  # k1·a, at which retardation moves the rate in a gap by about 5%
#: The error to warn of. Between the points of a sample, it can be larger.
_TOLERATED, _TOLERATED_IN_SAMPLE = 0.05, 0.03
_FEIBELMAN_GAP = 3.0  # In units of |d⊥| or |d∥|

_FULL_WAVE = "Use model='mie' for the full-wave result"
_ACCEPT = "name model='quasistatic' to accept this one"
_REMEDIES = {
    "self_field": "ss.emission with model='mie' gives the full-wave rate and shift",
    "potential": "ss.field with model='mie' gives the full-wave field of a dipole",
    "charge": "Only a dipole has a full-wave field, with model='mie'",
    "mirror": "A mirror has only the quasi-static model for now",
}


def review_quasistatic(scene: Scene) -> None:
    """Add one caution to the scene, if its quasi-static points need one."""
    if "quasistatic" not in scene.models or "wavelength" not in scene.inputs:
        return
    bounds = scene.bounds.where(scene.models["quasistatic"])
    reach = bounds.reach
    if bounds.neighbour is not None:
        size = greatest(np.multiply, bounds.wavenumber, bounds.neighbour.outer_radius)
        reach = max(reach, size)
    on_mirror, is_far = "mirror" in scene.inputs, reach > _LARGEST_REACH
    chosen_by_us = scene.solver in ("decay_rate", "emission") and not scene.is_model_named
    kind = "mirror" if on_mirror else "charge" if scene.has("source", "charge") else ""
    remedy = _REMEDIES.get(scene.solver if scene.solver == "potential" else kind or scene.solver)

    found = []
    if is_far:
        found.append(
            f"k1·(radius + distance) reaches {reach:.3g}, but the quasi-static model needs it well "
            "below 1."
        )
    if chosen_by_us and not on_mirror:
        error = largest_error(scene, briefly=is_far)
        if error.size > (_TOLERATED_IN_SAMPLE if error.is_sample else _TOLERATED):
            found.insert(0, _in_words(error))
    elif chosen_by_us and not is_far and bounds.size > _SMALL:
        found.append(
            f"The sphere is not small (k1·radius reaches {bounds.size:.2g}), so the rate can be "
            "off by tens of percent."
        )
    if found:
        ending = "." if is_far else f"; {_ACCEPT}." if on_mirror else f", or {_ACCEPT}."
        scene.cautions.append(" ".join([*found, (remedy or _FULL_WAVE) + ending]))


def _in_words(error: Error) -> str:
    where = ", ".join(f"{name} {value:.4g} nm" for name, value in error.lengths.items())
    size = f"about {100 * error.size:.0f}%{' or more' * error.is_sample}"
    return (
        f"No model is named, and the quasi-static {error.quantity} is off by "
        f"{size if error.size < 100 else 'over 10000%'}: it is {error.quasistatic:.3g} where the "
        f"full wave gives about {error.full_wave:.3g} ({where})."
    )


def review_feibelman(scene: Scene) -> None:
    """Add a caution if the emitter comes too near a core for a theory of first order in d."""
    bounds, faces = scene.bounds, []
    if scene.particle.response == "feibelman":
        first = bounds.particle
        if "position" in scene.inputs:
            faces.append(("", scene.inputs["position"] - scene.inputs["radius"]))
        else:
            faces.append(("", bounds.distance + (first.outer_radius - first.radius)))
    if scene.neighbour and bounds.neighbour and scene.neighbour.response == "feibelman":
        cover = bounds.neighbour.outer_radius - bounds.neighbour.radius
        given = scene.inputs.get("distance", bounds.distance)
        faces.append((scene.neighbour.prefix, bounds.separation - given + cover))
    ratios = [
        greatest(np.multiply, abs(scene.inputs[prefix + name]), 1 / gap.where(gap > 0))
        for prefix, gap in faces
        for name in ("d_perp", "d_par")
    ]
    if (ratio := np.fmax.reduce(ratios, initial=0.0)) > 1 / _FEIBELMAN_GAP:
        scene.cautions.append(
            f"The emitter comes within {1 / ratio:.2g} Feibelman lengths of the metal. That theory "
            f"is of first order in them, and within about {_FEIBELMAN_GAP:g} its rates run away or "
            "turn negative. Use a wider gap, or ss.hydrodynamic."
        )


def is_nonlocal(block: Block) -> bool:
    """Whether either core is."""
    return any(p and p.nonlocality is not None for p in (block.particle, block.neighbour))


def without_gain(block: Block, loss: Any, scale: Any, *values: Any) -> tuple[Any, ...]:
    """`values`, but NaN where a nonlocal model makes the `loss` of a passive particle negative.

    `scale` is the size of the numbers whose rounding `loss` may show.
    """
    if not is_nonlocal(block):
        return values
    unphysical = loss < -1e-12 * abs(scale)
    for particle in filter(None, (block.particle, block.neighbour)):
        for epsilon in particle.epsilon:
            unphysical = unphysical & (epsilon.imag >= 0)
    if not unphysical.any():
        return values
    report_nan(
        "Some points are NaN: the nonlocal model gives a negative absorption there. Feibelman's "
        "first-order theory does so at gaps of a few |d_perp|, and the hydrodynamic model if "
        "`damping` is more than the material's measured loss allows."
    )
    return tuple(np.where(unphysical, np.nan * value, value) for value in values)
