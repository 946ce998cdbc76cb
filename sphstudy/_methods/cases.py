"""Which method takes a case, what to do if none does, and the manual's table of that."""

from collections.abc import Iterable, Set

from sphstudy._methods.catalogue import METHODS
from sphstudy._methods.method import FULL_WAVE, MODELS, QUASISTATIC, Method
from sphstudy._scene.scene import Feature

#: The solver that answers most nearly the same question.
_KIN = {"emission": "decay_rate", "self_field": "emission", "potential": "field"}

#: To drop a body would change the problem more than to simplify one.
_BODIES = {Feature.NEIGHBOUR, Feature.SUBSTRATE}


def method_for(solver: str, models: Iterable[str], features: Set[Feature]) -> Method:
    """In the first of these models that has one."""
    for model in (models := list(models)):
        for method in METHODS:
            is_taken = method.needs <= features <= method.accepts
            if method.model == model and solver in method.solves and is_taken:
                return method
    refusal = "has no model for" if models[1:] else f"with model={models[0]!r} does not take"
    implied = {Feature.SUBSTRATE} if features & {Feature.FILMS, Feature.NO_PARTICLE} else set()
    case = " with ".join(_words(features - implied))
    raise ValueError(f"{solver} {refusal} {case}. {_nearest(solver, features)}")


def _words(features: Set[Feature]) -> list[str]:
    """A tilted source comes with a point or a wave, which say more."""
    return [f.value[0] for f in Feature if f in features and f is not Feature.TILTED]


def _nearest(solver: str, features: Set[Feature]) -> str:
    """The way to the nearest case that we have, as a sentence."""
    options = [
        (features - method.accepts, other, method.model)
        for other in (solver, _KIN.get(solver, solver))
        for method in reversed(METHODS)
        if other in method.solves and method.needs <= features
    ]
    missing, other, model = min(options, key=lambda o: len(o[0]) + len(o[0] & _BODIES) / 2)
    steps = list(dict.fromkeys(feature.value[1] for feature in Feature if feature in missing))
    has_choice = len({method.model for method in METHODS if other in method.solves}) > 1
    call = [f"ss.{other}"] * (other != solver) + [f"model={model!r}"] * has_choice
    steps += [f"use {' with '.join(call)}"] * bool(call)
    return f"For the nearest case that we have, {', and '.join(steps)}."


def table() -> str:
    """In Markdown. A method that takes a special case of another has no row."""
    rows = ["| Model | Solvers | Beyond one bare sphere, they take |", "|---|---|---|"]
    for model in reversed(MODELS):
        methods = [method for method in METHODS if method.model == model]
        for method in sorted(methods, key=lambda method: -len(method.accepts)):
            wider = [other for other in methods if other.accepts > method.accepts]
            solvers = [f"`{s}`" for s in method.solves if all(s not in o.solves for o in wider)]
            taken, left = _words(method.accepts), _words(set(Feature) - method.accepts)
            takes = ", ".join(taken)
            if len(left) < len(taken) / 2:
                takes = f"everything but {' or '.join(left)}"
            name = {FULL_WAVE: "Full wave", QUASISTATIC: "Quasi-static"}[model]
            rows += [f"| {name} | {', '.join(solvers)} | {takes} |"] * bool(solvers)
    return "\n".join(rows)
