"""Vector cylindrical waves: a cone of plane waves with the weight cos mφ or sin mφ.

See Chew, Waves and Fields in Inhomogeneous Media, §7.2. As for the spherical waves, each
component's cosine or sine is left out.
"""

from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real

TM, TE = 0, 1


class Term(NamedTuple):
    """One component of one polarisation: a function of qρ times a function of z."""

    component: int  # ρ, φ, z
    polarisation: int
    bessel: int  # m J_m/qρ, J_m′, J_m
    vertical: Complex  # By wave and z


def terms(profile: Complex, q: Complex | Real, epsilon: Complex, curl: bool) -> list[Term]:
    """E or its `curl`, from a stack's `profile` f, g and the permittivity at each z."""
    (f, g), across = profile[TE if curl else TM], profile[TM if curl else TE, 0]
    normal, sign = q[:, None] * (f if curl else f / epsilon), -1 if curl else 1
    first, second = (TE, TM) if curl else (TM, TE)
    return [
        Term(0, first, 1, g),
        Term(1, first, 0, -sign * g),
        Term(2, first, 2, normal),
        Term(0, second, 0, sign * across),
        Term(1, second, 1, -across),
    ]


def at_points(given: list[Term], bessel: Complex) -> Complex:
    """[point, component, wave, polarisation], from `bessel` and terms by wave and point."""
    out = np.zeros((bessel.shape[2], 3, bessel.shape[1], 2), complex)
    for component, polarisation, which, vertical in given:
        out[:, component, :, polarisation] = (bessel[which] * vertical).T
    return out
