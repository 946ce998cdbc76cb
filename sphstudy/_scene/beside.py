"""A second body on the +z axis, as the user describes it."""

from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias

from sphstudy._materials.argument import MaterialLike
from sphstudy._scene.metals import Description
from sphstudy._scene.particles import Coated, Sphere, check_material
from sphstudy._scene.quantities import Numbers, length


@dataclass(frozen=True, eq=False)
class Neighbour(Description):
    """What `neighbour` returns."""

    separation: Numbers
    sphere: Sphere | None
    radius: Numbers | None


@dataclass(frozen=True, eq=False)
class HalfSpace(Description):
    """What `substrate` and `mirror` return; `name` says which."""

    name: str
    layers: Coated
    separation: Numbers

    def __repr__(self) -> str:
        return f"ss.{self.name}({self.layers.core!r}, ...)"


#: What `beside=` takes.
Beside: TypeAlias = Neighbour | HalfSpace | None


def neighbour(
    separation: Numbers, *, sphere: Sphere | None = None, radius: Numbers | None = None
) -> Neighbour:
    """A second sphere on the +z axis, which makes a dimer.

    What is left out follows the first particle point by point, shells included. Results get the
    coordinates `separation`, `neighbour` and `neighbour_radius`; a neighbour with shells of its
    own adds `neighbour_shell`, `neighbour_thickness` and so on. Every argument can be swept.

    Parameters
    ----------
    separation
        From outer surface to outer surface, in nm.
    sphere
        The neighbour's material or particle.
    radius
        That of its core, in nm.

    Returns
    -------
    A second body for `beside=`.
    """
    length("separation", separation)
    if radius is not None:
        length("neighbour_radius", radius)
    return Neighbour(copy(separation), copy(sphere), copy(radius))


def substrate(material: MaterialLike | Coated, separation: Numbers = 0) -> HalfSpace:
    """A half-space on the +z side of the particle, bare or under up to 100 films.

    Results get the coordinates `separation` and `substrate`, and for the films `substrate_shell`,
    `substrate_thickness`, `substrate_shell_2` and so on. Every argument can be swept. With
    `sphere=None` the substrate is alone, and its face is at z = 0.

    Parameters
    ----------
    material
        A material, a name such as "gold", or a path. For films, nest `coated` from the half-space
        towards the medium.
    separation
        From the particle's surface to the uppermost face, in nm. At 0 they touch.

    Returns
    -------
    A second body for `beside=`.

    Examples
    --------
    >>> substrate(coated("gold", "silica", thickness=[1, 2]))
    ss.substrate('gold', ...)
    """
    return _half_space("substrate", material, separation)


def mirror(material: MaterialLike | Coated, separation: Numbers) -> HalfSpace:
    """A `substrate` whose coordinates are called `mirror`, `mirror_shell` and so on.

    If no model is named, `decay_rate` in the gap between a bare sphere and a bare mirror is
    quasi-static, with a warning where that is more than 5% off.
    """
    return _half_space("mirror", material, separation)


def _half_space(name: str, material: Any, separation: Numbers) -> HalfSpace:
    layers = material if isinstance(material, Coated) else Coated(copy(material))
    check_material("material", layers.core)
    length("separation", separation, zero=True)
    return HalfSpace(name, layers, copy(separation))
