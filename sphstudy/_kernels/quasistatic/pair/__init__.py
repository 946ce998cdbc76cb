"""The self-field and the rates of a dipole on the axis between a sphere and a second body.

The series of `elimination` converges at a rate set by the separation, but for each body's own
reflection, which is slow when the emitter is close to it. There the series for that body alone is
subtracted term by term, and the paper's series, or a mirror's image, takes its place.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import flat
from sphstudy._kernels.particle import Oriented, Rates
from sphstudy._kernels.quasistatic import self_field as bare
from sphstudy._kernels.quasistatic.emission import from_self_field
from sphstudy._kernels.quasistatic.pair import elimination
from sphstudy._kernels.quasistatic.pair.geometry import Geometry, geometry, half_focal_distance
from sphstudy._kernels.quasistatic.resonance import on_resonance
from sphstudy._notices import report_nan
from sphstudy._special.lanes import spread

#: The smallest separation, over the smaller radius.
SMALLEST_SEPARATION = 1e-4

NO_ANSWER = (
    "Some points are NaN: the two bodies are on a resonance with too little loss for a finite "
    "answer, as a mirror is at ε = −1 relative to the medium. Give them some loss."
)

_BATCH = 8192  # Points described at a time.
_INVISIBLE = 1e-30  # Stands in for ε − 1 = 0.


class Pair(NamedTuple):
    """Two bare bodies. The arrays broadcast, and permittivities are relative to the medium."""

    eps: Complex
    radius: Real
    neighbour_eps: Complex
    neighbour_radius: Real  # Infinite for a mirror
    separation: Real


def self_field(pair: Pair, distance: Real, rtol: float) -> tuple[Complex, Complex]:
    """E⊥/E0 and E∥/E0, with the first sphere's radius in E0. Outside the gap, silently NaN."""
    perpendicular, parallel = _evaluate(pair, distance, rtol, False)[0]
    return perpendicular, parallel


def rates(pair: Pair, distance: Real, wavenumber: Real, rtol: float) -> Rates:
    """For two spheres. The emitter radiates as one with the dipoles that it induces."""
    (perpendicular, parallel), dipole = _evaluate(pair, distance, rtol, True)
    radiative = Oriented(*abs(dipole) ** 2)
    return from_self_field(perpendicular, parallel, wavenumber * pair.radius, radiative)


def cost(radius: float, neighbour_radius: float, separation: float) -> float:
    """Nanoseconds for a point, roughly."""
    c = half_focal_distance(*map(np.asarray, (radius, neighbour_radius, separation)))
    larger = max(radius, neighbour_radius) if neighbour_radius < np.inf else radius
    return 1000.0 + 400.0 / max(float(np.arcsinh(c / larger)), 1e-3)


def _evaluate(pair: Pair, distance: Real, rtol: float, radiating: bool) -> Complex:
    """The self-field and the total dipole, each for both orientations, on two first axes."""
    shape = np.broadcast_shapes(distance.shape, *(array.shape for array in pair))
    eps1, a, eps2, b, s, d = (flat(array, shape) for array in (*pair, distance))
    out = np.full((2, 2, len(d)), complex(np.nan, np.nan))
    inside = np.flatnonzero((d > 0) & (d < s) & ~np.isnan(eps1 + eps2 + a + b))
    for start in range(0, len(inside), _BATCH):
        i = inside[start : start + _BATCH]
        eps, shapes = np.stack([eps1[i], eps2[i]]), geometry(a[i], b[i], s[i], d[i])
        near, finite = _near(eps, shapes), _has_answer(eps, shapes)
        for twins in (False, True):
            j = np.flatnonzero((near.any(axis=0) == twins) & finite)
            # Points that need as many orders go through the series together.
            j = j[
                np.argsort((shapes.mu if twins else shapes.depth)[:, j].min(axis=0), kind="stable")
            ]
            if len(j):
                chosen = Geometry(*(array[:, j] for array in shapes))
                out[:, :, i[j]] = _sum(eps[:, j], chosen, near[:, j], rtol, radiating)
    failed = ~np.isfinite(out[: 1 + radiating]).all(axis=(0, 1))
    if failed[inside].any():
        out[:, :, failed] = complex(np.nan, np.nan)
        report_nan(NO_ANSWER)
    return out.reshape(2, 2, *shape)


def _has_answer(eps: Complex, shapes: Geometry) -> NDArray[np.bool_]:
    """False on those lossless resonances that one body has, whatever the other does."""
    alone = on_resonance(eps, shapes.distance / shapes.radius) & (eps[::-1] == 1)
    return ~np.where(np.isinf(shapes.radius), eps == -1, alone).any(axis=0)


def _near(eps: Complex, shapes: Geometry) -> NDArray[np.bool_]:
    """Whether to take out a body's own reflection. On its sharp resonances, that would cancel."""
    near = shapes.depth < np.minimum(0.05, 0.1 * shapes.depth.sum(axis=0))
    if not near.any():
        return near
    gap = shapes.distance / shapes.radius
    with np.errstate(all="ignore"):
        n = np.maximum(1, np.rint(-(1 / (eps + 1)).real))
        sharp = abs(n * (eps + 1) + 1) < np.minimum(2 * n * gap, 1e-2)
    endless = abs(eps + 1) + gap < 1e-7  # The bare series would take a/d orders.
    return near & (np.isinf(shapes.radius) | ~(sharp | endless))


def _sum(
    eps: Complex, shapes: Geometry, near: NDArray[np.bool_], rtol: float, radiating: bool
) -> Complex:
    """`_evaluate` for points of which all or none are `near` a body."""
    # A dipole resonance of one sphere would cancel against the series, which then takes it all.
    known = (abs(eps + 2) > 0.01) & np.isfinite(shapes.radius)
    alone: NDArray[Any] = np.where(known, eps - 1, 0) / np.where(known, eps + 2, 1)
    induced = (alone * (1 + shapes.distance / shapes.radius) ** -3).sum(axis=0)
    described = [_describe(eps, shapes, alone, known)]
    out = np.zeros((2, 2, eps.shape[1]), complex)
    out[1] = 1 + 2 * induced, 1 - induced
    if twins := int(near.any()):
        out[0] = _own_reflection(eps, shapes, near, rtol)
        described.append(_describe(np.where(near, eps, 1), shapes, alone, known))
    points = _in_lanes(described)
    # Among the resonances, a late order may be far stronger than those before it.
    resonant = ((eps.real + 1) * (eps.real + 2) + eps.imag**2 < 0).any(axis=0)
    tolerance = np.where(resonant, 1e-20, max(rtol, 1e-16))
    c, stretch = shapes.focus.mean(axis=0), shapes.stretch
    units = np.stack([(stretch * shapes.radius[0] / c) ** 3, np.sqrt(2 * stretch**3)])[:, None]
    out /= units
    for m in (0, 1):
        elimination.solve(points.copy(), m, twins, tolerance, radiating, *out[:, m])
    out[0][:, (eps == 1).all(axis=0)] = 0
    return out * units


def _describe(
    eps: Complex, shapes: Geometry, alone: Complex, known: NDArray[np.bool_]
) -> dict[str, NDArray[Any]]:
    """What `elimination` takes, by body and point."""
    curved, kappa = np.isfinite(shapes.radius), 1 / np.where(eps == 1, _INVISIBLE, eps - 1)
    return {
        "depth": shapes.depth,
        "offset": shapes.focus[::-1] / shapes.focus.sum(axis=0),
        "mu": shapes.mu,
        "growth": curved * np.exp(shapes.mu),
        "coth": 1 / np.tanh(np.where(curved, shapes.mu, 1)),
        "rest": curved & ~known,
        "inverse": ((eps + 1) * kappa).real + 2j * kappa.imag,
        "own": 2 * np.sinh(shapes.mu) * kappa,
        "alone": alone,
    }


def _in_lanes(described: list[dict[str, NDArray[Any]]]) -> NDArray[np.void]:
    """The points in records, each beside its twin if there are two descriptions."""
    count = len(described) * described[0]["mu"].shape[1]
    points = np.zeros(-(-count // elimination.LANES), elimination.POINTS)
    for name in described[0]:
        values = np.stack([one[name] for one in described], axis=-1).reshape(2, count)
        spread(values[0], points["first"][name])
        spread(values[1], points["second"][name])
    return points


def _own_reflection(
    eps: Complex, shapes: Geometry, near: NDArray[np.bool_], rtol: float
) -> Complex:
    """E⊥/E0 and E∥/E0 from the near body alone."""
    body = near.argmax(axis=0), np.arange(near.shape[1])
    own, radius, distance = eps[body], shapes.radius[body], shapes.distance[body]
    field = np.empty((2, len(own)), complex)
    plane, sphere = np.isinf(radius), np.isfinite(radius)
    beta = ((own[plane] - 1) / (own[plane] + 1)).real - 2j * (1 / (own[plane] + 1)).imag
    field[:, plane] = beta / (2 * distance[plane]) ** 3 * [[2], [1]]
    if sphere.any():
        gap = distance[sphere] / radius[sphere]
        field[:, sphere] = bare.at_points(own[sphere], gap, "auto", rtol) / radius[sphere] ** 3
    return field * shapes.radius[0] ** 3
