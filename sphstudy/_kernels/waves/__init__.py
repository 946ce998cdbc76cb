"""Plane, cylindrical and spherical waves of any azimuthal number m.

Wavenumbers are over the medium's, lengths are times it, and permittivities are relative to it.
"""

from typing import NamedTuple

from sphstudy._kernels.arrays import Complex


class Waves(NamedTuple):
    """A quadrature over plane waves at the complex angle α to the z axis, from α = 0 outwards."""

    versine: Complex  # 1 − cos α, which keeps its digits in the phase of a long path
    sine: Complex  # q = sin α
    weight: Complex  # sin α dα = q dq / cos α

    @property
    def cosine(self) -> Complex:
        return 1 - self.versine
