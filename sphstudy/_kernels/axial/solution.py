"""Solving a structure for its sources, m by m, with as many orders and m as the tolerance needs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial import limits, orders
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.geometry import Geometry, TMatrix
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.system import Coupling, System
from sphstudy._notices import report_nan

#: The share of `rtol` that the last orders may add, and the loosest `rtol` that is heeded. With a
#: looser one, a series that wanders could seem to have settled.
_SAFETY, _LOOSEST = 0.2, 1e-4

#: The first orders are to fall by e to this power more than that.
_MARGIN = 2.5

#: Sources are taken in batches, to bound the memory. Each has about this many orders in all.
_BATCH, _FEWEST, _MOST = 100_000, 8, 200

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


class Amplitudes(NamedTuple):
    """The waves about one sphere on [column, order from max(m, 1), kind]. None is nothing."""

    table: TMatrix
    direct: Complex | None  # s, as `Light` has it
    own: Complex | None  # e
    background: Complex | None  # b
    incident: Complex  # g: all regular waves but the direct ones
    outgoing: Complex  # c = e − a g


class Solution(NamedTuple):
    """One m, for some columns of the sources."""

    m: int
    items: Integer  # The points or beams ...
    sources: Points | Beams  # ... taken on their own ...
    columns: Integer  # ... and which of their columns these are
    spheres: list[Amplitudes]
    is_resolved: bool  # For the nearest probe too

    @property
    def rows(self) -> tuple[Integer, Integer]:
        """Where each column belongs among all sources: its item, and its component."""
        item, component = np.divmod(self.columns, self.sources.width)
        return self.items[item], component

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
        self._tolerance, self._exponent = tolerance(rtol), exponent(rtol)
        shape = len(sources), sources.width
        #: The sums so far of what `_terms` gives, and of what rounding does.
        self._scales, self._noise = np.zeros((3, *shape)), np.zeros((2, *shape))
        #: The largest share that the last orders had.
        self.truncation = np.zeros(shape)
        self._has_failed = np.zeros(shape, bool)
        is_dimer = self._geometry.films is None
        self._most = limits.MOST_ORDERS // 2 if is_dimer else limits.MOST_ORDERS_ON_SUBSTRATE

    def is_sound(self) -> NDArray[np.bool_]:
        noise, size = self._noise
        size = size + isinstance(self._sources, Points) / (6 * math.pi)
        is_sharp = ~self._has_failed & (EPSILON * noise > max(self._rtol, _WORST_ROUNDING) * size)
        for failed, reason in ((self._has_failed, NOT_CONVERGED), (is_sharp, _TOO_SHARP)):
            if failed.any():
                report_nan(reason)
        return ~(self._has_failed | is_sharp)

    def __iter__(self) -> Iterator[Solution]:
        return self._from(0, math.inf)

    def only(self, m: int) -> Iterator[Solution]:
        return self._from(m, m)

    def _from(self, m: int, last: float) -> Iterator[Solution]:
        order, n_max, resonant = self._plan()
        step = min(max(_BATCH // sum(n_max), _FEWEST), _MOST)
        batches = [order[start : start + step] for start in range(0, len(order), step)]
        waiting = [(items, self._sources.take(items)) for items in batches]
        coupling = Coupling(self._geometry, self._exponent)
        while waiting and m <= last:
            system = System(coupling, m, [max(n, m + 2) for n in n_max])
            going_on, needed = [], [0] * len(n_max)
            for items, sources in waiting:
                counts = m < 1
                if len(sources.columns(m)):
                    solution, system, own, counts = self._converged(
                        coupling, system, items, sources
                    )
                    needed = list(map(max, needed, own))
                    yield solution
                if (counts or m < resonant) and len(sources.columns(m + 1)):
                    going_on.append((items, sources))
            fewer = [
                min(orders.with_spare(n + 2), n_now + 1)
                for n, n_now in zip(needed, system.n_max, strict=True)
            ]
            n_max, waiting, m = fewer if m else system.n_max, going_on, m + 1

    def _plan(self) -> tuple[Integer, list[int], int]:
        """The sources with any hope, hardest first; the orders to start with; the least m."""
        geometry, sources = self._geometry, self._sources
        spheres, order, radii = range(len(geometry.spheres)), np.arange(len(sources)), None
        if isinstance(sources, Points):
            sizes = np.array([sphere.size for sphere in geometry.spheres])[:, None, None]
            direct, mirrored = np.log(sources.radii / sizes).transpose(1, 0, 2)
            decay = np.minimum(direct, mirrored) + mirrored
            self._has_failed[decay.min(axis=0) * self._most < self._exponent] = True
            decay[:, self._has_failed[:, 0]] = np.inf
            order = np.argsort(decay.min(axis=0))
            radii = [sources.radii[i, :, decay[i].argmin()] for i in spheres]

        def estimates(source: list[Real] | None, probes: Real | None) -> list[tuple[int, int]]:
            return [
                orders.estimate(
                    geometry,
                    i,
                    source[i] if source else None,
                    None if probes is None else probes[i],
                    self._exponent,
                    self._most,
                )
                for i in spheres
            ]

        if geometry.films is not None and geometry.gap == 0:
            self._most, most = limits.MOST_ORDERS_AT_CONTACT, self._most
            self._has_failed |= estimates(None, None)[0][0] > self._most
            if radii is not None and not self._has_failed.all():
                self._most = min(max(int(3 * self._exponent / decay.min()), self._most), most)
        if self._has_failed.all():
            return order[:0], [1], 0
        n_max, resonant = zip(*estimates(radii, self._probes), strict=True)
        order = order[~self._has_failed[order].all(axis=1)]
        return order, [min(n, self._most) for n in n_max], max(resonant)

    def _converged(
        self, coupling: Coupling, system: System, items: Integer, sources: Points | Beams
    ) -> tuple[Solution, System, list[int], bool]:
        """The solution, its system, the orders that it needs, and whether it adds anything."""
        m, columns = system.m, sources.columns(system.m)
        while True:
            solution = Solution(m, items, sources, columns, _solve(system, sources, columns), True)
            rows = solution.rows
            is_live = ~self._has_failed[rows]
            terms = [self._terms(m, i, waves) for i, waves in enumerate(solution.spheres)]
            added = sum(each.sum(axis=-1) for each in terms)
            scales = self._scales[:, *rows] + added
            allowed = self._tolerance * scales
            tails = [
                t[..., -orders.spare(n) :].sum(-1) for t, n in zip(terms, system.n_max, strict=True)
            ]
            short = [(tail > allowed) & is_live for tail in tails]
            more = [
                min(_more(t[s], allowed[s], n), self._most) if s.any() else n
                for t, s, n in zip(terms, short, system.n_max, strict=True)
            ]
            if more == system.n_max:
                break
            system = System(coupling, m, more)
        is_short = np.any(short, axis=0)
        is_far = self._probes is None or np.isinf(self._probes).all()
        self._has_failed[rows] |= is_short[: 3 if is_far else 2].any(axis=0)
        self._scales[:, *rows] = scales
        share = (np.sum(tails, axis=0)[:2] / (scales[:2] + 1e-300)).max(axis=0)
        self.truncation[rows] = np.maximum(self.truncation[rows], share)
        for sphere, waves in zip(self._geometry.spheres, solution.spheres, strict=True):
            self._noise[:, *rows] += solution.weight * _noise(sphere.size, waves)
        is_live = ~self._has_failed[rows]
        needed = [max(m, 1) - 1 + orders.needed(t[:, is_live], allowed[:, is_live]) for t in terms]
        counts = bool(((added > allowed) & is_live).any()) or m == 0
        return solution._replace(is_resolved=not is_short[2].any()), system, needed, counts

    def _terms(self, m: int, i: int, waves: Amplitudes) -> Real:
        """[3, column, order]: bounds on each order's share of the echo, loss and probes' field."""
        incident, strength = abs(waves.incident), abs(waves.table.response)
        terms = np.zeros((3, *incident.shape[:2]))
        change = incident * (incident if waves.direct is None else incident + 2 * abs(waves.direct))
        echo = change * strength
        if waves.own is not None and waves.direct is None:
            echo += incident * np.abs(waves.own)
        terms[0], terms[1] = _both(echo), _both(change * abs(waves.table.loss))
        if self._probes is not None:
            n_max = max(m, 1) - 1 + incident.shape[1]
            direct, mirrored = weights(self._geometry, i, self._probes[i], m, n_max)
            terms[2] = _both(abs(waves.outgoing)) * mirrored
            terms[2] += _both(incident) * direct * np.isfinite(self._probes[i, 0])
        return terms


def weights(geometry: Geometry, i: int, radii: Real, m: int, n_max: int) -> tuple[Real, Real]:
    """Bounds on the field at probes with these `radii`, for unit regular and outgoing waves."""
    sphere, n = geometry.spheres[i], np.arange(1, n_max + 1)
    direct, mirrored = (np.sqrt(n) * orders.falloff(geometry, sphere, r, n_max) for r in radii)
    if np.isfinite(radii).any():
        mirrored *= 1 + 2 * n / sphere.size
    return direct[max(m, 1) - 1 :], mirrored[max(m, 1) - 1 :]


def _both(kinds: np.ndarray) -> Real:
    return kinds[..., 0] + kinds[..., 1]


def _solve(system: System, sources: Points | Beams, columns: Integer) -> list[Amplitudes]:
    m, spheres = system.m, sources.geometry.spheres
    tables = [sphere.orders(n, m) for sphere, n in zip(spheres, system.n_max, strict=True)]
    lights = [sources.light(m, i, n, columns) for i, n in enumerate(system.n_max)]
    alone = []
    for table, (_, own, background) in zip(tables, lights, strict=True):
        f = np.zeros((len(columns), *table.loss.shape), complex) if own is None else own
        alone.append(f if background is None else f - table.response * background)
    solved = []
    for table, light, f, g in zip(tables, lights, alone, system.incident(alone), strict=True):
        outgoing = f - table.response * g
        g += 0 if light.background is None else light.background
        solved.append(Amplitudes(table, *light, g, outgoing))
    return solved


def _more(terms: Real, allowed: Real, n_max: int) -> int:
    """Orders to try next, if the `terms` go on falling as they do."""
    width = max(terms.shape[1] // 4, 1)
    earlier, last = terms[:, -2 * width : -width].sum(axis=1), terms[:, -width:].sum(axis=1)
    rate = np.maximum(np.log((earlier + 1e-300) / last) / width, 1e-9)
    excess = np.log(terms[:, -orders.spare(n_max) :].sum(axis=1) / (allowed + 1e-300)) + 2
    return n_max + min(int(1.2 * (excess / rate).max()) + n_max // 16, n_max + 16) + 2


def _noise(size: float, waves: Amplitudes) -> Real:
    """What rounding does to the echo, over EPSILON; and the echo's size."""
    first = abs(next(s for s in (waves.direct, waves.background, waves.incident) if s is not None))
    lit = abs(waves.incident if waves.direct is None else waves.direct + waves.incident) ** 2
    strength = abs(waves.table.response)
    # On a sharp resonance of the sphere itself, rounding x moves a by about x a² EPSILON.
    factors = (16 * strength + 2 * size * strength**2).ravel()
    noise = lit.reshape(len(lit), -1) @ factors
    return np.array([noise, (first * abs(waves.outgoing)).reshape(len(lit), -1).sum(axis=1)])
