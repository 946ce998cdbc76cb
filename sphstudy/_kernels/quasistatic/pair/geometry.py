"""Two bodies and an emitter between them, in bispherical coordinates.

Each array has a first axis for the two bodies. A mirror is a sphere of infinite radius.
"""

from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Real


class Geometry(NamedTuple):
    radius: Real
    distance: Real  # From the emitter to the surface
    focus: Real  # From the emitter to the focus within the body; both add up to 2c
    mu: Real  # μ₁ and μ₂
    depth: Real  # μ₁ + μ and μ₂ − μ, where the emitter is at μ

    @property
    def stretch(self) -> Real:
        """cosh μ + 1."""
        return self.focus.sum(axis=0) ** 2 / (2 * self.focus.prod(axis=0))


def half_focal_distance(a: Real, b: Real, s: Real) -> Real:
    """c = a sinh μ₁ = b sinh μ₂, for radii `a` and `b` at the separation `s`."""
    excess = s * (1 + s / (2 * b)) / (a * (1 + (a + s) / b))  # cosh μ₁ − 1
    return a * np.sqrt(excess * (2 + excess))


def geometry(a: Real, b: Real, s: Real, d: Real) -> Geometry:
    """For an emitter at `d` from the first body. Nothing but s − d is formed by subtraction."""
    radius, distance = np.stack([a, b]), np.stack([d, s - d])
    c = half_focal_distance(a, b, s)
    mu = np.arcsinh(c / radius)
    buried = 2 * c / (1 + np.exp(mu))  # From the surface to the focus
    focus = distance + buried
    depth = np.log1p(distance / buried) + np.log1p(distance / focus[::-1])
    return Geometry(radius, distance, focus, mu, depth)
