"""The self-field and the rates of a dipole outside a layered or nonlocal particle.

Permittivities are relative to the medium, and `distance` is from the outer surface, of radius R.
High orders see only the outermost material. So close to a shell, the paper's series sums a bare
sphere of that material, and `series` the rest, which ends where the shell becomes opaque.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle, Rates
from sphstudy._kernels.quasistatic import self_field as bare
from sphstudy._kernels.quasistatic.emission import from_self_field, radiated
from sphstudy._kernels.quasistatic.layered import series
from sphstudy._notices import report_nan

NO_ANSWER = (
    "Some points are NaN: the particle is lossless and on a multipole resonance, where there is "
    "no finite answer. Give it some loss."
)

_THIN = 8.0  # The paper's series pays once the gap is this many times less than the shell.
_LEAST_DETUNING = 0.375  # With ε nearer to −1, a bare sphere has poles among the panels.


class _Reflected(NamedTuple):
    """What the particle sends back, with R as the unit of length."""

    perpendicular: Complex
    parallel: Complex
    dipole: Complex  # ε_1, the permittivity that the particle shows to order 1


def self_field(particle: Particle, distance: Real, rtol: float) -> tuple[Complex, Complex]:
    """E⊥/E0 and E∥/E0, where the a of E0 is the radius of the core."""
    field = _reflected(particle, distance, rtol)
    unit = (particle.radius / particle.outer_radius) ** 3
    return unit * field.perpendicular, unit * field.parallel


def rates(particle: Particle, distance: Real, wavenumber: Real, rtol: float) -> Rates:
    """The rates and the shift."""
    field = _reflected(particle, distance, rtol)
    radiative = radiated(field.dipole, distance / particle.outer_radius)
    size = wavenumber * particle.outer_radius
    return from_self_field(field.perpendicular, field.parallel, size, radiative)


def _reflected(particle: Particle, distance: Real, rtol: float) -> _Reflected:
    matrix = Matrix(particle.arrays, [distance])

    def table(arrays: Sequence[NDArray[Any]], dtype: type) -> NDArray[Any]:
        columns: NDArray[Any] = np.array([matrix.by_row(array) for array in arrays], dtype)
        return columns.reshape(len(arrays), matrix.shape[0]).T.copy()

    eps, thickness = table(particle.epsilon, complex), table(particle.thickness, float)
    faces = np.cumsum(table([particle.radius, *particle.thickness], float), axis=1)
    depth = np.log1p(thickness / faces[:, :-1])
    gap = matrix.by_cell(distance / particle.outer_radius)
    decay = 2 * np.log1p(gap)
    # The margin is for the factor n⁴ in the terms, and for a resonance among the last of them.
    exponent = 32 - np.log(max(rtol, 1e-16))
    least = np.fmin.reduce(decay, axis=1, initial=np.inf)
    kind, core = _core(particle, table(particle.nonlocality or (), complex), eps, faces)
    # A longitudinal wave that travels makes β_n ripple, up to the order |k_L a|.
    rippled = (
        2 * np.sqrt(abs(core[:, 1])) * (core[:, 1].real > 0) if kind == series.HYDRODYNAMIC else 0
    )
    head = series.whole_orders(np.fmin(rippled, exponent / least))
    outer, hidden = _outermost(eps, depth, np.inf if kind == series.LOCAL else 0.0)
    with np.errstate(divide="ignore"):
        helps = (2 * hidden > _THIN * least) & (abs(outer + 1) > _LEAST_DETUNING)
        opaque = np.where(helps, exponent / (2 * hidden), np.inf)

    fields, dipole = np.empty((2, *matrix.shape), complex), np.empty(len(eps), complex)
    room = int(head.max(initial=0)) + series.ROOM
    series.evaluate(
        eps, depth, kind, core, head, outer, opaque, decay, exponent, room, fields, dipole
    )
    if (slow := np.isfinite(opaque)).any():
        fields[:, slow] += bare.at_points(outer[slow, None], gap[slow], "auto", rtol / 30)
    if (failed := ~np.isfinite(fields).all(axis=0)).any():
        fields[:, failed] = complex(np.nan, np.nan)
        if (failed & ~np.isnan(gap + eps.sum(axis=1)[:, None] + core.sum(axis=1)[:, None])).any():
            report_nan(NO_ANSWER)
    return _Reflected(
        *map(matrix.as_block, (*fields, np.broadcast_to(dipole[:, None], matrix.shape)))
    )


def _core(particle: Particle, values: Complex, eps: Complex, faces: Real) -> tuple[int, Complex]:
    """The kind of core, and a row of what `orders` needs to know of it."""
    radius = faces[:, :1]
    if isinstance(particle.nonlocality, Hydrodynamic):
        z2 = np.where(values[:, :1] == 0, 0, values[:, 1:]) * radius**2
        return series.HYDRODYNAMIC, np.hstack([values[:, :1], z2])
    if isinstance(particle.nonlocality, Feibelman):
        outside = np.ones(len(eps), complex)
        for shell in range(eps.shape[1] - 1, 0, -1):
            outside = np.where(faces[:, shell] > faces[:, shell - 1], eps[:, shell], outside)
        return series.FEIBELMAN, np.column_stack([values / radius, outside])
    return series.LOCAL, values


def _outermost(eps: Complex, depth: Real, core_depth: float) -> tuple[Complex, Real]:
    """ε and ln(r_outer/r_inner) of the outermost layer that has any thickness."""
    outer, hidden = eps[:, 0].copy(), np.full(len(eps), core_depth)
    for shell in range(depth.shape[1]):
        there = depth[:, shell] > 0
        outer[there], hidden[there] = eps[there, shell + 1], depth[there, shell]
    return outer, hidden
