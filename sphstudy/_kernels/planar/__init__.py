"""Films on a half-space, in the full wave: the rates of a dipole, and the Green's tensor."""

from sphstudy._kernels.planar.emission import rates
from sphstudy._kernels.planar.tensor import green

__all__ = ["green", "rates"]
