"""How many Gauss nodes a panel of a Sommerfeld integral needs.

A panel is straight in u = √(−i cos α). That removes the branch point at q = 1, and on the real axis
beyond it every peak t^p e^(−t) is equally wide in u. If the integrand is below e^G on a Bernstein
ellipse of parameter η, then n nodes leave an error of about exp(G − 2nη) (Trefethen, SIAM Rev. 50,
67). `poles` bounds η, and `growth` bounds G.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.planar.films import normal, recur
from sphstudy._kernels.planar.poles import LEAST_CLEARANCE, SAMPLES, clearance
from sphstudy._special.complexes import norm

#: The logarithm of the most that the integrand may grow by leaving the real axis.
MOST_GROWTH = 3.0

#: The count of a panel that has to be divided.
UNRESOLVED = 10**9

_CIRCLE = np.exp(1j * math.tau * np.arange(12) / 12)


class Integrand(NamedTuple):
    """The range of F(q) · exp(ih cos α) · J(qρ) · p(cos α) that a rule has to serve."""

    epsilon: Complex
    thickness: Real
    branches: Complex  # Branch points in u
    nearest: float
    farthest: float
    degree: float
    size: float  # The most that the ka of the Legendre functions add up to
    upwards: float  # J grows as exp(this · |Im q|) above the real axis,
    downwards: float  # and as exp(this · |Im q|) below it.
    exponent: float
    table: Complex  # Room for a `Descent` at the `SAMPLES` ...
    angles: Complex  # ... and for their cosines and sines


@borrowing
def growth(of: Integrand, cosine: complex) -> float:
    """The logarithm of the greatest |integrand|, over its own greatest on the real axis.

    By Debye's expansions, P_n(cos α)/|ξ_n(s)| is at most exp(s sinh b), with b = |Im α|, and is so
    at n = s cosh b. Of the path h, the length s is in the medium and the rest may be in any layer.
    """
    square = cosine * cosine
    sine = normal(1.0 - square)
    if (1j * sine * cosine.conjugate()).real < 0.0:  # On a ray, q follows −i cos α round.
        sine = -sine
    total = bessel = (of.upwards if sine.imag > 0.0 else of.downwards) * abs(sine.imag)
    decay = cosine.imag
    for j in range(1, len(of.epsilon)):
        here = normal(of.epsilon[j] - 1.0 + square).imag
        decay = min(decay, here)
        if here < 0.0 and j <= len(of.thickness):
            total -= 2 * of.thickness[j - 1] * here
    n, lag = of.degree, cosine.imag - decay
    h = of.farthest if decay < 0.0 else of.nearest
    h = max(h, min(n / math.sqrt(1.0 + cosine.imag * cosine.imag), of.size))
    s = min(n / math.sqrt(1.0 + lag * lag), min(h, of.size))
    exp_b = math.sqrt(max(norm(cosine + 1j * sine), norm(cosine - 1j * sine)))
    if s * (exp_b + 1 / exp_b) <= 2 * n:
        total += s * (exp_b - 1 / exp_b) / 2
    else:
        root = math.sqrt(max(n * n - s * s, 0.0))
        total += n * math.log(exp_b * s / (n + root)) + root
    return max(total - s * lag - h * decay, bessel - 300.0)  # J itself must not overflow.


@borrowing
def survey(of: Integrand, versine: complex, start: complex, step: complex) -> tuple[int, int]:
    """The nodes for u from `start`, at which 1 − cos α is `versine`, and the turns of D."""
    table, cosine, sine = of.table, of.angles[0], of.angles[1]
    highest = -math.inf
    for n in range(len(SAMPLES)):
        offset = SAMPLES[n] * step
        here = versine - 1j * offset * (2 * start + offset)
        cosine[n], sine[n] = 1.0 - here, cmath.sqrt(here * (2.0 - here))
        if n % 2 == 0:
            highest = max(highest, growth(of, cosine[n]))
    recur(of.epsilon, of.thickness, 1.0, cosine, sine, table)
    eta, turns = clearance(table, of.thickness, of.exponent)
    for branch in of.branches:
        foci = math.sqrt(norm(branch - start)) + math.sqrt(norm(branch - start - step))
        eta = min(eta, math.acosh(max(foci / math.sqrt(norm(step)), 1.0)))
    if eta < LEAST_CLEARANCE or highest > MOST_GROWTH:
        return UNRESOLVED, 0
    if highest < -of.exponent:
        return 0, turns
    best = float(UNRESOLVED)
    while True:
        major, minor, bound = math.cosh(eta), math.sinh(eta), highest
        for point in _CIRCLE:
            u = start + 0.5 * step * complex(1.0 + major * point.real, minor * point.imag)
            bound = max(bound, growth(of, 1j * u * u))
        count = (of.exponent + bound) / (2 * eta)
        if not count < best:
            return math.ceil(best) + 2, turns  # Two more are for u du and a dipole's q².
        best, eta = count, 0.8 * eta
