"""From a described experiment to its labelled result: the choice of method, and the sweep."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import xarray as xr

from sphstudy._materials import transparent
from sphstudy._methods import limits, validity
from sphstudy._methods.cases import method_for
from sphstudy._methods.method import FULL_WAVE, MODELS, QUASISTATIC, Method
from sphstudy._notices import ModelWarning, warn
from sphstudy._scene.arguments import choice
from sphstudy._scene.bounds import Bounds, bounds_of
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.plausibility import optical_constants, suspect_units
from sphstudy._scene.quantities import Words
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.tree import fill, leaves
from sphstudy._sweep import Output, apply


def _as_it_is(method: Callable[..., Any], block: Block, /, room: Any = None, **options: Any) -> Any:
    """For a solver that adds nothing to its method's values, and has no use for `room`."""
    return method(block, **options)


def solve(
    scene: Scene,
    experiment: Experiment[Any],
    outputs: Sequence[Output],
    kernel: Callable[..., Any] = _as_it_is,
    *,
    model: Words | None = None,
    extra_cost: float = 0.0,
    constants: Mapping[str, Any] | None = None,
    records_model: bool = False,
) -> xr.Dataset:
    """Sweep `kernel(method, block, rtol, **options, **constants)`.

    Its `method` is what the chosen `Method` has for the scene's solver. It returns the `outputs`,
    by name or in order. `records_model` puts a single model among the attributes too.
    """
    named = None if model is None else choice("model", model, MODELS)
    if named is not None:
        scene.label("model", "model", named)
    bounds = bounds_of(scene, experiment)
    methods = _choose(scene, bounds, named)
    if FULL_WAVE in methods and scene.wavelength is None:
        raise ValueError("The full wave needs a wavelength. Pass wavelength= in nm.")
    if FULL_WAVE in methods or not scene.is_static:
        for structure in filter(None, (experiment.structure, experiment.stokes)):
            medium, wavelength = fill((structure.medium, structure.wavelength), scene.inputs)
            labels = scene.coordinates["medium"]
            real = transparent("medium", labels, medium, wavelength, scene.solver)
            scene.inputs[structure.medium] = real
        bounds = bounds.in_medium(scene.inputs[experiment.structure.medium])

    models = scene.coordinates["model"].variable
    source, costs = experiment.source, []
    if isinstance(source, Emitter) and source.argument == "distance" and bounds.structure.particle:
        limits.check_distance(bounds)
    scene.cautions += suspect_units(scene, experiment.structure, bounds.structure)
    scene.cautions += optical_constants(scene)
    for name, method in methods.items():
        costs.append(method.review(scene, bounds.where(models == name)))
    if (method := methods.get(QUASISTATIC)) is not None:  # type: ignore[assignment]
        judge = method.judges.get(scene.solver) if named is None else None
        validity.review_quasistatic(scene, experiment, bounds.where(models == QUASISTATIC), judge)
    validity.review_feibelman(scene, experiment)

    slowest = max(costs, key=lambda cost: cost.setup)
    own = set(leaves(experiment.structure) if slowest.inputs is None else slowest.inputs)
    inputs = scene.inputs | scene.options | {"model": models}
    attrs: dict[str, Any] = {"model": next(iter(methods))} if records_model else {}
    attrs = (attrs if len(methods) == 1 else {}) | {"rtol": scene.rtol}
    attrs |= {"sphstudy_warnings": "\n".join(scene.cautions)} if scene.cautions else {}
    solves = {name: method.solves[scene.solver] for name, method in methods.items()}
    names = tuple(output.name for output in outputs)
    result = apply(
        partial(_on_block, kernel, solves, experiment, tuple(scene.inputs), names),
        coordinates=scene.coordinates,
        inputs=inputs,
        outputs=outputs,
        chunks=scene.chunks,
        cost=max(cost.point for cost in costs) + extra_cost,
        setup=slowest.setup,
        sharing=inputs.keys() - own - {"model"},
        reuse=scene.reuse,
        cumulative="terms",
        constants={"rtol": scene.rtol, **(constants or {})},
        attrs=attrs,
    )
    for text in scene.cautions:
        warn(text, ModelWarning)
    return result


def _choose(scene: Scene, bounds: Bounds, named: xr.DataArray | None) -> dict[str, Method]:
    """The method for each model that the call uses. The full wave comes first."""
    scene.note(Feature.INSIDE, bounds.has_emitter_inside)
    if named is not None:
        models = [model for model in reversed(MODELS) if model in named.values]
        return {model: method_for(scene.solver, [model], scene.features) for model in models}
    is_released = scene.defaults_to_quasistatic and scene.features <= validity.FIRST_CASES
    if is_released and bounds.structure.substrate:
        is_released = limits.reaches_the_gap(bounds) and bool(bounds.structure.separation.all())
    method = method_for(scene.solver, MODELS if is_released else MODELS[::-1], scene.features)
    scene.label(None, "model", choice("model", method.model, MODELS))
    return {method.model: method}


def _on_block(
    kernel: Callable[..., Any],
    solves: Mapping[str, Callable[..., Any]],
    experiment: Experiment[Any],
    inputs: Sequence[str],
    outputs: Sequence[str],
    /,
    model: str,
    **given: Any,
) -> Any:
    block = fill(experiment, {name: given.pop(name) for name in inputs})
    values = kernel(solves[model], block, **given)
    return tuple(values[name] for name in outputs) if isinstance(values, dict) else values
