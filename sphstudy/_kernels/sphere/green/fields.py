"""A lone particle's own part of the field of a dipole or a plane wave, on a block of a sweep."""

from math import prod

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axes import Matrix, flat
from sphstudy._kernels.particle import Particle, Vector
from sphstudy._kernels.sphere.faces import Packed, is_complete, pack
from sphstudy._kernels.sphere.green import limits
from sphstudy._kernels.sphere.green.diagonal import amend_diagonal
from sphstudy._kernels.sphere.green.series import sum_series
from sphstudy._kernels.sphere.green.sources import dipoles, frame_about, plane_waves
from sphstudy._kernels.sphere.green.sums import Points
from sphstudy._kernels.sphere.green.truncation import Place, Truncation, for_dipoles, wave_orders
from sphstudy._notices import report_nan

_TOO_NEAR = (
    "Some points are NaN: the distances of the source and the point from a face of the particle "
    "add up to less than {:g} of its radius. Move either away from it."
)
_TOO_LARGE = (
    "Some points are NaN: the layer that holds the source is too many wavelengths round, so that "
    "its series is too long."
)


def plane_wave(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    point: Vector,
    rtol: float,
    *,
    magnetic_field: bool = False,
) -> Complex:
    """E or H of x̂ exp(ikz), along a last axis: the scattered part outside, and the whole inside."""
    matrix = Matrix([wavelength, medium, *particle.arrays], list(point))
    with np.errstate(all="ignore"):
        packed = pack(wavelength, medium, particle, matrix.by_row)
        surface, length = packed.faces["size"][:, -1:], point.length
        r = surface * matrix.by_cell(length / particle.outer_radius)
        layer = matrix.by_cell(particle.layer_at(length))
        posed = np.isfinite(r) & is_complete(packed.faces)[:, None]
        layer[~_outside_nonlocal_core(packed, layer, posed)] = -1
        n_max = np.repeat(wave_orders(surface, rtol), r.shape[1], axis=1)
        x, y, z = map(matrix.by_cell, point)
        points = Points(x, y, z, r, layer, n_max, np.zeros_like(n_max))
        values = sum_series(packed, plane_waves(len(r)), points, magnetic_field)
    return matrix.as_block(values[..., 0])


def dipole(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    source: Vector,
    point: Vector,
    rtol: float,
    *,
    magnetic_source: bool = False,
    magnetic_field: bool = False,
    axes: tuple[int, ...] = (0, 1, 2),
    distance: Real | None = None,
) -> Complex:
    """The dimensionless tensor, on two last axes: the component, and the source's `axes`.

    It is E or H per unit P or M. If source and point are in the same layer, the tensor of that
    layer's uniform material is left out. `distance`, if given, is the source's from the surface.
    Points beyond `limits` are NaN.
    """
    shared = [wavelength, medium, *particle.arrays]
    shape = np.broadcast_shapes(*(array.shape for array in shared))
    with np.errstate(all="ignore"):
        packed = pack(wavelength, medium, particle, lambda array: flat(array, shape))
        radius, length = particle.outer_radius, point.length
        reach = source.length if distance is None else radius + distance
        matrix = Matrix([*shared, *source, reach], list(point))
        by_row, by_cell = matrix.by_row, matrix.by_cell
        rows = by_row(np.arange(prod(shape)).reshape(shape))
        surface = packed.faces["size"][rows, -1:]
        start = Place(
            surface * by_row(reach / radius)[:, None], by_row(particle.layer_at(reach))[:, None]
        )
        end = Place(surface * by_cell(length / radius), by_cell(particle.layer_at(length)))
        frame = frame_about(source)
        basis = np.stack([np.column_stack([by_row(part) for part in axis]) for axis in frame], 1)
        x, y, z = (by_cell(a.x * point.x + a.y * point.y + a.z * point.z) for a in frame)
        theta = np.arctan2(np.sqrt(x * x + y * y), z)
        truncation = for_dipoles(packed, rows, start, end, theta, rtol)

        known = is_complete(packed.faces)[rows] & np.isfinite(start.r[:, 0] + basis[:, 2].sum(1))
        posed = np.isfinite(end.r) & known[:, None]
        posed = _outside_nonlocal_core(packed, np.maximum(start.layer, end.layer), posed)
        posed = _within_limits(truncation, len(particle.thickness), posed)
        n_max, fade = (orders.astype(np.int64) for orders in truncation[:2])
        points = Points(x, y, z, end.r, np.where(posed, end.layer, -1), n_max, fade)
        sources = dipoles(rows, start.layer[:, 0], start.r[:, 0], basis, axes, magnetic_source)
        values = matrix.as_block(sum_series(packed, sources, points, magnetic_field))
        if magnetic_source == magnetic_field:
            setting = wavelength, medium, particle, source, point, distance
            amend_diagonal(values, *setting, axes, magnetic_source, rtol)
    return values


def _outside_nonlocal_core(
    packed: Packed, layer: Integer, posed: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    if packed.nonlocal_core and (within := posed & (layer == packed.faces.shape[1])).any():
        report_nan(limits.IN_NONLOCAL_CORE)
        return posed & ~within
    return posed


def _within_limits(
    truncation: Truncation, shells: int, posed: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    gap = limits.smallest_gap(shells)
    most = min(limits.MOST_ORDERS, limits.MOST_TABULATED / (shells + 1))
    for allowed, reason in (
        (truncation.decay >= 0.999 * gap, _TOO_NEAR.format(gap)),  # It is a logarithm.
        (truncation.n_max <= most, _TOO_LARGE),
    ):
        if (posed & ~allowed).any():
            report_nan(reason)
        posed = posed & allowed
    return posed
