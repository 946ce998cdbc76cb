"""The share of each order and kind of multipole in the powers."""

from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.sphere.patterns.expansion import Lit, expansions

#: An order whose share has fallen by e to this power, about 1e-120, is 0.
_EXPONENT = 280.0


class Shares(NamedTuple):
    """The last axis is electric, magnetic. The powers have a first one, for the sources."""

    coefficient: Complex  # a_n and b_n
    outgoing: Real
    absorbed: Real


def last_share(reach: Real | float, gap: Real | float | None) -> Real:
    """The order beyond which all is 0. What a dipole loses falls only as (R/(R + d))^2n."""
    waves = reach + np.cbrt(0.28 * _EXPONENT**2 * reach) + 25
    return np.asarray(waves if gap is None else waves + _EXPONENT / (2 * np.log1p(gap)))


def shares(lit: Lit, order: Integer) -> Shares:
    """One pass over a particle serves all its orders."""
    matrix, is_wave = Matrix(lit.arrays, [order]), lit.distance is None
    order, last = matrix.by_cell(order), last_share(lit.reach, None if is_wave else lit.gap)
    order[~(order <= matrix.by_row(last)[:, None])] = 0
    coefficient = np.full((*matrix.shape, 2), complex(np.nan, np.nan))
    powers = np.full((*matrix.shape, 2, 1 if is_wave else 2, 2), np.nan)
    for rows, outgoing, absorbed, orders, particles in expansions(lit, matrix, order.max(axis=1)):
        n, own = order[rows], orders[particles[:, None], order[rows]]
        both = np.stack([own["electric"], own["magnetic"]], axis=-1)
        coefficient[rows] = both * own["xi_inverse"][..., None] ** 2
        cells = slice(None), np.arange(len(rows))[:, None], n - 1
        found = np.array([abs(outgoing[cells]) ** 2, absorbed[cells]]).transpose(2, 3, 0, 1, 4)
        powers[rows] = np.where(n[..., None, None, None] > 0, found, 0)
    by_kind = np.moveaxis(matrix.as_block(powers), (-3, -2), (0, 1))
    return Shares(matrix.as_block(coefficient), *by_kind)
