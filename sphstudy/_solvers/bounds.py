"""The extremes of a scene, found without spelling out its grid. For limits and costs."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._materials.particles import Body
from sphstudy._materials.quantities import extremes

_LONG, _SLICE = 16, 2**14


class Outline(NamedTuple):
    """A particle. `epsilon` has the measured permittivities, core first."""

    radius: xr.Variable
    outer_radius: xr.Variable
    epsilon: tuple[xr.Variable, ...]
    is_nonlocal: bool

    @property
    def is_bare(self) -> bool:
        return len(self.epsilon) == 1 and not self.is_nonlocal


@dataclass(frozen=True)
class Bounds:
    """Like a `Block` of Variables. A long length that is swept alone keeps only its two ends."""

    particle: Outline
    medium: xr.Variable
    wavelength: Any
    distance: Any  # From the outer surface; also set for a `position`, and then of either sign
    separation: Any
    neighbour: Outline | None

    @cached_property
    def wavenumber(self) -> Any:
        """|k1|, or None without a wavelength."""
        if self.wavelength is None:
            return None
        index = xr.Variable(self.medium.dims, 2 * np.pi * np.sqrt(np.abs(self.medium.values)))
        return index / self.wavelength

    @property
    def reach(self) -> float:
        """The greatest k1(a + d), with a the outer radius."""
        lengths = self.particle.outer_radius, self.distance
        if self.medium.ndim:
            return greatest(lambda k, a, d: k * (a + d), self.wavenumber, *lengths)
        cycles = greatest(lambda a, d, w: (a + d) / w, *lengths, falling=self.wavelength)
        return float(2 * np.pi * np.sqrt(abs(self.medium.values)) * cycles)

    @property
    def size(self) -> float:
        """The greatest k1·a, with a the outer radius."""
        return greatest(np.multiply, self.wavenumber, self.particle.outer_radius)

    @cached_property
    def gap(self) -> float:
        """The least d/a, with a the outer radius, among emitters outside the particle."""
        distance = self.distance
        if np.fmin.reduce(distance.values, axis=None) <= 0:
            distance = distance.where(distance > 0)
        return 1.0 / greatest(np.divide, self.particle.outer_radius, falling=distance)

    def where(self, used: xr.Variable) -> "Bounds":
        """With the wavelength NaN wherever another model is `used`."""
        if used.values.all() or self.wavelength is None:
            return self
        return replace(self, wavelength=self.wavelength.where(used))


def bounds_of(
    inputs: Mapping[str, xr.Variable],
    coordinates: Mapping[str, xr.DataArray],
    particle: Body,
    neighbour: Body | None,
) -> Bounds:
    """The bounds of a scene with these inputs."""
    users = Counter(dim for given in coordinates.values() for dim in given.dims)
    if inputs.get("neighbour_radius") is inputs["radius"]:
        users.subtract(inputs["radius"].dims)

    def ends(name: str) -> Any:
        return _ends(inputs[name], users) if name in inputs else None

    def outline(body: Body, radius: xr.Variable) -> Outline:
        epsilon = tuple(inputs[name] for name in body.materials)
        return Outline(radius, sum(map(ends, body.shells), radius), epsilon, body.is_nonlocal)

    first, medium = outline(particle, ends("radius")), inputs["medium"]
    distance, separation = ends("distance"), ends("separation")
    if "position" in inputs:
        distance = ends("position") - first.outer_radius
    elif distance is None and separation is not None:
        distance = separation / 2
    second = None if neighbour is None else outline(neighbour, ends("neighbour_radius"))
    return Bounds(first, medium, inputs.get("wavelength"), distance, separation, second)


def _ends(variable: xr.Variable, users: Mapping[Hashable, int]) -> xr.Variable:
    if variable.ndim != 1 or variable.size <= _LONG or users[variable.dims[0]] > 1:
        return variable
    return xr.Variable(variable.dims, np.array(extremes(variable.values)))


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
