"""A rule over the real directions on one side of a stack."""

import cmath
import math
from itertools import pairwise

import numpy as np

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.planar.films import Films, arriving
from sphstudy._kernels.planar.limits import LONGEST_PANEL, MOST_TRIALS, TOO_LONG
from sphstudy._kernels.planar.poles import ANGLE, FASTEST, LEAST_CLEARANCE, SAMPLES, clearance
from sphstudy._notices import report_nan
from sphstudy._special.quadrature import gauss_legendre

#: The narrowest panel at a leaky mode. Rounding in the angle spoils a peak as 1e-16 over its width.
_SHARPEST = 1e-8

_TOO_SHARP = (
    "The substrate has a mode that leaks too slowly for its far field to be summed. Give the film "
    "that guides it some loss."
)


def _count(eta: float, degree: float, exponent: float) -> float:
    """The nodes for a phase of this Chebyshev `degree`, with the nearest pole at `eta`."""
    eta = min(eta, math.cbrt(3 * exponent / (degree + 1) / 1.1))
    return (exponent + degree * math.sinh(eta)) / (2 * eta) + 3 if eta else math.inf


def cone(
    films: Films, below: bool, sines: Real, *, length: float, radiating: int, exponent: float
) -> tuple[Real, Real, Real]:
    """cos θ, sin θ and the weights of ∫ … sin θ dθ over the medium, or over the half-space.

    The integrand is |`beam`|² times exp(i · `length` · cos α) and a polynomial whose degree is
    `radiating`. Panels end at each of `sines`. After `report_nan` there is one node, of weight NaN.

    The variable is w, with κ ∝ sinh w in the rarer half-space and cosh w in the denser. Both are
    then smooth at the critical angle, past which w is imaginary.
    """
    films = films.thinned()
    own, other = (float(films.epsilon[j].real) for j in ((-1, 0) if below else (0, -1)))
    is_denser = 0 < other < own
    scale = math.sqrt(abs(1 - other / own)) if 0 < other != own else 1.0

    def directions(w: Real) -> tuple[Real, Real, Real]:
        """cos θ, sin θ and d cos θ/dw. A negative `w` stands for an imaginary one."""
        cosine, slope = np.sinh(w), np.cosh(w)
        if is_denser:
            cosine, slope = np.where(w < 0, np.cos(w), slope), np.where(w < 0, -np.sin(w), cosine)
        cosine = np.minimum(scale * cosine, 1.0)
        return cosine, np.sqrt((1 - cosine) * (1 + cosine)), scale * slope

    def place(sine: float) -> float:
        x = math.sqrt((1 - sine) * (1 + sine)) / scale
        return math.asinh(x) if not is_denser else math.acosh(x) if x > 1 else -math.acos(x)

    branches: list[complex] = []  # Loss moves the critical angle off the place that w makes smooth.
    if not below and (other < 0 or films.epsilon[-1].imag > math.exp(-exponent)):
        inverse = cmath.acosh if is_denser else cmath.asinh
        branch = inverse(cmath.sqrt(1 - films.epsilon[-1]) / scale)
        branches = [branch, -branch, *([1j * branch, -1j * branch] if is_denser else [])]

    ends = {0.0, place(0.0), place(1.0)}
    edges = sorted({*ends, *(place(sine) for sine in sines if sine < 1)})
    waiting = list(pairwise(edges))
    rules: list[tuple[Real, Real]] = []
    while waiting:
        a, b = waiting.pop()
        cosine, sine, _ = directions(a + (b - a) * SAMPLES)
        descent = arriving(films, cosine, sine, below)
        eta = min(clearance(descent.table, descent.films.thickness, exponent)[0], 1.2)
        for branch in branches:
            eta = min(eta, abs(cmath.acosh((2 * branch - a - b) / (b - a)).real))
        eta *= eta >= LEAST_CLEARANCE
        kappa = descent.kappa[::-1] if below else descent.kappa
        steps = np.abs(kappa[:, 1:] - kappa[:, :-1]).max(axis=1) / ANGLE
        angle = np.log(kappa[0] + 1j * math.sqrt(own) * sine)  # iα
        degree = length * max(steps[0], steps[-1] * films.is_open)
        degree += min(2 * films.thickness @ steps[1:-1], FASTEST)
        degree += radiating * np.abs(angle[1:] - angle[:-1]).max() / ANGLE
        count = _count(eta, degree, exponent)
        width = cosine[-1] - cosine[0]
        is_end = a in ends or b in ends
        if is_end and width < max(math.exp(-exponent), 1e-15):
            count = 2
        elif len(rules) > MOST_TRIALS or (not eta and not is_end and b - a < _SHARPEST):
            report_nan(TOO_LONG if len(rules) > MOST_TRIALS else _TOO_SHARP)
            return cosine[8:9], sine[8:9], np.full(1, np.nan)
        if count > LONGEST_PANEL:
            waiting += [(a, (a + b) / 2), ((a + b) / 2, b)]
        else:
            nodes, weights = gauss_legendre(math.ceil(count))
            rules.append((b - (b - a) * nodes, (b - a) * weights))
    w, weights = np.concatenate(rules, axis=1)
    cosine, sine, slope = directions(w)
    return cosine, sine, slope * weights
