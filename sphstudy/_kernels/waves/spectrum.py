"""The plane waves that make up each multipole of a sphere (Wittmann, IEEE TAP 36, 1078 (1988)).

For one m, the multipoles of order n have the amplitudes

    2 (−i)^(n−m) (τ, π)  if electric,      2 (−i)^(n−m+1) (π, τ)  if magnetic

in the TM and TE waves at the angle α. That is the matrix U. Its transpose expands the waves that
come back. Over |ξ_n(ka)|, and carried to the other body, it is a narrow band: a wave that decays as
e^(−κr) meets only the orders near κa. The band is kept as dense slabs.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.waves import Waves, angular
from sphstudy._kernels.waves.angular import FAINT, step
from sphstudy._special.complexes import norm, scaled

#: Orders in a slab.
_SLAB = 96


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
        result = np.zeros((self.waves, self.orders), complex)
        for waves, orders, amplitude in self.slabs:
            result[waves, orders] = amplitude
        return result

    def half(self, kind: int) -> "Spectrum":
        """For m = 0: the electric orders and TM waves, or the magnetic and TE, which never mix."""
        slabs = [Slab(_half(w), _half(o), u[kind::2, kind::2].copy()) for w, o, u in self.slabs]
        return Spectrum(slabs, self.waves // 2, self.orders // 2)


def _half(pairs: slice) -> slice:
    return slice(pairs.start // 2, pairs.stop // 2)


@compiled
def _fill(
    m: int, orders: Real, versine: Complex, sine: Complex, state: Complex, scales: Real, u: Complex
) -> tuple[int, int]:
    """Fill a slab, from the first wave that counts. Returns the range of those.

    `state` holds Q and d of each wave. `scales` has the power of `FAINT` that they still lack, or
    −1 once the wave has counted, and the |Q|² from which it counts.
    """
    first, last, level = -1, 0, max(m, 1.0)
    for j in range(len(versine)):
        q, d, power, least = state[0, j], state[1, j], scales[0, j], scales[1, j]
        for i in range(orders.shape[1]):
            size = norm(q) + norm(d)
            if size < (least if power < 0 else FAINT**4):
                q = d = 0j
                break
            if power > 0 and size > 1:
                q, d, power, size = scaled(q, FAINT), scaled(d, FAINT), power - 1, 0.0
            slope, above, d = step(level, orders[0, i], orders[1, i], versine[j], q, d)
            if power <= 0 and size >= least:
                if last <= j:
                    first = j if first < 0 else first
                    u[2 * (max(last, first) - first) : 2 * (j + 1 - first)] = 0
                    last, power = j + 1, -1.0
                pi, tau = scaled(q, m * orders[3, i]), scaled(slope, orders[3, i])
                tau, row = tau if m else -sine[j] * q, 2 * (j - first)
                u[row, 2 * i], u[row, 2 * i + 1] = tau, complex(pi.imag, -pi.real)
                u[row + 1, 2 * i], u[row + 1, 2 * i + 1] = pi, complex(tau.imag, -tau.real)
            q = complex(above.imag * orders[2, i], -above.real * orders[2, i])
            d = complex(d.imag * orders[2, i], -d.real * orders[2, i])
        state[0, j], state[1, j], scales[0, j] = q, d, power
    return max(first, 0), last


def spectrum(m: int, xi_ratio: Real, waves: Waves, path: float, faint: float = FAINT) -> Spectrum:
    """U times √(weight/2) · exp(i·`path`·cos α), for the orders from max(m, 1).

    `xi_ratio` is |ξ_{n−1}/ξ_n| from n = 1. Entries are left out below `faint`, or that much of the
    first order's largest.
    """
    lowest, count = max(m, 1), len(waves.weight)
    orders = angular.coefficients(m, len(xi_ratio))
    orders[2, :-1] *= xi_ratio[lowest:]
    logarithm = np.log(xi_ratio[:lowest]).sum() - 1j * path * waves.versine
    state, scales = np.zeros((2, count), complex), np.empty((2, count))
    state[0], scales[0] = angular.start(m, waves.sine, logarithm)
    state[0] *= np.sqrt(2 * waves.weight) * (cmath.exp(1j * path) * (1 if m else -1j))
    steepness = 1 + abs(waves.versine)
    largest = (abs(state[0]) * steepness)[scales[0] == 0].max(initial=0)
    scales[1] = np.maximum(faint * min(largest, 1 / math.sqrt(lowest)) / steepness, FAINT) ** 2
    result = Spectrum([], 2 * count, 2 * orders.shape[1])
    for begin in range(0, orders.shape[1], _SLAB):
        some = orders[:, begin : begin + _SLAB].copy()
        u = np.empty((2 * count, 2 * some.shape[1]), complex)
        first, last = _fill(m, some, waves.versine, waves.sine, state, scales, u)
        ranges = slice(2 * first, 2 * last), slice(2 * begin, 2 * begin + u.shape[1])
        u = u[: 2 * (last - first)]
        result.slabs.append(Slab(*ranges, u.copy() if count > 512 else u))
    return result
