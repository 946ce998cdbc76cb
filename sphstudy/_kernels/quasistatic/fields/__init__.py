"""The potential and field of a point source near a sphere, anywhere in space."""

from sphstudy._kernels.quasistatic.fields.geometry import SOURCES
from sphstudy._kernels.quasistatic.fields.response import evaluate

PARTS = ("total", "source", "reflected")
FIELD_METHODS = ("auto", "spherical", "spheroidal")
POTENTIAL_METHODS = (*FIELD_METHODS, "image", "logarithmic")

__all__ = ["FIELD_METHODS", "PARTS", "POTENTIAL_METHODS", "SOURCES", "evaluate"]
