"""The dimensionless arguments of the Mie solver.

A resonance with quality factor Q multiplies the rounding error of k1·a and of ε by Q, and the wave
that returns to a distant emitter has the phase 2·k1·d. So each comes with what rounding dropped.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.double_complex import TAU_LOW


class Arguments(NamedTuple):
    """ε2/ε1, k1·a and d/a, of equal `ndim`, and what each lost in rounding."""

    epsilon: Complex
    size: Real
    gap: Real
    epsilon_low: Real
    size_low: Real
    gap_low: Real


def _excess(a: Real, b: Real | float, product: Real) -> Real:
    """a·b − `product`, exactly, for a `product` within rounding of a·b (Dekker, 1971)."""
    a_high, b_high = (134217729.0 * v - (134217729.0 * v - v) for v in (a, b))
    a_low, b_low = a - a_high, b - b_high
    return (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low


def dimensionless(
    wavelength: Real, radius: Real, distance: Real, sphere: Complex, medium: Real
) -> Arguments:
    """The solver's arguments from three lengths in one unit and the two permittivities."""
    with np.errstate(all="ignore"):
        real, gap = sphere.real / medium, distance / radius
        index, cycles = np.sqrt(medium), radius / wavelength
        optical = index * cycles
        size = optical * math.tau
        relative = (
            (_excess(optical, math.tau, size) + optical * TAU_LOW) / size
            + _excess(index, cycles, optical) / optical
            - _excess(cycles, wavelength, radius) / radius
            - _excess(index, index, medium) / (2 * medium)
        )
        return Arguments(
            real + 1j * (sphere.imag / medium),
            size,
            gap,
            -_excess(real, medium, sphere.real) / medium,
            size * relative,
            -_excess(gap, radius, distance) / radius,
        )
