"""An experiment: a structure, a source, and where the result is measured."""

import reprlib
from collections.abc import Collection
from typing import Any, Generic, NamedTuple

from sphstudy._kernels.particle import Vector
from sphstudy._scene.emitters import ELECTRIC, Emitter, describe_emitter, sources
from sphstudy._scene.optics import Cone, PlaneWave, Wave, describe_wave, is_wave
from sphstudy._scene.quantities import Numbers, Words, described
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.tree import T


class Experiment(NamedTuple, Generic[T]):
    """On a block its arrays have equal `ndim`, are not broadcast, and must not be modified."""

    structure: Structure[T]
    source: Emitter[T] | Wave[T] | None
    point: Vector | None = None  # At which a field is wanted
    cone: Cone[T] | None = None
    stokes: Structure[T] | None = None  # The structure at a second wavelength
    direction: tuple[T, T] | None = None  # Of a far field: θ and φ in degrees

    @property
    def emitter(self) -> Emitter[T]:
        """The source, for a method that needs a point source."""
        assert isinstance(self.source, Emitter)
        return self.source

    @property
    def wave(self) -> Wave[T]:
        assert isinstance(self.source, Wave)
        return self.source


#: An experiment on one block of a sweep.
Block = Experiment[Any]


def describe_point(scene: Scene, x: Numbers, y: Numbers, z: Numbers) -> Vector:
    given = {"x": x, "y": y, "z": z}
    return Vector(*(scene.length(name, name, value, signed=True) for name, value in given.items()))


def describe_source(
    scene: Scene,
    structure: Structure[Any],
    source: Words | PlaneWave,
    words: Collection[str],
    distance: Any,
    position: Any,
    dipole: Words,
) -> Emitter[Any] | Wave[Any]:
    """A plane wave, or a point source among `words`, which have "isotropic" for powers."""
    if not is_wave(source):
        moment = sources(source, position, [*words, "plane_wave"])  # type: ignore[arg-type]
        return describe_emitter(scene, structure, distance, position, moment, dipole)
    kind = None if dipole is ELECTRIC else dipole
    for name, value in {"distance": distance, "position": position, "dipole": kind}.items():
        if value is not None:
            raise ValueError(
                f"{name} = {reprlib.repr(value)} is given, but source='plane_wave' has none. "
                f"Leave out {name}; it describes a point source."
            )
    if isinstance(source, PlaneWave):
        scene.label("source", "source", described("source", "plane_wave"))
    return describe_wave(scene, structure, source, averages="isotropic" in words)
