"""The rates of an emitter outside the particle, as sums over its T-matrix.

They are those of Chew (J. Chem. Phys. 87, 1355, 1987); docs/internals/full-wave.md writes them out.
Everything is summed on one scale: y⁴/(3/2) times the perpendicular rates and y⁴/(3/4) times the
parallel ones, with y = k1(R + d). The emitter enters through H_n = ξ_n(y)/ξ_n(x), whose modulus is
at most 1 and falls with n. G is the scattered part of the Green's function at the emitter.

A dipole has a radial field in the orders of its `own` kind, electric or magnetic, and none in those
of the `other`.
"""

import math
from typing import NamedTuple

from sphstudy._jit import compiled, compiled_sum, fma, inlined
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.table import blocks_for, logarithm
from sphstudy._special.complexes import magnitude, norm, scaled
from sphstudy._special.lanes import Record, load, record, store
from sphstudy._special.riccati import step_outgoing
from sphstudy._special.smooth_sums import NODES, falling_exp

#: A dipole's expansion, for one block of orders: H_n, yξ_n′(y)/ξ_n(x), ψ_n(y) and yψ_n′(y).
EXPANSION = record(NODES, xi=complex, xi_slope=complex, psi=float, psi_slope=float)

#: It is not worth testing the tail for convergence before it has decayed by e to this power.
_FIRST_LOOK = 20.0


class Place(NamedTuple):
    """Where the emitter is."""

    y: float
    y_low: float  # What rounding took from y: that error would be raised to the power n
    sine: float  # Of y before it was rounded
    cosine: float
    decay: float  # −ln ρ, where ρ = (R/(R + d))² is the ratio of successive high orders
    reach: float  # 1/(1 − ρ)


class Peak(NamedTuple):
    """Bounds on some orders' entries of the T-matrix times 2n + 1, resonances included."""

    value: float
    loss: float


class Sums(NamedTuple):
    """Of the terms so far, on the scale above."""

    radiative_perpendicular: float
    radiative_parallel: float
    loss_perpendicular: float
    loss_parallel: float
    shift_perpendicular: float  # −Im G
    shift_parallel: float
    size_perpendicular: float  # The head's terms of G, without their signs
    size_parallel: float


@compiled
def place(x: float, gap: float, error: float) -> Place:
    """`error` is what rounding took from x(1 + `gap`): a distant emitter's phase needs it."""
    y, path = fma(x, gap, x), fma(x, gap, 0.0)
    y_low = ((path - y) + x if gap > 1 else (x - y) + path) + fma(x, gap, -path)
    sine, cosine, low = math.sin(y), math.cos(y), y_low + error
    reach = (1 + gap) * (1 + gap) / (gap * (2 + gap))
    return Place(y, y_low, sine + low * cosine, cosine - low * sine, 2 * math.log1p(gap), reach)


@compiled_sum
def find_peak(start: int, stop: int, table: Records, others: Peak) -> Peak:
    """Of some blocks and the `others` together. Sums, unlike maxima, vectorise."""
    peak, peak_loss = others
    for b in range(start, stop):
        block = table[b]
        for j in range(NODES):
            size = magnitude(load(block.electric.value, j))
            size += magnitude(load(block.magnetic.value, j))
            loss = math.fabs(block.electric.loss[j]) + math.fabs(block.magnetic.loss[j])
            # Only with gain can |a_n| pass 1, and radiate more than the bound on G allows for.
            modulus = size * norm(load(block.xi_inverse, j))
            peak += (2 * block.n[j] + 1) * size * (modulus if modulus > 1 else 1.0)
            peak_loss += (2 * block.n[j] + 1) * loss
    return Peak(peak, peak_loss)


@inlined
def _remainder(n: float, y: float, reach: float) -> float:
    """A bound on the sum of (m(m+1) + 2y²) ρ^(m−n) over m ≥ n, with `reach` = 1/(1 − ρ)."""
    return ((n + 2 * reach) * (n + 2 * reach) + 2 * y * y) * reach


@inlined
def _is_below(bound: float, perpendicular: float, parallel: float) -> bool:
    return bound <= math.fabs(perpendicular) and bound <= math.fabs(parallel)


@inlined
def _has_converged(sums: Sums, left: float, peak: Peak) -> bool:
    """`left` is what the later orders can add for each unit of the `peak`, over the tolerance."""
    return _is_below(left * peak.value, sums.shift_perpendicular, sums.shift_parallel) & _is_below(
        left * peak.loss, sums.loss_perpendicular, sums.loss_parallel
    )


@compiled_sum
def _add_block(sums: Sums, y2: float, magnetic: bool, block: Record, dipole: Record) -> Sums:
    radiative_perp, radiative_par, loss_perp, loss_par, shift_perp, shift_par = sums[:6]
    size_perp, size_par = sums.size_perpendicular, sums.size_parallel
    own, other = (block.magnetic, block.electric) if magnetic else (block.electric, block.magnetic)
    for j in range(NODES):
        n, a, b = block.n[j], load(own.value, j), load(other.value, j)
        h, slope, inverse = load(dipole.xi, j), load(dipole.xi_slope, j), load(block.xi_inverse, j)
        weight, radial_weight = 2 * n + 1, (2 * n + 1) * (n * (n + 1))
        radial, polar, azimuthal = a * h, a * slope, b * h
        h2, slope2, size = norm(h), norm(slope), magnitude(a) + magnitude(b)
        loss_perp += radial_weight * own.loss[j] * h2
        loss_par += weight * (own.loss[j] * slope2 + y2 * other.loss[j] * h2)
        shift_perp += radial_weight * (radial * h).imag
        shift_par += weight * ((polar * slope).imag + y2 * (azimuthal * h).imag)
        size_perp += radial_weight * size * h2
        size_par += weight * size * (slope2 + y2 * h2)
        radiative_perp += radial_weight * norm(radial * inverse - dipole.psi[j])
        radiative_par += weight * (
            norm(polar * inverse - dipole.psi_slope[j])
            + y2 * norm(azimuthal * inverse - dipole.psi[j])
        )
    radiative = radiative_perp, radiative_par
    return Sums(*radiative, loss_perp, loss_par, shift_perp, shift_par, size_perp, size_par)


@compiled
def sum_head(
    at: Place,
    x: float,
    magnetic: bool,
    rtol: float,
    n_max: int,
    table: Records,
    peak: Peak,
    waves: int,
    psi: Real,
    dipole: Record,
) -> tuple[Sums, int, bool]:
    """The sums, how many orders they took, and whether none that is left can matter.

    `psi` has ψ_n(y) up to the order `waves`.
    """
    y, inverse = at.y, 1 / at.y
    inverse_low = (fma(-inverse, y, 1.0) - at.y_low * inverse) * inverse
    h = complex(at.cosine, at.sine) * complex(math.cos(x), -math.sin(x))
    below, n, converged = h * complex(0, y), 0, False
    sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    while n < n_max and not converged:
        block = table[blocks_for(n)]
        for j in range(NODES):
            n += 1
            ratio = load(block.xi_ratio, j)
            over_y, times_y = _times(ratio, inverse, inverse_low), _times(ratio, y, at.y_low)
            h, below = step_outgoing(float(n), over_y, times_y, h, below)
            store(dipole.xi, j, h)
            store(dipole.xi_slope, j, below - scaled(h, float(n)))
            dipole.psi[j] = psi[n] if n <= waves else 0.0
            dipole.psi_slope[j] = y * psi[n - 1] - n * psi[n] if n <= waves else 0.0
        sums = _add_block(sums, y * y, magnetic, block, dipole)
        h2, previous = norm(h), norm(load(dipole.xi, NODES - 2))
        if h2 < previous:
            # |H|² falls from here on at least as fast as it does now, or as ρ^n.
            reach = previous / (previous - h2)
            left = h2 * _remainder(float(n), y, reach if reach > at.reach else at.reach) / rtol
            converged = _has_converged(sums, left, peak) and _is_below(
                3 * left * peak.value, sums.radiative_perpendicular, sums.radiative_parallel
            )
    perpendicular, parallel = sums.radiative_perpendicular, sums.radiative_parallel
    for m in range(n + 1, waves + 1):  # Orders that pass the particle by
        direct, slope = psi[m], y * psi[m - 1] - m * psi[m]
        perpendicular += (2 * m + 1.0) * m * (m + 1) * direct * direct
        parallel += (2 * m + 1) * (slope * slope + y * y * direct * direct)
    return Sums(perpendicular, parallel, *sums[2:]), n, converged


@inlined
def _times(z: complex, high: float, low: float) -> complex:
    """z·(`high` + `low`), rounded once."""
    return complex(fma(z.real, high, z.real * low), fma(z.imag, high, z.imag * low))


@compiled_sum
def _add_panel(sums: Sums, at: Place, magnetic: bool, block: Record, panel: Record) -> Sums:
    """Here H is real, and nothing radiates."""
    y2, (loss_perp, loss_par, shift_perp, shift_par) = at.y * at.y, sums[2:6]
    own, other = (block.magnetic, block.electric) if magnetic else (block.electric, block.magnetic)
    for j in range(NODES):
        n, (exponent, s) = panel.n[j], logarithm(y2, panel, j)
        h2 = falling_exp(2 * (exponent - panel.logarithm[j]) - at.decay * n)
        h2 *= (2 * n + 1) * panel.weight[j]
        radial, polar, azimuthal = n * (n + 1) * h2, (n - s) * (n - s) * h2, y2 * h2
        loss_perp += own.loss[j] * radial
        shift_perp += own.value.imag[j] * radial
        loss_par += own.loss[j] * polar + other.loss[j] * azimuthal
        shift_par += own.value.imag[j] * polar + other.value.imag[j] * azimuthal
    return Sums(sums[0], sums[1], loss_perp, loss_par, shift_perp, shift_par, sums[6], sums[7])


@compiled
def add_tail(
    sums: Sums,
    at: Place,
    magnetic: bool,
    rtol: float,
    blocks: range,
    table: Records,
    panels: Records,
    peak: Peak,
) -> Sums:
    """Add panels until none that is left can matter."""
    for b in blocks:
        sums = _add_panel(sums, at, magnetic, table[b], panels[b])
        n = panels[b].n[NODES - 1]
        if at.decay * n > _FIRST_LOOK:
            left = 2 * falling_exp(at.y * at.y / n - at.decay * n) * _remainder(n, at.y, at.reach)
            if _has_converged(sums, left / rtol, peak):
                break
    return sums
