"""The full-wave (Mie) series. `response` has a particle's T-matrix."""

from sphstudy._kernels.sphere.emission import rates

__all__ = ["rates"]
