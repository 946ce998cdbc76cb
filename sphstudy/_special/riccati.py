"""Riccati–Bessel functions ψ_n(z) = z j_n(z) and ξ_n(x) = x h_n(x), in forms that cannot overflow.

    u_n(z) = ψ_{n+1} / (z ψ_n) = 1 / (2n+3 − z² u_{n+1}),      z ψ_n′/ψ_n = n + 1 − z² u_n
    s_n(x) = x ξ_{n−1} / ξ_n   = x² / (2n−1 − s_{n−1}),        x ξ_n′/ξ_n = s_n − n

u is stable downwards and s upwards, from s_0 = ix. u depends on z² alone, so it needs no square
root of the permittivity and is regular where that is zero. Both recurrences carry a small
imaginary part at full relative accuracy, which is what weak absorption and radiation need.

They are the three-term recurrence of DLMF §10.51 in ratios; the first is Bohren and Huffman's
(4.89) for the logarithmic derivative.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, inlined
from sphstudy._special.complexes import magnitude, norm, reciprocal, scaled

#: Changes only a denominator that rounds to exactly zero, at a zero of ψ_n.
_TINY = 1e-30


@inlined
def _inverse(z: complex) -> complex:
    return reciprocal(complex(z.real + _TINY, z.imag))


@inlined
def is_faint(step: complex, z2: complex) -> bool:
    """Whether changing z² by `step` changes a wave too little for a subtraction to tell."""
    return norm(step) * (magnitude(z2) + 4) < norm(z2)


@inlined
def step_u(order: float, z2: complex, u: complex) -> complex:
    """u from the same one order higher."""
    return _inverse((2 * order + 3) - z2 * u)


@inlined
def step_down(
    order: float,
    z2_in: complex,
    z2_out: complex,
    step: complex,
    u_in: complex,
    u_out: complex,
    change: complex,
) -> tuple[complex, complex, complex]:
    """u at two arguments, and the first less the second, from the same one order higher.

    `step` is `z2_in` − `z2_out`. Where it is small the difference has a recurrence of its own, in
    which nothing cancels. Its rounding errors grow with `step`, so elsewhere it is better to
    subtract.
    """
    new_in, new_out = step_u(order, z2_in, u_in), step_u(order, z2_out, u_out)
    if is_faint(step, z2_out):
        return new_in, new_out, new_in * new_out * (step * u_in + z2_out * change)
    return new_in, new_out, new_in - new_out


@inlined
def step_up(order: float, z2: complex, s: complex) -> complex:
    """s from the same one order lower. An imaginary part that no longer counts is dropped."""
    s = z2 * _inverse((2 * order - 1) - s)
    return s if math.fabs(s.imag) > 1e-140 else complex(s.real)


@inlined
def step_outgoing(
    order: float, over_z: complex, times_z: complex, xi: complex, below: complex
) -> tuple[complex, complex]:
    """ξ_n(z) and z ξ_{n−1}(z), both over ξ_n(z₀), from the same one order lower.

    With r = ξ_{n−1}(z₀)/ξ_n(z₀), `over_z` is r/z and `times_z` is r·z. By reciprocity, these are
    also the coefficients of a dipole at z in the waves that are regular at the centre.
    """
    return over_z * (scaled(xi, 2 * order - 1) - below), times_z * xi


@compiled
def last_order(x: float, exponent: float) -> int:
    """An order from which on ψ_n(x)² has fallen, and |ξ_n(x)|² has risen, by e^`exponent`."""
    return int(x + (0.28 * exponent * exponent * x) ** (1 / 3)) + 5


@compiled
def recurrence_start(order: int, z2: complex) -> int:
    """Where to start from u = 0 so that u_n(z) is exact to rounding at `order` and below."""
    size2 = math.sqrt(norm(z2))
    size = math.sqrt(size2)
    if order > 2 * size:  # Each step takes the error down by about (z/2n)².
        return order + 1 + int(19 / math.log(1.8 * (order + 1) / (size + 1e-30)))
    # Absorption makes the recurrence forget its start long before the turning point n = |z|.
    damping = math.sqrt(math.fabs(size2 - z2.real) / 2)  # |Im z|
    damped = math.sqrt(order * order + 50 * size2 / damping) + 16
    undamped = last_order(size, 50.0) + (order - size if order > size else 0.0)
    return int(damped if damped < undamped else undamped)


@compiled
def regular(y: float, sine: float, cosine: float, n_max: int, psi: NDArray[np.float64]) -> None:
    """Fill psi[:n_max + 1] with ψ_n(y) by Miller's method; the error is of the size of ψ_top.

    The scale comes from ψ_0 sin y + ψ_{−1} cos y = 1, which holds at the zeros of either too.
    """
    above, here, inverse = 0.0, 1e-100, 1.0 / y
    for n in range(n_max, -1, -1):
        psi[n] = here
        above, here = here, (2 * n + 1) * inverse * here - above
    factor = 1.0 / (above * sine + here * cosine)
    for n in range(n_max + 1):
        psi[n] *= factor


@compiled
def continue_outwards(
    order: int, x: float, gap: float, value: complex, slope: complex
) -> tuple[complex, complex]:
    """f and x f′ at x(1 + `gap`), from f and x f′ at x, for any Riccati–Bessel function f.

    Sums the Taylor series of (1+g)² f″ = (n(n+1) − x²(1+g)²) f, for max(n, x, 10)·gap ≤ 1.
    """
    wave, barrier = (x * gap) ** 2, order * (order + 1) * gap * gap
    older, old, term, following = 0j, 0j, value, scaled(slope, gap)
    value, slope = term + following, following
    for k in range(24):
        new = (
            scaled(term, barrier - wave - k * (k - 1) * gap * gap)
            - scaled(following, 2 * k * (k + 1) * gap)
            - scaled(old + old + scaled(older, gap), wave * gap)
        )
        older, old, term, following = old, term, following, scaled(new, 1 / ((k + 1) * (k + 2)))
        value += following
        slope += scaled(following, k + 2.0)
    return value, scaled(slope, 1 / gap)
