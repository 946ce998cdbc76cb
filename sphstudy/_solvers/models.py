"""What a model of emission provides, and which one serves a scene."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._solvers.scene import Scene
from sphstudy._solvers.validity import review_feibelman, review_quasistatic

_EMITTER = ("distance", "position", "radial", "lateral", "intrinsic_yield", "intrinsic_lifetime")


class Cost(NamedTuple):
    """Nanoseconds, roughly."""

    point: float  # For each value
    setup: float = 0.0  # Once for all points that differ only in ...
    sharing: tuple[str, ...] = _EMITTER  # ... these inputs


class Model(NamedTuple):
    """One model for one geometry. Its results are for the block's own orientations."""

    #: Refuses what is out of range at the points that use this model, and estimates the cost.
    review: Callable[[Scene, xr.Variable], Cost]
    #: Γ/Γ0 from a `Block` and `rtol`, with the keywords `dipole`, `method` and `terms` if given.
    decay_rate: Callable[..., np.ndarray]
    #: Radiative rate, nonradiative rate and shift from a `Block` and `rtol`, and `dipole` if given.
    rates: Callable[..., Any]
    #: E/E0 from a `Block` and `rtol`, with `method`, and `terms` if given.
    self_field: Any = None


def model_for(name: str, *, in_gap: bool) -> Model:
    """Imported only now, so that a bare sphere waits for no other kernel."""
    if in_gap:
        return import_module("sphstudy._solvers.gaps").MODELS[name]
    module = {"quasistatic": "quasistatic", "mie": "full_wave"}[name]
    return import_module(f"sphstudy._solvers.{module}").MODEL


def review(scene: Scene, extra: float = 0.0) -> dict[str, Any]:
    """Have each model check its points. Returns the options for `Scene.sweep`."""
    in_gap = "separation" in scene.inputs
    costs = [
        model_for(name, in_gap=in_gap).review(scene, used) for name, used in scene.models.items()
    ]
    review_quasistatic(scene)
    review_feibelman(scene)
    point, slowest = max(cost.point for cost in costs), max(costs, key=lambda cost: cost.setup)
    return {"cost": point + extra, "setup": slowest.setup, "sharing": slowest.sharing}
