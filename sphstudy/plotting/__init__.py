"""Pictures that xarray's `.plot()` does not draw well. Each takes and returns matplotlib axes."""

from sphstudy.plotting._curves import convergence, spectrum
from sphstudy.plotting._field_map import field_map

__all__ = ["convergence", "field_map", "spectrum"]
