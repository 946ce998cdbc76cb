"""Solving a structure for its sources, m by m, with as many orders and m as the tolerance needs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Integer, Real
from sphstudy._kernels.axial import limits, orders
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.geometry import Geometry
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.sums import Amplitudes, completed
from sphstudy._kernels.axial.system import Coupling, System
from sphstudy._kernels.blocks import pieces
from sphstudy._kernels.turns import turn
from sphstudy._notices import report_nan

#: The share of `rtol` that the last orders may add, and the loosest `rtol` that is heeded. With a
#: looser one, a series that wanders could seem to have settled.
_SAFETY, _LOOSEST = 0.2, 1e-4

#: A sphere's own share in each of the `remainders`. Below its rounding, orders add nothing.
_OWN = ("size", "own_loss", "own_field")

#: The first orders are to fall by e to this power more than that.
_MARGIN = 2.5

#: Sources are taken in batches, to bound the memory. Each has about this many orders in all.
_BATCH, _FEWEST, _MOST = 100_000, 8, 200

#: With fewer orders than this, a solve is mostly Python.
_FEW_ORDERS = 150

#: A resonance may magnify rounding to this, or to `rtol`, before a point is given up.
_WORST_ROUNDING = 1e-9

NOT_CONVERGED = (
    "Some points are NaN: the orders did not converge. Bodies that touch can trap a gap plasmon "
    "without end, and an emitter or a point may be too near both bodies at once. Use a larger "
    "separation, such as 0.5 nm, or move the point away from the contact."
)
_TOO_SHARP = (
    "Some points are NaN: the structure is on a resonance so sharp that rounding spoils the "
    "answer. Give it some loss, or raise rtol."
)


class Solution(NamedTuple):
    """One m, for some columns of the sources."""

    m: int
    sources: Points | Beams  # A batch of them ...
    columns: Integer  # ... and which of its columns these are
    among_all: Integer  # The same among the columns of all sources
    spheres: list[Amplitudes]
    is_resolved: bool = True  # For the nearest probe too

    @property
    def weight(self) -> float:
        """Of this m and −m in a sum of products of waves. The Green's tensor has i times it."""
        return (1 if self.m else 0.5) / math.pi


def tolerance(rtol: float) -> float:
    return _SAFETY * min(max(rtol, EPSILON), _LOOSEST)


def exponent(rtol: float) -> float:
    """Integrals and series count down to e to minus this."""
    return _MARGIN - math.log(tolerance(rtol))


class Solver:
    """Iterating gives the solutions. Afterwards `is_sound` says which columns can be trusted.

    `probes` are the least `Points.radii` of the points where a field is wanted, by sphere; infinite
    ones ask for the far field.
    """

    def __init__(self, sources: Points | Beams, rtol: float, probes: Real | None = None) -> None:
        self._geometry: Geometry = sources.geometry
        self._sources, self._probes, self._rtol = sources, probes, rtol
        self._exponent = exponent(rtol)
        count = len(sources) * sources.width
        #: For each column, the whole `remainders` of the last m, and their sums over m.
        self._last, self._scales = np.zeros((2, 3, count))
        self._noise, self._size = np.zeros((2, count))
        self._has_failed, self._is_done = np.zeros((2, count), bool)
        is_dimer = self._geometry.films is None
        self._most = limits.MOST_ORDERS // 2 if is_dimer else limits.MOST_ORDERS_ON_SUBSTRATE
        self._is_far = probes is None or np.isinf(probes).all()
        #: For the `remainders`. The field in a gap can be screened to less than its terms.
        self._tolerances = tolerance(rtol) * np.array([[1], [1], [1 if self._is_far else 0.2]])
        self._faint = math.exp(-self._exponent - 3)
        self._weights = [np.empty((2, 0))] * len(self._geometry.spheres)

    def is_sound(self) -> NDArray[np.bool_]:
        """By source and component."""
        size = self._size + isinstance(self._sources, Points) / (6 * math.pi)
        is_sharp = EPSILON * self._noise > max(self._rtol, _WORST_ROUNDING) * size
        for failed, reason in (
            (self._has_failed, NOT_CONVERGED),
            (is_sharp & ~self._has_failed, _TOO_SHARP),
        ):
            if failed.any():
                report_nan(reason)
        return ~(self._has_failed | is_sharp).reshape(len(self._sources), -1)

    def __iter__(self) -> Iterator[Solution]:
        return self._from(0, math.inf)

    def only(self, m: int) -> Iterator[Solution]:
        return self._from(m, m)

    def _from(self, m: int, last: float) -> Iterator[Solution]:
        order, n_max, resonant = self._plan()
        width, step = self._sources.width, min(max(_BATCH // sum(n_max), _FEWEST), _MOST)
        batches = [
            (self._sources.take(items), (width * items[:, None] + np.arange(width)).ravel())
            for items in pieces(order, step)
        ]
        coupling = Coupling(self._geometry, self._exponent, self._faint)
        while m <= last:
            system, needed = System(coupling, m, [max(n, m + 2) for n in n_max]), []
            is_live = ~self._has_failed & ~(self._is_done & (m > resonant))
            for sources, among_all in batches:
                columns = sources.columns(m)
                if len(columns := columns[is_live[among_all[columns]]]):
                    wanted = Solution(m, sources, columns, among_all[columns], [])
                    solution, system, enough = self._converged(coupling, system, wanted)
                    needed.append(enough)
                    yield solution
            if m and not needed:
                return
            n_max = system.n_max
            if m:  # A higher m seldom needs more orders.
                fewer = (
                    orders.with_spare(n + n // 24 + 2) for n in map(max, zip(*needed, strict=True))
                )
                n_max = [min(n, now + 1) for n, now in zip(fewer, n_max, strict=True)]
            m += 1

    def _plan(self) -> tuple[Integer, list[int], int]:
        """The sources, hardest first; the orders to start with; the least m to end with."""
        geometry, sources = self._geometry, self._sources
        order, radii, slowest = np.arange(len(sources)), [None] * len(geometry.spheres), math.inf
        if isinstance(sources, Points):
            sizes = np.array([sphere.size for sphere in geometry.spheres])[:, None, None]
            direct, mirrored = np.log(sources.radii / sizes).transpose(1, 0, 2)
            decay = np.minimum(direct, mirrored) + mirrored
            is_hopeless = decay.min(axis=0) * self._most < self._exponent
            self._has_failed, decay[:, is_hopeless] = np.repeat(is_hopeless, 3), np.inf
            # The waves of a point near a sphere but far from the gap cancel there.
            ratios = np.minimum(mirrored, 1) / (3 * direct + 1e-3)
            self._faint /= max(ratios.max(), 1) ** 3
            order, slowest = np.argsort(decay.min(axis=0)), decay.min()
            radii = [own[:, row.argmin()] for own, row in zip(sources.radii, decay, strict=True)]
        if geometry.films is not None and geometry.gap == 0:
            most = limits.MOST_ORDERS_AT_CONTACT
            self._most = min(max(int(3 * self._exponent / slowest), most), self._most)
            if orders.estimate(geometry, 0, None, None, self._exponent, most)[0] > most:
                self._has_failed[:] = True
        if self._has_failed.all():
            return order[:0], [1], 0
        probes = [None] * len(radii) if self._probes is None else self._probes
        found = [
            orders.estimate(geometry, i, source, probe, self._exponent, self._most)
            for i, (source, probe) in enumerate(zip(radii, probes, strict=True))
        ]
        return order, [min(n, self._most) for n, _ in found], max(m for _, m in found)

    def _converged(
        self, coupling: Coupling, system: System, wanted: Solution
    ) -> tuple[Solution, System, list[int]]:
        """The solution, its system, and the orders that it needs."""
        m, ids = wanted.m, wanted.among_all
        while True:
            with turn(max(system.n_max) < _FEW_ORDERS):
                spheres = self._solve(system, wanted.sources, wanted.columns)
            added = sum(waves.remainders[..., 0] for waves in spheres)
            scales = self._scales[:, ids] + added
            own = np.sum([[w.sums[name] for name in _OWN] for w in spheres], axis=0)
            allowed = self._tolerances * scales + EPSILON * math.sqrt(max(system.n_max)) * abs(own)
            more, is_short = [], np.zeros(scales.shape, bool)
            for waves, n in zip(spheres, system.n_max, strict=True):
                is_short |= (short := waves.remainders[..., -min(orders.spare(n), n - m)] > allowed)
                if short.any():
                    n = min(_more(waves.remainders[short], allowed[short], n), self._most)
                more.append(n)
            if more == system.n_max:
                break
            system = System(coupling, m, more)
        if is_short.any():
            self._has_failed[ids] = is_short[: 3 if self._is_far else 2].any(axis=0)
            allowed[:, self._has_failed[ids]] = np.inf
        # The higher m are taken to fall on as the last two did, or a little less.
        ratio = np.minimum(np.sqrt(added / (self._last[:, ids] + 1e-300)), 0.98) if m > 1 else 0.98
        self._is_done[ids] = ~(added * (ratio / (1 - ratio)) > allowed).any(axis=0) & (m > 0)
        self._last[:, ids], self._scales[:, ids] = added, scales
        needed = []
        for waves in spheres:
            self._noise[ids] += wanted.weight * waves.sums["noise"]
            self._size[ids] += wanted.weight * waves.sums["size"]
            counts = (waves.remainders > allowed[..., None]).any(axis=(0, 1))
            needed.append(max(m, 1) - 1 + int(np.count_nonzero(counts)))
        return wanted._replace(spheres=spheres, is_resolved=not is_short[2].any()), system, needed

    def _solve(self, system: System, sources: Points | Beams, columns: Integer) -> list[Amplitudes]:
        m, spheres = system.m, self._geometry.spheres
        tables = [sphere.orders(n, m) for sphere, n in zip(spheres, system.n_max, strict=True)]
        lights = [sources.light(m, i, n, columns) for i, n in enumerate(system.n_max)]
        alone = []
        for i, (table, (_, own, background)) in enumerate(zip(tables, lights, strict=True)):
            shape = len(columns), *table.loss.shape
            f = np.zeros(shape, complex) if background is None else background * -table.response
            if own is not None and isinstance(sources, Points):
                taper = sources.taper(m, i, system.n_max[i], columns)
                f += own if taper is None else own * taper
            alone.append(f)
        found = []
        for i, added in enumerate(system.incident(alone)):
            weights = self._weighed(i, m, system.n_max[i])
            found.append(completed(spheres[i].size, tables[i], lights[i], alone[i], added, weights))
        return found

    def _weighed(self, i: int, m: int, n_max: int) -> Real:
        if self._weights[i].shape[1] < n_max:
            self._weights[i] = np.zeros((2, n_max))
            if self._probes is not None:
                self._weights[i] = orders.weights(self._geometry, i, self._probes[i], n_max)
        return self._weights[i][:, max(m, 1) - 1 : n_max].copy()


def _more(remainders: Real, allowed: Real, n_max: int) -> int:
    """Orders to try next, if the terms go on falling as they do."""
    width = max(remainders.shape[1] // 4, 1)
    earlier, last = remainders[:, -2 * width] - remainders[:, -width], remainders[:, -width]
    rate = np.maximum(np.log((earlier + 1e-300) / last) / width, 4 / n_max)
    tail = remainders[:, -min(orders.spare(n_max), 2 * width)]
    excess = np.log(tail / (allowed + 1e-300)) + 1
    return n_max + min(int(1.2 * (excess / rate).max()) + n_max // 16, n_max + 16) + 2
