"""Saying where a model does not describe the physics."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._methods.method import Values
from sphstudy._methods.sampling import Finding, Judge, largest_error
from sphstudy._notices import report_nan
from sphstudy._scene.bounds import Bounds, greatest
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.tree import fill

#: The cases that were released with the quasi-static model as their default.
FIRST_CASES = {Feature.CHARGE, Feature.SUBSTRATE}

_LARGEST_REACH = 1.0  # k1(a + d), beyond which the model makes no sense
#: The error to warn of. Between the points of a sample, it can be larger.
_TOLERATED, _TOLERATED_IN_SAMPLE = 0.05, 0.03
_FEIBELMAN_GAP = 3.0  # In units of |d⊥| or |d∥|

_REMEDIES = {
    "self_field": "ss.emission with model='mie' gives the full-wave rate and shift",
    "potential": "ss.field with model='mie' gives the full-wave field of a dipole",
}


def review_quasistatic(
    scene: Scene, experiment: Experiment[Any], bounds: Bounds, judge: Judge | None
) -> None:
    """Add one caution to the scene, if its quasi-static points need one."""
    if scene.wavelength is None:
        return
    reach = bounds.reach
    if (neighbour := bounds.structure.neighbour) is not None:
        reach = max(reach, greatest(np.multiply, bounds.wavenumber, neighbour.outer_radius))
    is_far, found = reach > _LARGEST_REACH, []
    if judge and any(np.any(weight) for weight in bounds.experiment.emitter.moment):
        finding = largest_error(scene, experiment, judge, briefly=is_far)
        if finding.worst.error > (_TOLERATED_IN_SAMPLE if finding.is_sample else _TOLERATED):
            found.append(_in_words(finding))
    if is_far:
        found.append(
            f"k1·(radius + distance) reaches {reach:.3g}, but the quasi-static model needs it well "
            "below 1."
        )
    remedy = "Use model='mie' for the full-wave result"
    if Feature.CHARGE in scene.features:
        remedy = "Only a dipole has a full-wave field, with model='mie'"
    if found:
        ending = "." if is_far else ", or name model='quasistatic' to accept this one."
        scene.cautions.append(" ".join([*found, _REMEDIES.get(scene.solver, remedy) + ending]))


def _in_words(finding: Finding) -> str:
    quantity, ours, true, error = finding.worst
    where = ", ".join(f"{name} {value:.4g} nm" for name, value in finding.lengths.items())
    if np.isnan(true):
        return f"No model is named, and the quasi-static {quantity} could not be checked ({where})."
    size = f"about {100 * error:.0f}%{' or more' * finding.is_sample}"
    return (
        f"No model is named, and the quasi-static {quantity} is off by "
        f"{size if error < 100 else 'over 10000%'}: it is {ours:.3g} where the full wave gives "
        f"about {true:.3g} ({where})."
    )


def review_feibelman(scene: Scene, experiment: Experiment[Any]) -> None:
    """Add a caution if an emitter or a body is too near a core for a theory of first order in d."""
    if all(body.response != "feibelman" for body in experiment.structure.bodies):
        return
    structure, source = fill(experiment[:2], scene.inputs)
    gaps: list[tuple[Any, xr.Variable]] = []  # From each outer surface
    if isinstance(source, Emitter):
        gaps.append((structure.particle, source.distance(structure)))
        if neighbour := structure.neighbour:
            rho2, radius = source.position.x**2 + source.position.y**2, neighbour.outer_radius
            from_centre = (rho2 + (radius - source.depth(structure)) ** 2) ** 0.5
            gaps.append((neighbour, from_centre - radius))
    elif structure.neighbour or structure.substrate:
        covers = sum(body.outer_radius - body.radius for body in structure.bodies)
        for body in structure.bodies:
            gaps.append((body, structure.separation + covers - (body.outer_radius - body.radius)))
    ratios = [
        greatest(np.multiply, abs(length), 1 / gap.where(gap >= 0).clip(min=1e-30))
        for body, height in gaps
        for gap in [height + (body.outer_radius - body.radius)]
        for length in body.parameters.values()
        if body.response == "feibelman"
    ]
    if (ratio := np.fmax.reduce(ratios, initial=0.0)) > 1 / _FEIBELMAN_GAP:
        who = "The emitter" if isinstance(source, Emitter) else "The second body"
        scene.cautions.append(
            f"{who} comes within {round(1 / ratio, 9):.2g} Feibelman lengths of the metal. That "
            f"theory is of first order in them, and within about {_FEIBELMAN_GAP:g} its rates run "
            "away or turn negative. Use a wider gap, or ss.hydrodynamic."
        )


def without_gain(block: Block, values: Values, loss: Any, scale: Any) -> Values:
    """`values`, but NaN where a nonlocal model makes the `loss` of a passive particle negative.

    `scale` is the size of the numbers whose rounding `loss` may show.
    """
    bodies = block.structure.bodies
    if not any(body.is_nonlocal for body in bodies):
        return values
    unphysical = loss < -1e-12 * abs(scale)
    for epsilon in (epsilon for body in bodies for epsilon in body.epsilon):
        unphysical = unphysical & (epsilon.imag >= 0)
    if not unphysical.any():
        return values
    report_nan(
        "Some points are NaN: the nonlocal model gives a negative absorption there. Feibelman's "
        "first-order theory does so at gaps of a few |d_perp|, and the hydrodynamic model if "
        "`damping` is more than the material's measured loss allows."
    )
    return {name: np.where(unphysical, np.nan * value, value) for name, value in values.items()}
