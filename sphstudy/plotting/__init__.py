"""Pictures that xarray's `.plot()` does not draw well, and the titles and letters for a figure."""

from sphstudy.plotting._captions import describe
from sphstudy.plotting._curves import convergence, spectrum
from sphstudy.plotting._field_map import field_map
from sphstudy.plotting._panels import letter_panels
from sphstudy.plotting._patterns import back_focal_plane, polar_pattern

__all__ = [
    "back_focal_plane",
    "convergence",
    "describe",
    "field_map",
    "letter_panels",
    "polar_pattern",
    "spectrum",
]
