"""Bessel functions J_m of whole order, near the real axis and many at a time."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from sphstudy._jit import borrowing
from sphstudy._special.complexes import norm, reciprocal, scaled

Complex = NDArray[np.complex128]


class Bessel:
    """J_0 and J_1 come from scipy. Higher orders recur upwards to m = |z|, and then downwards."""

    def __init__(self, z: Complex) -> None:
        self._z, off_axis = z, z.imag != 0
        self._lowest = np.array([scipy.special.j0(z.real), scipy.special.j1(z.real)], complex)
        if off_axis.any():
            self._lowest[:, off_axis] = scipy.special.jv([[0], [1]], z[off_axis])

    def __call__(self, m: int, where: tuple[Any, ...] = ()) -> Complex:
        """m J_m/z, J_m′ and J_m along a first axis, for `z[where]`."""
        z, lowest = self._z[where], self._lowest[:, *where]
        if m == 0:
            return np.array([0 * z, -lowest[1], lowest[0]])
        if not z.any():
            return np.multiply.outer([0.5, 0.5, 0], np.full(z.shape, m == 1, complex))
        out = np.empty((3, z.size), complex)
        _recur(m, z.flatten(), lowest.copy().reshape(2, -1), out)
        return out.reshape(3, *z.shape)


@borrowing
def _recur(m: int, z: Complex, lowest: Complex, out: Complex) -> None:
    for j in range(len(z)):
        size, below, here = math.sqrt(norm(z[j])), lowest[0, j], lowest[1, j]
        if 4 * size < m and (1.36 * size / m) ** (m - 1.0) < 1e-40:  # A bound on J_(m−1)
            out[0, j] = out[1, j] = out[2, j] = 0
            continue
        turn = min(m, int(size))
        twice = scaled(reciprocal(z[j]), 2.0) if turn else 0j
        for n in range(1, turn):
            below, here = here, scaled(twice * here, float(n)) - below
        if turn == m:
            above = scaled(twice * here, float(m)) - below
        else:
            # `ratio` is J_n/J_(n−1), and `product` becomes J_(m−1)/J_turn.
            ratio, upper, product = 0j, 0j, 1 + 0j
            for n in range(
                m + 8 + int(min(8 * size ** (1 / 3), 30 * size / (m - size))), m - 1, -1
            ):
                upper, ratio = ratio, z[j] * reciprocal(2.0 * n - z[j] * ratio)
            last = ratio
            for n in range(m - 1, turn, -1):
                ratio = z[j] * reciprocal(2.0 * n - z[j] * ratio)
                product = product * ratio if norm(product) > 1e-200 else 0j
            below = product * (here if turn else below)
            here = below * last
            above = here * upper
        out[0, j], out[1, j] = scaled(below + above, 0.5), scaled(below - above, 0.5)
        out[2, j] = here
