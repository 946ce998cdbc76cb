"""The full-wave (Mie) series. `response` has what a particle does to each order."""

from sphstudy._kernels.mie.emission import rates

__all__ = ["rates"]
