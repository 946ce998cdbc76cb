"""Series in the offset spheroidal harmonics Q_n(ξ) P_n(η).

The paper takes point images out of the sum. They cancel against it far from the sphere and near
ε = −1, so `converge` leaves them in, as the paper does for its coefficients a_n. Re-expanding the
spherical weights 1/(nν+1) (without n = 0), n/(nν+1) and n²/(nν+1) gives coefficients that follow
from c_n with no division by ν:

    g_n = −g_{n−1} + 2h,    α_n = α_{n−1} + 2nh,    γ_n = γ_{n−1} + n (α_{n−1} + α_n),

with h = c_{n−1} / (nν + 1). What remains is the growth of c_n when Re ν < 0, which is tracked.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields.geometry import CHARGE, PARALLEL, Position
from sphstudy._kernels.quasistatic.fields.weights import Weights, next_c, resonant_order
from sphstudy._special.complexes import magnitude, scaled
from sphstudy._special.legendre_p import advance
from sphstudy._special.legendre_q import legendre_q

#: A series whose Q_n fall by more than e to this power has long since cancelled.
_DEEPEST = 400.0

Counts = NDArray[np.int64]


@compiled
def _end_of_growth(nu: complex, decay: float) -> float:
    """The order past which |c_n| grows more slowly than decay^(−n/2)."""
    if nu.real >= 0.0:
        return 0.0
    square = nu.real * nu.real + nu.imag * nu.imag
    middle = -nu.real * (1.0 + decay) / (1.0 - decay)
    margin = middle * middle - square
    return (middle + math.sqrt(margin)) / square if margin > 0.0 else 0.0


@compiled
def _sum(
    m: float,
    point: tuple[float, float, float, float, float, float],
    coefficients: Complex,
    first: Real,
    second: Real,
    terms: Counts,
    sums: Complex,
    i: int,
) -> float:
    """Fill sums[:, i, j] with the orders from 1 to below terms[i, j]; return Σ|term|.

    `first` and `second` hold Q_n and D_n, in the form of `legendre_q`.
    """
    t, sin, span, excess, eta, versine = point
    gradient = len(sums) > 1
    side = math.copysign(1.0, eta)
    square = excess * (excess + 2.0)  # ξ² − 1
    inverse = 1.0 / square
    # t ∂ξ/∂t and t ∂η/∂t. Also ∂η/∂u = −∂ξ/∂u = 1/D.
    eta_u = 1.0 / span
    xi_t, eta_t = -0.5 * t * eta_u * square, -0.5 * t * eta_u * versine * (2.0 - versine)
    y, d = (abs(eta), -versine) if m == 0.0 else (1.0, 0.0)
    y1, d1 = 1.0, 0.0
    # The recurrence runs at |η|, and the sign of η goes into the scale.
    scale = 2.0 * side if m == 0.0 else -2.0 / t
    tilt = sin if m else 1.0
    f = f_t = f_u = 0j
    mass = 0.0
    done = 1
    for j in range(terms.shape[1]):
        for n in range(done, terms[i, j]):
            k = float(n)
            q = first[n]
            q_xi = (k * excess * q - second[n]) * inverse
            if m:
                q, q_xi = q_xi, (k * (k + 1.0) * q - 2.0 * (1.0 + excess) * q_xi) * inverse
            factor = scale * (2.0 * k + 1.0)
            c = coefficients[n]
            term = factor * q * y
            f += scaled(c, term)
            size = abs(term)
            if gradient:
                steep = 0.5 * k * (k + 1.0)  # P_n′(1)
                by_xi = factor * q_xi * y
                by_eta = factor * q * side * y1 * (0.5 * (steep - 1.0) if m else steep)
                term = by_xi * xi_t + by_eta * eta_t - m * term
                f_t += scaled(c, term)
                size += abs(term) * tilt
                term = (by_eta - by_xi) * eta_u
                f_u += scaled(c, term)
                size += abs(term) * sin * tilt
                y1, d1 = advance(k, m + 1.0, versine, y1, d1)
            mass += size * magnitude(c)
            y, d = advance(k, m, versine, y, d)
            scale *= side
        done = terms[i, j]
        sums[0, i, j] = f
        if gradient:
            sums[1, i, j], sums[2, i, j] = f_t, f_u
    return mass


def converge(
    source: int, rows: int, at: Position, weights: Weights, cut: Real
) -> tuple[Complex, Real, Counts]:
    """The sums, leaving out a tail below `cut`; their rounding error; and the terms used."""
    count = len(cut)
    sums, rounding = np.empty((rows, count, 1), complex), np.empty(count)
    terms = np.empty((count, 1), np.int64)
    # Q_n falls by a factor of exp(arccosh ξ) for each order.
    capacity = int(_DEEPEST / np.arccosh(1 + at.excess.min())) + 3
    work = np.empty(capacity, complex), np.empty(capacity), np.empty(capacity), np.empty(capacity)
    _converge(source, at, weights, cut, *work, sums, rounding, terms)
    return sums[..., 0], rounding, terms[:, 0]


@compiled
def _converge(
    source: int,
    at: Position,
    weights: Weights,
    cut: Real,
    coefficients: Complex,
    envelope: Real,
    q: Real,
    d: Real,
    sums: Complex,
    rounding: Real,
    terms: Counts,
) -> None:
    m = 1.0 if source == PARALLEL else 0.0
    nu = slope = offset = c = g = alpha = gamma = 0j
    known = 0
    envelope[0] = 0.0
    for i in range(len(cut)):
        # The coefficients are kept, and extended, for as long as neighbours share their weights.
        if (
            i == 0
            or nu != weights.nu[i]
            or slope != weights.slope[i]
            or offset != weights.offset[i]
        ):
            nu, slope, offset = weights.nu[i], weights.slope[i], weights.offset[i]
            known, c, g, alpha, gamma = 0, 1.0 + 0j, 0j, 0j, 0j
        t, excess = at.t[i], at.excess[i]
        sinh = math.sqrt(excess * (excess + 2.0))
        decay = 1.0 / (1.0 + excess + sinh)
        least = _end_of_growth(nu, decay)
        if least > 2.0 and not resonant_order(nu, magnitude(slope) + magnitude(offset), t, cut[i]):
            least = 0.0
        if least < 8.0 / (excess + sinh):  # Until then the terms may be rising.
            least = 8.0 / (excess + sinh)
        # Q_n < √(π / ((2n+1) sinh)) decay^(n+½), and a derivative brings a factor of about n.
        root = math.sqrt(decay)
        bound = 2.0 * math.sqrt(math.pi / sinh) * root / (1.0 - root)
        steepness = 0.0
        if len(sums) > 1:
            steepness = 2.0 * sinh * t / at.span[i] * (at.sin[i] if m else 1.0)
        if m:
            bound /= t * sinh
        floor, limit = bound * math.exp(-_DEEPEST), cut[i]

        n, converged = 0, False
        while not converged and bound > floor and n + 1 < len(q):
            n += 1
            k = float(n)
            if n > known:
                known = n
                h, c = next_c(k, nu, c)
                g, before, alpha = 2.0 * h - g, alpha, alpha + 2.0 * k * h
                if k * k * magnitude(nu) < 4.0:
                    gamma += k * (before + alpha)
                else:  # The recurrence cancels once α_n alternates; this while α_n ≈ n (n+1).
                    gamma = (k * (k + 1.0) - alpha) / nu
                value = 0j if source == CHARGE else slope * gamma + offset * alpha
                coefficients[n] = value if m else value + slope * alpha + offset * g
                size = magnitude(coefficients[n]) * math.sqrt(2.0 * k + 1.0) * (1.0 + m * k)
                envelope[n] = envelope[n - 1] if size < envelope[n - 1] else size
            bound *= decay
            converged = k >= least and envelope[n] * bound * (1.0 + steepness * (k + 1.0)) <= limit
        if not converged:
            terms[i, 0], rounding[i] = 0, np.inf
            for row in range(len(sums)):
                sums[row, i, 0] = np.nan
            continue

        # Miller's method. Starting at the last term is enough: the start's error falls
        # twice as fast as the terms rise.
        q_n, d_n = 1.0, (n + 0.5) * (excess + sinh)
        for order in range(n, 0, -1):
            q[order], d[order] = q_n, d_n
            q_n += d_n * (1.0 / order)
            d_n += (2 * order - 1) * excess * q_n
        norm = 1.0 / d_n
        for order in range(1, n + 1):
            q[order] *= norm
            d[order] *= norm
        terms[i, 0] = n + 1
        point = t, at.sin[i], at.span[i], excess, at.eta[i], at.eta_versine[i]
        mass = _sum(m, point, coefficients, q, d, terms, sums, i)
        rounding[i] = EPSILON * mass * (1.0 + 0.25 * math.sqrt(n))
        if nu.real < -0.5 * (nu.real * nu.real + nu.imag * nu.imag):
            rounding[i] *= 2.0  # Re μ < −½: the errors of the growing c_n count as well.


@compiled
def partial_sums(
    source: int, at: Position, nu: Complex, terms: Counts, sums: Complex, mass: Real
) -> None:
    """Fill sums[:, i, j] with the paper's series for the weights 1/(nν+1), from order 1 on.

    Its coefficients are c_n, or α_n = μ (1 − c_n) for the parallel dipole. `terms` ascends along j.
    `mass` gets the sum of the terms' sizes.
    """
    m = 1.0 if source == PARALLEL else 0.0
    for i in range(len(terms)):
        count = terms[i, -1]
        q, d, coefficients = np.empty(count), np.empty(count), np.empty(count, np.complex128)
        legendre_q(at.excess[i], q, d)
        c, alpha = 1.0 + 0j, 0j
        for n in range(1, count):
            h, c = next_c(float(n), nu[i], c)
            alpha += 2.0 * n * h
            # Once Q_n has underflowed the terms are zero, even if c_n goes on to overflow.
            coefficients[n] = 0j if q[n] == 0.0 else alpha if m else c
        point = at.t[i], at.sin[i], at.span[i], at.excess[i], at.eta[i], at.eta_versine[i]
        mass[i] = _sum(m, point, coefficients, q, d, terms, sums, i)
