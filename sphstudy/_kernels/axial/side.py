"""One sphere of a pair, in its own frame, whose axis points at the other.

Order n is scaled by |ξ_n(x)|, with x = ka. A dipole at y = kr on the axis then lights it with

    m = 0:  √(3/2 (2n+1) n(n+1)) ξ_n(y)/y²
    m = 1:  √(3/4 (2n+1)) ξ_n′(y)/y (electric),   √(3/4 (2n+1)) ξ_n(y)/y (magnetic)

over |ξ_n(x)|. A regular wave I is scattered as −a_n|ξ_n|² I, and leaves (Re a_n − |a_n|²)|ξ_n I|²
of Γ0 in the sphere. By reciprocity the same coefficients carry the echo back to the dipole.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import last_order

#: Orders are looked at until they couple e to this power more weakly than the tolerance asks,
#: in case one of them is resonant.
_RESONANCE = 40.0

#: An order radiates until |ξ_n(x)|² has risen by e to this power.
_BRIGHT = 80.0

#: The last of this many parts of the orders is there to show that the sums have converged.
_PARTS = 16


class Side(NamedTuple):
    """A sphere's orders from n = 1. `response` and `loss` have the columns electric, magnetic."""

    size: float  # x
    fall: Real  # |ξ_{n−1}(x) / ξ_n(x)|
    response: Complex  # a_n |ξ_n(x)|²
    loss: Real  # (Re a_n − |a_n|²) |ξ_n(x)|²

    @property
    def top(self) -> int:
        return len(self.fall)

    @property
    def bright(self) -> int:
        """The last order that radiates."""
        return min(self.top, int(last_order(self.size, _BRIGHT)) + 4)

    @property
    def spare(self) -> int:
        """How many of the last orders should add nothing."""
        return self.top // _PARTS + 1

    def is_like(self, other: "Side") -> bool:
        tables = (self.response, other.response), (self.loss, other.loss)
        return self.size == other.size and all(np.array_equal(*both) for both in tables)

    def up_to(self, top: int) -> "Side":
        return Side(self.size, self.fall[:top], self.response[:top], self.loss[:top])

    def sources(self, reach: Real) -> tuple[Complex, Complex]:
        """For m = 0 and m = 1, the coefficients (rows) of a dipole at each y in `reach`."""
        axial, lateral = (np.empty((n * self.top, len(reach)), complex) for n in (1, 2))
        xi = np.outer([1, -1j], np.exp(1j * reach))  # Orders −1 and 0
        _fill_sources(self.fall, 1 / reach, xi, axial, lateral)
        return axial, lateral


class Sphere(NamedTuple):
    """A sphere at one wavelength."""

    size: float  # x
    tabulate: Callable[[int], Side]  # Up to a given order


@compiled
def _fill_sources(fall: Real, inverse: Real, xi: Complex, axial: Complex, lateral: Complex) -> None:
    """`inverse` is 1/y. `xi` holds the last two ξ(y), over |ξ(x)| of the later order."""
    for i in range(len(fall)):
        n = i + 1.0
        weight, ratio = math.sqrt(0.75 * (2 * n + 1)), math.sqrt(2 * n * (n + 1))
        for j in range(len(inverse)):
            below = scaled(xi[1, j], fall[i])
            here = scaled(scaled(xi[1, j], (2 * n - 1) * inverse[j]) - xi[0, j], fall[i])
            if norm(here) < 1e-160:  # Arithmetic on subnormal numbers is slow.
                below = here = 0j
            xi[0, j], xi[1, j] = below, here
            factor = weight * inverse[j]
            axial[i, j] = scaled(here, factor * ratio * inverse[j])
            lateral[2 * i, j] = scaled(below - scaled(here, n * inverse[j]), factor)
            lateral[2 * i + 1, j] = scaled(here, factor)


def truncated(sphere: Sphere, other: float, length: float, reach: Real, exponent: float) -> Side:
    """The orders whose share in the echo of the other sphere has not fallen by e^`exponent`.

    That echo comes from the dipole's image there. `other` is that sphere's size, `length` is kD
    and `reach` holds y for each dipole, of which the outermost two ask the most.
    """
    dipoles = np.array([reach.min(), reach.max()])
    images = length - other**2 / (length - dipoles)
    decay, deepest = math.log((dipoles * images).min() / sphere.size**2), exponent + _RESONANCE
    side = sphere.tabulate(int(last_order(sphere.size, 2 * deepest) + deepest / decay))
    light = abs(side.sources(np.concatenate([dipoles, images]))[0])
    terms = abs(side.response).sum(axis=1, keepdims=True) * light[:, :2] * light[:, 2:]
    left = np.cumsum(terms[::-1], axis=0)
    needed = int((left > left[-1] * math.exp(-exponent)).any(axis=1).sum())
    return side.up_to(needed + needed // (_PARTS - 1) + 2)
