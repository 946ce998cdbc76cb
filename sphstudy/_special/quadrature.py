"""Gauss–Legendre rules."""

from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray


@cache
def gauss_legendre(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Nodes and weights on (0, 1). scipy's own weights lose digits in a long rule."""
    nodes = scipy.special.roots_legendre(count)[0]
    below, here = (scipy.special.eval_legendre(n, nodes) for n in (count - 1, count))
    return (1 + nodes) / 2, (1 - nodes) * (1 + nodes) / (count * (below - nodes * here)) ** 2


def gauss_panels(edges: ArrayLike, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights, with `count` between each two real or complex `edges`."""
    (nodes, weights), edges = gauss_legendre(count), np.asarray(edges)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
