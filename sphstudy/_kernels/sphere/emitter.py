"""What an emitter outside the particle makes of its response: the sums over the orders.

Everything is summed on one scale: y⁴/(3/2) times the perpendicular rates and y⁴/(3/4) times the
parallel ones, with y = k1(R + d). The emitter enters through H_n = ξ_n(y) / |ξ_n(x)|, which is at
most 1, falls with n, and follows from the upward recurrence of ξ without a division.

The formulas are an electric dipole's. For a magnetic one the caller swaps the two kinds of order.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, compiled_sum, fma, inlined
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.crossing import LOSS, MAGNETIC, REGULAR, T, wronskian
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.response import coefficient
from sphstudy._kernels.sphere.waves import NODE, S_OUT, U_OUT, WEIGHT, logarithm
from sphstudy._special.complexes import load, norm, scaled
from sphstudy._special.smooth_sums import falling_exp

#: Rows of `terms`, which has a column for each node of the tail. The first four are Im(a_n ξ²),
#: Im(b_n ξ²) and the two losses, times 2n + 1 and the node's weight. Then comes Λ_n(x).
ECHO_A, ECHO_B, LOSS_A, LOSS_B, LOGARITHM, TERM_ROWS = range(6)

#: It is not worth testing the tail for convergence before it has decayed by e to this power.
_FIRST_LOOK = 20.0

#: Nodes of the tail are taken in multiples of the widest vector.
_STRIDE = 8


class Place(NamedTuple):
    """Where the emitter is."""

    gap: float  # d/R
    y: float
    sine: float  # Of y before it was rounded
    cosine: float
    inverse: float  # 1/y in two parts, since its rounding error would be raised to the power n
    inverse_low: float
    reach: float  # 1/(1 − ρ), where ρ = (R/(R + d))² is the ratio of successive high orders


class Peak(NamedTuple):
    """Bounds on some orders' coefficients times 2n + 1, resonances included."""

    echo: float
    loss: float


class Sums(NamedTuple):
    """Of the terms so far, on the scale above."""

    radiative_perpendicular: float
    radiative_parallel: float
    loss_perpendicular: float
    loss_parallel: float
    echo_perpendicular: float  # −Im G
    echo_parallel: float


class Head(NamedTuple):
    """The sums over the low orders, and how they ended."""

    sums: Sums
    orders: int  # How many were taken
    converged: bool
    size_perpendicular: float  # The sums of the echo's terms without their signs
    size_parallel: float


@compiled
def locate(x: float, gap: float, error: float) -> Place:
    """`error` is what rounding took from x(1 + `gap`): the phase of a distant echo needs it."""
    y, path = fma(x, gap, x), fma(x, gap, 0.0)
    y_low = ((path - y) + x if gap > 1 else (x - y) + path) + fma(x, gap, -path)
    sine, cosine, slip, inverse = math.sin(y), math.cos(y), y_low + error, 1 / y
    inverse_low = (fma(-inverse, y, 1.0) - y_low * inverse) * inverse
    reach = (1 + gap) * (1 + gap) / (gap * (2 + gap))
    return Place(gap, y, sine + slip * cosine, cosine - slip * sine, inverse, inverse_low, reach)


@compiled_sum
def weigh_tail(x: float, top: int, nodes: int, series: Real, table: Real, terms: Real) -> Peak:
    """Fill `terms` from the regular solution that has reached the surface."""
    peak = peak_loss = 0.0  # Sums, which unlike maxima vectorise
    for j in range(np.uint64(nodes)):
        n, i = series[NODE, j], np.uint64(top) + j
        w = wronskian(n, complex(x * x), load(table, U_OUT, i), load(table, S_OUT, i))
        a = coefficient(load(table, REGULAR + T, i), table[REGULAR + LOSS, i], x, w)
        b = coefficient(
            load(table, REGULAR + MAGNETIC + T, i), table[REGULAR + MAGNETIC + LOSS, i], x, w
        )
        weight = (2 * n + 1) * series[WEIGHT, j]
        terms[ECHO_A, j], terms[LOSS_A, j] = weight * a.echo.imag, weight * a.loss
        terms[ECHO_B, j], terms[LOSS_B, j] = weight * b.echo.imag, weight * b.loss
        peak += (2 * n + 1) * (math.fabs(a.echo.imag) + math.fabs(b.echo.imag))
        peak_loss += (2 * n + 1) * (math.fabs(a.loss) + math.fabs(b.loss))
    for j in range(np.uint64(nodes)):
        terms[LOGARITHM, j] = logarithm(x * x, series, j)[0]
    return Peak(peak, peak_loss)


@inlined
def _size(z: complex) -> float:
    return math.fabs(z.real) + math.fabs(z.imag)


@compiled
def find_peak(top: int, orders: Records, tail: Peak) -> Peak:
    """Of all orders, given that of the `tail`."""
    peak, peak_loss = tail
    for n in range(1, top + 1):
        order = orders[np.uint64(n)]
        size = _size(order.electric) + _size(order.magnetic)
        # Only with gain can |a_n| pass 1, and radiate more than the bound on the echo allows for.
        peak = max(peak, (2 * n + 1) * size * max(1.0, size * order.xi_inverse * order.xi_inverse))
        loss = math.fabs(order.electric_loss) + math.fabs(order.magnetic_loss)
        peak_loss = max(peak_loss, (2 * n + 1) * loss)
    return Peak(peak, peak_loss)


@inlined
def _remainder(n: float, y2: float, reach: float) -> float:
    """A bound on the sum of (m(m+1) + 2y²) ρ^(m−n) over m ≥ n, with `reach` = 1/(1 − ρ)."""
    return ((n + 2 * reach) * (n + 2 * reach) + 2 * y2) * reach


@inlined
def _least(perpendicular: float, parallel: float) -> float:
    return min(math.fabs(perpendicular), math.fabs(parallel))


@compiled
def sum_head(
    at: Place, top: int, waves: int, rtol: float, orders: Records, peak: Peak, psi: Real
) -> Head:
    """Take orders one by one until none that is left can matter. `psi` has ψ_n(y) to `waves`."""
    y, y2 = at.y, at.y * at.y
    radiative_perp = radiative_par = loss_perp = loss_par = echo_perp = echo_par = 0.0
    size_perp = size_par = 0.0
    below, h = complex(at.cosine, at.sine), complex(at.sine, -at.cosine)
    n, converged = 0, False
    while n < top and not converged:
        n += 1
        order, weight, previous = orders[np.uint64(n)], 2.0 * n + 1, norm(h)
        rise, radial_weight = order.xi_ratio * (weight - 2), weight * (n * (n + 1))
        rise = fma(rise, at.inverse, rise * at.inverse_low)
        below, h = scaled(h, order.xi_ratio), scaled(h, rise) - scaled(below, order.xi_ratio)
        slope = scaled(below, y) - scaled(h, float(n))  # y ξ′(y) / |ξ(x)|
        radial, polar, azimuthal = order.electric * h, order.electric * slope, order.magnetic * h
        h2, slope2, size = norm(h), norm(slope), _size(order.electric) + _size(order.magnetic)
        loss_perp += radial_weight * order.electric_loss * h2
        loss_par += weight * (order.electric_loss * slope2 + y2 * order.magnetic_loss * h2)
        echo_perp += radial_weight * (radial * h).imag
        echo_par += weight * ((polar * slope).imag + y2 * (azimuthal * h).imag)
        size_perp += radial_weight * size * h2
        size_par += weight * size * (slope2 + y2 * h2)
        direct, direct_slope = (psi[n], y * psi[n - 1] - n * psi[n]) if n <= waves else (0.0, 0.0)
        radiative_perp += radial_weight * norm(scaled(radial, order.xi_inverse) - direct)
        radiative_par += weight * (
            norm(scaled(polar, order.xi_inverse) - direct_slope)
            + y2 * norm(scaled(azimuthal, order.xi_inverse) - direct)
        )
        if n % 4 == 0 and h2 < previous:
            # |H|² falls from here on at least as fast as it does now, or as ρ^n.
            left = h2 * _remainder(float(n), y2, max(at.reach, previous / (previous - h2)))
            least = min(_least(echo_perp, echo_par), _least(radiative_perp, radiative_par) / 3)
            converged = left * peak.echo <= rtol * least and (
                left * peak.loss <= rtol * _least(loss_perp, loss_par)
            )
    for m in range(n + 1, waves + 1):  # Orders that pass the particle by
        direct, direct_slope = psi[m], y * psi[m - 1] - m * psi[m]
        radiative_perp += (2 * m + 1.0) * m * (m + 1) * direct * direct
        radiative_par += (2 * m + 1) * (direct_slope * direct_slope + y2 * direct * direct)
    sums = Sums(radiative_perp, radiative_par, loss_perp, loss_par, echo_perp, echo_par)
    return Head(sums, n, converged, size_perp, size_par)


@compiled_sum
def _add_nodes(
    sums: Sums, y2: float, decay: float, start: int, stop: int, series: Real, terms: Real
) -> Sums:
    """`decay` is 2 ln(1 + d/R): a power of the rounded ratio would lose a digit for each of n's."""
    radiative_perp, radiative_par, loss_perp, loss_par, echo_perp, echo_par = sums
    for j in range(np.uint64(start), np.uint64(stop)):
        n = series[NODE, j]
        exponent, s = logarithm(y2, series, j)
        h2 = falling_exp(2 * (exponent - terms[LOGARITHM, j]) - decay * n)
        radial, polar, azimuthal = n * (n + 1) * h2, (n - s) * (n - s) * h2, y2 * h2
        loss_perp += terms[LOSS_A, j] * radial
        echo_perp += terms[ECHO_A, j] * radial
        loss_par += terms[LOSS_A, j] * polar + terms[LOSS_B, j] * azimuthal
        echo_par += terms[ECHO_A, j] * polar + terms[ECHO_B, j] * azimuthal
    return Sums(radiative_perp, radiative_par, loss_perp, loss_par, echo_perp, echo_par)


@compiled
def add_tail(
    sums: Sums, at: Place, top: int, nodes: int, rtol: float, series: Real, terms: Real, peak: Peak
) -> Sums:
    """Add the nodes that the sums so far call for, and look again only if the echo cancels."""
    y2, decay, start = at.y * at.y, 2 * math.log1p(at.gap), 0
    # So far out, the power series fail, and the tail is below e^−60.
    while start < nodes and at.y < 0.6 * top:
        least = _least(sums.echo_perpendicular, sums.echo_parallel)
        least_loss = _least(sums.loss_perpendicular, sums.loss_parallel)
        stop = start + _STRIDE
        while stop < nodes:
            n = series[NODE, stop - 1]
            if decay * n > _FIRST_LOOK:
                left = 2 * falling_exp(y2 / n - decay * n) * _remainder(n, y2, at.reach) / rtol
                if left * peak.echo <= least and left * peak.loss <= least_loss:
                    break
            stop += _STRIDE
        sums = _add_nodes(sums, y2, decay, start, stop, series, terms)
        if not least > _least(sums.echo_perpendicular, sums.echo_parallel):
            break
        start = stop
    return sums
