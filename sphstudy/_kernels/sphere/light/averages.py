"""Means of a plane wave's intensity over a shell of points around the particle.

There |E|² = A(θ) cos²φ + B(θ) sin²φ, and the means over φ are in closed form. A and B are
polynomials in cos θ, up to `rtol`, so Fejér's rule with enough nodes integrates them exactly. An
odd number of nodes has one on the equator, where A is the hot spot.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.blocks import pieces
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.faces import is_complete, pack
from sphstudy._kernels.sphere.green.series import sum_series
from sphstudy._kernels.sphere.green.sources import plane_waves
from sphstudy._kernels.sphere.green.sums import Points
from sphstudy._kernels.sphere.green.truncation import wave_orders

#: Nodes handled at a time, which bounds the temporary arrays.
_BATCH = 2**16


class Lit(NamedTuple):
    """A particle in its medium at one wavelength."""

    wavelength: Real
    medium: Real
    particle: Particle


class Enhancement(NamedTuple):
    intensity: Real  # The mean of |E|²
    raman: Real  # The mean of |E|² times |E|² at the Stokes wavelength
    hot_spot: Real  # |E|² on the x axis


class _Rule(NamedTuple):
    cos: Real
    sin: Real
    weights: Real  # They add up to 1.


def enhancement(laser: Lit, stokes: Lit, distance: Real, rtol: float) -> Enhancement:
    """For the points at `distance` from the outer surface."""
    nodes = 1 + _degree(laser, distance, rtol) + _degree(stokes, distance, rtol)
    arrays = (array for lit in (laser, stokes) for array in lit.particle.arrays)
    shape = np.broadcast_shapes(nodes.shape, *(array.shape for array in arrays))
    out, is_shifted = np.empty((3, *shape)), np.any(stokes.wavelength != laser.wavelength)
    for count, cells in _batches(np.broadcast_to(nodes, shape)):
        rule = _fejer(count)
        a, b = first = _intensities(laser, distance, shape, cells, rule, rtol)
        c, d = _intensities(stokes, distance, shape, cells, rule, rtol) if is_shifted else first
        product = a * (3 * c + d) + b * (3 * d + c)
        values = (a + b) @ rule.weights / 2, product @ rule.weights / 8, a[:, count // 2]
        out.reshape(3, -1)[:, cells] = values
    return Enhancement(*out)


def _degree(lit: Lit, distance: Real, rtol: float) -> NDArray[np.int64]:
    """Of |E|² in cos θ: that of the scattered wave times the incident one."""
    k, radius = 2 * np.pi * np.sqrt(lit.medium) / lit.wavelength, lit.particle.outer_radius
    return wave_orders(k * radius, rtol) + wave_orders(k * (radius + distance), rtol)


def _batches(nodes: NDArray[np.int64]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """An odd number of nodes, and flat indices of cells that need nearly that many."""
    step = np.exp2(np.maximum(np.floor(np.log2(nodes.ravel())) - 2, 1))
    counts = (step * np.ceil((nodes.ravel() - 1) / step) + 1).astype(int)
    for count in np.unique(counts).tolist():
        for cells in pieces(np.flatnonzero(counts == count), _BATCH // count + 1):
            yield count, cells


@lru_cache(maxsize=8)
def _fejer(count: int) -> _Rule:
    latitude = np.pi * (count // 2 - np.arange(count)) / count
    moments = np.zeros(count)  # The means of the Chebyshev polynomials
    moments[::2] = 1 / (1 - np.arange(0, count, 2.0) ** 2)
    return _Rule(np.sin(latitude), np.cos(latitude), dct(moments, 3) / count)


def _intensities(
    lit: Lit, distance: Real, shape: tuple[int, ...], cells: Any, rule: _Rule, rtol: float
) -> tuple[Real, Real]:
    """A and B [cell, node]. Both show in the field at φ = 45°."""

    def by_row(array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, shape).flat[cells]

    with np.errstate(all="ignore"):
        packed = pack(*lit, by_row)
        size = packed.faces["size"][:, -1:]
        r = size * (1 + by_row(distance) / by_row(lit.particle.outer_radius))[:, None]
        layer = np.where(np.isfinite(r) & is_complete(packed.faces)[:, None], 0, -1)
        across, n_max = rule.sin * np.sqrt(0.5), wave_orders(size, rtol)
        parts = np.broadcast_arrays(across, across, rule.cos, r, layer, n_max, 0 * n_max)
        points = Points._make(part.copy() for part in parts)
        x, y, z = np.moveaxis(sum_series(packed, plane_waves(len(r)), points, False)[..., 0], 2, 0)
        x += np.exp(1j * (r * rule.cos))
    return abs(x + y) ** 2 + 2 * abs(z) ** 2, abs(x - y) ** 2
