"""The power that reaches the far field, in all and within cones about the axis.

Amplitudes are added before they are squared, so a dark emitter keeps its digits.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Integer, Real
from sphstudy._kernels.axial.beams import Beams, Cones
from sphstudy._kernels.axial.geometry import Geometry
from sphstudy._kernels.axial.orders import orders_within
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.probes import far_field
from sphstudy._kernels.axial.solution import Solution
from sphstudy._kernels.axial.translation import propagating
from sphstudy._kernels.blocks import pieces
from sphstudy._kernels.planar.directions import cone

#: Directions, and dipoles, that are taken at once.
_DIRECTIONS, _DIPOLES = 1024, 200


class Objective(NamedTuple):
    """For each cell of a block."""

    aperture: Real  # Over the medium's index
    is_below: np.ndarray

    def among(self, cells: Integer) -> tuple[Real, Integer]:
        """The distinct apertures, negative below, and which of them each cell has."""
        signed = np.where(self.is_below[cells], -self.aperture[cells], self.aperture[cells])
        return np.unique(signed, return_inverse=True)


class Radiation:
    """∫ n |A|² dΩ, where the far field is A exp(inr)/r. By a last axis: all, then apertures."""

    def __init__(self, sources: Points | Beams, apertures: Real, exponent: float) -> None:
        geometry, heights, rho = sources.geometry, [0.0, sources.geometry.length], 0.0
        if isinstance(sources, Points):
            heights += [sources.places.z.min(), sources.places.z.max()]
            rho = sources.places.rho.max() * max(geometry.index_below, 1) * bool(geometry.spheres)
        radiating = [
            orders_within(geometry, s, math.inf, exponent / 2 + 1) for s in geometry.spheres
        ]
        degree, length = 2 * max(radiating, default=1) + int(rho) + 2, max(heights) - min(heights)
        cosine, sine, weight = np.concatenate(
            [*_rules(geometry, apertures, length, degree, exponent)], axis=1
        )
        self._rules = []
        for some in (slice(i, i + _DIRECTIONS) for i in range(0, len(weight), _DIRECTIONS)):
            beams = Beams(geometry, cosine[some], sine[some])
            within = (beams.q < abs(apertures[:, None])) & (beams.cosine * apertures[:, None] > 0)
            weights = np.vstack([np.ones(len(beams)), within]) * (beams.index * weight[some])
            self._rules.append((beams, np.repeat(weights, 2, axis=1).T / (16 * math.pi**2)))
        self._sources, self._cones = sources, dict[int, tuple[Points, Cones]]()
        #: The power of each m that was solved; and the source's own in those m.
        self._power, self._own = np.zeros((2, len(sources) * sources.width, len(apertures) + 1))

    def add(self, solution: Solution) -> None:
        sources, rows = solution.sources, solution.among_all
        for number, (beams, weights) in enumerate(self._rules):
            amplitude = far_field(beams, solution).T
            if isinstance(sources, Points):
                own = self._cones_of(number, sources)(solution.m)[solution.columns]
                own[~_is_outside(sources)[solution.columns // 3]] = 0
                amplitude += own
                self._own[rows] += solution.weight * abs(own) ** 2 @ weights
            self._power[rows] += solution.weight * abs(amplitude) ** 2 @ weights

    def _cones_of(self, rule: int, sources: Points) -> Cones:
        """The last are kept, which are all if there is one rule and one batch of sources."""
        if self._cones.get(rule, (None,))[0] is not sources:
            self._cones = {
                rule: (sources, self._rules[rule][0].cones(sources.places, sources.curl))
            }
        return self._cones[rule][1]

    @property
    def power(self) -> Real:
        """By item and component. Off the axis, a dipole's own waves go on to any m."""
        sources, shape = self._sources, (len(self._sources), self._sources.width, -1)
        power = self._power.reshape(shape).copy()
        if isinstance(sources, Points):
            is_left = (sources.places.rho > 0) | (not sources.geometry.spheres)
            left = np.flatnonzero(is_left & _is_outside(sources))
            power[left] -= self._own.reshape(shape)[left]
            for some in pieces(left, _DIPOLES):
                for beams, weights in self._rules:
                    squares = abs(beams.field(sources.places.take(some), sources.curl)) ** 2
                    squares[:, :2] = squares[:, :2].mean(axis=1, keepdims=True)
                    power[some] += 2 * math.pi * squares.reshape(len(some), 3, -1) @ weights
        return power


def _is_outside(points: Points) -> np.ndarray:
    """Whether they are in no sphere."""
    places = points.places
    return (places.inner == 0) & ((places.beyond == 0) | (points.geometry.films is not None))


def _rules(
    geometry: Geometry, apertures: Real, length: float, degree: int, exponent: float
) -> Iterator[Real]:
    """cos θ, sin θ and weights of the beams that run against all directions."""
    if geometry.films is None:
        rims = 1 - np.sign(apertures) * np.sqrt(1 - np.minimum(apertures**2, 1))
        for start, stop in pairwise(np.unique([0.0, 2.0, *rims])):
            for versine, weight in propagating(start, stop, length, degree):
                yield np.array([1 - versine, np.sqrt(versine * (2 - versine)), weight])
        return
    for sign, index in ((1, 1.0), (-1, geometry.index_below)):
        if index:
            sines = abs(apertures[sign * apertures > 0]) / index
            rule = cone(
                geometry.films,
                sign < 0,
                sines,
                length=2 * length,
                radiating=degree,
                exponent=exponent,
            )
            yield np.array(rule) * [[sign], [1], [1]]
