"""Radiative rate, nonradiative rate and frequency shift in the quasi-static model.

The model is Gersten and Nitzan's (J. Chem. Phys. 75, 1139, 1981).
"""

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Oriented, Rates
from sphstudy._kernels.quasistatic.self_field import self_field


def rates(
    eps: Complex, size: Real, gap: Real, radial: Real, lateral: Real, rtol: float
) -> tuple[Real, Real, Real]:
    """The three over Γ0. `size` is k1·a; the other arguments are those of `self_field`."""
    field = self_field(eps, gap, radial, lateral, rtol=rtol)
    perpendicular, parallel = radiated(eps, gap)
    with np.errstate(invalid="ignore"):  # Infinite on a resonance, where `field` is NaN
        return _three(field, size, radial * perpendicular + lateral * parallel)


def radiated(eps: Complex, gap: Real) -> Oriented:
    """The radiative rates near one sphere.

    The emitter and the dipole that it induces radiate as one, with the strength 1 + 2βt or 1 − βt,
    where β = (ε−1)/(ε+2) and t = a³/(a+d)³. Both are written in 1 − t, formed from the gap,
    because they cancel next to the surface for ε = 0 and for a conductor.
    """
    with np.errstate(all="ignore"):
        near, far = (1 + gap) ** -3, -np.expm1(-3 * np.log1p(gap))
        return Oriented(
            (abs(eps * (1 + 2 * near) + 2 * far) / abs(eps + 2)) ** 2,
            (abs(eps * far + (2 + near)) / abs(eps + 2)) ** 2,
        )


def from_self_field(
    perpendicular: Complex, parallel: Complex, size: Real, radiative: Oriented
) -> Rates:
    """The rates and the shift, from E⊥/E0 and E∥/E0. `size` is k1·a, with the a of E0."""
    both = _three(perpendicular, size, radiative[0]), _three(parallel, size, radiative[1])
    return Rates(*map(Oriented, *both))


def _three(field: Complex, size: Real, radiative: Real) -> tuple[Real, Real, Real]:
    with np.errstate(all="ignore"):
        factor = 1.5 / size**3
        nonradiative = factor * field.imag + 0.0  # No −0.0 for a lossless sphere.
        radiative = np.where(np.isnan(nonradiative), np.nan, radiative)
        return radiative, nonradiative, -0.5 * factor * field.real
