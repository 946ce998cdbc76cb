"""The extremes of a scene, found without spelling out its grid. For limits and costs."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._materials.particles import Body
from sphstudy._materials.quantities import extremes

_LONG = 16


class Outline(NamedTuple):
    """A particle. `epsilon` has the measured permittivities, core first."""

    radius: xr.Variable
    outer_radius: xr.Variable
    epsilon: tuple[xr.Variable, ...]
    is_nonlocal: bool

    @property
    def is_bare(self) -> bool:
        return len(self.epsilon) == 1 and not self.is_nonlocal


class Bounds(NamedTuple):
    """Like a `Block` of Variables. A long length that is swept alone keeps only its two ends."""

    particle: Outline
    medium: xr.Variable
    wavenumber: Any  # |k1|
    distance: Any  # From the outer surface; also set for a `position`, and then of either sign
    separation: Any
    neighbour: Outline | None

    @property
    def reach(self) -> float:
        """The greatest k1(a + d), with a the outer radius."""
        lengths = self.particle.outer_radius, self.distance
        return greatest(lambda k, a, d: k * (a + d), self.wavenumber, *lengths)

    @property
    def size(self) -> float:
        """The greatest k1·a, with a the outer radius."""
        return greatest(np.multiply, self.wavenumber, self.particle.outer_radius)

    @property
    def gap(self) -> float:
        """The least d/a, with a the outer radius, among emitters outside the particle."""
        with np.errstate(divide="ignore"):
            nearness = xr.Variable(self.distance.dims, 1.0 / self.distance.values)
        ratio = greatest(np.multiply, self.particle.outer_radius, nearness)
        return 1.0 / ratio if ratio > 0 else np.nan

    def where(self, used: xr.Variable) -> "Bounds":
        """With the wavenumber NaN wherever another model is `used`."""
        if used.values.all() or self.wavenumber is None:
            return self
        return self._replace(wavenumber=self.wavenumber.where(used))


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
    wavenumber = None
    if (wavelength := inputs.get("wavelength")) is not None:
        index = xr.Variable(medium.dims, 2 * np.pi * np.sqrt(np.abs(medium.values)))
        wavenumber = index / wavelength
    second = None if neighbour is None else outline(neighbour, ends("neighbour_radius"))
    return Bounds(first, medium, wavenumber, distance, separation, second)


def _ends(variable: xr.Variable, users: Mapping[Hashable, int]) -> xr.Variable:
    if variable.ndim != 1 or variable.size <= _LONG or users[variable.dims[0]] > 1:
        return variable
    return xr.Variable(variable.dims, np.array(extremes(variable.values)))


def greatest(function: Callable[..., Any], *variables: xr.Variable) -> float:
    """The greatest `function(*variables)` over a sweep, if it rises with each; NaN is ignored.

    Dimensions that only one variable has are reduced first, so a grid is never spelled out.
    """
    dims = [dim for variable in variables for dim in variable.dims]
    shared = [dim for dim in dict.fromkeys(dims) if dims.count(dim) > 1]
    arrays = []
    for variable in variables:
        own = tuple(axis for axis, dim in enumerate(variable.dims) if dim not in shared)
        values = np.fmax.reduce(variable.values, axis=own) if own else variable.values
        if shared:
            kept = [dim for dim in variable.dims if dim in shared]
            values = xr.Variable(kept, values).set_dims(shared).values
        arrays.append(values)
    return float(np.fmax.reduce(function(*arrays), axis=None))
