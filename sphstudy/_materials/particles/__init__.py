"""Particles richer than a bare sphere, and the second body beside one."""

from sphstudy._materials.particles.beside import Mirror, Neighbour, mirror, neighbour
from sphstudy._materials.particles.layers import Body, Sphere, assemble, coated, resolve_body
from sphstudy._materials.particles.metals import feibelman, hydrodynamic, size_corrected

__all__ = [
    "Body",
    "Mirror",
    "Neighbour",
    "Sphere",
    "assemble",
    "coated",
    "feibelman",
    "hydrodynamic",
    "mirror",
    "neighbour",
    "resolve_body",
    "size_corrected",
]
