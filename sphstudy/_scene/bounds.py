"""The extremes of a sweep, found without spelling out its grid. For limits and costs."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Experiment
from sphstudy._scene.quantities import extremes
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.tree import fill
from sphstudy._sweep import shared_sizes

_LONG, _SLICE = 16, 2**14


@dataclass(frozen=True)
class Bounds:
    """An experiment on Variables. A long length that is swept alone keeps only its extremes."""

    experiment: Experiment[xr.Variable]
    used: xr.Variable  # Where the model in question is

    @property
    def structure(self) -> Structure[xr.Variable]:
        return self.experiment.structure

    @cached_property
    def wavenumber(self) -> xr.Variable:
        return self.structure.wavenumber

    @cached_property
    def distance(self) -> xr.Variable:
        """Of an emitter from the outer surface; negative inside."""
        return self.experiment.emitter.distance(self.structure)

    @property
    def reach(self) -> float:
        """The greatest k1(a + d), with a the outer radius."""
        structure, lengths = self.structure, (self.structure.sphere.outer_radius, self.distance)
        if structure.medium.ndim:
            return greatest(lambda k, a, d: k * (a + d), self.wavenumber, *lengths)
        cycles = greatest(lambda a, d, w: (a + d) / w, *lengths, falling=structure.wavelength)
        return float(2 * np.pi * np.sqrt(abs(structure.medium.values)) * cycles)

    @property
    def size(self) -> float:
        """The greatest k1·a, with a the outer radius."""
        return greatest(np.multiply, self.wavenumber, self.structure.sphere.outer_radius)

    @cached_property
    def nearness(self) -> float:
        """The greatest a/d, with a the outer radius, among emitters outside the particle."""
        distance = self.distance
        if np.fmin.reduce(distance.values, axis=None) <= 0:
            distance = distance.where(distance > 0)
        return greatest(np.divide, self.structure.sphere.outer_radius, falling=distance)

    @property
    def has_emitter_inside(self) -> bool:
        source = self.experiment.source
        is_placed = isinstance(source, Emitter) and source.argument != "distance"
        return bool(is_placed and self.structure.particle and (self.distance.values <= 0).any())

    def in_medium(self, epsilon: xr.Variable) -> "Bounds":
        structure = self.structure._replace(medium=epsilon)
        return Bounds(self.experiment._replace(structure=structure), self.used)

    def where(self, used: xr.Variable) -> "Bounds":
        """With the wavelength NaN wherever another model is `used`."""
        if used.values.all():
            return self
        structure = self.structure._replace(wavelength=self.structure.wavelength.where(used))
        return Bounds(self.experiment._replace(structure=structure), used)


def bounds_of(scene: Scene, experiment: Experiment[Any]) -> Bounds:
    followers = scene.labelled_by(None)
    given = {name: c for name, c in scene.coordinates.items() if name not in followers}
    users = Counter(dim for coordinate in given.values() for dim in coordinate.dims)
    lengths = {
        dim: name
        for name, coordinate in given.items()
        for dim in coordinate.dims
        if coordinate.ndim == users[dim] == 1 and coordinate.size > _LONG
        if coordinate.attrs.get("units") == "nm" and coordinate.dtype.kind == "f"
        if name != "wavelength"
    }

    def reduced(variable: xr.Variable) -> xr.Variable:
        if variable.ndim != 1 or variable.dims[0] not in lengths:
            return variable
        lowest, highest = extremes(variable.values)
        least = extremes(abs(variable.values))[0] if lowest < 0 < highest else highest
        return xr.Variable(variable.dims, np.array([lowest, least, highest]))

    shared_sizes(scene.coordinates)
    inputs = {name: reduced(variable) for name, variable in scene.inputs.items()}
    return Bounds(fill(experiment, inputs), xr.Variable((), True))


def greatest(
    function: Callable[..., Any], *rising: xr.Variable, falling: xr.Variable | None = None
) -> float:
    """The greatest `function(*rising, falling)` over a sweep; NaN is ignored.

    The function must rise or fall with each variable as named. Dimensions that only one variable
    has are then reduced first, so a grid is never spelled out.
    """
    variables = [*rising] if falling is None else [*rising, falling]
    dims = [dim for variable in variables for dim in variable.dims]
    shared = [dim for dim in dict.fromkeys(dims) if dims.count(dim) > 1]
    arrays = []
    for number, variable in enumerate(variables):
        own = tuple(axis for axis, dim in enumerate(variable.dims) if dim not in shared)
        best = np.fmax if number < len(rising) else np.fmin
        values = best.reduce(variable.values, axis=own) if own else variable.values
        if (kept := [dim for dim in variable.dims if dim in shared]) != shared:
            values = xr.Variable(kept, values).set_dims(shared).values
        arrays.append(values)
    if not shared:
        return float(function(*arrays))
    # In slices that fit the cache: fresh memory for each temporary costs more than the arithmetic.
    found = [
        np.fmax.reduce(function(*(a[i : i + _SLICE] if len(a) > 1 else a for a in arrays)), None)
        for i in range(0, max(map(len, arrays)), _SLICE)
    ]
    return float(np.fmax.reduce(found))
