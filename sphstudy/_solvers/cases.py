"""Which physics each solver has in each model, and the model that is taken if none is named."""

from collections.abc import Set

MODELS = ("quasistatic", "mie")

#: What a call can add to the paper's case, in words, and how to take it away again.
_FEATURES = {
    "layered": ("a layered particle", "leave out the shells"),
    "nonlocal": ("a nonlocal core", "give the metal as a plain material"),
    "inside": ("an emitter inside the particle", "keep the emitter outside"),
    "magnetic": ("a magnetic dipole", "use dipole='electric'"),
    "neighbour": ("a neighbour", "leave out beside"),
    "mirror": ("a mirror", "put a large ss.neighbour in place of the mirror"),
    "charge": ("a charge", "use source='perpendicular' or source='parallel'"),
    "plane wave": ("a plane wave", "use source='perpendicular' with a distance"),
}
_ANY_PARTICLE = {"layered", "nonlocal"}
_FULL_WAVE_RATES = [_ANY_PARTICLE | {"inside", "magnetic"}, _ANY_PARTICLE | {"neighbour"}]

#: For each solver and model, the sets of features that it has together.
_CASES: dict[str, dict[str, list[set[str]]]] = {
    "decay_rate": {
        "quasistatic": [_ANY_PARTICLE, {"neighbour"}, {"mirror"}],
        "mie": _FULL_WAVE_RATES,
    },
    "emission": {"quasistatic": [_ANY_PARTICLE, {"neighbour"}], "mie": _FULL_WAVE_RATES},
    "self_field": {"quasistatic": [_ANY_PARTICLE, {"neighbour"}, {"mirror"}]},
    "potential": {"quasistatic": [{"charge"}]},
    "field": {"quasistatic": [{"charge"}], "mie": [{"layered", "plane wave"}]},
    "cross_sections": {"mie": [_ANY_PARTICLE]},
    "enhancement": {"mie": [{"layered"}]},
}

#: The solver that answers most nearly the same question.
_KIN = {"emission": "decay_rate", "self_field": "emission", "potential": "field"}


def default_model(solver: str, features: Set[str], *, is_paper: bool) -> str:
    """Quasi-static for the paper's case, as released; else the full wave wherever we have it."""
    for model in MODELS if is_paper else reversed(MODELS):
        if _has(solver, model, features):
            return model
    raise ValueError(f"{solver} has no model for {_words(features)}. {_nearest(solver, features)}")


def check_model(solver: str, model: str, features: Set[str]) -> None:
    """Refuse a named model that does not have these features."""
    if not _has(solver, model, features):
        raise ValueError(
            f"{solver} with model={model!r} does not take {_words(features)}. "
            + _nearest(solver, features)
        )


def _has(solver: str, model: str, features: Set[str]) -> bool:
    return any(features <= case for case in _CASES[solver].get(model, ()))


def _words(features: Set[str]) -> str:
    return " with ".join(words for name, (words, _) in _FEATURES.items() if name in features)


def _nearest(solver: str, features: Set[str]) -> str:
    """The way to the nearest case that we have, as a sentence."""
    options = [
        (features - case, other, model)
        for other in (solver, _KIN.get(solver, solver))
        for model in reversed(_CASES[other])
        for case in _CASES[other][model]
    ]
    # To drop a body would change the problem more than to simplify one.
    missing, other, model = min(options, key=lambda o: len(o[0]) + len(o[0] & {"neighbour"}) / 2)
    steps = [step for name, (_, step) in _FEATURES.items() if name in missing]
    call = [f"ss.{other}"] * (other != solver) + [f"model={model!r}"] * (len(_CASES[other]) > 1)
    steps += [f"use {' with '.join(call)}"] * bool(call)
    return f"For the nearest case that we have, {', and '.join(steps)}."
