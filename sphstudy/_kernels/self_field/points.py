"""The self-field at unrelated points: multipoles below order K, then the spheroidal series."""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.resonance import without_resonances
from sphstudy._kernels.self_field import multipole, spheroidal

_AUTO, _SPHEROIDAL, _SPHERICAL = range(3)
_METHODS = {"auto": _AUTO, "spheroidal": _SPHEROIDAL, "spherical": _SPHERICAL}
_BATCH = 8192  # Points sorted at a time: their arrays stay in the cache.
_LANES = 64  # Points that go through the recurrence together.


def evaluate(eps: Complex, gap: Real, method: str, rtol: float) -> Complex:
    """E⊥/E0 and E∥/E0, in two columns, for 1-D `eps` and `gap`."""
    fields = np.empty((len(eps), 2), complex)
    eps = without_resonances(eps, gap)
    for start in range(0, len(eps), _BATCH):
        batch = slice(start, start + _BATCH)
        shift, power = np.empty((2, len(eps[batch])))
        terms = np.empty(len(shift), np.uint16)
        points = eps[batch], gap[batch], shift, power, terms, fields[batch]
        _begin(*points, _METHODS[method], float(rtol))
        order = np.argsort(terms, kind="stable")  # A radix sort, for 16 bits.
        if method != "spherical":
            _finish(*points, order[len(terms) - np.count_nonzero(terms) :])
    return fields


@compiled
def _terms_needed(size: float, delta: float, tolerance: float) -> float:
    """Terms of L that leave a relative error below `tolerance`, in Im E and in E, if |μ| = `size`.

    `_finish` in effect replaces 1/(1−xt) in L = ∫ t^(ν−1) dt/(1−xt) by a polynomial whose relative
    error is P_N(2t−1)/P_N(ξ). `share` bounds the part of the result that L carries. It falls like
    δ³, so the count peaks near d/a = 1e-3 and does not grow as the gap closes.
    """
    x = 1.0 / (1.0 + delta)
    spread = (1.0 + size) * (1.0 + size * delta * x)
    share = (1.0 + 2.0 * size) * (8.0 + size) * spread * spread * (delta * x * x) ** 3
    digits = max(0.0, math.log(share / tolerance))
    # ln P_N ≥ N acosh ξ less a few, and acosh(1+2δ) ≥ 2 / √(1/δ + 1/3).
    return 1.0 + math.floor(0.5 * (digits + min(3.0, digits)) * math.sqrt(1.0 / delta + 1.0 / 3.0))


@compiled
def _begin(
    eps: Complex,
    gap: Real,
    shift: Real,
    power: Real,
    terms: NDArray[np.uint16],
    fields: Complex,
    method: int,
    rtol: float,
) -> None:
    """Choose K and the terms of L (0 if multipoles do it all), and sum the multipoles."""
    powers = np.empty(multipole.BLOCK)
    for i in range(len(eps)):
        delta = gap[i] * (2.0 + gap[i])
        fields[i, 0] = fields[i, 1] = complex(np.nan, np.nan)
        terms[i] = 0
        if math.isnan(delta + eps[i].real + eps[i].imag):
            continue
        tolerance = spheroidal.tightened(rtol, eps[i])
        size = min(1e30, 1.0 / math.sqrt((eps[i].real + 1.0) ** 2 + eps[i].imag ** 2))
        orders = 4.0 + math.floor(1.5 * size)
        count = _terms_needed(size, delta, tolerance)
        # For a small K the multipoles alone can win by a few terms, less than it costs to find out.
        if method == _SPHERICAL or orders > 8.0:
            alone = multipole.orders_needed(eps[i], delta, tolerance)
            if method == _SPHERICAL or alone <= orders + (count if method == _AUTO else 0.0):
                orders, count = alone, 0.0
        fields[i, 0], fields[i, 1], power[i] = multipole.partial_sum(
            eps[i], delta, int(orders), powers
        )
        shift[i], terms[i] = orders, count


@compiled
def _finish(
    eps: Complex,
    gap: Real,
    shift: Real,
    power: Real,
    terms: NDArray[np.uint16],
    fields: Complex,
    order: NDArray[np.intp],
) -> None:
    """Add the orders from K on, at the points `order`, which rise in `terms`.

    One backward pass runs the recurrence of `legendre_q` from Q_N = 0 and sums the series by
    Horner's rule; D_0 = 1 then fixes the scale. Each step depends on the last, so the inner loop
    runs across points, where it vectorises.
    """
    nu_re, nu_im, excess = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    last, q, d = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    sum_re, sum_im = np.empty(_LANES), np.empty(_LANES)
    for start in range(0, len(order), _LANES):
        lanes = min(_LANES, len(order) - start)
        for j in range(lanes):
            i = order[start + j]
            mu = spheroidal.material_constants(eps[i])[0]
            nu_re[j], nu_im[j] = mu.real + shift[i], mu.imag
            excess[j], last[j] = 2.0 * gap[i] * (2.0 + gap[i]), terms[i]
            q[j] = d[j] = sum_re[j] = sum_im[j] = 0.0
        for above in range(int(last[lanes - 1]), 0, -1):
            k, inverse = float(above), 1.0 / above
            for j in range(lanes):
                slope = 1.0 if last[j] == k else d[j]
                q[j] += slope * inverse
                term = (2.0 * k - 1.0) * q[j]
                d[j] = slope + excess[j] * term
                ratio = spheroidal.step(complex(nu_re[j], nu_im[j]), k)
                total = ratio * complex(sum_re[j], sum_im[j])
                sum_re[j], sum_im[j] = total.real + term, total.imag
        for j in range(lanes):
            i = order[start + j]
            delta = 0.5 * excess[j]
            mu, beta = spheroidal.material_constants(eps[i])
            scale = 2.0 * (1.0 + delta) / (d[j] * (nu_re[j] ** 2 + nu_im[j] ** 2))
            line = complex(sum_re[j], sum_im[j]) * complex(scale * nu_re[j], -scale * nu_im[j])
            a0, a1, a2, b0, b1, b2 = spheroidal.quadratics(delta, shift[i])
            line *= mu * (1.0 - mu)
            fields[i, 0] += power[i] * beta * (a0 + mu * (a1 + mu * a2) + (mu - 1.0) * line)
            fields[i, 1] += power[i] * beta * (b0 + mu * (b1 + mu * b2) + 0.5 * mu * line)
