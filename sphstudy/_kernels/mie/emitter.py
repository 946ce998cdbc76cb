"""The Mie sums for one emitter, from the tables of its sphere.

Everything is summed on one scale: y⁴/(3/2) times the perpendicular rates and y⁴/(3/4) times the
parallel ones, with y = k1(a + d). The emitter enters through H_n = ξ_n(y) / |ξ_n(x)|, which is at
most 1, falls with n, and follows from the upward recurrence of ξ without a division.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, fma
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.mie.tail import ORDER, PEAK, PEAK_LOSS, sum_tail
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import continue_outwards, last_order, regular

#: Below this radiative rate, ψ − aξ has lost two digits or more.
_DARK = 1e-4

#: The terms of a large sphere's shift alternate in sign. Rounding may cost their sum this much.
_SHIFT_FLOOR = 1e-12

#: It is not worth testing the tail for convergence before it has decayed by e to this power.
_FIRST_LOOK = 20.0

#: Nodes of the tail are taken in multiples of the widest vector.
_STRIDE = 8


@compiled
def _remainder(n: float, y2: float, reach: float) -> float:
    """A bound on the sum of (m(m+1) + 2y²) ρ^(m−n) over m ≥ n, with `reach` = 1/(1 − ρ)."""
    return ((n + 2 * reach) ** 2 + 2 * y2) * reach


@compiled
def _dark_radiative(
    epsilon: complex, x: float, gap: float, top: int, head: NDArray[np.void]
) -> tuple[float, float]:
    """The radiative sums next to a mirror, where the direct and reflected waves nearly cancel.

    The boundary conditions give their sum on the surface without a subtraction.
    """
    perpendicular = parallel = 0.0
    for n in range(1, top + 1):
        row = head[n]
        slope = (n + 1) - epsilon * scaled(row.inner, x * x)
        electric, derivative = continue_outwards(n, x, gap, epsilon, slope)
        magnetic, _ = continue_outwards(n, x, gap, 1 + 0j, slope)
        weight = (2 * n + 1) ** 3 * (x * row.escape) ** 2
        perpendicular += weight * n * (n + 1) * row.electric_gain * norm(electric)
        parallel += weight * (
            row.electric_gain * norm(derivative) + row.magnetic_gain * x * x * norm(magnetic)
        )
    return perpendicular, parallel * (1 + gap) ** 2


@compiled
def emitter(
    sphere: np.void,
    gap: float,
    gap_low: float,
    rtol: float,
    head: NDArray[np.void],
    tail: NDArray[np.float64],
    psi: NDArray[np.float64],
) -> tuple[float, float, float, float, float, float, float]:
    """Radiative rate, nonradiative rate and frequency shift, each as perpendicular, parallel.

    The last value is normally 0. If rounding has spoilt the shifts, it is the number of orders
    that are left out of them, for `exact.shift` to add.
    """
    x, nodes = sphere["size"], sphere["nodes"]
    y = fma(x, gap, x)
    y2, sine, cosine = y * y, math.sin(y), math.cos(y)
    if gap > 1:  # The phase of the echo needs the digits that rounding took from y.
        path = fma(x, gap, 0.0)
        slip = ((path - y) + x) + fma(x, gap, -path) + x * gap_low + sphere["size_low"] * (1 + gap)
        sine, cosine = sine + slip * cosine, cosine - slip * sine
    waves = last_order(y, sphere["exponent"])
    regular(y, sine, cosine, waves, psi)
    # a/(a+d) in two parts, since its rounding error would be raised to the power n.
    ratio = 1 / (1 + gap)
    rest = fma(-ratio, gap, 1 - ratio) * ratio
    reach = (1 + gap) ** 2 / (gap * (2 + gap))

    bright_perpendicular = bright_parallel = 0.0
    loss_perpendicular = loss_parallel = shift_perpendicular = shift_parallel = 0.0
    noise_perpendicular = noise_parallel = 0.0
    below, h = complex(cosine, sine), complex(sine, -cosine)
    n, converged = 0, False
    while n < sphere["orders"] and not converged:
        n += 1
        row = head[n]
        previous = norm(h)
        below, h = h, scaled(h, fma(row.rise, ratio, row.rise * rest)) - scaled(below, row.fall)
        below = scaled(below, row.fall)
        slope = scaled(below, y) - scaled(h, float(n))  # y ξ′(y) / |ξ(x)|
        radial, polar, azimuthal = row.electric * h, row.electric * slope, row.magnetic * h
        size, degree = norm(h), float(n * (n + 1))
        loss_perpendicular += degree * row.electric_loss * size
        loss_parallel += row.electric_loss * norm(slope) + y2 * row.magnetic_loss * size
        shift_perpendicular += degree * (radial * h).imag
        shift_parallel += (polar * slope).imag + y2 * (azimuthal * h).imag
        noise_perpendicular += degree * row.magnitude * size
        noise_parallel += row.magnitude * (norm(slope) + y2 * size)
        direct, direct_slope = (psi[n], y * psi[n - 1] - n * psi[n]) if n <= waves else (0.0, 0.0)
        bright_perpendicular += (2 * n + 1) * degree * norm(scaled(radial, row.escape) - direct)
        bright_parallel += (2 * n + 1) * (
            norm(scaled(polar, row.escape) - direct_slope)
            + y2 * norm(scaled(azimuthal, row.escape) - direct)
        )
        if n % 4 == 0 and size < previous:
            # |H|² falls from here on at least as fast as it does now, or as (a/(a+d))^2n.
            left = size * _remainder(float(n), y2, max(reach, previous / (previous - size)))
            least = min(abs(shift_perpendicular), abs(shift_parallel))
            least = min(least, min(bright_perpendicular, bright_parallel) / 3)
            converged = left * row.peak <= rtol * least and (
                left * row.peak_loss <= rtol * min(abs(loss_perpendicular), abs(loss_parallel))
            )

    # Orders that pass the sphere by. A distant emitter radiates mostly into these.
    for m in range(n + 1, waves + 1):
        bright_perpendicular += (2 * m + 1.0) * m * (m + 1) * psi[m] ** 2
        bright_parallel += (2 * m + 1) * ((y * psi[m - 1] - m * psi[m]) ** 2 + y2 * psi[m] ** 2)
    if min(bright_perpendicular, bright_parallel) < _DARK * y2 * y2 and max(waves, 10) * gap <= 1:
        bright_perpendicular, bright_parallel = _dark_radiative(sphere["epsilon"], x, gap, n, head)

    head_perpendicular, head_parallel = shift_perpendicular, shift_parallel
    decay, start = 2 * math.log1p(gap), 0
    while start < nodes and not converged:
        # Take the nodes that the sums so far call for; look again only if the shift cancels.
        least = min(abs(shift_perpendicular), abs(shift_parallel))
        least_loss = min(abs(loss_perpendicular), abs(loss_parallel))
        stop = start
        while stop < nodes:
            order = tail[ORDER, max(stop - 1, 0)]
            if decay * order > _FIRST_LOOK:
                left = 2 * math.exp(-decay * order) * _remainder(order, y2, reach) / rtol
                if left * tail[PEAK, stop] <= least and left * tail[PEAK_LOSS, stop] <= least_loss:
                    break
            stop += _STRIDE
        sums = sum_tail(y2, decay, min(start, nodes), min(stop, nodes), tail)
        loss_perpendicular += sums[0]
        loss_parallel += sums[1]
        shift_perpendicular += sums[2]
        shift_parallel += sums[3]
        start, converged = stop, least <= min(abs(shift_perpendicular), abs(shift_parallel))
        converged = converged or not least > 0

    # A term can be off by hundreds of roundings, though in a long sum most of that averages out.
    allowed = max(1e-3 * rtol, _SHIFT_FLOOR) / EPSILON
    spoilt = noise_perpendicular > allowed * abs(shift_perpendicular)
    spoilt |= noise_parallel > allowed * abs(shift_parallel)
    if spoilt:
        shift_perpendicular -= head_perpendicular
        shift_parallel -= head_parallel

    scale = 0.75 / (y2 * y2)
    return (
        2 * scale * bright_perpendicular,
        scale * bright_parallel,
        2 * scale * loss_perpendicular,
        scale * loss_parallel,
        -scale * shift_perpendicular,
        -0.5 * scale * shift_parallel,
        float(n * spoilt),
    )
