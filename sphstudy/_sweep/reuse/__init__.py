"""Taking the values of an earlier result, so that only new points are computed."""

from sphstudy._sweep.reuse.earlier import Reuse, opened, refuse, trusted

__all__ = ["Reuse", "opened", "refuse", "trusted"]
