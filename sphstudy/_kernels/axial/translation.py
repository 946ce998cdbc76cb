"""The plane waves through which two spheres see each other.

A multipole is an integral of plane waves over z = cos α, from i∞ to 1, where α is the angle to the
axis. So the coefficient that translates order n of one sphere to order l of the other is

    T_nl = ∫ e^(ikDz) u_n(z)·u_l(z) dz,

with u_n·u_l a polynomial of degree n + l. The path here goes down to a real z₀, and then along the
real axis. With z = z₀ + it/kD its first leg is ∫ e^(−t) t^p dt, a peak whose width in √t is the
same for all p. About 3√N waves thus carry N orders, each to rounding, whatever the materials.
"""

import math
from functools import cache

import numpy as np
import scipy

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.waves import Waves
from sphstudy._special.quadrature import gauss_legendre

#: The spacing of the nodes in √t. The rule's error is about exp(−π²/2h²).
_STEP = 0.36

#: In √t, how far the nodes go on past the last peak.
_MARGIN = 5.0

#: Up to this k(a + b), the path needs no real leg.
_SMALL = 3.0

#: The most radians of e^(ikDz) that one Gauss rule is given.
_PANEL = 1000.0


@cache
def _bessel_rule(count: int) -> tuple[Real, Real]:
    """Nodes t and weights for ∫ f(t) dt over t > 0, at the zeros of J₀ (Ogata's rule)."""
    zeros, scale = scipy.special.jn_zeros(0, count), _STEP / math.pi
    return (scale * zeros) ** 2, (2 * scale / scipy.special.j1(zeros)) ** 2


def propagating(start: float, stop: float, length: float, degree: float) -> list[tuple[Real, Real]]:
    """Gauss panels in 1 − z, for e^(i·`length`·z) times a polynomial of `degree`."""
    panels = math.ceil(length * (stop - start) / _PANEL) or 1
    width = (stop - start) / panels
    frequency = length * width / 2 + degree * math.sqrt(width / 2)
    nodes, weights = gauss_legendre(
        8 * math.ceil((frequency / 2 + 5 * math.cbrt(frequency) + 3) / 8)
    )
    return [(start + (panel + nodes) * width, weights * width) for panel in range(panels)]


def between(sizes: float, length: float, degree: int, radiating_degree: int) -> Waves:
    """The waves between centres that are `length` = kD apart, with `sizes` = k(a + b).

    `degree` is the greatest n + l, and `radiating_degree` the greatest among orders that radiate.
    """
    count = math.ceil((math.sqrt(degree) + _MARGIN) / _STEP)
    t, weight = (column[:count] for column in _bessel_rule(64 * math.ceil(count / 64)))
    # Rays from one sphere to the other have sin α < (a + b)/D. Past them nothing cancels.
    sine = min(1.5 * sizes / length, 1.0) if sizes > _SMALL else 0.0
    span = sine**2 / (1 + math.sqrt(1 - sine**2))
    legs = propagating(0.0, span, length, radiating_degree) if span else []
    versine, weight = np.concatenate(
        [*legs, (span - 1j * t / length, -1j * weight / length)], axis=1
    )
    return Waves(versine, np.sqrt(versine * (2 - versine)), weight)
