"""Taking the values of an earlier result, so that only new points are computed."""

from sphstudy._sweep.reuse.digests import Digest, Origin, origin_of, with_constants
from sphstudy._sweep.reuse.earlier import Reuse, opened, refuse, trusted

__all__ = [
    "Digest",
    "Origin",
    "Reuse",
    "opened",
    "origin_of",
    "refuse",
    "trusted",
    "with_constants",
]
