"""From Cartesian points to the variables of the series, and from the sums back to φ and E.

For all three sources, inside the sphere and outside, the response follows from one function,

    f(t, u) = Σ_{n≥1} w_n t^(n+1) d^m P_n(u) / du^m,      u = cos θ,

with t = R_I / r outside and t = r / R_P inside (Kelvin's inversion), and m = 1 for the parallel
dipole, 0 otherwise. Each method returns "sums": the rows f, t ∂f/∂t and ∂f/∂u, or only the first
for a potential. In these variables nothing is singular on the axis.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real

Mask = NDArray[np.bool_]

#: The sources, as compiled code knows them.
CHARGE, PERPENDICULAR, PARALLEL = 0, 1, 2
SOURCES = {"charge": CHARGE, "perpendicular": PERPENDICULAR, "parallel": PARALLEL}

#: Below this t only the dipole term counts, so f is evaluated here and scaled by t².
_SMALLEST_T = 1e-25

#: Points this close, relative to their distance from the centre, differ only by rounding.
_ROUNDING = 4 * EPSILON


class Position(NamedTuple):
    """The arguments of f, with the differences that would cancel if they were formed later."""

    t: Real
    rest: Real  # 1 − t
    cos: Real
    versine: Real  # 1 − |cos θ|
    sin: Real
    span: Real  # D = √(1 − 2tu + t²), the distance to the image point over r
    excess: Real  # ξ − 1
    eta: Real
    eta_versine: Real  # 1 − |η|


class Frame(NamedTuple):
    """What else is needed to turn f into a potential or a field."""

    x: Real  # sin θ cos φ
    y: Real  # sin θ sin φ
    inside: Mask
    potential_scale: Real
    field_scale: Real


def take(record: Any, index: Any) -> Any:
    """Some of the points of a named tuple of arrays."""
    return type(record)(*(column[index] for column in record))


def position(t: Real, rest: Real, cos: Real, sin: Real) -> Position:
    """Complete the arguments of f. Here t may be above 1."""
    versine = sin * sin / (1 + abs(cos))
    up = cos > 0
    below, above = np.where(up, versine, 1 - cos), np.where(up, 1 + cos, versine)
    span = np.sqrt(rest * rest + 2 * t * below)
    # ξ − 1 and 1 − η are (D ± (1 − t))/t, and their product gives the smaller from the larger.
    larger = span + abs(rest)
    excess, eta_below = larger / t, 2 * below / larger
    if (rest < 0).any():
        excess, eta_below = np.where(rest < 0, [eta_below, excess], [excess, eta_below])
    eta = (2 * cos - t) / (1 + span)
    eta_versine = np.where(eta > 0, eta_below, 2 * above / (1 + t + span))
    return Position(t, rest, cos, versine, sin, span, excess, eta, eta_versine)


def locate(x: Real, y: Real, z: Real, radius: Real, distance: Real) -> tuple[Position, Frame]:
    """Describe points given in any one unit of length."""
    rho = np.hypot(x, y)
    r = np.hypot(rho, z)
    # Next to the source, (r − a)/a must be known to a fraction of the gap.
    height = (rho * (rho / (r + radius)) + (z - radius) * ((z + radius) / (r + radius))) / radius
    inside = height < -_ROUNDING
    gap, reach = distance / radius, r / radius
    image = 1 / (1 + gap)
    t = np.where(inside, image * reach, image / reach)
    rest = image * np.where(inside, gap - height, gap + height / reach)
    kept = np.maximum(t, _SMALLEST_T)
    shrink = t / kept
    potential_scale = shrink * np.where(inside, image / kept, shrink)
    field_scale = np.where(inside, (image / kept) ** 2, potential_scale / reach)

    centre = r == 0
    r = r + centre
    return (
        position(kept, rest, z / r + centre, rho / r),
        Frame(x / r, y / r, inside, potential_scale, field_scale),
    )


def resolve(source: int, sums: Complex, at: Position, frame: Frame) -> Complex:
    """The potential (one row) or the field (three), but for the frame's scale.

    The field of a dipole also lacks the factor R_I / a.
    """
    f = sums[0]
    sign = 1.0 if source == PERPENDICULAR else -1.0
    if len(sums) == 1:
        return (sign * (frame.x * f if source == PARALLEL else f))[None]
    # r ∇f = (r ∂f/∂r − u ∂f/∂u) r̂ + (∂f/∂u) ẑ, with the two parts along z combined.
    radial = np.where(frame.inside, sums[1] - f, -sums[1])
    if source == PARALLEL:
        radial -= f
    across = radial - at.cos * sums[2]
    along = radial * at.cos + at.sin**2 * sums[2]
    if source == PARALLEL:
        across *= frame.x
        return np.stack([across * frame.x + f, across * frame.y, along * frame.x])
    return np.stack([across * (-sign * frame.x), across * (-sign * frame.y), along * -sign])


def bare_source(
    source: int, rows: int, x: Real, y: Real, z: Real, radius: Real, distance: Real
) -> tuple[Real, Mask]:
    """The potential (one row) or field (three) with no sphere, and which points are the source."""
    z = (z - radius) - distance
    length = np.hypot(np.hypot(x, y), z)
    on_source = length <= _ROUNDING * (radius + distance)
    length = np.where(on_source, np.nan, length)
    near = radius / length
    along = (x if source == PARALLEL else z) / length
    if rows == 1:
        value = near if source == CHARGE else along * near * (radius + distance) / length
        return value[None], on_source
    direction = np.stack([x, y, z]) / length
    if source == CHARGE:
        return direction * near**2, on_source
    direction *= 3 * along
    direction[0 if source == PARALLEL else 2] -= 1
    return direction * (near * near * near), on_source
