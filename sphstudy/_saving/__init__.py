"""Getting a lazy result's blocks to the disk through dask, and resuming. Knows no physics."""

from sphstudy._saving.loading import load
from sphstudy._saving.saving import save

__all__ = ["load", "save"]
