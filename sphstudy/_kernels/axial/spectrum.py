"""The plane waves that make up each multipole of a sphere.

With the angular functions π_n and τ_n of Mie theory at z = cos α, order n has the amplitudes

    m = 0:  i^(1−n) √((2n+1)/(n(n+1))) sin α π_n                  electric, in TM waves
    m = 1:  i^(1−n) √(2n+1)/(n(n+1)) (τ_n, π_n)                   electric, in (TM, TE) waves
            i^(−n)  √(2n+1)/(n(n+1)) (π_n, τ_n)                   magnetic

Over |ξ_n(ka)|, and carried to the middle of the gap, they are below 1 and form a narrow band: a
wave that decays as e^(−κr) meets only the orders near κa. The band is kept as dense slabs.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial.waves import Waves
from sphstudy._special.complexes import norm, scaled

#: Orders in a slab.
_SLAB = 96

#: Amplitudes below this are left out. A wave that starts lower is held in powers of it.
_FAINT = 2.0**-100


class Slab(NamedTuple):
    waves: slice
    orders: slice
    amplitude: Complex


class Spectrum(NamedTuple):
    """The matrix U from orders to waves, for one m. For m = 1 both come in adjacent pairs."""

    slabs: list[Slab]
    waves: int
    orders: int

    def emitted(self, outgoing: Complex) -> Complex:
        """U c: the waves of the multipoles in each column."""
        result = np.zeros((self.waves, outgoing.shape[1]), complex)
        for waves, orders, amplitude in self.slabs:
            result[waves] += amplitude @ outgoing[orders]
        return result

    def received(self, arriving: Complex) -> Complex:
        """Uᵀ v: the regular multipoles of the waves in each column."""
        result = np.zeros((self.orders, arriving.shape[1]), complex)
        for waves, orders, amplitude in self.slabs:
            result[orders] = amplitude.T @ arriving[waves]
        return result

    def reflection(self, response: Complex) -> Complex:
        """U diag(`response`) Uᵀ: from the waves that arrive to those that leave."""
        result = np.zeros((self.waves, self.waves), complex)
        for waves, orders, amplitude in self.slabs:
            result[waves, waves] += (amplitude * response[orders]) @ amplitude.T
        return result


@compiled
def _advance(
    start: int,
    fall: Real,
    cosine: Complex,
    sine: Complex,
    state: Complex,
    powers: Real,
    axial: Complex,
    lateral: Complex,
) -> tuple[int, int]:
    """Fill a slab for each m, from order `start` + 1. Returns the range of waves that count.

    `state` holds i^(1−n) π_n/|ξ_n| for the coming order, and the one before it times −i
    |ξ_{n−1}/ξ_n|, both still to be multiplied by `_FAINT` ** `powers`.
    """
    first, last = len(cosine), 0
    for column in range(axial.shape[1]):
        n = start + column + 1.0
        inverse, axial_norm = 1 / n, math.sqrt((2 * n + 1) / (n * (n + 1)))
        lateral_norm = math.sqrt(2 * n + 1) / (n * (n + 1))
        step = fall[start + column + 1] if start + column + 1 < len(fall) else 0.0
        for j in range(len(cosine)):
            pi, below = state[0, j], state[1, j]
            size = norm(pi) + norm(below)
            if size < _FAINT**4:
                continue
            if powers[j] > 0 and size > 1:
                pi, below, powers[j] = scaled(pi, _FAINT), scaled(below, _FAINT), powers[j] - 1
            product = cosine[j] * pi
            tau = scaled(product, n) - scaled(below, n + 1)
            above = scaled(product + scaled(tau + product, inverse), step)
            state[0, j] = complex(above.imag, -above.real)
            state[1, j] = complex(pi.imag * step, -pi.real * step)
            if powers[j] == 0 and size > _FAINT**2:
                first, last = min(first, j), max(last, j + 1)
                axial[j, column] = scaled(sine[j] * pi, axial_norm)
                pi, tau = scaled(pi, lateral_norm), scaled(tau, lateral_norm)
                lateral[2 * j, 2 * column] = tau
                lateral[2 * j + 1, 2 * column] = pi
                lateral[2 * j, 2 * column + 1] = complex(pi.imag, -pi.real)
                lateral[2 * j + 1, 2 * column + 1] = complex(tau.imag, -tau.real)
    return first, last


def spectra(fall: Real, waves: Waves, path: float) -> tuple[Spectrum, Spectrum]:
    """U for m = 0 and m = 1, times √weight · e^(i·`path`·z). `fall` is |ξ_{n−1}/ξ_n| from n = 1."""
    count, top = len(waves.weight), len(fall)
    powers, decay = np.divmod(-path * waves.versine.imag, -math.log(_FAINT))
    state = np.zeros((2, count), complex)
    state[0] = np.sqrt(waves.weight) * np.exp(-decay - 1j * path * waves.versine.real)
    state[0] *= fall[0] * cmath.exp(1j * path)
    cosine, sine = 1 - waves.versine, waves.sine
    result = Spectrum([], count, top), Spectrum([], 2 * count, 2 * top)
    for start in range(0, top, _SLAB):
        stop = min(start + _SLAB, top)
        tables = [np.zeros((n * count, n * (stop - start)), complex) for n in (1, 2)]
        first, last = _advance(start, fall, cosine, sine, state, powers, tables[0], tables[1])
        for n, table, spectrum in zip((1, 2), tables, result, strict=True):
            rows = slice(n * first, n * last)
            spectrum.slabs.append(Slab(rows, slice(n * start, n * stop), table[rows].copy()))
    return result
