"""The full-wave model of one particle: what it accepts, what it costs, and its call."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels import mie
from sphstudy._kernels.mie import limits
from sphstudy._solvers.block import Block
from sphstudy._solvers.bounds import greatest
from sphstudy._solvers.models import Cost, Model
from sphstudy._solvers.scene import Scene


def check_series(scene: Scene, used: xr.Variable) -> None:
    """Refuse the settings that belong to the paper's series."""
    if "terms" in scene.own:
        raise ValueError(
            "terms cannot be used with model='mie', which chooses its own orders. "
            "Leave out terms and set rtol."
        )
    if scene.has("method", "spheroidal") and (used & (scene.own["method"] == "spheroidal")).any():
        raise ValueError(
            "method = 'spheroidal' belongs to the quasi-static model. With model='mie', leave out "
            "method: that model has only the 'spherical' series."
        )


def _review(scene: Scene, used: xr.Variable) -> Cost:
    check_series(scene, used)
    bounds = scene.bounds.where(used)
    k, radius = bounds.wavenumber, bounds.particle.outer_radius
    contrast = abs(bounds.particle.epsilon[0]) / bounds.medium
    size, reach = bounds.size, bounds.reach
    inner_size = greatest(lambda k, eps, a: k * np.sqrt(eps) * a, k, contrast, radius)
    largest = greatest(np.multiply, contrast, used)
    for what, value, limit, remedy in (
        ("k1·radius", size, limits.LARGEST_SIZE, "radius"),
        ("k1·(radius + distance)", reach, limits.LARGEST_REACH, "distance"),
        ("|ε| of the sphere over the medium's", largest, limits.LARGEST_PERMITTIVITY, "|ε|"),
        ("|k2|·radius, inside the sphere,", inner_size, limits.LARGEST_INNER_SIZE, "radius or |ε|"),
    ):
        if value > limit * (1 + 1e-9):
            raise ValueError(
                f"{what} reaches {value:.4g}, above the limit of {limit:g} for model='mie'. "
                f"Use a smaller {remedy}; radius, distance and wavelength are in nm."
            )
    smallest = 1 / greatest(np.multiply, 1 / k, 1 / radius)
    if smallest < limits.SMALLEST_SIZE * (1 - 1e-9):
        raise ValueError(
            f"k1·radius goes down to {smallest:.3g}, below the limit of {limits.SMALLEST_SIZE:g} "
            "for model='mie'. Lengths are in nm, not metres or µm; if yours are right, use "
            "model='quasistatic'."
        )
    own = {*k.dims, *contrast.dims, *radius.dims}
    place = scene.inputs["position" if "position" in scene.inputs else "distance"]
    gaps = prod(length for dim, length in place.sizes.items() if dim not in own)
    # One pass gives both orientations.
    cost = limits.cost(size, inner_size, reach, bounds.gap, gaps) / 2
    return Cost(float(np.fmax(cost, 100.0)))


def _rates(block: Block, rtol: float, dipole: str = "electric", *, shift: bool = True) -> Any:
    particle = block.particle
    arguments = mie.dimensionless(
        block.wavelength, particle.radius, block.distance, particle.epsilon[0], block.medium
    )
    return [
        block.radial * perpendicular + block.lateral * parallel
        for perpendicular, parallel in mie.rates(arguments, rtol, shift=shift)
    ]


def _decay_rate(block: Block, rtol: float, method: str, dipole: str = "electric") -> np.ndarray:
    radiative, nonradiative = _rates(block, rtol, dipole, shift=False)
    return radiative + nonradiative


MODEL = Model(_review, _decay_rate, _rates)
