"""Turning a function on plain arrays into a lazy, labelled sweep. Knows no physics."""

from sphstudy._sweep.chunking import Chunks
from sphstudy._sweep.labelled import apply
from sphstudy._sweep.notices import Notice, collecting, summarised
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.parameters import as_parameter, shared_sizes
from sphstudy._sweep.returned import gap
from sphstudy._sweep.reuse import Digest, Origin, Reuse, origin_of
from sphstudy._sweep.user import sweep

__all__ = [
    "Chunks",
    "Digest",
    "Notice",
    "Origin",
    "Output",
    "Reuse",
    "apply",
    "as_parameter",
    "collecting",
    "gap",
    "origin_of",
    "shared_sizes",
    "summarised",
    "sweep",
]
