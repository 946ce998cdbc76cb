"""The models of emission: what each accepts, what it costs, and how it is called on a block."""

from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._kernels import mie
from sphstudy._kernels.mie import limits
from sphstudy._kernels.quasistatic import emission, self_field
from sphstudy._notices import ModelWarning, warn
from sphstudy._solvers import arguments as check
from sphstudy._solvers.self_field import series_cost

_LARGEST_QUASISTATIC_SIZE = 1.0


class Sweep(NamedTuple):
    """A call's checked arguments, as one model sees them."""

    wavenumber: xr.Variable  # In the medium; NaN where another model is used
    sphere: xr.Variable
    medium: xr.Variable
    radius: xr.DataArray
    distance: xr.DataArray
    series: dict[str, xr.DataArray]  # `method`, and `terms` if it is given
    used: xr.Variable  # Where this model is the one asked for


class Block(NamedTuple):
    """One block of a sweep. `radial` and `lateral` weigh the two orientations."""

    wavelength: np.ndarray
    sphere: np.ndarray
    medium: np.ndarray
    radius: np.ndarray
    distance: np.ndarray
    radial: np.ndarray
    lateral: np.ndarray

    @property
    def wavenumber(self) -> np.ndarray:
        return 2 * np.pi * np.sqrt(self.medium) / self.wavelength


class Model(NamedTuple):
    """The three things that a model provides."""

    #: Refuses or warns of what is out of range, and returns the nanoseconds for each value.
    review: Callable[[Sweep], float]
    #: Γ/Γ0 from a block, `rtol`, `method` and `terms`.
    decay_rate: Callable[..., np.ndarray]
    #: Radiative rate, nonradiative rate and frequency shift from a block and `rtol`.
    rates: Callable[[Block, float], Any]


def _reach(sweep: Sweep) -> float:
    lengths = sweep.radius.variable, sweep.distance.variable
    return check.greatest(lambda k, a, d: k * (a + d), sweep.wavenumber, *lengths)


def _review_quasistatic(sweep: Sweep) -> float:
    if (reach := _reach(sweep)) > _LARGEST_QUASISTATIC_SIZE:
        warn(
            f"k1·(radius + distance) reaches {reach:.3g}, but the quasi-static model needs it well "
            "below 1. Use model='mie' for the full-wave result.",
            ModelWarning,
        )
    return series_cost([sweep.wavenumber, sweep.sphere], sweep.radius, sweep.distance, sweep.series)


def _quasistatic_decay_rate(block: Block, rtol: float, **series: Any) -> np.ndarray:
    eps, gap = check.relative(block.sphere, block.medium), block.distance / block.radius
    size = block.wavenumber, block.radius
    return self_field.decay_rate(eps, gap, block.radial, block.lateral, size, rtol=rtol, **series)


def _quasistatic_rates(block: Block, rtol: float) -> Any:
    eps, gap = check.relative(block.sphere, block.medium), block.distance / block.radius
    size = block.wavenumber * block.radius
    return emission.rates(eps, size, gap, block.radial, block.lateral, rtol)


def _review_mie(sweep: Sweep) -> float:
    if "terms" in sweep.series:
        raise ValueError(
            "terms cannot be used with model='mie', which chooses its own orders. "
            "Leave out terms and set rtol."
        )
    if (sweep.used & (sweep.series["method"].variable == "spheroidal")).any():
        raise ValueError(
            "method = 'spheroidal' belongs to the quasi-static model. With model='mie', leave out "
            "method: that model has only the 'spherical' series."
        )
    k, radius = sweep.wavenumber, sweep.radius.variable
    contrast = abs(sweep.sphere) / sweep.medium
    size, reach = check.greatest(np.multiply, k, radius), _reach(sweep)
    inner_size = check.greatest(lambda k, eps, a: k * np.sqrt(eps) * a, k, contrast, radius)
    largest = check.greatest(np.multiply, contrast, sweep.used)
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
    smallest = 1 / check.greatest(np.multiply, 1 / k, 1 / radius)
    if smallest < limits.SMALLEST_SIZE * (1 - 1e-9):
        raise ValueError(
            f"k1·radius goes down to {smallest:.3g}, below the limit of {limits.SMALLEST_SIZE:g} "
            "for model='mie'. Use model='quasistatic'; radius and wavelength are in nm."
        )
    gap = check.smallest_gap(sweep.radius, sweep.distance)
    own = {*k.dims, *contrast.dims, *radius.dims}
    gaps = prod(length for dim, length in sweep.distance.sizes.items() if dim not in own)
    cost = limits.cost(size, inner_size, reach, gap, gaps) / 2  # One pass gives both orientations.
    return float(np.fmax(cost, 100.0))


def _mie_rates(block: Block, rtol: float, *, shift: bool = True) -> Any:
    arguments = mie.dimensionless(
        block.wavelength, block.radius, block.distance, block.sphere, block.medium
    )
    return [
        block.radial * perpendicular + block.lateral * parallel
        for perpendicular, parallel in mie.rates(arguments, rtol, shift=shift)
    ]


def _mie_decay_rate(block: Block, rtol: float, method: str) -> np.ndarray:
    radiative, nonradiative = _mie_rates(block, rtol, shift=False)
    return radiative + nonradiative


MODELS = {
    "quasistatic": Model(_review_quasistatic, _quasistatic_decay_rate, _quasistatic_rates),
    "mie": Model(_review_mie, _mie_decay_rate, _mie_rates),
}
