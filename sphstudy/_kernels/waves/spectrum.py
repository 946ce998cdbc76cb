"""The plane waves that make up each multipole of a sphere (Wittmann, IEEE TAP 36, 1078 (1988)).

For one m, the multipoles of order n have the amplitudes

    2 (−i)^(n−m) (τ, π)  if electric,      2 (−i)^(n−m+1) (π, τ)  if magnetic

in the TM and TE waves at the angle α. That is the matrix U. Its transpose expands the waves that
come back. Over |ξ_n(ka)|, and carried to the other body, it is a narrow band: a wave that decays as
e^(−κr) meets only the orders near κa. The band is kept as dense slabs.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.waves import Waves
from sphstudy._kernels.waves.angular import FAINT, coefficients, start, step
from sphstudy._special.complexes import norm, scaled

#: Orders in a slab.
_SLAB = 64


class Slab(NamedTuple):
    waves: slice
    orders: slice
    amplitude: Complex


class Spectrum(NamedTuple):
    """U. Waves come in pairs (TM, TE) and orders in pairs (electric, magnetic).

    Vectors are the rows of the arrays that it acts on.
    """

    slabs: list[Slab]
    waves: int
    orders: int

    def emitted(self, outgoing: Complex) -> Complex:
        """U c: the waves that these multipoles send out."""
        result = np.zeros((len(outgoing), self.waves), complex)
        for waves, orders, amplitude in self.slabs:
            result[:, waves] += outgoing[:, orders] @ amplitude.T
        return result

    def received(self, arriving: Complex) -> Complex:
        """Uᵀ v: the regular multipoles of these waves."""
        result = np.zeros((len(arriving), self.orders), complex)
        for waves, orders, amplitude in self.slabs:
            result[:, orders] = arriving[:, waves] @ amplitude
        return result

    def reflection(self, response: Complex) -> Complex:
        """U diag(`response`) Uᵀ: from the waves that arrive to those that leave."""
        result = np.zeros((self.waves, self.waves), complex)
        for waves, orders, amplitude in self.slabs:
            result[waves, waves] += (amplitude * response[orders]) @ amplitude.T
        return result

    def dense(self) -> Complex:
        if self.slabs and self.slabs[0].amplitude.shape == (self.waves, self.orders):
            return self.slabs[0].amplitude
        result = np.zeros((self.waves, self.orders), complex)
        for waves, orders, amplitude in self.slabs:
            result[waves, orders] = amplitude
        return result

    @property
    def band(self) -> slice:
        """The waves that meet any order."""
        used = [waves for waves, _, amplitude in self.slabs if len(amplitude)] or [slice(0, 2)]
        return slice(min(waves.start for waves in used), max(waves.stop for waves in used))

    def within(self, band: slice) -> "Spectrum":
        """Without the waves outside `band`."""
        slabs = [
            Slab(slice(waves.start - band.start, waves.stop - band.start), orders, amplitude)
            for waves, orders, amplitude in self.slabs
            if len(amplitude)
        ]
        return Spectrum(slabs, band.stop - band.start, self.orders)

    def half(self, kind: int) -> "Spectrum":
        """For m = 0: the electric orders and TM waves, or the magnetic and TE, which never mix."""
        slabs = [Slab(half(w), half(o), u[kind::2, kind::2].copy()) for w, o, u in self.slabs]
        return Spectrum(slabs, self.waves // 2, self.orders // 2)


def half(pairs: slice) -> slice:
    """From rows or columns to waves or orders."""
    return slice(pairs.start // 2, pairs.stop // 2)


@borrowing
def _begin(m: int, xi_ratio: Real, waves: Waves, path: float, faint: float, state: Complex) -> None:
    """`state` gets Q and d of each wave, the power of `FAINT` that they still lack, and the |Q|²
    from which the wave counts.
    """
    level, offset, largest = m if m else 1, 0.0, 0.0
    for n in range(level):
        offset += math.log(xi_ratio[n])
    carrier = (
        complex(math.cos(path), math.sin(path)) if m else complex(math.sin(path), -math.cos(path))
    )
    for j in range(len(state)):
        versine, sine, weight = waves.versine[j], waves.sine[j], waves.weight[j]
        size, power = start(level, math.sqrt(norm(sine)), offset + path * versine.imag)
        size *= math.sqrt(2 * math.sqrt(norm(weight)))
        turn = (level - 1) * math.atan2(sine.imag, sine.real) - path * versine.real
        half = math.atan2(weight.imag, weight.real) / 2
        phase = complex(math.cos(turn), math.sin(turn)) * complex(math.cos(half), math.sin(half))
        state[j, 0], state[j, 1], state[j, 2] = scaled(phase * carrier, size), 0, power
        if power == 0 and size * size * (1 + norm(versine)) > largest:
            largest = size * size * (1 + norm(versine))
    largest = largest if largest * level < 1 else 1 / level
    for j in range(len(state)):
        state[j, 3] = faint * faint * largest / (1 + norm(waves.versine[j])) + FAINT * FAINT


@borrowing
def _fill(
    m: int, xi_ratio: Real, waves: Waves, orders: Real, begin: int, state: Complex, u: Complex
) -> tuple[int, int]:
    """Fill a slab from the first wave that counts, whose power becomes −1. Returns their range."""
    first, last, level = -1, 0, m if m else 1
    for j in range(len(state)):
        q, d, power, least = state[j, 0], state[j, 1], state[j, 2].real, state[j, 3].real
        for i in range(u.shape[1] // 2):
            size, order = norm(q) + norm(d), orders[begin + i]
            if size < (least if power < 0 else FAINT**4):
                q = d = 0j
                break
            if power > 0 and size > 1:
                q, d, power, size = scaled(q, FAINT), scaled(d, FAINT), power - 1, 0.0
            slope, above, d = step(float(level), order[0], order[1], waves.versine[j], q, d)
            if power <= 0 and size >= least:
                if last <= j:
                    first, last = (j, j) if first < 0 else (first, last)
                    for row in range(2 * (last - first), 2 * (j + 1 - first)):
                        for column in range(u.shape[1]):
                            u[row, column] = 0
                    last, power = j + 1, -1.0
                pi, row = scaled(q, m * order[3]), 2 * (j - first)
                tau = scaled(slope, order[3]) if m else -waves.sine[j] * q
                u[row, 2 * i], u[row, 2 * i + 1] = tau, complex(pi.imag, -pi.real)
                u[row + 1, 2 * i], u[row + 1, 2 * i + 1] = pi, complex(tau.imag, -tau.real)
            n = level + begin + i
            growth = order[2] * xi_ratio[n] if n < len(xi_ratio) else 0.0
            q = complex(above.imag * growth, -above.real * growth)
            d = complex(d.imag * growth, -d.real * growth)
        state[j, 0], state[j, 1], state[j, 2] = q, d, power
    return (first, last) if last else (0, 0)


def spectrum(m: int, xi_ratio: Real, waves: Waves, path: float, faint: float = FAINT) -> Spectrum:
    """U times √(weight/2) · exp(i·`path`·cos α), for the orders from max(m, 1).

    `xi_ratio` is |ξ_{n−1}/ξ_n| from n = 1. Entries are left out below `faint`, or that much of the
    first order's largest.
    """
    count, total = len(waves.weight), len(xi_ratio) + 1 - max(m, 1)
    orders, state = coefficients(m, len(xi_ratio)), np.empty((count, 4), complex)
    _begin(m, xi_ratio, waves, path, faint, state)
    result = Spectrum([], 2 * count, 2 * total)
    room = np.empty(4 * count * min(_SLAB, total), complex)
    for begin in range(0, total, _SLAB):
        u = room[: 4 * count * min(_SLAB, total - begin)].reshape(2 * count, -1)
        first, last = _fill(m, xi_ratio, waves, orders, begin, state, u)
        ranges = slice(2 * first, 2 * last), slice(2 * begin, 2 * begin + u.shape[1])
        u = u[: 2 * (last - first)]
        result.slabs.append(Slab(*ranges, u.copy() if total > _SLAB else u))
    return result
