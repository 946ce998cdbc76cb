"""Running studies and storing results. Knows no physics."""

from sphstudy._storage.loading import load
from sphstudy._storage.saving import save

__all__ = ["load", "save"]
