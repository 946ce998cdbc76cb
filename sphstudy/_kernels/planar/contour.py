"""Paths and rules for Sommerfeld integrals over a stack.

The path keeps to the real axis where that is clear, and makes a detour round each stretch that is
not. A detour goes below the axis. If the argument principle finds a backward wave in between, it
goes above, and if a forward wave is there, it is halved.
"""

import cmath
import math
from contextlib import suppress
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.planar.films import Films
from sphstudy._kernels.planar.limits import LONGEST_PANEL, MOST_NODES, MOST_TRIALS, TOO_LONG
from sphstudy._kernels.planar.panels import MOST_GROWTH, UNRESOLVED, Integrand, growth, survey
from sphstudy._kernels.planar.poles import SAMPLES
from sphstudy._kernels.waves import Waves
from sphstudy._notices import report_nan
from sphstudy._special.quadrature import gauss_legendre

#: The loss tangent that moves each mode of a lossless stack to its own side of the axis.
_LOSS = 1e-11

#: The slope at which a detour leaves the axis, and the least width of a panel, over its q.
_SLOPE, _NARROWEST = 0.6, 1e-8

#: Where an interval is cut. The very middle is too often a branch point.
_CUT = 0.47

_GAIN = "A substrate with gain (Im ε < 0) has no steady field that the solver can vouch for."
_NO_PATH = (
    "The substrate has lossless modes that the integral over plane waves cannot pass between. "
    "Give its metals some loss."
)


class _RefusedError(Exception):
    """There is no rule, for the reason given."""


class _Panel(NamedTuple):
    nodes: int
    turns: int
    versine: complex  # At its start
    start: complex  # In u
    step: complex


def _versine(q: complex) -> complex:
    cosine = cmath.sqrt((1 - q) * (1 + q))
    cosine = -cosine if cosine.real + cosine.imag < 0 else cosine
    return q * q / (1 + cosine) if abs(q) < 0.5 else 1 - cosine


def _between(a: float, b: float) -> float:
    return a * (b / a) ** _CUT if a > 1 else a + _CUT * (b - a)


class _Planner:
    """Lays panels for one integrand. Points of the path are given by their q."""

    def __init__(
        self,
        films: Films,
        nearest: float,
        farthest: float,
        rho: float,
        degree: int,
        radiating: int,
        exponent: float,
    ) -> None:
        epsilon, thickness = films.thinned()
        if (epsilon.imag < 0).any():
            raise _RefusedError(_GAIN)
        epsilon = epsilon + 1j * _LOSS * np.abs(epsilon)
        epsilon[0] = 1
        branches = np.outer((epsilon[1:] - 1) ** 0.25, [1, 1j, -1, -1j]).ravel()
        size = min(farthest, max(radiating, nearest))
        exponent += 1.5 * math.log1p(nearest)  # Few waves count from afar, and their sum is small.
        scales = nearest, farthest, degree + 2, size, rho, rho, exponent
        room = (np.empty((*shape, len(SAMPLES)), complex) for shape in ((5, 2, len(epsilon)), (2,)))
        self.of = Integrand._make(
            [epsilon, thickness.astype(float), branches, *map(float, scales), *room]
        )
        self.densest = max(n.real for n in np.sqrt(epsilon).tolist() if 3 * n.imag < n.real)
        self.trials = 0

    def growth(self, q: complex) -> float:
        return growth(self.of, 1 - _versine(q))

    def end(self, start: float) -> float:
        """Where the integrand has died away on the real axis."""
        for factor in (4, 2, 1.4, 1.2, 1.1, 1.05, 1.025):
            while self.growth(factor * start) > -self.of.exponent:
                start *= factor
        return 1.025 * start

    def panel(self, a: complex, b: complex) -> _Panel:
        self.trials += 1
        if self.trials > MOST_TRIALS:
            raise _RefusedError(TOO_LONG)
        if abs(b - a) < _NARROWEST * max(abs(b), 0.1):
            raise _RefusedError(_NO_PATH)
        first, last = _versine(a), _versine(b)
        start, stop = cmath.sqrt(1j * (first - 1)), cmath.sqrt(1j * (last - 1))
        step = 1j * (last - first) / (start + stop)
        return _Panel(*survey(self.of, first, start, step), first, start, step)

    def divide(
        self, a: complex, b: complex, whole: _Panel, detour: tuple[float, float, int] | None = None
    ) -> list[_Panel]:
        """`whole`, or its parts if they need fewer nodes. A `detour` is its ends and its side."""
        if whole.nodes <= self.of.exponent + 8:
            return [whole]
        x = _between(a.real, b.real)
        middle = a + (b - a) * ((x - a.real) / (b - a).real)
        if detour:
            first, last, side = detour
            if (b - a).real > abs(middle.imag):  # Closer up, the steps of `lowered` would show.
                middle = complex(x, side * _SLOPE * min(x - first, last - x))
            middle = self.lowered(middle)
        left, right = self.panel(a, middle), self.panel(middle, b)
        if whole.nodes <= min(left.nodes + right.nodes, LONGEST_PANEL):
            return [whole]
        return self.divide(a, middle, left, detour) + self.divide(middle, b, right, detour)

    def lowered(self, q: complex) -> complex:
        """`q`, or as much nearer to the axis as cancellation demands."""
        while q.imag and self.growth(q) > MOST_GROWTH - 1:
            q = complex(q.real, 0.5 * q.imag)
        return q

    def around(self, a: float, b: float) -> list[_Panel]:
        """Detours from `a` to `b`, with no mode between them and the axis."""
        for side in (-1, 1):
            if side > 0 and any(a * a <= e <= b * b for e in [0, *self.of.epsilon.real]):
                continue  # A branch cut is in the way.
            whole = self.panel(a, b)
            if a > 0:  # That chord is the axis itself.
                whole = whole._replace(nodes=UNRESOLVED)
            panels = self.divide(a, b, whole, (a, b, side))
            if sum(panel.turns for panel in panels) == 0:
                return panels
        middle = _between(a, b)
        return self.around(a, middle) + self.around(middle, b)

    def stretches(self, a: float, b: float) -> list[tuple[float, float, _Panel | None]]:
        """The axis from `a` to `b` in parts, with no panel for those that are not clear."""
        whole = self.panel(a, b)
        if whole.nodes < UNRESOLVED:
            return [(a, b, whole)]
        if b < 3 * a:
            return [(a, b, None)]
        middle = _between(a, b)
        return self.stretches(a, middle) + self.stretches(middle, b)

    def path(self, end: float) -> list[_Panel]:
        """Panels from q = 0 to the real `end`, which is past the `densest` index."""
        head = 2.3 * self.densest
        parts = [(0.0, head, None), *self.stretches(head, end)] if end > 1.2 * head else []
        panels = []
        for is_clear, group in groupby(parts or [(0.0, end, None)], lambda part: bool(part[2])):
            run = list(group)
            if is_clear:
                panels += [p for a, b, whole in run if whole for p in self.divide(a, b, whole)]
            else:
                panels += self.around(run[0][0], run[-1][1])
        return panels

    def ray(self, start: float, end: float, side: int, height: float) -> list[_Panel] | None:
        """Panels from `start` out to |Im q| = `height`; None if a mode is nearer to the axis.

        The path goes on to the `end`, with no nodes, so that it has the modes counted.
        """
        apex = complex(start + height / _SLOPE, side * height)
        end = max(end, 2 * apex.real)
        legs = pairwise([start, apex, complex(end, apex.imag), 1.2 * end + height])
        with suppress(_RefusedError):  # It has met a branch cut.
            panels = [p for a, b in legs for p in self.divide(a, b, self.panel(a, b))]
            if sum(panel.turns for panel in panels) == 0:
                return panels
        return None


def _rule(panels: list[_Panel]) -> Waves:
    panels = [panel for panel in panels if panel.nodes]
    counts = [panel.nodes for panel in panels]
    if sum(counts) > MOST_NODES:
        raise _RefusedError(TOO_LONG)
    nodes, weights = np.concatenate([np.empty((2, 0)), *map(gauss_legendre, counts)], axis=1)
    first, start, step = np.array([p[2:] for p in panels]).reshape(-1, 3).T.repeat(counts, axis=1)
    offset = nodes * step
    versine = first - 1j * offset * (2 * start + offset)
    square = np.where(versine.real == 1, 1 + versine.imag**2, versine * (2 - versine))
    return Waves(versine, np.sqrt(square), -2j * (start + offset) * step * weights)


def contour(
    films: Films,
    *,
    nearest: float,
    farthest: float,
    rho: float = 0,
    degree: int = 0,
    radiating: int = 0,
    exponent: float,
) -> Waves | None:
    """A rule for ∫ F(q) exp(ih cos α) J_m(qρ′) p(cos α) q dq/cos α, good to about e^−`exponent`.

    F is a `reflection` or a `profile`. h is from `nearest` to `farthest`, and ρ′ up to `rho`. A
    profile's depth counts to h, but to `nearest` only in transparent layers. p is one or two
    P_n^m(cos α)/|ξ_n(ka)|, whose n add up to `degree` at most, and to `radiating` for the orders
    that reach the far field. None comes with `report_nan`.
    """
    try:
        planner = _Planner(films, nearest, farthest, rho, degree, radiating, exponent)
        return _rule(planner.path(planner.end(1.5 * planner.densest)))
    except _RefusedError as reason:
        report_nan(str(reason))
        return None


def forked(
    films: Films, *, nearest: float, farthest: float, rho: tuple[float, float], exponent: float
) -> list[Waves] | None:
    """As `contour` with no p, for ρ′ between the two of `rho`: one rule, or three.

    Three are for J_m as far as the last mode, and then for H⁽¹⁾_m/2 and H⁽²⁾_m/2 on rays along
    which they decay. On the axis, the tail would cancel to (h/ρ)³ of its size.
    """
    least, most = rho
    try:
        planner = _Planner(films, nearest, farthest, most, 0, 0, exponent)
        of, end = planner.of, planner.end(1.5 * planner.densest)
        height = (of.exponent + 12) / max(least, 1e-100)
        indices = [n.real for n in np.sqrt(of.epsilon) if n.imag < min(n.real, height)]
        start = max(1.5 * max(planner.densest, *indices, 0), height / 8)
        branches = np.append(of.branches, (-1 + 0j) ** 0.25 * np.array([1, 1j, -1, -1j]))  # q = 0
        while 4 * start < end:
            rays = []
            for side, (up, down) in (1, (-least, most)), (-1, (most, -least)):
                planner.of = of._replace(upwards=up, downwards=down, branches=branches)
                if (panels := planner.ray(start, end, side, height)) is not None:
                    rays.append(_rule(panels))
            planner.of = of
            if len(rays) == 2:
                return [_rule(planner.path(start)), *rays]
            start *= 2
        return [_rule(planner.path(end))]
    except _RefusedError as reason:
        report_nan(str(reason))
        return None
