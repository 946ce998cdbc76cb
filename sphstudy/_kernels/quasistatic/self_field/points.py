"""The self-field at unrelated points: multipoles below order K, then the spheroidal series.

Most materials have a small |μ| and share one K. For them every loop runs across points, without
calls or branches, and compiles to vector instructions. Only the others sum their multipoles alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.resonance import without_resonances
from sphstudy._kernels.quasistatic.self_field import multipole, spheroidal
from sphstudy._special.complexes import reciprocal, scaled

Counts = NDArray[np.uint16]

_AUTO, _SPHEROIDAL, _SPHERICAL = range(3)
_METHODS = {"auto": _AUTO, "spheroidal": _SPHEROIDAL, "spherical": _SPHERICAL}
_COMMON_SHIFT = 8
_BATCH = 8192  # Points sorted at a time: their arrays stay in the cache.
_LANES = 64  # Points that go through the recurrence together.
# The rows of their working array. _OUT starts four: both parts of both fields.
_RE, _IM, _DELTA, _SHIFT, _LAST, _POWER, _NU_RE, _NU_IM, _Q, _D, _SUM_RE, _SUM_IM, _OUT = range(13)


def evaluate(eps: Complex, gap: Real, method: str, rtol: float) -> Complex:
    """E⊥/E0 and E∥/E0, in two rows, for 1-D `eps` and `gap`."""
    eps = without_resonances(eps, gap)
    fields = np.empty((2, len(eps)), complex)
    for start in range(0, len(eps), _BATCH):
        batch = slice(start, start + _BATCH)
        delta = gap[batch] * (2.0 + gap[batch])
        shift, terms = np.empty(len(delta)), np.empty(len(delta), np.uint16)
        points = eps[batch], delta, shift, terms
        _plan(*points, float(rtol))
        results = np.empty(len(delta)), fields[0, batch], fields[1, batch]
        if method == "spherical" or shift.max() > _COMMON_SHIFT:
            _sum_long_heads(*points, *results, _METHODS[method], float(rtol))
        if method != "spherical":
            order = np.argsort(terms, kind="stable")  # A radix sort, for 16 bits.
            _finish(*points, *results, order[len(terms) - np.count_nonzero(terms) :])
    return fields


@compiled
def _plan(eps: Complex, delta: Real, shift: Real, terms: Counts, rtol: float) -> None:
    """K, and the terms of L that leave a relative error below `rtol`, in Im E and in E.

    `_finish` in effect replaces 1/(1−xt) in L = ∫ t^(ν−1) dt/(1−xt) by a polynomial whose relative
    error is P_N(2t−1)/P_N(ξ). `share` bounds the part of the result that L carries. It falls like
    δ³, so the count peaks near d/a = 1e-4 and does not grow as the gap closes. At the common K,
    t^(ν−1) is so smooth that the error is rather Q_N(ξ)/P_N(ξ), and half the terms do.
    """
    for i in range(len(eps)):
        size = 1.0 / math.sqrt((eps[i].real + 1.0) ** 2 + eps[i].imag ** 2 + 1e-60)  # |μ|
        common = not size > _COMMON_SHIFT / 3.0
        shift[i] = _COMMON_SHIFT if common else 5.0 + np.floor(1.5 * size)
        x = 1.0 / (1.0 + delta[i])
        spread = (1.0 + size) * (1.0 + size * delta[i] * x)
        share = (1.0 + 2.0 * size) * (8.0 + size) * spread * spread * (delta[i] * x * x) ** 3
        excess = share / spheroidal.tightened(rtol, eps[i])
        # The bits of a double bound its logarithm; a call to the C library would not vectorise.
        bits = np.float64(excess if excess > 1.0 else 1.0).view(np.int64)
        digits = (float(bits) * 2.0**-52 - 1022.9) * math.log(2.0)
        # ln P_N ≥ N acosh ξ less a few, and acosh(1+2δ) ≥ 2 / √(1/δ + 1/3).
        count = (digits + min(3.0, digits)) * math.sqrt(1.0 / delta[i] + 1.0 / 3.0)
        count = 2.0 + count * (0.25 if common else 0.5) if excess > 1.0 else 1.0
        terms[i] = np.int32(min(count, 65535.0))


@compiled
def _sum_long_heads(
    eps: Complex,
    delta: Real,
    shift: Real,
    terms: Counts,
    power: Real,
    perpendicular: Complex,
    parallel: Complex,
    method: int,
    rtol: float,
) -> None:
    """Sum the multipoles where K is not the common one. If they do it all, `terms` becomes 0."""
    powers = np.empty(multipole.BLOCK)
    for i in range(len(eps)):
        if method != _SPHERICAL and shift[i] == _COMMON_SHIFT:
            continue
        if math.isnan(delta[i] + eps[i].real + eps[i].imag):
            perpendicular[i] = parallel[i] = complex(np.nan, np.nan)
            terms[i] = 0
            continue
        alone = multipole.orders_needed(eps[i], delta[i], spheroidal.tightened(rtol, eps[i]))
        if method == _SPHERICAL or alone <= shift[i] + (terms[i] if method == _AUTO else 0):
            shift[i], terms[i] = alone, 0
        perpendicular[i], parallel[i], power[i] = multipole.partial_sum(
            eps[i], delta[i], int(shift[i]), powers
        )


@compiled
def _finish(
    eps: Complex,
    delta: Real,
    shift: Real,
    terms: Counts,
    power: Real,
    perpendicular: Complex,
    parallel: Complex,
    order: NDArray[np.intp],
) -> None:
    """Complete the points `order`, which rise in `terms`.

    One backward pass runs the recurrence of `legendre_q` from Q_N = 0 and sums the series by
    Horner's rule; D_0 = 1 then fixes the scale. The rows of `lane` have a fixed length, so the
    compiler can see that they do not overlap.
    """
    lane = np.empty((_OUT + 4, _LANES))
    for start in range(0, len(order), _LANES):
        lanes = min(_LANES, len(order) - start)
        for j in range(lanes):
            i = order[start + j]
            lane[_RE, j], lane[_IM, j], lane[_DELTA, j] = eps[i].real, eps[i].imag, delta[i]
            lane[_SHIFT, j], lane[_LAST, j], lane[_POWER, j] = shift[i], terms[i], power[i]
        for j in range(lanes):
            mu = spheroidal.material_constants(complex(lane[_RE, j], lane[_IM, j]))[0]
            lane[_NU_RE, j], lane[_NU_IM, j] = mu.real + lane[_SHIFT, j], mu.imag
            lane[_Q, j] = lane[_D, j] = lane[_SUM_RE, j] = lane[_SUM_IM, j] = 0.0
        for above in range(int(lane[_LAST, lanes - 1]), 0, -1):
            k, inverse = float(above), 1.0 / above
            for j in range(lanes):
                slope = 1.0 if lane[_LAST, j] == k else lane[_D, j]
                lane[_Q, j] += slope * inverse
                term = (4.0 * k - 2.0) * lane[_Q, j]
                lane[_D, j] = slope + lane[_DELTA, j] * term
                ratio = spheroidal.step(complex(lane[_NU_RE, j], lane[_NU_IM, j]), k)
                total = ratio * complex(lane[_SUM_RE, j], lane[_SUM_IM, j])
                lane[_SUM_RE, j], lane[_SUM_IM, j] = total.real + term, total.imag
        for j in range(lanes):
            series = scaled(complex(lane[_SUM_RE, j], lane[_SUM_IM, j]), 1.0 / lane[_D, j])
            one, other = _assemble(
                complex(lane[_RE, j], lane[_IM, j]),
                lane[_DELTA, j],
                lane[_SHIFT, j],
                lane[_POWER, j],
                series,
            )
            lane[_OUT, j], lane[_OUT + 1, j] = one.real, one.imag
            lane[_OUT + 2, j], lane[_OUT + 3, j] = other.real, other.imag
        for j in range(lanes):
            i = order[start + j]
            if shift[i] == _COMMON_SHIFT:
                perpendicular[i] = parallel[i] = 0j
            perpendicular[i] += complex(lane[_OUT, j], lane[_OUT + 1, j])
            parallel[i] += complex(lane[_OUT + 2, j], lane[_OUT + 3, j])


@inlined
def _assemble(
    eps: complex, delta: float, shift: float, power: float, series: complex
) -> tuple[complex, complex]:
    """What is left of E⊥ and E∥, from `series` = νxL. For a long head, `power` is x^(K+2)."""
    x = 1.0 / (1.0 + delta)
    one = other = 0j
    next_power = x * x * x if shift == _COMMON_SHIFT else 0.0
    for n in range(1, _COMMON_SHIFT):
        term = scaled(multipole.polarisability(eps, float(n)), (n + 1.0) * next_power)
        one, other = one + scaled(term, n + 1.0), other + scaled(term, 0.5 * n)
        next_power *= x
    mu, beta = spheroidal.material_constants(eps)
    beta = scaled(beta, next_power if shift == _COMMON_SHIFT else power)
    line = scaled(series * reciprocal(mu + shift), 1.0 + delta) * mu * (1.0 - mu)
    a0, a1, a2, b0, b1, b2 = spheroidal.quadratics(delta, shift)
    return (
        one + beta * (a0 + mu * (a1 + mu * a2) + (mu - 1.0) * line),
        other + beta * (b0 + mu * (b1 + mu * b2) + 0.5 * mu * line),
    )
