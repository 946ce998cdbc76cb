"""What a method is: a record of what it accepts, its limits and cost, and how it solves."""

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from sphstudy._methods.sampling import Judge
from sphstudy._scene.bounds import Bounds
from sphstudy._scene.scene import Feature, Scene

QUASISTATIC, FULL_WAVE = MODELS = ("quasistatic", "mie")

#: A result's variables by name, on a block.
Values = dict[str, np.ndarray]


class Cost(NamedTuple):
    """Nanoseconds, roughly."""

    point: float  # For each value
    setup: float = 0.0  # Once for all points that agree in ...
    inputs: Collection[str] | None = None  # ... these inputs; by default those of the structure


class Method(NamedTuple):
    model: str
    accepts: Set[Feature]
    #: Refuses what is out of range where the method is used, and estimates the cost.
    review: Callable[[Scene, Bounds], Cost]
    #: By solver: a function of a `Block`, `rtol` and the solver's options.
    solves: Mapping[str, Callable[..., Any]]
    #: By solver: how to find this method's error, where it is taken without being named.
    judges: Mapping[str, Judge] = {}
    #: What a case must have.
    needs: Set[Feature] = frozenset()


def weighted(weights: Sequence[np.ndarray], value: Callable[[int], Any]) -> Any:
    """Σ weights[i] · value(i). A value whose weight is 0 is not computed, and may be NaN."""
    used = [i for i, weight in enumerate(weights) if weight.any()]
    if len(used) == 1 and (weights[used[0]] == 1).all():
        return value(used[0])
    return sum(np.where(weights[i] == 0, 0, weights[i] * value(i)) for i in used)


def variants(scene: Scene) -> int:
    """How many orientations, or polarisations, one pass gives."""
    names = scene.inputs.keys() & {"moment_z", "share_of_p"}
    return max((scene.inputs[name].size for name in names), default=1)
