"""A point source: where it is, which way it points, and of what kind it is."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._kernels.particle import Vector
from sphstudy._scene.arguments import Default, choice, words_or_degrees
from sphstudy._scene.metals import Description
from sphstudy._scene.quantities import Numbers, Words, length
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.tree import T

#: A word, or degrees from the radius; or several to sweep.
Orientations: TypeAlias = Words | Numbers | Sequence[str | float]

AXES = ("x", "y", "z")
RADIAL = ("perpendicular", "parallel")  # The default orientations; at a point, `AXES`.
DIPOLES = (*RADIAL, *AXES, "isotropic")  # For `source`, in a solver of powers
ELECTRIC = Default("electric")

#: The squares of a dipole's direction cosines. On the axis, "parallel" is along x.
_MOMENTS = {
    "perpendicular": (0.0, 0.0, 1.0),
    "parallel": (1.0, 0.0, 0.0),
    "isotropic": (1 / 3, 1 / 3, 1 / 3),
    "x": (1.0, 0.0, 0.0),
    "y": (0.0, 1.0, 0.0),
    "z": (0.0, 0.0, 1.0),
    "charge": (0.0, 0.0, 0.0),
}


@dataclass(frozen=True, eq=False, repr=False)
class Point(Description):
    """What `point` returns."""

    x: Numbers
    y: Numbers
    z: Numbers

    def __repr__(self) -> str:
        return "ss.point(...)"


def point(x: Numbers = 0, y: Numbers = 0, z: Numbers = 0) -> Point:
    """An emitter's place in any transparent region, in nm from the particle's centre.

    Results get the coordinates `emitter_x`, `emitter_y` and `emitter_z`. Every argument can be
    swept. Dipoles at a point lie along "x", "y" or "z".

    Returns
    -------
    A place for `position=`.
    """
    for axis, value in zip(AXES, (x, y, z), strict=True):
        length(f"emitter_{axis}", value, signed=True)
    return Point(copy(x), copy(y), copy(z))


class Emitter(NamedTuple, Generic[T]):
    """A dipole, or a charge where it has no moment."""

    argument: str  # That gave the position: "distance" (z is from the surface), "position", "point"
    position: Vector
    moment: Vector  # The squares of its direction cosines, or their means
    kind: T  # "electric" or "magnetic"

    @property
    def is_magnetic(self) -> bool:
        """On a block, which has one kind."""
        return self.kind == "magnetic"

    @property
    def radius(self) -> Any:
        """The distance from the centre, unless `argument` is "distance"."""
        return self.position.length if self.argument == "point" else self.position.z

    def distance(self, structure: Structure[T]) -> Any:
        """From the particle's outer surface; negative inside."""
        if self.argument == "distance":
            return self.position.z
        return self.radius - structure.sphere.outer_radius

    def place(self, structure: Structure[T]) -> Vector:
        """From the origin."""
        if self.argument != "distance":
            return self.position
        z = self.position.z
        z = structure.particle.outer_radius + z if structure.particle else -z
        return self.position._replace(z=z)

    def depth(self, structure: Structure[T]) -> Any:
        """Along z from the second body's surface; negative in the gap."""
        if self.argument == "distance" and structure.particle:
            return self.position.z - structure.separation
        face = structure.separation + (structure.sphere.outer_radius if structure.particle else 0)
        return self.place(structure).z - face

    @property
    def weights(self) -> tuple[Any, Any]:
        """On a block: the moment's shares along the radius, and across it."""
        if self.argument != "point":
            return self.moment.z, self.moment.x + self.moment.y
        r = self.position.length
        x, y, z = ((part / (r + (r == 0))) ** 2 for part in self.position)
        (a, b, c), z = self.moment, z + (r == 0)
        return a * x + b * y + c * z, a * (y + z) + b * (x + z) + c * (x + y)


def describe_emitter(
    scene: Scene,
    structure: Structure[Any],
    distance: Numbers | None,
    position: Numbers | Point | None,
    moment: tuple[xr.DataArray, Any] | None,
    dipole: Words = ELECTRIC,
) -> Emitter[Any]:
    """`moment` is what `orientations` or `sources` gives, or None for the whole tensor."""
    if distance is not None and position is not None:
        raise ValueError(
            "Both distance and position are given. Give one: distance from the outer surface, or "
            "position from the centre."
        )
    argument, place = _position(scene, structure, distance, position)
    scene.note(Feature.POINT, argument == "point")
    scene.note(Feature.TILTED, argument == "point")
    scene.defaults_to_quasistatic &= argument == "distance" or (
        argument == "position" and structure.substrate is not None
    )
    leaves = [scene.leaf("one", 1.0)] * 3 if moment is None else _moment(scene, *moment)
    if dipole is ELECTRIC:
        kind = scene.leaf("dipole", str(dipole))
    else:
        kind = scene.add("dipole", choice("dipole", dipole, ("electric", "magnetic")))
        scene.note(Feature.MAGNETIC, scene.inputs[kind].values == "magnetic")
    return Emitter(argument, place, Vector(*leaves), kind)


def orientations(value: Orientations, position: Any) -> tuple[xr.DataArray, Any]:
    """The coordinate `orientation`, and the moments along a last axis."""
    if isinstance(position, Point):
        return _at_a_point("orientation", AXES if value is RADIAL else value, ["isotropic"])
    words = [*RADIAL, "isotropic", *AXES]
    meaning = "degrees from the radial direction"
    coordinate, degrees = words_or_degrees("orientation", value, words, meaning)
    turn = np.abs(degrees) % 180.0
    moments = np.sin(np.radians(np.stack([turn, 0 * turn, 90.0 - turn], -1))) ** 2  # Exact at 90
    if coordinate.dtype.kind == "f":
        coordinate.attrs["long_name"] = "dipole angle from the radius"
    else:
        for word in words:
            moments[coordinate.values == word] = _MOMENTS[word]
    return coordinate, moments


def sources(value: Words, position: Any, known: Collection[str]) -> tuple[xr.DataArray, Any]:
    """The same for the argument `source`, with the `known` words."""
    if isinstance(position, Point):
        return _at_a_point("source", value, [w for w in known if w not in (*RADIAL, *AXES)])
    return _by_word(choice("source", value, known))


def _at_a_point(name: str, value: Any, more: Collection[str]) -> tuple[xr.DataArray, Any]:
    try:
        return _by_word(choice(name, value, [*AXES, *more]))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{error} At an ss.point, a dipole lies along an axis.") from None


def _by_word(coordinate: xr.DataArray) -> tuple[xr.DataArray, Any]:
    words, codes = np.unique(coordinate.values, return_inverse=True)
    return coordinate, np.array([_MOMENTS[word] for word in words])[codes.reshape(coordinate.shape)]


def _moment(scene: Scene, coordinate: xr.DataArray, moments: np.ndarray) -> list[Any]:
    scene.label(name := str(coordinate.name), name, coordinate)
    if coordinate.dtype.kind != "f":
        scene.note(Feature.CHARGE, coordinate.values == "charge")
        scene.defaults_to_quasistatic &= not np.isin(coordinate.values, AXES).any()
    parts = (xr.Variable(coordinate.dims, part.copy()) for part in np.moveaxis(moments, -1, 0))
    return [scene.leaf(f"moment_{axis}", part) for axis, part in zip(AXES, parts, strict=True)]


def _position(
    scene: Scene, structure: Structure[Any], distance: Any, position: Any
) -> tuple[str, Vector]:
    if isinstance(position, Point):
        given = {f"emitter_{axis}": getattr(position, axis) for axis in AXES}
        return "point", Vector(*(scene.length("position", *g, signed=True) for g in given.items()))
    zero = scene.leaf("zero", 0.0)
    if position is not None:
        if structure.particle is None:
            raise ValueError(
                "position is a distance from the sphere's centre, but sphere = None. Give "
                "distance for the height above the substrate, or position=ss.point(z=...)."
            )
        z = scene.length("position", "position", position, zero=True)
        return "position", Vector(zero, zero, z)
    if distance is not None:
        return "distance", Vector(zero, zero, scene.length("distance", "distance", distance))
    if structure.separation == zero:
        raise TypeError("distance is missing. Give it in nm from the surface, or give a position.")
    separation = scene.inputs[structure.separation]
    if (separation.values == 0).any():
        raise TypeError(
            "distance is missing, and at separation = 0 the gap has no middle. Give distance in "
            "nm from the sphere's surface into the films, or position=ss.point(...)."
        )
    return "distance", Vector(zero, zero, scene.leaf("distance", separation / 2))
