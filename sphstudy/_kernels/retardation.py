"""Rough rates near a bare sphere in both models, to tell how far apart the two are.

This runs while a sweep is defined, so it is plain NumPy: nothing waits for a compiler. With the
symbols of `_special/riccati.py`, Z = zψ′/ψ inside, and P = xψ′/ψ and X = xξ′/ξ outside,

    a_n ξ(x)² = ix (Z − εP) / ((X − P)(Z − εX)),        b_n ξ(x)² the same with 1 for ε,

which is Bohren and Huffman's (4.88).

The lowest orders, which radiate and have narrow resonances, come from the recurrences. The others
only absorb. They vary smoothly, and are sampled at doubling orders, where each recurrence is
replaced by its fixed point. Both models take the same orders, so that their ratio is good to about
a percent, and better the nearer it is to 1.
"""

from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix

_LARGEST_SIZE = 30.0  # k1·a
_FEWEST_ORDERS, _MOST_ORDERS, _DEEPEST = 3, 384, 300
_CELLS = 2**15  # Arrays of this length stay in the cache.


class Rough(NamedTuple):
    """Rates over Γ0. A first axis has the perpendicular and the parallel dipole."""

    radiative: Real
    nonradiative: Real

    @property
    def total(self) -> Real:
        lost = np.isnan(self.radiative) & (self.nonradiative > 0)  # Beside an absorption of 1e11
        return np.where(lost, 0.0, self.radiative) + self.nonradiative


def both_models(eps: Complex, size: Real, gap: Real) -> tuple[Rough, Rough]:
    """Quasi-static and full-wave rates from ε, k1·a and d/a. NaN for a sphere that is too large."""
    matrix = Matrix([eps, size], [gap])
    eps, size, gap = matrix.by_row(eps), matrix.by_row(size), matrix.by_cell(gap)
    out = np.full((*matrix.shape, 4, 2), np.nan)
    narrowest = np.fmin.reduce(gap, axis=1)
    orders = _exact_orders(eps, size, narrowest)
    for count in np.unique(orders[orders > 0]):
        rows = np.flatnonzero(orders == count)
        nodes = _sampled_orders(count, np.fmin.reduce(narrowest[rows], initial=1.0))
        step = max(1, _CELLS // (gap.shape[1] * nodes.shape[1]))
        for part in np.split(rows, range(step, len(rows), step)):
            arguments = eps[part], size[part], gap[part].T, count, nodes[..., None, None]
            out[part] = np.array([*_quasistatic(*arguments), *_full_wave(*arguments)]).transpose(
                3, 2, 0, 1
            )
    rates = np.moveaxis(matrix.as_block(out), (-2, -1), (0, 1))
    return Rough(*rates[:2]), Rough(*rates[2:])


def _exact_orders(eps: Complex, x: Real, gap: Real) -> np.ndarray:
    """How many orders to take one by one: a power of two times the fewest, or 0 for none."""
    pole = -1 / (1 + eps.real)  # The order of the plasmon resonance
    is_narrow = (abs(eps.imag) * pole**2 < 20 * x * x) & (eps.imag != 0) & (pole * gap < 12)
    needed = np.maximum(1.3 * x + 3 * np.sqrt(x), np.where(is_narrow, 1.5 * pole + 1, 0))
    needed = np.maximum(needed, np.where(abs(eps.imag) < 0.05 * eps.real, x * abs(eps) ** 0.5, 0))
    doublings = np.ceil(np.log2(np.clip(needed, _FEWEST_ORDERS, _MOST_ORDERS) / _FEWEST_ORDERS))
    known = (x <= _LARGEST_SIZE) & ~np.isnan(eps)
    return np.where(known, _FEWEST_ORDERS * 2**doublings, 0).astype(int)


def _sampled_orders(count: int, gap: float) -> Real:
    """Orders, weights and widths: 1 to `count`, then the midpoint rule in log n.

    The width is added to a squared denominator, so that a node cannot fall on a sharp resonance.
    """
    doublings = max(np.ceil(np.log2(6 / (np.log1p(gap) * (count + 0.5)))), 0)
    higher = (count + 0.5) * 2 ** np.arange(0.5, doublings)
    exact = np.arange(1, count + 1), np.ones(count), np.zeros(count)
    return np.hstack([exact, (higher, np.log(2) * higher, np.full_like(higher, 0.25))])


def _quasistatic(eps: Complex, x: Real, gap: Real, count: int, nodes: Real) -> tuple[Real, Real]:
    """Axes are (order, gap, sphere), here and in `_full_wave`."""
    n, weight, width = nodes
    loss = weight * n * (2 * n + 1) * eps.imag / (abs(n * eps + n + 1) ** 2 + width)
    terms = loss * np.exp(-(2 * n + 4) * np.log1p(gap)) * (1.5 / x**3)
    image = (eps - 1) / (eps + 2) / (1 + gap) ** 3
    factors = np.stack([(n + 1) ** 2, n * (n + 1) / 2])[..., 0, 0]
    radiative: Any = abs(np.stack([1 + 2 * image, 1 - image])) ** 2
    return radiative, np.tensordot(factors, terms, 1)


def _full_wave(eps: Complex, x: Real, gap: Real, count: int, nodes: Real) -> tuple[Real, Real]:
    (n, weight, width), x2, y = nodes, x * x, x * (1 + gap)
    inner, outer = (_regular(z2, n, count) for z2 in (eps * x2, x2))  # Z, P
    outgoing = (x2 / (2 * n - 1) - n).astype(complex)  # X
    # ξ_n(y)/ξ_n(x) and yξ_n′(y)/ξ_n(x), from order 1, whose tiny phase must keep its digits.
    wave, slope = np.empty((2, count, *y.shape), complex)
    here, there = x2 / (1 - 1j * x), y * y / (1 - 1j * y)  # s_1
    ratio = np.sqrt((1 + y * y) / (1 + x2)) / (1 + gap) * np.exp(1j * (_phase(y) - _phase(x)))
    for m in range(1, count + 1):
        outgoing[m - 1], wave[m - 1], slope[m - 1] = here - m, ratio, ratio * (there - m)
        here, there = 1 / (2 * m + 1 - here), 2 * m + 1 - there
        ratio = ratio * there * here / (1 + gap)
        here, there = x2 * here, y * y / there

    scale = (2 * n + 1) * weight * x
    electric, magnetic = inner - eps * outgoing, inner - outgoing
    loss_a = -scale * (inner * eps.conj()).imag / (abs(electric) ** 2 + width)
    loss_b = -scale * inner.imag / abs(magnetic) ** 2

    def sums(a: Any, b: Any, wave2: Any, slope2: Any, orders: slice) -> Real:
        perpendicular = 2 * (n[orders] * (n[orders] + 1) * a[orders] * wave2).sum(0)
        parallel = (a[orders] * slope2).sum(0) + y * y * (b[orders] * wave2).sum(0)
        return 0.75 * np.stack([perpendicular, parallel]).real / y**4

    low = slice(min(count, 6 + int(2 * x.max())))  # The orders that radiate
    common = 1j * scale[low] / (outgoing - outer)[low]
    a = common * (inner - eps * outer)[low] / electric[low]
    b = common * (inner - outer)[low] / magnetic[low]
    wave2, slope2 = abs(wave) ** 2, abs(slope) ** 2
    absorbed = sums(loss_a, loss_b, wave2[low], slope2[low], low)
    radiative = 1 - sums(a, b, wave[low] ** 2, slope[low] ** 2, low) - absorbed
    radiative[abs(absorbed) > 1e11] = np.nan  # Nothing of it is left after the subtraction.
    if low.stop < count:
        absorbed = sums(loss_a, loss_b, wave2, slope2, slice(count))
    high = n[count:]
    wave2 = np.exp((y * y - x2).clip(max=high) / (high - 0.5) - 2 * high * np.log1p(gap))
    absorbed += sums(loss_a, loss_b, wave2, wave2 * high**2, slice(count, None))
    return radiative, absorbed


def _regular(z2: Any, n: Real, count: int) -> Any:
    """zψ_n′/ψ_n = n + 1 − z² u_n, by the downward recurrence of u for the first `count` orders."""

    def fixed_point(order: Real | int) -> Complex:
        return 2 / (2 * order + 3 + np.sqrt((2 * order + 3) ** 2 - 4 * z2 + 0j))

    u = np.empty(np.broadcast_shapes(n.shape, z2.shape), complex)
    u[count:] = fixed_point(n[count:])
    start = count + 2 + int(min(1.2 * np.sqrt(max(z2.real.max(), 0)), _DEEPEST))
    value = fixed_point(start + 1)
    for m in range(start, 0, -1):
        value = 1 / (2 * m + 3 - z2 * value)
        if m <= count:
            u[m - 1] = value
    return n + 1 - z2 * u


def _phase(x: Real) -> Real:
    """x − arctan x, the phase of −i·ξ_1(x)."""
    return np.where(x < 1e-2, x**3 / 3 - x**5 / 5, x - np.arctan(x))
