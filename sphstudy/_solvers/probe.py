"""Searching a sweep for the largest error of the quasi-static rate, at the call and in little time.

The error has narrow resonances in the wavelength, material and radius, and is smooth in the gap and
the orientation. So the sample is thinned in the reverse of that order.
"""

from collections.abc import Hashable, Mapping
from math import prod
from typing import NamedTuple

import numpy as np
import xarray as xr

from sphstudy._kernels import retardation
from sphstudy._materials.quantities import extremes
from sphstudy._solvers.scene import Scene

_SPECTRAL = ("wavelength", "sphere", "medium")
_INPUTS = (*_SPECTRAL, "radius", "distance")
#: How many spheres to try: at a first look, and at most. A sphere takes about 5 µs.
_FIRST_LOOK, _MOST = 128, 60_000
#: At least so many radii and zipped points are tried, and at most so many gaps.
_RADII, _ZIPPED, _GAPS = 2, 2048, 12
_DECIDED = 0.1  # An error for which a first look is enough
_DARK = 0.1  # The error of a radiative rate below this is measured against this.


class Error(NamedTuple):
    """The largest relative error that was found, and where."""

    size: float
    quantity: str
    quasistatic: float
    full_wave: float
    lengths: dict[str, float]
    is_sample: bool


def largest_error(scene: Scene, *, briefly: bool) -> Error:
    """For the paper's case. `briefly` settles for a first look."""
    inputs = {name: scene.inputs[name] for name in _INPUTS}
    sizes = {dim: size for variable in inputs.values() for dim, size in variable.sizes.items()}
    first = _search(scene, inputs, _counts(inputs, sizes, _FIRST_LOOK, thorough=False))
    if briefly or not first.is_sample or first.size > _DECIDED:
        return first
    # The search should be short beside the sweep itself.
    budget = min(max(prod(sizes.values()) // 5000, _ZIPPED), _MOST)
    second = _search(scene, inputs, _counts(inputs, sizes, budget, thorough=True))
    return max(second, first, key=lambda error: error.size)


def _counts(
    inputs: Mapping[str, xr.Variable], sizes: Mapping[Hashable, int], budget: int, *, thorough: bool
) -> dict[Hashable, int]:
    """How many values to take along each dimension, for about `budget` spheres."""
    spectral = {dim for name in _SPECTRAL for dim in inputs[name].dims}
    geometric = {*inputs["radius"].dims, *inputs["distance"].dims}
    gaps = set(inputs["distance"].dims) - spectral - set(inputs["radius"].dims)
    counts = dict(sizes)

    def thin(dims: set[Hashable], counted: set[Hashable], limit: int, least: int) -> None:
        while (total := prod(counts[dim] for dim in counted)) > limit:
            longest = max((dim for dim in sizes if dim in dims), key=counts.__getitem__, default="")
            if counts.get(longest, 0) <= least:
                return
            counts[longest] = max(counts[longest] * limit // total, counts[longest] // 2, least)

    spheres = set(sizes) - gaps
    lowest, highest = extremes(inputs["distance"].values) if gaps else (1.0, 1.0)
    doublings = np.nan_to_num(np.log2(highest / lowest))
    many = prod(sizes.values()) > _ZIPPED * _GAPS  # Then one gap for each doubling will do.
    thin(gaps, gaps, min(int(doublings) + 2, _GAPS) if many else _GAPS, 2)
    thin(geometric - gaps - spectral, spheres, budget, _RADII)
    thin(geometric & spectral, spheres, budget, _ZIPPED if thorough else 2)
    if thorough and prod(counts[dim] for dim in spheres) > _MOST // 2:
        thin(gaps, gaps, _GAPS // 3, 2)
    thin(spheres, spheres, 2 * _MOST if thorough else budget, 2)
    return counts


def _picks(inputs: Mapping[str, xr.Variable], dim: Hashable, count: int) -> np.ndarray:
    """Positions along `dim`: evenly spread, and the extremes of what varies along it."""
    along = {name: v.values for name, v in inputs.items() if v.dims == (dim,)}
    size = next(v.sizes[dim] for v in inputs.values() if dim in v.dims)
    lengths = [along[name] for name in ("radius", "distance") if name in along]
    lengths = [np.nan_to_num(values) if np.isnan(values.min()) else values for values in lengths]
    extremes = [index for values in lengths for index in (values.argmin(), values.argmax())]
    if len(lengths) == len(along) == 1:  # One length alone: evenly in its logarithm
        some = np.r_[extremes, np.arange(0, size, max(1, size // (8 * count)))]
        some = some[np.argsort(lengths[0][some])]
        values = np.log(np.maximum(lengths[0][some], 1e-30))
        wanted = np.linspace(values[0], values[-1], count)
        return np.unique(some[np.rint(np.interp(wanted, values, range(len(some)))).astype(int)])
    return np.unique(np.r_[extremes, np.linspace(0, size - 1, count)].astype(int))


def _search(scene: Scene, inputs: Mapping[str, xr.Variable], counts: dict[Hashable, int]) -> Error:
    sizes = {dim: size for variable in inputs.values() for dim, size in variable.sizes.items()}
    picks = {dim: _picks(inputs, dim, n) for dim, n in counts.items() if n < sizes[dim]}
    dims = list(counts)

    def sampled(variable: xr.Variable) -> np.ndarray:
        values = variable.values
        for axis, dim in enumerate(variable.dims):
            values = values.take(picks[dim], axis) if dim in picks else values
        values = values.transpose([variable.dims.index(d) for d in dims if d in variable.dims])
        return values[tuple(slice(None) if d in variable.dims else None for d in dims)][None]

    wavelength, sphere, medium, radius, distance = (sampled(inputs[name]) for name in _INPUTS)
    radial = scene.inputs["radial"]
    if radial.ndim and set(radial.dims) <= set(dims):
        weights = [sampled(radial)]
    else:  # A ratio of two weighted means is monotonic in the weight.
        weights = [np.fmin.reduce(radial.values, None), np.fmax.reduce(radial.values, None)]

    with np.errstate(all="ignore"):
        size = 2 * np.pi * np.sqrt(medium) * radius / wavelength
        static, full = retardation.both_models(sphere / medium, size, distance / radius)
        if scene.solver == "decay_rate":
            compared = [("rate", 1 + static.nonradiative, full.total, 0.0)]
        else:
            compared = [("total rate", static.total, full.total, 0.0)]
            compared += [("radiative rate", static.radiative, full.radiative, _DARK)]
        worst = Error(0.0, "", 1.0, 1.0, {}, bool(picks))
        for quantity, *pair, floor in compared:
            for weight in weights:
                ours, true = (weight * rate[0] + (1 - weight) * rate[1] for rate in pair)
                error = np.nan_to_num(abs(ours - true) / np.maximum(abs(true), floor), posinf=0)
                at = np.unravel_index(error.argmax(), error.shape)
                if error[at] > worst.size:
                    place = {"wavelength": wavelength, "radius": radius, "distance": distance}
                    lengths = {
                        k: np.broadcast_to(v, error.shape).item(at) for k, v in place.items()
                    }
                    worst = Error(error[at], quantity, ours[at], true[at], lengths, bool(picks))
    return worst
