"""What a solution gives at points, and in the far field."""

import math
from functools import cached_property

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial import orders
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import NOT_CONVERGED, Solution
from sphstudy._kernels.blocks import groups, pieces
from sphstudy._notices import report_nan

#: Points times orders that are tabulated at once. They stay in the processor's cache.
_BATCH = 2**14


def far_field(beams: Beams, solution: Solution) -> Complex:
    """The spheres' part, on [beam and polarisation, column of the solution]."""
    geometry, m = beams.geometry, solution.m
    values = np.zeros((2 * len(beams), len(solution.columns)), complex)
    for i, (sphere, waves) in enumerate(zip(geometry.spheres, solution.spheres, strict=True)):
        count = min(geometry.radiating(sphere) + 1 - max(m, 1), waves.outgoing.shape[1])
        if count > 0:
            outgoing = waves.outgoing[:, :count].reshape(-1, 2 * count)
            values += beams.regular(m, i, max(m, 1) - 1 + count, outgoing)
    return values


class NearField:
    """Points at which fields are wanted. Each takes as few orders as its distance allows."""

    def __init__(self, points: Points, sources: Points | Beams, tolerance: float) -> None:
        self.points, self._tolerance = points, tolerance / 100
        self._columns = len(sources) * sources.width
        self._scales: dict[tuple[int, int], Real] = {}

    @property
    def radii(self) -> Real:
        """The least, for the `Solver`."""
        return self.points.radii.min(axis=-1)

    @cached_property
    def _shells(self) -> list[list[Integer]]:
        """For each sphere, the points that it reaches straight, by their nearness."""
        shells: list[list[Integer]] = []
        for i, sphere in enumerate(self.points.geometry.spheres):
            radius = self.points.radii[i, 0]
            seen = np.flatnonzero(np.isfinite(radius))
            nearness = np.log2(np.clip(np.log(radius[seen] / sphere.size), 2.0**-10, 4)) // 0.7
            inside = self.points.in_frame(i)[1][seen] > 0
            shells.append(groups(2 * nearness + inside, seen))
        return shells

    def __call__(self, solution: Solution) -> Complex:
        """On [point, component, column]: less the source's field, and each body's alone."""
        points, geometry, m = self.points, self.points.geometry, solution.m
        values = np.zeros((len(points), 3, len(solution.columns)), complex)
        for i, waves in enumerate(solution.spheres):
            for number, some in enumerate(self._shells[i]):
                radii = np.full(2, points.radii[i, 0, some].min())
                count = self._count(solution, (i, number), waves.incident, radii, 0)
                inside = bool(points.in_frame(i)[1][some[0]])
                amplitudes = (waves.incident * (1 if inside else -waves.table.response))[:, :count]
                amplitudes = amplitudes.reshape(len(amplitudes), -1).T
                for batch in pieces(some, _BATCH // (count + m + 1) + 1) if count else ():
                    n_max, columns = max(m, 1) - 1 + count, np.arange(3 * len(batch))
                    table = points.take(batch).waves(m, i, n_max, columns, inside=inside)
                    assert table is not None
                    found = table.reshape(len(table), -1) @ amplitudes
                    values[batch] += found.reshape(len(batch), 3, -1)
        for number, patch in enumerate(points.patches if geometry.films else ()):
            outgoing = solution.spheres[0].outgoing
            count = self._count(solution, (2, number), outgoing, np.full(2, patch.reach), 1)
            if count:
                patch.add(m, outgoing[:, :count], values)
        if not solution.is_resolved and (unresolved := self._unresolved(solution)).any():
            report_nan(NOT_CONVERGED)
            values[unresolved] = np.nan
        return values

    def _count(
        self, solution: Solution, key: tuple[int, int], amplitudes: Complex, radii: Real, which: int
    ) -> int:
        """The orders that count for a group of points, beside what it has had from lower m."""
        m, geometry = solution.m, self.points.geometry
        n_max = max(m, 1) - 1 + amplitudes.shape[1]
        weights = orders.weights(geometry, key[0] % 2, radii, n_max)[which, max(m, 1) - 1 :]
        terms = abs(amplitudes).sum(axis=-1) * weights
        scales = self._scales.setdefault(key, np.zeros(self._columns))
        scales[solution.among_all] += np.nan_to_num(terms.sum(axis=1))
        return orders.needed(terms, self._tolerance * scales[solution.among_all])

    def _unresolved(self, solution: Solution) -> np.ndarray:
        """The points that the last orders still reach."""
        unresolved, geometry = np.zeros(len(self.points), bool), self.points.geometry
        for i, (sphere, waves) in enumerate(zip(geometry.spheres, solution.spheres, strict=True)):
            n_max = max(solution.m, 1) - 1 + waves.incident.shape[1]
            first = n_max - orders.spare(n_max)
            both = waves.incident, waves.outgoing
            for radius, amplitudes in zip(self.points.radii[i], both, strict=True):
                terms = abs(amplitudes).sum(axis=-1)
                share = terms[:, first - n_max :].sum(axis=1) / (terms.sum(axis=1) + 1e-300)
                bound = math.sqrt(n_max) * np.fmax.reduce(share) * (sphere.size / radius) ** first
                unresolved |= bound > 100 * self._tolerance
        return unresolved


def azimuthal(m: int, is_odd: np.ndarray, source_is_odd: np.ndarray, angle: Real) -> Real:
    """[cell, component, source]: how m and −m together go with the `angle` from source to probe."""
    sign = 1.0 * is_odd[:, None] - source_is_odd
    return np.cos(m * angle)[:, None, None] * (sign == 0) + np.sin(m * angle)[:, None, None] * sign
