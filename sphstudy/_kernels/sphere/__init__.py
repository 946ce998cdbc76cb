"""The full-wave (Mie) series. `response` has what a particle does to each order."""

from sphstudy._kernels.sphere.emission import rates

__all__ = ["rates"]
