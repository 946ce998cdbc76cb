"""The line image as a contour integral: a cost that does not depend on the gap, for Re μ < 0.

Write the series as Σ h_n / (n + μ), with μ = 1/ν. Then H(v) = Σ h_n e^(−nv) is elementary, and

    Σ h_n / (n + μ) = ∫_0^b e^(−μv) H dv + (1 − e^(−2πiμ))⁻¹ ∫_b^(b+2πi) e^(−μv) H dv

for any b to the right of H's branch points, at v = ln t ± iθ + 2πik. The denominator holds every
resonance. Passing the branch points at a distance of about 1/|μ|, and reaching b along the line
on which e^(−μv) does not oscillate, keeps the integrand no larger than the result.
"""

import cmath
import math

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields.geometry import CHARGE, PARALLEL, Position
from sphstudy._kernels.quasistatic.fields.weights import Weights, reciprocal
from sphstudy._special.complexes import magnitude
from sphstudy._special.quadrature import gauss_legendre

# Sixteen Gauss nodes reach rounding on a panel that spans at most 12 radians of e^(−μv) and
# 0.7 of the distance from its start to the nearest branch point.
_NODES, _GAUSS_WEIGHTS = gauss_legendre(16)
_RADIANS, _REACH = 12.0, 0.7

#: A path is left once e^(−μv) is below e to minus this power, with more for the branch points.
_DEPTH = 45.0

#: On a longer path the phase of e^(−μv) is too uncertain to be of use.
_MOST_PANELS = 10_000


def panels(nu: Complex) -> Real:
    """Roughly how many panels the integral takes."""
    mu = 1 / np.where(nu.real < 0, nu, 1)
    return 12 + abs(mu) * _DEPTH / np.maximum(abs(mu.imag), _DEPTH / (2 * np.pi)) / _RADIANS


@compiled
def _one_minus_exp(v: complex) -> complex:
    """1 − e^(−v), accurate for small v."""
    less, sin, cos = math.expm1(-v.real), math.sin(0.5 * v.imag), math.cos(0.5 * v.imag)
    return complex(2.0 * (1.0 + less) * sin * sin - less, 2.0 * (1.0 + less) * sin * cos)


@compiled
def _integrand(
    source: int, slope: complex, offset: complex, v: complex, theta: float
) -> tuple[complex, complex, complex]:
    """H for the three sums, without their common factor t, where t e^(−v) is now e^(−v)."""
    tau = cmath.exp(-v)
    upper, lower = _one_minus_exp(v - 1j * theta), _one_minus_exp(v + 1j * theta)
    root = cmath.sqrt(upper) * cmath.sqrt(lower)  # D at τ
    k0 = 1.0 / root
    inverse = k0 * k0
    # With Θ = τ ∂/∂τ, which multiplies order n by n: a = Θ ln D, and b = Θ²(D²/2) / D².
    shifted = 2.0 * math.sin(0.5 * theta) ** 2 - _one_minus_exp(v)  # τ − u
    a, square = tau * shifted * inverse, tau * tau * inverse
    b = a + square
    # Θ^j applied to Σ τⁿ P_n′ = τ/D³.
    j0 = tau * inverse * k0
    j1 = j0 * (1.0 - 3.0 * a)
    j2 = j0 * (1.0 - 6.0 * a - 3.0 * b + 15.0 * a * a)
    if source == PARALLEL:
        f = slope * j1 + offset * j0
        curve = 3.0 * square * inverse * k0
        return f, f + slope * j2 + offset * j1, curve * (slope * (2.0 - 5.0 * a) + offset)
    # The same for Σ τⁿ P_n = 1/D − 1.
    k1, k2 = -a * k0, (3.0 * a * a - b) * k0
    k3 = (9.0 * a * b - 15.0 * a * a * a - a - 3.0 * square) * k0
    k0 = tau * (tau - 2.0 * shifted) * k0 / (1.0 + root)
    if source != CHARGE:
        k0, k1, k2, j0, j1 = k0 + k1, k1 + k2, k2 + k3, j0 + j1, j1 + j2
    f = slope * k1 + offset * k0
    return f, f + slope * k2 + offset * k1, slope * j1 + offset * j0


@compiled
def converge(source: int, at: Position, weights: Weights, sums: Complex, rounding: Real) -> None:
    """Fill `sums` and an estimate of their `rounding`. Needs Re ν < 0."""
    for i in range(len(rounding)):
        nu, slope, offset = weights.nu[i], weights.slope[i], weights.offset[i]
        mirrored = nu.imag < 0.0
        if mirrored:
            nu, slope, offset = nu.conjugate(), slope.conjugate(), offset.conjugate()
        mu, rate = 1.0 / nu, 1.0 / abs(nu)
        depth = -math.log1p(-at.rest[i]) if at.t[i] > 0.5 else -math.log(at.t[i])
        sin, theta = at.sin[i], math.atan2(at.sin[i], at.cos[i])
        tilt = sin if source == PARALLEL else 1.0
        clearance = min(1.0, 3.0 / rate)
        start, heading, length = 0j, 1.0 + 0j, clearance - depth
        if length < 0.0:
            heading = mu.conjugate() / rate
            length /= heading.real
        last = _DEPTH + 5.0 * math.log(1.0 / clearance)
        pole = float(math.floor(0.5 - mu.real))
        loop = 1.0 / _one_minus_exp(2j * math.pi * mu / reciprocal(pole, nu))

        f = f_t = f_u = 0j
        spread, used = 0.0, 0
        for leg in range(2):
            factor = at.t[i] * mu * heading * (loop if leg else 1.0)
            done = 0.0
            while done < length and used < _MOST_PANELS:
                used += 1
                v = start + heading * done
                if (mu * v).real > last + math.log1p(abs(loop)):
                    break
                angle = abs(v.imag - 2.0 * math.pi * math.floor(v.imag / (2.0 * math.pi) + 0.5))
                nearest = math.hypot(v.real + depth, angle - theta)
                width = min(_RADIANS / rate, _REACH * nearest, 2.0, length - done)
                for node in range(len(_NODES)):
                    v = start + heading * (done + width * _NODES[node])
                    step = factor * (width * _GAUSS_WEIGHTS[node]) * cmath.exp(-mu * v)
                    h, h_t, h_u = _integrand(source, slope, offset, v + depth, theta)
                    f, f_t, f_u = f + step * h, f_t + step * h_t, f_u + step * h_u
                    size = magnitude(h)
                    if len(sums) > 1:
                        size += (magnitude(h_t) + magnitude(h_u) * sin) * tilt
                    # A node is misplaced by rounding, which shifts the phase of e^(−μv).
                    spread += (size * magnitude(step) * (8.0 + rate * magnitude(v))) ** 2
                done = length if width >= length - done else done + width
            start, heading, length = start + heading * length, 1j, 2.0 * math.pi

        for row, value in enumerate((f, f_t, f_u)):
            if row < len(sums):
                sums[row, i] = value.conjugate() if mirrored else value
        rounding[i] = 3.0 * EPSILON * math.sqrt(spread) if used < _MOST_PANELS else np.inf
