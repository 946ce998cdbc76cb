"""The self-field at unrelated points: multipoles below order K, then the spheroidal series.

Most materials have a small |μ| and share one K. For them every loop runs across points, without
calls or branches, and compiles to vector instructions. Only the others sum their multipoles alone.

Q_n comes from the forward recurrence, whose error grows as P_n(1+2δ). But Σ (2n+1) c_n P_n is
ν x^(1−ν), and the series has the weight x^K, so only x^(−μ) of that growth is left. Where that is
large, the multipoles do it all.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.resonance import without_resonances
from sphstudy._kernels.quasistatic.self_field import multipole, spheroidal
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import Record, load, record, store
from sphstudy._special.legendre_q import lowest_q

_COMMON_SHIFT = 8
_LANES = 64  # Points that go through the series together.
_POINTS = record(
    _LANES,
    eps=complex,
    delta=float,
    factor=float,  # k1·a, and in the end the factor of the sums
    perpendicular=complex,
    parallel=complex,
    shift=float,  # K
    power=float,  # x^(K+2)
    nu=complex,
    c=complex,
    q=float,  # Q_n and D_n, as in `legendre_q`
    d=float,
    line=complex,  # The sum in L so far
    decay=float,
    left=float,
)

#: The multipoles below a K of the point's own. K is 0 where it is the common one, and the power is
#: 0 where the multipoles do it all.
_HEAD = np.dtype(
    [("perpendicular", complex), ("parallel", complex), ("shift", float), ("power", float)]
)
_NO_HEADS = np.empty(0, _HEAD)


def evaluate(
    eps: Complex, gap: Real, size: Real | None, weights: Real, method: str, rtol: float
) -> Real:
    """For 1-D arrays, a row for each point: `weights` times both parts of E⊥/E0 and of E∥/E0.

    With `size`, k1·a, each such sum S becomes 1 + 1.5 S/(k1·a)³.
    """
    eps, out = without_resonances(eps, gap), np.empty((len(eps), len(weights)))
    points = eps, gap, gap[:0] if size is None else size, weights, float(rtol), out
    lanes = np.empty(1, _POINTS)
    done = 0 if method == "spherical" else _sum(*points, lanes, _NO_HEADS, 0)
    if done < len(eps):  # Only now are the long heads compiled.
        heads = np.zeros(len(eps) - done, _HEAD)
        _long_heads(eps[done:], gap[done:], method == "spherical", float(rtol), heads)
        _sum(*points, lanes, heads, done)
    return out


@compiled
def _is_common(eps: complex, delta: float) -> bool:
    """Whether |μ| is small enough for the common K, and for the forward recurrence."""
    least = 0.375 if delta < 0.75 else 1.0 if delta > 2.0 else 0.5 * delta
    return not norm(eps + 1.0) < least * least


@compiled
def _long_heads(
    eps: Complex, gap: Real, spherical: bool, rtol: float, heads: NDArray[np.void]
) -> None:
    powers = np.empty(multipole.BLOCK)
    for i in range(len(eps)):
        delta = gap[i] * (2.0 + gap[i])
        if math.isnan(delta + norm(eps[i])) or (_is_common(eps[i], delta) and not spherical):
            continue
        size = 1.0 / math.sqrt(norm(eps[i] + 1.0) + 1e-60)  # |μ|
        alone = multipole.orders_needed(eps[i], delta, spheroidal.tightened(rtol, eps[i]))
        shift = alone if spherical or size * delta > 2.0 else 5.0 + np.floor(1.5 * size)
        head, sums = heads[i], multipole.partial_sum(eps[i], delta, int(shift), powers)
        head.perpendicular, head.parallel = sums[0], sums[1]
        head.shift, head.power = shift, 0.0 if shift == alone else sums[2]


@compiled
def _sum(
    eps: Complex,
    gap: Real,
    size: Real,
    weights: Real,
    rtol: float,
    out: Real,
    work: NDArray[np.void],
    heads: NDArray[np.void],
    first: int,
) -> int:
    """Fill `out` from the point `first` on, until one needs `heads`. Returns how far it came."""
    at = work[0]
    for start in range(first, len(eps), _LANES):
        lanes, base = np.uint64(min(_LANES, len(eps) - start)), np.uint64(start)
        for j in range(lanes, np.uint64(_LANES)):  # Idle lanes
            at.eps.real[j] = at.eps.imag[j] = at.delta[j] = at.factor[j] = np.nan
        for j in range(lanes):
            store(at.eps, j, eps[base + j])
            at.delta[j] = gap[base + j] * (2.0 + gap[base + j])
            at.factor[j] = size[base + j] if len(size) else 1.0
        if not _short_heads(at) and not len(heads):
            return start
        for j in range(lanes if len(heads) else np.uint64(0)):
            head = heads[start - first + np.int64(j)]
            if head.shift:
                store(at.perpendicular, j, head.perpendicular)
                store(at.parallel, j, head.parallel)
                at.shift[j], at.power[j] = head.shift, head.power
        _add_tails(at, rtol)
        one, strength = (1.0, 1.5) if len(size) else (0.0, 1.0)
        for j in range(_LANES):
            at.factor[j] = strength / (at.factor[j] * at.factor[j] * at.factor[j])
        for k in range(len(weights)):
            a, b, c, d = weights[k, 0], weights[k, 1], weights[k, 2], weights[k, 3]
            for j in range(lanes):
                total = a * at.perpendicular.real[j] + b * at.perpendicular.imag[j]
                total += c * at.parallel.real[j] + d * at.parallel.imag[j]
                out[base + j, k] = one + at.factor[j] * total
    return len(eps)


@compiled
def _short_heads(at: Record) -> bool:
    """Sum the multipoles below the common K. Returns whether that suits all lanes."""
    suits = True
    for j in range(_LANES):
        eps, x = load(at.eps, j), 1.0 / (1.0 + at.delta[j])
        suits &= _is_common(eps, at.delta[j])
        one, other, power = 0j, 0j, x * x * x
        for n in range(1, _COMMON_SHIFT):
            term = scaled(multipole.polarisability(eps, float(n)), (n + 1.0) * power)
            one, other = one + scaled(term, n + 1.0), other + scaled(term, 0.5 * n)
            power *= x
        store(at.perpendicular, j, one)
        store(at.parallel, j, other)
        at.shift[j], at.power[j] = _COMMON_SHIFT, power
    return suits


@compiled
def _add_tails(at: Record, rtol: float) -> None:
    """Add all orders from K on.

    The terms from N on add less than |c_N/ν| D_N/(1−x) to L, and D_N falls as (1+4δ)^(−N) at
    least. `left` is the square of that over the error allowed, which is set by the closed-form
    part or by the first multipole. No factor ν − k counts for less than 1, as Im c_N survives it.
    """
    for j in range(_LANES):
        eps, delta, shift = load(at.eps, j), at.delta[j], at.shift[j]
        mu = spheroidal.material_constants(eps)[0]
        size, r = 1.0 + math.sqrt(norm(mu)), 1.0 + delta
        by_tail = delta * delta if delta * shift < 1.0 else 1.0 / (shift * shift)
        by_head = at.power[j] * (r * r * size) * (r * r * size) / delta
        left = 16.0 * size * size * size * (by_head if by_head < by_tail else by_tail)
        left /= (mu.real + shift) * spheroidal.tightened(rtol, eps)
        store(at.nu, j, mu + shift)
        store(at.c, j, 1.0 + 0j)
        at.q[j], at.d[j] = lowest_q(delta), 1.0
        store(at.line, j, complex(at.q[j]))
        at.decay[j], at.left[j] = 1.0 / (1.0 + 8.0 * delta * (1.0 + 2.0 * delta)), left * left
    k, busy = 0.0, True
    while busy:
        k, busy = k + 1.0, False
        for j in range(_LANES):
            nu = load(at.nu, j)
            c = load(at.c, j) * spheroidal.step(nu, k)
            d = at.d[j] - (4.0 * k - 2.0) * at.delta[j] * at.q[j]
            q = at.q[j] - d * (1.0 / k)
            above = norm(nu - k) if norm(nu - k) > 1.0 else 1.0
            left = at.left[j] * at.decay[j] * above * (1.0 / norm(nu + k))
            q, d, left = (q, d, left) if left > 1.0 else (0.0, 0.0, 0.0)
            busy |= left > 1.0
            store(at.c, j, c)
            store(at.line, j, load(at.line, j) + scaled(c, (2.0 * k + 1.0) * q))
            at.q[j], at.d[j], at.left[j] = q, d, left
    for j in range(_LANES):
        delta, power = at.delta[j], at.power[j]
        mu, beta = spheroidal.material_constants(load(at.eps, j))
        line = load(at.line, j) * reciprocal(load(at.nu, j))
        line = scaled(line, 2.0 * (1.0 + delta)) * mu * (1.0 - mu)
        a0, a1, a2, b0, b1, b2 = spheroidal.quadratics(delta, at.shift[j])
        one = scaled(beta, power) * (a0 + mu * (a1 + scaled(mu, a2)) + (mu - 1.0) * line)
        other = scaled(beta, power) * (b0 + mu * (b1 + scaled(mu, b2) + scaled(line, 0.5)))
        one, other = (one, other) if power else (0j, 0j)
        store(at.perpendicular, j, load(at.perpendicular, j) + one)
        store(at.parallel, j, load(at.parallel, j) + other)
