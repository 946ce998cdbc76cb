"""Running studies and storing results. Knows no physics."""

from sphstudy._saving.loading import load
from sphstudy._saving.saving import save

__all__ = ["load", "save"]
