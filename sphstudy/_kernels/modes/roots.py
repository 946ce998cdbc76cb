"""Every zero of an analytic function in a part of the plane of k, by the argument principle.

The change of ln f around a box counts its zeros, and the moments of that change place them
(Delves and Lyness, Math. Comp. 21, 543, 1967). Newton's method then has to find as many distinct
zeros in the box, or the box is halved. SciPy has no search that counts.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real

#: f(k) as a mantissa and a real exponent of e, since f itself may overflow.
Function = Callable[[Complex], tuple[Complex, Real]]

_STENCIL = 2.0**-23 * np.array([[0], [-1], [1]])
_AT_ONCE = 5  # The most zeros that are placed from the moments of one box
_MOST_BOXES, _MOST_POINTS = 2000, 200_000


class Unresolved(ArithmeticError):
    """The zeros are too many, or too close together, to be counted."""


class Box(NamedTuple):
    """A range of Re k, and one of Im k / Re k."""

    left: float
    right: float
    bottom: float
    top: float

    def holds(self, k: Complex) -> np.ndarray:
        across = (self.left < k.real) & (k.real < self.right)
        return across & (self.bottom * k.real < k.imag) & (k.imag <= self.top * k.real)

    def halves(self) -> list["Box"]:
        """Cut off the middle, where a symmetry might put a zero."""
        if np.log(self.right / self.left) > (self.top - self.bottom) / 8:
            cut = self.left**0.513 * self.right**0.487
            return [self._replace(right=cut), self._replace(left=cut)]
        cut = 0.513 * self.bottom + 0.487 * self.top
        return [self._replace(top=cut), self._replace(bottom=cut)]

    def without(self, hole: "Box") -> list["Box"]:
        """Boxes that cover all of this one but the `hole`."""
        left, right = np.clip(hole[:2], self.left, self.right)
        bottom, top = np.clip(hole[2:], self.bottom, self.top)
        if left == right or bottom == top:
            return [self]
        beside = [self._replace(right=left), self._replace(left=right)]
        rest = [Box(left, right, self.bottom, bottom), Box(left, right, top, self.top)]
        return [box for box in beside + rest if box.left < box.right and box.bottom < box.top]


def zeros(f: Function, region: Box, holes: list[Box]) -> Complex:
    """The zeros in `region`. Its `holes` are left out, and must hold every singularity of f."""
    boxes, found = [region], [np.empty(0, complex)]
    for hole in holes:
        boxes = [part for box in boxes for part in box.without(hole)]
    for _ in range(_MOST_BOXES):
        if not boxes:
            return np.concatenate(found)
        box = boxes.pop()
        if (inside := _within(f, box)) is None:
            boxes += box.halves()
        else:
            found.append(inside)
    raise Unresolved


def with_slope(f: Function, k: Complex) -> tuple[Complex, Complex, Real]:
    """The mantissas of f and f′, and their exponent. A real step keeps a tiny Im f′ accurate."""
    points = k + k.real * _STENCIL
    mantissa, exponent = f(points)
    value, before, after = mantissa * np.exp(exponent - exponent[0])
    return value, (after - before) / (points[2] - points[1]).real, exponent[0]


def newton_step(f: Function, k: Complex) -> Complex:
    """A better zero. An Im k below the rounding of Re k is taken afresh from the real axis."""
    k = np.where(np.abs(k.imag) < 1e-13 * k.real, k.real, k)
    value, slope, _ = with_slope(f, k)
    return k - value / slope


def _within(f: Function, box: Box) -> Complex | None:
    """The zeros in a box, or None if it has to be halved."""
    path, change = _boundary(f, box)
    count = round(change.sum().imag / (2 * np.pi))
    if count < 0:
        raise Unresolved
    if count == 0 or count > _AT_ONCE:
        return None if count else np.empty(0, complex)
    middle = (path[1:] + path[:-1]) / 2
    centre = middle @ change / (2j * np.pi * count)
    # Simpson's rule for the sums of the zeros' powers, and Newton's identities for their polynomial
    ends, middles = (np.vander(z - centre, count + 1, True) for z in (path, middle))
    sums = change @ (ends[1:] + 4 * middles + ends[:-1]) / (12j * np.pi)
    polynomial = [1.0]
    for j in range(1, count + 1):
        polynomial.append(-np.dot(polynomial[::-1], sums[1 : j + 1]) / j)
    k = centre + np.roots(polynomial)
    for _ in range(20):
        if not (np.abs(k - centre) < np.abs(centre)).all():
            break
        step = k - newton_step(f, k)
        # Aberth's correction keeps two guesses from running into the same zero.
        apart = k[:, None] - k + np.diag(np.full(count, np.inf))
        k = k - step / (1 - step * (1 / apart).sum(axis=1))
        if (np.abs(step) < np.minimum(1e-8 * k.real, 1e-3 * np.abs(apart).min(axis=1))).all():
            is_distinct = (np.abs(apart) > 1e-10 * k.real).all()
            return k if is_distinct and box.holds(k).all() else None
    return None


def _boundary(f: Function, box: Box) -> tuple[Complex, Complex]:
    """A closed path around the box, and the change of ln f in each step, which is below 1."""

    def sample(at: Real) -> Complex:
        real = np.interp(at, range(5), np.log([box.left, box.right])[[0, 1, 1, 0, 0]])
        tilt = np.interp(at, range(5), np.array(box[2:])[[0, 0, 1, 1, 0]])
        k = np.exp(real) * (1 + 1j * tilt)
        value, slope, exponent = with_slope(f, k)
        return np.array([at, k, np.log(value) + exponent, np.abs(slope / value)])

    table = sample(np.linspace(0, 4, 65))
    for _ in range(16):
        at, k, logarithm, rate = table
        change = np.diff(logarithm)
        change.imag = (change.imag + np.pi) % (2 * np.pi) - np.pi
        size = np.maximum(np.abs(np.diff(k)) * np.maximum(rate[1:], rate[:-1]).real, np.abs(change))
        if not np.isfinite(size).all() or len(k) > _MOST_POINTS:
            break
        if size.max() < 1:
            return k, change
        added = np.where(size < 1, 0, np.minimum(2 * size, 15)).astype(int)
        place = np.repeat(np.arange(len(added)), added)
        share = (np.arange(len(place)) - (np.cumsum(added) - added)[place] + 1) / (added[place] + 1)
        new = sample(at.real[place] + share * np.diff(at.real)[place])
        table = np.insert(table, place + 1, new, axis=1)
    raise Unresolved
