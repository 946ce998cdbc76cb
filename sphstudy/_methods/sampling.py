"""Searching a sweep for the largest error of the quasi-static model, at the call and quickly.

The error has narrow resonances in the wavelength, material and shape, and is smooth in the gap and
the orientation. So the sample is thinned in the reverse of that order.
"""

from collections.abc import Callable, Hashable, Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._notices import listening
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.quantities import extremes
from sphstudy._scene.scene import Scene
from sphstudy._scene.tree import fill, leaves

#: At least so many shapes and field points are tried along a dimension, and at most so many gaps.
_SHAPES, _POINTS, _GAPS = 2, 5, 12
_DECIDED = 0.1  # An error for which a first look is enough
_LENGTHS = ("wavelength", "radius", "separation", "distance", "position", "x", "y", "z")


class Comparison(NamedTuple):
    quantity: str
    quasistatic: Any
    full_wave: Any
    error: Any  # Relative


class Judge(NamedTuple):
    compare: Callable[[Scene, Block], list[Comparison]]
    #: How many cases to try, each at several gaps.
    first_look: int
    fewest: int
    most: int


class Finding(NamedTuple):
    """The largest error that was found, and where."""

    worst: Comparison
    lengths: dict[str, float]
    is_sample: bool


def largest_error(
    scene: Scene, experiment: Experiment[Any], judge: Judge, *, briefly: bool
) -> Finding:
    """`briefly` settles for a first look."""
    inputs = {name: scene.inputs[name] for name in leaves(experiment)}
    sizes = {dim: size for variable in inputs.values() for dim, size in variable.sizes.items()}

    def search(budget: int, limit: int) -> Finding:
        counts = _counts(inputs, experiment, sizes, budget, limit)
        picks = {dim: _picks(inputs, dim, n) for dim, n in counts.items() if n < sizes[dim]}
        sample = {name: _sampled(variable, picks, [*sizes]) for name, variable in inputs.items()}
        with np.errstate(all="ignore"), listening(lambda _: None):
            return _worst(judge.compare(scene, fill(experiment, sample)), sample, bool(picks))

    first = search(judge.first_look, judge.first_look)
    if briefly or not first.is_sample or first.worst.error > _DECIDED:
        return first
    # The search should be short beside the sweep itself.
    budget = min(max(prod(sizes.values()) // 10_000, judge.fewest), judge.most)
    return max(search(budget, 2 * judge.most), first, key=lambda found: found.worst.error)


def _counts(
    inputs: Mapping[str, xr.Variable],
    experiment: Experiment[Any],
    sizes: Mapping[Hashable, int],
    budget: int,
    limit: int,
) -> dict[Hashable, int]:
    """How many values to take along each dimension: about `budget` cases, and `limit` at most."""

    def dims(*tree: Any) -> set[Hashable]:
        return {dim for name in leaves(tree) for dim in inputs[name].dims}

    def thin(dims: set[Hashable], counted: set[Hashable], limit: int, least: int) -> None:
        while (total := prod(counts[dim] for dim in counted)) > limit:
            longest = max((dim for dim in sizes if dim in dims), key=counts.__getitem__, default="")
            if counts.get(longest, 0) <= least:
                return
            counts[longest] = max(counts[longest] * limit // total, counts[longest] // 2, least)

    structure, emitter, counts = experiment.structure, experiment.emitter, dict(sizes)
    shapes, points = dims(structure.sphere.radius, structure.separation), dims(experiment.point)
    spectral = dims(structure._replace(particle=None, separation=None), structure.sphere[1:])
    gaps = dims(emitter.position) - spectral - shapes - points
    cases = spectral | shapes | points
    for dim in set(sizes) - cases - gaps:  # A ratio of weighted means is monotonic in the weight.
        counts[dim] = min(counts[dim], 4)
    lowest, highest = extremes(inputs[str(emitter.position.z)].values) if gaps else (1.0, 1.0)
    doublings = np.nan_to_num(np.log2(highest / lowest))
    many = prod(counts[dim] for dim in cases | gaps) > budget * _GAPS
    thin(gaps, gaps, min(int(doublings) + 2, _GAPS) if many else _GAPS, 2)
    thin(shapes - spectral - points, cases, budget, _SHAPES)
    thin(points - spectral, cases, budget, _POINTS)
    thin((shapes | points | dims(emitter.position)) & spectral, cases, budget, min(budget, 2048))
    if limit > budget and prod(counts[dim] for dim in cases) > limit // 4:
        thin(gaps, gaps, _GAPS // 3, 2)
    thin(cases, cases, limit, 2)
    return counts


def _picks(inputs: Mapping[str, xr.Variable], dim: Hashable, count: int) -> np.ndarray:
    """Positions along `dim`: evenly spread, and the extremes of what varies along it."""
    along = {name: v.values for name, v in inputs.items() if v.dims == (dim,)}
    size = next(v.sizes[dim] for v in inputs.values() if dim in v.dims)
    lengths = [along[name] for name in (*_LENGTHS[1:], "moment_z") if name in along]
    lengths = [np.nan_to_num(values) if np.isnan(values.min()) else values for values in lengths]
    ends = [index for values in lengths for index in (values.argmin(), values.argmax())]
    if len(lengths) == len(along) == 1 and not along.keys() & set("xyz"):  # Evenly in its logarithm
        some = np.r_[ends, np.arange(0, size, max(1, size // (8 * count)))]
        some = some[np.argsort(lengths[0][some])]
        values = np.log(np.maximum(lengths[0][some], 1e-30))
        wanted = np.linspace(values[0], values[-1], count)
        return np.unique(some[np.rint(np.interp(wanted, values, range(len(some)))).astype(int)])
    return np.unique(np.r_[ends, np.linspace(0, size - 1, count)].astype(int))


def _sampled(variable: xr.Variable, picks: Mapping[Hashable, Any], dims: list[Hashable]) -> Any:
    values = variable.values
    if values.dtype.kind == "U":  # A default has one kind of dipole.
        return values.flat[0]
    for axis, dim in enumerate(variable.dims):
        values = values.take(picks[dim], axis) if dim in picks else values
    values = values.transpose([variable.dims.index(d) for d in dims if d in variable.dims])
    return values[None][(slice(None), *(slice(None) if d in variable.dims else None for d in dims))]


def _worst(compared: list[Comparison], sample: Mapping[str, Any], is_sample: bool) -> Finding:
    worst = Finding(Comparison("", 1.0, 1.0, 0.0), {}, is_sample)
    for quantity, *values in compared:
        error = np.nan_to_num(values[2], posinf=0)
        at = np.unravel_index(error.argmax(), error.shape)
        if error[at] > worst.worst.error:
            given = [*values, *(sample[name] for name in _LENGTHS if name in sample)]
            found = [np.broadcast_to(array, error.shape).item(at) for array in given]
            lengths = dict(zip((n for n in _LENGTHS if n in sample), found[3:], strict=True))
            worst = Finding(Comparison(quantity, *found[:3]), lengths, is_sample)
    return worst
