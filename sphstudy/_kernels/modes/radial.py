"""Solutions of the radial equation of one order n, at complex frequencies.

With z = κr in a layer of wavenumber κ, they are ψ_n(z)/κ^(n+1) and κ^n ζ_n(z), where
ζ = χ + iσψ. Both are whole functions of κ², and their Wronskian is −1. Near the real axis σ = 0, so
both are real for real κ² and complex arithmetic keeps a tiny imaginary part to full relative
accuracy: that is what gives a quality of 1e11 its digits. Elsewhere σ = ±1 makes ζ the wave that
fades outwards, for which the upward recurrence is stable.

The tuned sums of `sphere` take ratios, which have poles, and real frequencies only.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.riccati import recurrence_start

_HUGE = 2.0**200


class Wave(NamedTuple):
    """A solution f at one radius. `value` and `slope` are to be multiplied by exp(`exponent`)."""

    value: Complex
    slope: Complex  # r f′, over ε for an electric order: both are continuous at a face
    exponent: Real

    def cross(self, other: "Wave") -> Complex:
        """The mantissa of r times their Wronskian."""
        return self.value * other.slope - self.slope * other.value

    @property
    def size(self) -> Real:
        return np.abs(self.value) + np.abs(self.slope)


class Layer(NamedTuple):
    """One order in one material."""

    order: int
    kappa: Complex
    weight: Complex | float  # ε for an electric order, or else 1

    def regular(self, r: Real | float) -> Wave:
        return self._waves(r, None)[0]

    def outgoing(self, r: Real | float) -> Wave:
        """χ + iψ."""
        sigma, power = self._sigma(r), 2 * self.order + 1
        first, second = self._waves(r, sigma)
        phase = 1j * np.exp(1j * power * np.angle(self.kappa))
        exponent = power * np.log(np.abs(self.kappa)) + np.log(1 - sigma)
        return _sum(first, phase, exponent, second, 1, 0)

    def carry(self, wave: Wave, start: Real | float, end: Real | float) -> Wave:
        """The solution that is `wave` at one radius, at another."""
        sigma = self._sigma(np.maximum(start, end))
        (first, second), ahead = self._waves(start, sigma), self._waves(end, sigma)
        factor = self.weight / start
        return _sum(
            *(ahead[0], factor * second.cross(wave), wave.exponent + second.exponent),
            *(ahead[1], factor * wave.cross(first), wave.exponent + first.exponent),
        )

    def _sigma(self, r: Real | float) -> Real:
        return np.sign(np.trunc(self.kappa.imag * r))

    def _waves(self, r: Real | float, sigma: Real | None) -> list[Wave]:
        z, n = self.kappa * r, self.order
        tables = [(_first(n, z.ravel()), n + 1)]
        if sigma is not None:
            tables.append((_second(n, z.ravel(), sigma.ravel()), -n))
        shaped: list[Any] = [(*table.reshape(3, *z.shape), power) for table, power in tables]
        return [Wave(f, df / self.weight, e.real + p * np.log(r)) for f, df, e, p in shaped]


def _sum(
    one: Wave, a: Complex, log_a: Real, two: Wave, b: Complex | int, log_b: Real | int
) -> Wave:
    """a exp(`log_a`) `one` + b exp(`log_b`) `two`."""
    log_a, log_b = log_a + one.exponent, log_b + two.exponent
    top = np.maximum(log_a, log_b)
    a, b = a * np.exp(log_a - top), b * np.exp(log_b - top)
    wave = Wave(a * one.value + b * two.value, a * one.slope + b * two.slope, top)
    size = wave.size
    return Wave(wave.value / size, wave.slope / size, top + np.log(size))


@compiled
def _first(n: int, arguments: Complex) -> Complex:
    """p_n = ψ_n/z^(n+1), zψ_n′/z^(n+1) and their exponent, by Miller's method."""
    table = np.full((3, len(arguments)), np.nan + 0j)
    for i, z in enumerate(arguments):
        if not abs(z) < 1e7:
            continue
        z2, above, here, shifts = z * z, 0j, 1 + 0j, 0
        value = slope = 0j
        for j in range(recurrence_start(n + 1, z2), -1, -1):
            if j == n:
                value, slope, shifts = here, (n + 1) * here - z2 * above, 0
            above, here = here, (2 * j + 1) * here - z2 * above
            if abs(here.real) + abs(here.imag) > _HUGE:
                above, here, shifts = above * (1 / _HUGE), here * (1 / _HUGE), shifts + 1
        if abs(z.imag) < 1:  # p_0 = sin z / z and p_{−1} = cos z
            scale, growth = above * z * cmath.sin(z) + here * cmath.cos(z), 0.0
        else:
            turn = 1j * math.copysign(1, z.imag)
            scale, growth = (here - turn * z * above) * cmath.exp(turn * z.real), abs(z.imag)
        size = abs(scale) * (abs(value) + abs(slope))
        factor = scale.conjugate() * (1 / size)
        table[0, i], table[1, i] = value * factor, slope * factor
        table[2, i] = growth + math.log(size / abs(scale) ** 2) - shifts * math.log(_HUGE)
    return table


@compiled
def _second(n: int, arguments: Complex, sigma: Real) -> Complex:
    """z^n ζ_n, z^(n+1) ζ_n′ and their exponent."""
    table = np.empty((3, len(arguments)), np.complex128)
    for i, z in enumerate(arguments):
        z2, shifts = z * z, 0
        if sigma[i] == 0:
            below = cmath.cos(z)
            here = below + z * cmath.sin(z)
        else:
            below = cmath.exp(1j * sigma[i] * z.real)
            here = below * (1 - 1j * sigma[i] * z)
        for j in range(1, n):
            below, here = here, (2 * j + 1) * here - z2 * below
            if abs(here.real) + abs(here.imag) > _HUGE:
                below, here, shifts = below * (1 / _HUGE), here * (1 / _HUGE), shifts + 1
        slope = z2 * below - n * here
        size = abs(here) + abs(slope)
        table[0, i], table[1, i] = here * (1 / size), slope * (1 / size)
        table[2, i] = math.log(size) + shifts * math.log(_HUGE) - sigma[i] * z.imag
    return table
