"""A second body on the +z axis, with the emitter in the gap."""

from copy import copy
from dataclasses import dataclass

from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles.layers import Sphere, check_material
from sphstudy._materials.particles.metals import Description
from sphstudy._materials.quantities import Numbers, length


@dataclass(frozen=True, eq=False)
class Neighbour(Description):
    """What `neighbour` returns."""

    separation: Numbers
    sphere: Sphere | None
    radius: Numbers | None


@dataclass(frozen=True, eq=False)
class Mirror(Description):
    """What `mirror` returns."""

    material: MaterialLike
    separation: Numbers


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


def mirror(material: MaterialLike, separation: Numbers) -> Mirror:
    """A half-space that faces the sphere across the +z axis: a particle on a mirror.

    Results get the coordinates `separation` and `mirror`. Both arguments can be swept.

    Parameters
    ----------
    material
        A material, a name such as "gold", or a path.
    separation
        From the sphere's surface to the plane, in nm.

    Returns
    -------
    A second body for `beside=`.
    """
    check_material("material", material)
    length("separation", separation)
    return Mirror(copy(material), copy(separation))
