"""The paper's accelerated forms: image terms in closed form, plus a series for the remainder.

All start from a split of `geometry`'s function f, with Λ = Σ_{n≥1} t^(n+1) P_n^(m)(u) / (nν+1):

    charge          β∞ [M − Λ]
    perpendicular   β∞ [t² (u − t)/D³ + εμ (M − Λ)]
    parallel        β∞ [t²/D³ − Λ]

M is the image charge t/D less the series' order 0. The two monopoles cancel, so the difference is
taken analytically, which keeps the far field and the centre accurate.
"""

from typing import NamedTuple

import numpy as np

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields.geometry import CHARGE, PARALLEL, PERPENDICULAR, Position


class Split(NamedTuple):
    """f = closed + factor · (the series for Λ, its weights times (n + shift)^power)."""

    closed: Complex
    rounding: Real  # of the first row of `closed`
    factor: Complex
    shift: float = 0.0
    power: int = 0


def _q0_less_first_term(excess: Real) -> Real:
    """Q_0(ξ) − 1/ξ."""
    y = 1 / (1 + excess)
    series = y**3 * np.polynomial.polynomial.polyval(y * y, 1 / np.arange(3.0, 57.0, 2.0))
    return np.where(y < 0.5, series, 0.5 * np.log1p(2 / excess) - y)


def _dipole(source: int, rows: int, at: Position) -> Real:
    """The sums for the image dipole."""
    t, span = at.t, at.span
    lead = at.rest - np.where(at.cos > 0, at.versine, 1 - at.cos)  # u − t
    f = t * t / span**3
    by_t, by_u = 2 + 3 * t * lead / span**2, 3 * t / span**2  # Derivatives of ln f.
    if source == PARALLEL:
        return (f * np.stack([np.ones_like(f), by_t, by_u]))[:rows]
    return (f * np.stack([lead, lead * by_t - t, lead * by_u + 1]))[:rows]


def _charge_less_q0(rows: int, at: Position) -> Real:
    """The sums for t/D − 2 Q_0(ξ)."""
    t, span, excess, eta = at.t, at.span, at.excess, at.eta
    below = np.where(eta > 0, at.eta_versine, 1 - eta)  # 1 − η
    image, square = t / span, excess * (excess + 2)
    f = eta * image / (1 + excess) - 2 * _q0_less_first_term(excess)
    by_eta = 0.5 * image**2
    by_xi = by_eta * (below**2 - 2 * eta * excess) / square
    by_t = -0.5 * image * (by_xi * square + by_eta * below * (1 + eta))
    return np.stack([f, by_t, (by_eta - by_xi) / span])[:rows]


def split(method: str, source: int, rows: int, at: Position, epsilon: Complex) -> Split:
    """The closed-form terms of the "image", "logarithmic" or "spheroidal" form."""
    t, span, excess, eta = at.t, at.span, at.excess, at.eta
    mu = 1 / (epsilon + 1)
    strength = (epsilon - 1) * mu
    parts = [] if source == CHARGE else [strength * _dipole(source, rows, at)]
    if source == PERPENDICULAR:
        strength = strength * epsilon * mu
    if source != PARALLEL:
        monopole = _charge_less_q0(rows, at) if method == "spheroidal" else t * t * eta / span
        parts.append(strength * np.atleast_2d(monopole))

    factor, shift, power = -strength, 0.0, 0
    if method == "logarithmic" and source == PARALLEL:
        # 1/(nν+1) = μ/n − μ/(n (nν+1)), and the first part sums to a line of dipoles.
        below = at.rest + t * np.where(at.cos > 0, at.versine, 1 - at.cos)  # 1 − tu
        parts.append(-strength * mu * t * t * (1 + span) / (span * (below + span)))
        factor, power = strength * mu, -1
    elif method == "logarithmic":
        # 1/(nν+1) = μ/(n+1) + εμ/((n+1)(nν+1)), and the first part sums to 2 Q_0(ξ) − t.
        parts.append(-strength * mu * (2 * _q0_less_first_term(excess) + t * eta / (1 + excess)))
        factor, shift, power = -strength * epsilon * mu, 1.0, -1
    rounding = 4 * EPSILON * sum(abs(np.atleast_2d(part)[0]) for part in parts)
    return Split(sum(parts[1:], parts[0]), np.asarray(rounding), factor, shift, power)
