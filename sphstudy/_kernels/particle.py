"""Particles, stacks of films and an emitter's rates, as every kernel takes and gives them.

Arrays belong to one block of a sweep: they have equal `ndim`, are not broadcast, must not be
modified, and may hold NaN. Lengths are in nm and permittivities are relative to vacuum.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real

#: A point within this share of a face's coordinate is on it, and counts to the medium's side.
ROUNDING = 1e-15


class Vector(NamedTuple):
    """Cartesian components."""

    x: Real
    y: Real
    z: Real

    @property
    def length(self) -> Real:
        return np.hypot(np.hypot(self.x, self.y), self.z)


class Hydrodynamic(NamedTuple):
    """A core that carries longitudinal waves. With `coupling` 0 it is local."""

    coupling: Complex  # ε/ε_b − 1, where ε_b is that of the bound electrons
    k_l2: Complex  # k_L², in 1/nm²


class Feibelman(NamedTuple):
    """The surface response of a core. Positive is spill-out."""

    d_perp: Complex
    d_par: Complex


class Particle(NamedTuple):
    """A core and its shells, listed outwards. A thickness may be 0."""

    radius: Real  # Of the core
    epsilon: tuple[Complex, ...]  # The core's, then one for each shell
    thickness: tuple[Real, ...] = ()
    nonlocality: Hydrodynamic | Feibelman | None = None

    @property
    def outer_radius(self) -> Real:
        return sum(self.thickness, self.radius)

    @property
    def is_bare(self) -> bool:
        """Whether this is the paper's sphere: one local material."""
        return not self.thickness and self.nonlocality is None

    @property
    def arrays(self) -> list[Real | Complex]:
        """All that describes it, so that a kernel can tell along which axes it varies."""
        return [self.radius, *self.epsilon, *self.thickness, *(self.nonlocality or ())]

    def layer_at(self, r: Real) -> Integer:
        """0 in the medium, 1 in the outermost layer, and so on to the core."""
        radii = accumulate(self.thickness, initial=self.radius)
        return np.asarray(sum(r < radius * (1 - ROUNDING) for radius in radii))


class Stack(NamedTuple):
    """Films and then a half-space, listed along +z from the `face` that meets the medium."""

    face: Real  # Its z
    epsilon: tuple[Complex, ...]  # One for each film, and then the half-space's
    thickness: tuple[Real, ...] = ()  # May be 0

    @property
    def arrays(self) -> list[Real | Complex]:
        return [self.face, *self.epsilon, *self.thickness]

    def layer_at(self, z: Real) -> Integer:
        """0 in the medium, 1 in the first film, and so on to the half-space."""
        faces = accumulate(self.thickness, initial=self.face)
        return np.asarray(sum(z > face * (1 + ROUNDING) for face in faces))


class Structure(NamedTuple):
    """A particle at the origin, a neighbour or a stack on the +z axis, or both. None is absent."""

    wavelength: Real
    medium: Real
    particle: Particle | None
    neighbour: Particle | None
    stack: Stack | None
    separation: Real  # Of the two bodies, else 0

    @property
    def wavenumber(self) -> Real:
        """k, in the medium."""
        return 2 * np.pi * np.sqrt(self.medium) / self.wavelength

    @property
    def arrays(self) -> list[Real | Complex]:
        bodies = (body for body in (self.particle, self.neighbour, self.stack) if body)
        own = (array for body in bodies for array in body.arrays)
        return [self.wavelength, self.medium, self.separation, *own]


class Oriented(NamedTuple):
    """A quantity for a dipole along the radius, and for one across it."""

    perpendicular: Real
    parallel: Real


class Rates(NamedTuple):
    """Over Γ0. `shift` is None where the caller did not ask for it."""

    radiative: Oriented
    nonradiative: Oriented
    shift: Oriented | None
