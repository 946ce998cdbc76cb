"""Each method as a cascade of attempts, in which a point goes on only if its error is too large."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON, ROUNDING_FLOOR
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields import contour, images, spherical, spheroidal
from sphstudy._kernels.quasistatic.fields.geometry import (
    PARALLEL,
    PERPENDICULAR,
    Frame,
    Mask,
    Position,
    resolve,
    take,
)
from sphstudy._kernels.quasistatic.fields.weights import Weights

#: `rtol` is relative to the value, or to this share of `local_size` where the value is smaller.
SIZE_SHARE = 0.1

#: A series is cut this far below the tolerance, which leaves the rest to rounding.
_CUT_SHARE = 0.1

#: Below this mean of 1/(1 − t), the spheroidal series saves too few terms to pay for its Q_n.
_VERY_SHORT_SERIES = 1.2


class Problem(NamedTuple):
    """Some points, and what is asked of them."""

    source: int
    rows: int
    at: Position
    frame: Frame
    epsilon: Complex
    weights: Weights
    size: Real

    def only(self, index: NDArray[np.intp]) -> "Problem":
        if len(index) == len(self.size):
            return self
        at, frame, weights = (take(part, index) for part in (self.at, self.frame, self.weights))
        epsilon, size = self.epsilon[index], self.size[index]
        return Problem(self.source, self.rows, at, frame, epsilon, weights, size)

    def empty(self, *more: int) -> Complex:
        return np.empty((self.rows, len(self.size), *more), complex)


#: Given points and where to cut their series, an attempt returns sums and their rounding error.
Attempt = Callable[[Problem, Real], tuple[Complex, Real]]


def _multipole_form(
    method: str, p: Problem
) -> tuple[tuple[float, float, int, Position, Weights], images.Split | None]:
    """The leading arguments for the loops in `spherical`, and the closed forms to add."""
    m = float(p.source == PARALLEL)
    if method == "spherical":
        return (m, 1.0, int(p.source == PERPENDICULAR), p.at, p.weights), None
    split = images.split(method, p.source, p.rows, p.at, p.epsilon)
    weights = Weights(p.weights.nu, np.zeros_like(split.factor), split.factor)
    return (m, split.shift, split.power, p.at, weights), split


def _multipoles(method: str, extended: bool, p: Problem, cut: Real) -> tuple[Complex, Real]:
    series, split = _multipole_form(method, p)
    sums, rounding, terms = p.empty(), np.empty_like(cut), np.empty(len(cut), np.int64)
    spherical.converge(*series, cut, sums, rounding, terms)
    if extended:
        spherical.partial_sums(*series, terms[:, None].copy(), sums.reshape(p.rows, -1, 1))
        rounding *= 4 * EPSILON
    if split is None:
        return sums, rounding
    return sums + split.closed, rounding + split.rounding


def _spheroids(p: Problem, cut: Real) -> tuple[Complex, Real]:
    return spheroidal.converge(p.source, p.rows, p.at, p.weights, cut)[:2]


def _line_image(p: Problem, _cut: Real) -> tuple[Complex, Real]:
    sums, rounding = p.empty(), np.empty_like(p.size)
    contour.converge(p.source, p.at, p.weights, sums, rounding)
    return sums, rounding


def _cascade(method: str, p: Problem) -> Iterator[tuple[Attempt, Mask | bool]]:
    """The attempts of a method in order, each with the points that it suits."""
    form = "spherical" if method == "auto" else method
    plain, extended = partial(_multipoles, form, False), partial(_multipoles, form, True)
    if method == "spheroidal":
        yield _spheroids, True
        return
    if method != "auto":
        yield from [(plain, True), (extended, True)]
        return

    nu, rest = p.weights.nu, p.at.rest
    # One choice for the whole batch: sorting its points into two sets costs more than it saves.
    if np.mean(1 / rest) < _VERY_SHORT_SERIES:
        yield plain, rest > 0.1
    elif (sharp := (nu.real < -abs(nu.imag)) & (nu.real > -0.1)).any():
        # A sharp resonance within reach would draw the spheroidal series out, and then spoil it.
        yield plain, sharp & (rest > 0.02) & (rest < -40 * nu.real)
    yield _spheroids, True
    # Forty terms of the multipole series in double-double cost as much as one panel of the contour
    # integral, and about ten times as much as in double precision. It needs 40/(1 − t) of them.
    contour_cost = contour.panels(nu) * rest
    yield plain, contour_cost > 0.2
    yield extended, contour_cost > 1
    yield _line_image, (nu.real < 0) & (abs(nu) < 4)
    yield extended, contour_cost <= 1


def converged(method: str, p: Problem, rtol: float, margin: Real | float) -> Complex:
    """The resolved values, NaN where `method` cannot reach `rtol`.

    `margin` moves the cut further out, for values that are going to cancel against another.
    """
    cut = np.maximum(rtol * _CUT_SHARE * SIZE_SHARE * margin, 1e-20) * p.size
    allowed = max(rtol, ROUNDING_FLOOR)
    values = np.full((p.rows, len(cut)), complex(np.nan, np.nan))
    waiting = np.ones(len(cut), bool)
    for attempt, suited in _cascade(method, p):
        index = np.flatnonzero(waiting & suited)
        if not len(index):
            continue
        part = p.only(index)
        sums, rounding = attempt(part, cut[index])
        found = resolve(p.source, sums, part.at, part.frame)
        good = rounding <= allowed * SIZE_SHARE * part.size
        if not good.all():
            norm = np.linalg.norm(found, axis=0) if p.rows > 1 else abs(sums[0])
            good |= (rounding <= allowed * norm) & np.isfinite(norm)
        if part is p and good.all():
            return found
        values[:, index[good]] = found[:, good]
        waiting[index[good]] = False
        if not waiting.any():
            break
    return values


def truncated(method: str, p: Problem, terms: spheroidal.Counts) -> Complex:
    """The resolved values [row, point, j] of the paper's series, cut after terms[point, j]."""
    order = np.argsort(terms, axis=1)
    ascending = np.ascontiguousarray(np.take_along_axis(terms, order, axis=1))
    sums = p.empty(terms.shape[1])
    split: images.Split | None
    if method == "spheroidal":
        split = images.split(method, p.source, p.rows, p.at, p.epsilon)
        spheroidal.partial_sums(p.source, p.at, p.weights.nu, ascending, sums, np.empty(len(terms)))
        sums *= split.factor[:, None]
    else:
        series, split = _multipole_form(method, p)
        spherical.partial_sums(*series, ascending, sums)
    if split is not None:
        sums += split.closed[..., None]
    np.put_along_axis(sums, order[None], sums.copy(), axis=2)
    column = (slice(None), None)
    return resolve(p.source, sums, take(p.at, column), take(p.frame, column))
