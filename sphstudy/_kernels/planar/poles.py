"""How near a stack's modes come to a panel of a quadrature, and on which side they lie.

The modes are the zeros of D = Y₀ Π t, with the t of `films`. Each is a singularity of ln D of the
same strength, however weak its pole in r, so the Chebyshev coefficients of ln D give the distance
to the nearest. For real q, power flows only down the stack. Every admittance then has a positive
real part, and no factor of D crosses the negative real axis. The sum of their principal logarithms
is thus continuous there, and the argument principle needs no walk along the axis.
"""

import math

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm

_STEPS = 16

#: Where a panel from 0 to 1 is sampled, and the angle between those Chebyshev points.
ANGLE = math.pi / _STEPS
SAMPLES = np.sin(ANGLE / 2 * np.arange(_STEPS + 1)) ** 2

#: The samples cannot measure a smaller clearance than this.
LEAST_CLEARANCE = 0.25

#: Nor can they follow a round trip in the films whose phase has a higher Chebyshev degree.
FASTEST = 8.0

_DEGREES = np.arange(11, 15)
_TRANSFORM = np.cos(ANGLE * _DEGREES[:, None] * np.arange(_STEPS + 1)) * _DEGREES[:, None] / _STEPS
_TRANSFORM[:, [0, -1]] /= 2


@borrowing
def clearance(table: Complex, thickness: Real, exponent: float) -> tuple[float, int]:
    """η of the largest Bernstein ellipse that holds no mode, and the turns of D about 0.

    `table` is that of a `Descent` at the `SAMPLES`. The turns are those beyond what the
    principal logarithms show, for TM and TE together. If the panel is not resolved, η is 0.
    """
    logarithm, turns = table[4, :, 0], 0  # Only the recurrence needed that part.
    for p in range(2):
        turned, before = 0, 0.0
        for n in range(_STEPS + 1):
            value = 0j
            for j in range(len(thickness) + 1):
                factor = table[3, p, j, n] * (1.0 if j else table[1, p, 0, n])
                value += complex(0.5 * math.log(norm(factor)), math.atan2(factor.imag, factor.real))
            if not abs(value.real) < math.inf:
                return 0.0, 0
            if n:
                turned += math.floor((before - value.imag) / math.tau + 0.5)
            before, logarithm[p, n] = value.imag, value + 1j * math.tau * turned
        turns += turned
    degree = 0.0
    for j in range(len(thickness)):
        fastest, decay = 0.0, math.inf
        for n in range(_STEPS):
            here, there = table[0, 0, j + 1, n], table[0, 0, j + 1, n + 1]
            fastest = max(fastest, abs(there.real - here.real))
            decay = min(decay, min(here.imag, there.imag))
        if 2 * thickness[j] * decay < exponent:  # Light returns through this film.
            degree += 2 * thickness[j] * fastest / ANGLE
            for n in range(_STEPS + 1):
                for p in range(2):  # This makes D even in the film's κ, and so smooth.
                    logarithm[p, n] -= 1j * thickness[j] * table[0, 0, j + 1, n]
    eta = 2.5
    for p in range(2):
        for k in range(len(_DEGREES)):
            coefficient = 0j
            for n in range(_STEPS + 1):
                coefficient += _TRANSFORM[k, n] * logarithm[p, n]
            eta = min(eta, -0.5 * math.log(norm(coefficient)) / _DEGREES[k])
    return (eta if eta >= LEAST_CLEARANCE and degree <= FASTEST else 0.0), turns
