"""Two spheres at one wavelength and separation, for any number of dipoles between them.

Sphere i, with the response a_i and the spectrum U_i, is lit by the dipole's s_i and by the waves
v_j that leave the other:

    v_i = −U_i a_i (s_i + U_iᵀ v_j) = p_i − R_i v_j,      so      (1 − R_1 R_2) v_1 = p_1 − R_1 p_2.

The echo is −Σ s a (s + g), with g_i = U_iᵀ v_j. Its first part is each sphere's own, which the
single-sphere solver sums however near the dipole is. The rest falls about as exp(−2ns/a).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial import limits
from sphstudy._kernels.axial.radiation import radiated
from sphstudy._kernels.axial.side import Side, Sphere, truncated
from sphstudy._kernels.axial.spectrum import Spectrum, spectra
from sphstudy._kernels.axial.sums import Orders, Totals, summed, totals
from sphstudy._kernels.axial.waves import Waves, between
from sphstudy._notices import report_nan

#: The share of `rtol` that the last orders may add. The shift is a sum of either sign.
_SAFETY = 0.2

#: Each attempt asks the orders to fall by e to this power more than that.
_ATTEMPTS = (2.5, 10.0, 25.0, 60.0)

#: Down to this radiative rate, a darker one asks for more orders.
_DARK = 1e-8

#: Dipoles are taken in batches, to bound the memory. Each has about this many orders in all.
_BATCH = 100_000
_FEWEST, _MOST = 12, 200

#: A resonance may magnify rounding to this, or to `rtol`, before a point is given up.
_WORST_ROUNDING = 1e-9


class _Channel(NamedTuple):
    """A sphere for one m."""

    orders: Orders
    spectrum: Spectrum  # U
    reflection: Complex  # R


class _System:
    """Both spheres for one m."""

    def __init__(self, first: _Channel, second: _Channel) -> None:
        self._pair = first, second
        self._matrix = first.reflection @ second.reflection  # R_1 R_2 − 1
        self._matrix[np.diag_indices_from(self._matrix)] -= 1

    def solve(self, sources: Sequence[Complex], own_losses: Real) -> tuple[list[Complex], Totals]:
        """The orders that each sphere scatters, and their sums."""
        first, second = self._pair
        p1, p2 = (
            -channel.spectrum.emitted(channel.orders.response[:, None] * s)
            for channel, s in zip(self._pair, sources, strict=True)
        )
        v1 = np.linalg.solve(self._matrix, first.reflection @ p2 - p1)
        arriving: list[Complex] = [np.subtract(p2, second.reflection @ v1), v1]
        scattered, sums = [], []
        for channel, s, v, own in zip(self._pair, sources, arriving, own_losses, strict=True):
            g = channel.spectrum.received(v)
            sums.append(summed(channel.orders, s, g, own))
            g += s
            g *= -channel.orders.response[:, None]
            scattered.append(g)
        return scattered, totals(*sums)


def _channels(side: Side, waves: Waves, gap: float) -> list[_Channel]:
    channels = []
    for kinds, spectrum in enumerate(spectra(side.fall, waves, side.size + gap / 2), 1):
        response, loss = side.response[:, :kinds].flatten(), side.loss[:, :kinds].flatten()
        orders = Orders(side.size, response, loss, kinds * side.spare)
        channels.append(_Channel(orders, spectrum, spectrum.reflection(response)))
    return channels


def _systems(first: Side, second: Side, gap: float) -> list[_System]:
    """One for each m."""
    sizes = first.size + second.size
    waves = between(sizes, sizes + gap, first.top + second.top, first.bright + second.bright)
    own = _channels(first, waves, gap)
    other = own if first.is_like(second) else _channels(second, waves, gap)
    return list(map(_System, own, other))


def _attempt(
    sides: Sequence[Side], gap: float, reaches: Real, own_losses: Real
) -> tuple[Real, Totals]:
    """The radiative rate and the other sums, each by m and dipole."""
    systems, count = _systems(sides[0], sides[1], gap), reaches.shape[1]
    radiative, rest = np.empty((2, count)), np.empty((len(Totals._fields), 2, count))
    step = min(max(_BATCH // (sides[0].top + sides[1].top), _FEWEST), _MOST)
    for batch in (slice(start, start + step) for start in range(0, count, step)):
        sources = [side.sources(y) for side, y in zip(sides, reaches[:, batch], strict=True)]
        scattered = []
        for m, system in enumerate(systems):
            orders, rest[:, m, batch] = system.solve(
                [source[m] for source in sources], own_losses[:, m, batch]
            )
            scattered.append(orders)
        radiative[:, batch] = radiated(sides, reaches[:, batch], scattered)
    return radiative, Totals(*rest)


def solve(
    spheres: Sequence[Sphere], gap: float, distances: Real, own_losses: Real, rtol: float
) -> Real:
    """Radiative rate, nonradiative rate and the shift of the coupling, each by m and dipole.

    `gap` is k times the separation. `distances` is k times each dipole's distance from each
    sphere (rows). `own_losses` is the absorption in each sphere alone, by sphere, m and dipole.
    """
    sizes = np.array([sphere.size for sphere in spheres])
    length, reaches = sizes.sum() + gap, sizes[:, None] + distances
    result, todo = np.full((3, 2, reaches.shape[1]), np.nan), np.arange(reaches.shape[1])
    tolerance = _SAFETY * min(max(rtol, EPSILON), 1e-3)
    for margin in _ATTEMPTS:
        sides = [
            truncated(sphere, other, length, reach, margin - math.log(tolerance))
            for sphere, other, reach in zip(spheres, sizes[::-1], reaches[:, todo], strict=True)
        ]
        if sides[0].top + sides[1].top > limits.MOST_ORDERS:
            break
        radiative, found = _attempt(sides, gap, reaches[:, todo], own_losses[..., todo])
        # A dark rate is the square of what is left when amplitudes of order 1 cancel.
        allowed = tolerance * np.sqrt(np.clip(radiative, _DARK, 1))
        short = (found.truncation > allowed).any(axis=0)
        sound = (found.rounding <= max(rtol, _WORST_ROUNDING)).all(axis=0)
        if not (short | sound).all():
            report_nan(
                "Some points are NaN: the spheres are on a resonance so sharp that rounding spoils "
                "the answer. Give them some loss, or raise rtol."
            )
        values = radiative, found.nonradiative, found.shift
        result[..., todo] = np.where(sound & ~short, values, np.nan)
        if not len(todo := todo[short]):
            return result
    report_nan(
        "Some points are NaN: the orders of the two spheres did not converge. Use a larger "
        "separation, or raise rtol."
    )
    return result
