"""Directions as a source sees them: one for a far field, or a rule over an objective's cone.

A wave runs at the angle β from +z towards +x. In its own frame a direction has the scattering angle
Θ and the azimuth Φ from the plane of incidence, and p light has the intensity
|S2|² cos²Φ + |S1|² sin²Φ. A dipole along x or y goes as p or s light with β = 0.
"""

import math

import numpy as np
import scipy

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.patterns.sums import Directions
from sphstudy._special.quadrature import gauss_legendre, gauss_panels

#: The longest rule in cos Θ. It is exact for fewer orders than this.
_NODES = 64


def towards(theta: Real, phi: Real, incidence: Real, p: Real, magnetic: bool) -> Directions:
    """Angles are in degrees, and `p` is the share of p light. A mixture has only a power."""
    (sin_t, cos_t), (sin_p, cos_p), (sin_b, cos_b) = (
        (scipy.special.sindg(angle % 360), scipy.special.cosdg(angle % 360))
        for angle in (theta[..., None], phi[..., None], incidence[..., None])
    )
    x, y = sin_t * cos_p * cos_b - cos_t * sin_b, sin_t * sin_p
    cos, sin, p = sin_t * cos_p * sin_b + cos_t * cos_b, np.hypot(x, y), p[..., None]
    x, y = (x + (sin == 0)) / (sin + (sin == 0)), y / (sin + (sin == 0))
    in_plane = np.copysign(np.sqrt(p * x**2 + (1 - p) * y**2), np.where(p == 1, x, y))
    normal = np.copysign(np.sqrt(p * y**2 + (1 - p) * x**2), np.where(p == 1, -y, x))
    polar = x * cos_t * sin_p - y * (cos_b * cos_t * cos_p + sin_b * sin_t)
    azimuthal = x * cos_p + y * cos_b * sin_p
    # A magnetic dipole's E is −r̂ × that of an electric one in the dual problem.
    unit = (azimuthal, -polar) if magnetic else (polar, azimuthal)
    return Directions(cos, sin, in_plane, normal, *unit)


def for_perpendicular(at: Directions, magnetic: bool, *, is_cone: bool) -> Directions:
    """From those of a parallel dipole. Its field lies along θ, or if it is `magnetic`, along −φ."""
    factor = at.sin * np.hypot(at.in_plane, at.normal) if is_cone else at.sin
    zero = 0 * factor
    unit = (zero + 1, zero) if magnetic else (zero, zero + 1)
    return Directions(at.cos, at.sin, factor, zero, *unit)


def over_cone(sine: Real, axis: Real, p: Real, n_max: int) -> Directions:
    """A cone whose half-angle α has this `sine`, and whose `axis` is so many degrees from the beam.

    With β the angle to the nearer end of the beam, the rings Θ < α − β lie wholly in the cone, and
    those up to α + β have an arc in it.
    """
    alpha, beta = np.arcsin(sine), np.radians(np.minimum(axis, 180 - axis))
    (alpha, beta), p = np.broadcast_arrays(alpha[..., None], beta[..., None]), p[..., None]
    parts = [_rings(np.maximum(alpha - beta, 0), n_max)]
    parts += [_arcs(alpha, beta, n_max)] if (beta > 0).any() else []
    cos, sin, cos2, sin2 = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    in_plane, normal = np.sqrt(p * cos2 + (1 - p) * sin2), np.sqrt(p * sin2 + (1 - p) * cos2)
    zero = np.zeros((1,) * cos.ndim)
    return Directions(np.where(axis[..., None] > 90, -cos, cos), sin, in_plane, normal, zero, zero)


def _rings(limit: Real, n_max: int) -> tuple[Real, ...]:
    """cos Θ, sin Θ and the weights of cos²Φ and sin²Φ. The intensity is a polynomial in cos Θ."""
    panels = 1 if n_max < _NODES else 1 + int(n_max * _greatest(limit) / _NODES)
    edges = 2 * np.sin(limit * np.linspace(0, 0.5, panels + 1))[..., None] ** 2
    nodes, weights = gauss_legendre(min(4 * (n_max // 4 + 1), _NODES))
    widths = np.diff(edges, axis=-2)
    versine, weights = (
        values.reshape(*limit.shape[:-1], -1)
        for values in (edges[..., :-1, :] + widths * nodes, math.pi * widths * weights)
    )
    return 1 - versine, np.sqrt(versine * (2 - versine)), weights, weights


def _arcs(alpha: Real, beta: Real, n_max: int) -> tuple[Real, ...]:
    """The same for Θ = |α − β| + 2 min(α, β) sin²(u/2), in which the arcs' lengths are smooth.

    They change abruptly where the rim passes close to either end of the beam, so the panels in u
    shrink towards both ends. Half an arc follows from the spherical triangle of α, β and Θ.
    """
    half, excess = np.minimum(alpha, beta), alpha - beta
    count = 2 + int(0.4 * n_max * _greatest(half))
    clearance = np.maximum(np.minimum(abs(excess), math.pi - alpha - beta), 1e-8 * half / n_max)
    depth = math.log(1 + math.sqrt(_greatest(half / (clearance + (half == 0)))) / count, 4)
    graded = math.pi / count / 4.0 ** np.arange(1, round(depth + 0.9) + 1)
    edges = np.concatenate([np.linspace(0, math.pi, count + 1), graded, math.pi - graded])
    u, weights = gauss_panels(np.sort(edges), 16)
    near, far = half * np.sin(u / 2) ** 2, half * np.cos(u / 2) ** 2
    within = np.sin(far) * np.sin(np.maximum(excess, 0) + near)
    without = np.sin(np.maximum(alpha, beta) + near) * np.sin(np.maximum(-excess, 0) + near)
    arc, angle = 2 * np.arctan2(np.sqrt(within), np.sqrt(abs(without))), abs(excess) + 2 * near
    sin, uneven = abs(np.sin(angle)), np.sin(2 * arc) / 2
    weights = sin * half * (np.sin(u) * weights)
    return np.cos(angle), sin, weights * (arc + uneven), weights * (arc - uneven)


def _greatest(values: Real) -> float:
    return float(np.fmax.reduce(values, axis=None, initial=0.0))
