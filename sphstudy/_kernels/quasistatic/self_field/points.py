"""The self-field at unrelated points: multipoles below order K, then the spheroidal series.

Most materials have a small |μ| and share one K. For them every loop runs across points, without
calls or branches, and compiles to vector instructions. Only the others sum their multipoles alone.

Q_n comes from the forward recurrence, whose error grows as P_n(1+2δ). But Σ (2n+1) c_n P_n is
ν x^(1−ν), and the series has the weight x^K, so only x^(−μ) of that growth is left. Where that is
large, the multipoles do it all.
"""

import math

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.resonance import without_resonances
from sphstudy._kernels.quasistatic.self_field import multipole, spheroidal
from sphstudy._special.complexes import load, norm, reciprocal, scaled, store
from sphstudy._special.legendre_q import lowest_q

_COMMON_SHIFT = 8
_LANES = 64  # Points that go through the series together.
# The rows of their working array. A complex number takes two, and `_OUT` has E⊥ and then E∥.
_EPS, _NU, _C, _SUM, _OUT = 0, 2, 4, 6, 8
_SHIFT, _POWER, _DELTA, _Q, _D, _FALL, _LEFT, _FACTOR, _ROWS = range(12, 21)
_NO_HEADS = np.empty((0, 6))


def evaluate(
    eps: Complex, gap: Real, size: Real | None, weights: Real, method: str, rtol: float
) -> Real:
    """For 1-D arrays, a row for each point: `weights` times both parts of E⊥/E0 and of E∥/E0.

    With `size`, k1·a, each such sum S becomes 1 + 1.5 S/(k1·a)³.
    """
    eps, out = without_resonances(eps, gap), np.empty((len(eps), len(weights)))
    points = eps, gap, gap[:0] if size is None else size, weights, float(rtol), out
    done = 0 if method == "spherical" else _sum(*points, _NO_HEADS, 0)
    if done < len(eps):  # Only now are the long heads compiled.
        heads = np.zeros((len(eps) - done, 6))
        _long_heads(eps[done:], gap[done:], method == "spherical", float(rtol), heads)
        _sum(*points, heads, done)
    return out


@compiled
def _is_common(eps: complex, delta: float) -> bool:
    """Whether |μ| is small enough for the common K, and for the forward recurrence."""
    least = 0.375 if delta < 0.75 else 1.0 if delta > 2.0 else 0.5 * delta
    return not norm(eps + 1.0) < least * least


@compiled
def _long_heads(eps: Complex, gap: Real, spherical: bool, rtol: float, heads: Real) -> None:
    """A row for each point: E⊥ and E∥ from the multipoles below K, K, and x^(K+2).

    K is 0 where it is the common one, and the power is 0 where the multipoles do it all.
    """
    powers = np.empty(multipole.BLOCK)
    for i in range(len(eps)):
        delta = gap[i] * (2.0 + gap[i])
        if math.isnan(delta + norm(eps[i])) or (_is_common(eps[i], delta) and not spherical):
            continue
        size = 1.0 / math.sqrt(norm(eps[i] + 1.0) + 1e-60)  # |μ|
        alone = multipole.orders_needed(eps[i], delta, spheroidal.tightened(rtol, eps[i]))
        shift = alone if spherical or size * delta > 2.0 else 5.0 + np.floor(1.5 * size)
        one, other, power = multipole.partial_sum(eps[i], delta, int(shift), powers)
        heads[i, 0], heads[i, 1], heads[i, 2], heads[i, 3] = (
            one.real,
            one.imag,
            other.real,
            other.imag,
        )
        heads[i, 4], heads[i, 5] = shift, 0.0 if shift == alone else power


@compiled
def _sum(
    eps: Complex,
    gap: Real,
    size: Real,
    weights: Real,
    rtol: float,
    out: Real,
    heads: Real,
    first: int,
) -> int:
    """Fill `out` from the point `first` on, until one needs `heads`. Returns how far it came."""
    lane = np.empty((_ROWS, _LANES))
    for start in range(first, len(eps), _LANES):
        lanes, base = np.uint64(min(_LANES, len(eps) - start)), np.uint64(start)
        for j in range(lanes, np.uint64(_LANES)):  # Idle lanes
            lane[_EPS, j] = lane[_EPS + 1, j] = lane[_DELTA, j] = lane[_FACTOR, j] = np.nan
        for j in range(lanes):
            store(lane, _EPS, j, eps[base + j])
            lane[_DELTA, j] = gap[base + j] * (2.0 + gap[base + j])
            lane[_FACTOR, j] = size[base + j] if len(size) else 1.0
        if not _short_heads(lane) and not len(heads):
            return start
        for j in range(lanes if len(heads) else np.uint64(0)):
            i = start - first + np.int64(j)
            for row in range(6 if heads[i, 4] else 0):
                lane[_OUT + row, j] = heads[i, row]
        _add_tails(lane, rtol)
        one, strength = (1.0, 1.5) if len(size) else (0.0, 1.0)
        for j in range(_LANES):
            lane[_FACTOR, j] = strength / (lane[_FACTOR, j] * lane[_FACTOR, j] * lane[_FACTOR, j])
        for k in range(len(weights)):
            a, b, c, d = weights[k, 0], weights[k, 1], weights[k, 2], weights[k, 3]
            for j in range(lanes):
                total = a * lane[_OUT, j] + b * lane[_OUT + 1, j]
                total += c * lane[_OUT + 2, j] + d * lane[_OUT + 3, j]
                out[base + j, k] = one + lane[_FACTOR, j] * total
    return len(eps)


@compiled
def _short_heads(lane: Real) -> bool:
    """Sum the multipoles below the common K. Returns whether that suits all lanes."""
    if lane.shape[1] != _LANES:  # Now the compiler knows that the rows do not overlap.
        return False
    suits = True
    for j in range(np.uint64(_LANES)):
        eps, x = load(lane, _EPS, j), 1.0 / (1.0 + lane[_DELTA, j])
        suits &= _is_common(eps, lane[_DELTA, j])
        one, other, power = 0j, 0j, x * x * x
        for n in range(1, _COMMON_SHIFT):
            term = scaled(multipole.polarisability(eps, float(n)), (n + 1.0) * power)
            one, other = one + scaled(term, n + 1.0), other + scaled(term, 0.5 * n)
            power *= x
        store(lane, _OUT, j, one)
        store(lane, _OUT + 2, j, other)
        lane[_SHIFT, j], lane[_POWER, j] = _COMMON_SHIFT, power
    return suits


@compiled
def _add_tails(lane: Real, rtol: float) -> None:
    """Add all orders from K on.

    The terms from N on add less than |c_N/ν| D_N/(1−x) to L, and D_N falls as (1+4δ)^(−N) at
    least. `_LEFT` is the square of that over the error allowed, which is set by the closed-form
    part or by the first multipole. No factor ν − k counts for less than 1, as Im c_N survives it.
    """
    if lane.shape[1] != _LANES:
        return
    for j in range(np.uint64(_LANES)):
        eps, delta, shift = load(lane, _EPS, j), lane[_DELTA, j], lane[_SHIFT, j]
        mu = spheroidal.material_constants(eps)[0]
        size, r = 1.0 + math.sqrt(norm(mu)), 1.0 + delta
        by_tail = delta * delta if delta * shift < 1.0 else 1.0 / (shift * shift)
        by_head = lane[_POWER, j] * (r * r * size) * (r * r * size) / delta
        left = 16.0 * size * size * size * (by_head if by_head < by_tail else by_tail)
        left /= (mu.real + shift) * spheroidal.tightened(rtol, eps)
        store(lane, _NU, j, mu + shift)
        store(lane, _C, j, 1.0 + 0j)
        lane[_Q, j], lane[_D, j] = lowest_q(delta), 1.0
        store(lane, _SUM, j, complex(lane[_Q, j]))
        lane[_FALL, j], lane[_LEFT, j] = (
            1.0 / (1.0 + 8.0 * delta * (1.0 + 2.0 * delta)),
            left * left,
        )
    k, busy = 0.0, True
    while busy:
        k, busy = k + 1.0, False
        for j in range(np.uint64(_LANES)):
            nu = load(lane, _NU, j)
            c = load(lane, _C, j) * spheroidal.step(nu, k)
            d = lane[_D, j] - (4.0 * k - 2.0) * lane[_DELTA, j] * lane[_Q, j]
            q = lane[_Q, j] - d * (1.0 / k)
            above = norm(nu - k) if norm(nu - k) > 1.0 else 1.0
            left = lane[_LEFT, j] * lane[_FALL, j] * above * (1.0 / norm(nu + k))
            q, d, left = (q, d, left) if left > 1.0 else (0.0, 0.0, 0.0)
            busy |= left > 1.0
            store(lane, _C, j, c)
            store(lane, _SUM, j, load(lane, _SUM, j) + scaled(c, (2.0 * k + 1.0) * q))
            lane[_Q, j], lane[_D, j], lane[_LEFT, j] = q, d, left
    for j in range(np.uint64(_LANES)):
        delta, power = lane[_DELTA, j], lane[_POWER, j]
        mu, beta = spheroidal.material_constants(load(lane, _EPS, j))
        line = load(lane, _SUM, j) * reciprocal(load(lane, _NU, j))
        line = scaled(line, 2.0 * (1.0 + delta)) * mu * (1.0 - mu)
        a0, a1, a2, b0, b1, b2 = spheroidal.quadratics(delta, lane[_SHIFT, j])
        one = scaled(beta, power) * (a0 + mu * (a1 + scaled(mu, a2)) + (mu - 1.0) * line)
        other = scaled(beta, power) * (b0 + mu * (b1 + scaled(mu, b2) + scaled(line, 0.5)))
        one, other = (one, other) if power else (0j, 0j)
        store(lane, _OUT, j, load(lane, _OUT, j) + one)
        store(lane, _OUT + 2, j, load(lane, _OUT + 2, j) + other)
