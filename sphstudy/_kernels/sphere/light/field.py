"""The electric field of a plane wave or a dipole, anywhere in and around a layered particle."""

import numpy as np

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.quasistatic.fields.response import ON_SOURCE
from sphstudy._kernels.sphere.light.amplitudes import PARALLEL, PERPENDICULAR, PLANE_WAVE
from sphstudy._kernels.sphere.light.series import ON_FACE, Points, layers_of, spherical_sums
from sphstudy._kernels.sphere.light.truncation import for_dipole, for_plane_wave
from sphstudy._notices import report_nan
from sphstudy._special.complexes import scaled

SOURCES = {"plane_wave": PLANE_WAVE, "perpendicular": PERPENDICULAR, "parallel": PARALLEL}


def field(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    distance: Real | None,
    *,
    x: Real,
    y: Real,
    z: Real,
    source: str,
    part: str,
    rtol: float,
) -> Complex:
    """E along a last axis of length 3. A plane wave has no `distance`."""
    k, kind = 2 * np.pi * np.sqrt(medium) / wavelength, SOURCES[source]
    with np.errstate(all="ignore"):
        if distance is None:
            own = np.exp(1j * k * z)[..., None] * [1, 0, 0] + 0 * (x + y)[..., None]
        else:
            own, on_source = _dipole(x, y, z, k, particle, distance, kind)
            if part != "reflected" and on_source:
                report_nan(ON_SOURCE)
        if part == "source":
            return own
        values, inside = _series(x, y, z, wavelength, medium, particle, distance, kind, rtol)
        if part == "total":
            return np.add(values, own, out=values, where=~inside[..., None])
        return np.subtract(values, own, out=values, where=inside[..., None])


def _dipole(
    x: Real, y: Real, z: Real, k: Real, particle: Particle, distance: Real, source: int
) -> tuple[Complex, bool]:
    """The field over E0 with no particle, and whether any point is the dipole's own."""
    z = (z - particle.outer_radius) - distance
    length = np.hypot(np.hypot(x, y), z)
    on_source = length <= (1 - ON_FACE) * (particle.outer_radius + distance)
    length = np.where(on_source, np.nan, length)
    axis, phase = 2 if source == PERPENDICULAR else 0, k * length
    wave = np.exp(1j * phase) * (particle.radius / length) ** 3
    near, far = wave * (1 - 1j * phase), wave * phase**2
    direction = [x / length, y / length, z / length]
    values = [(3 * near - far) * (direction[axis] * part) for part in direction]
    # The far field is written so that it vanishes along the dipole without a subtraction.
    across = direction[axis - 1] ** 2 + direction[axis - 2] ** 2
    values[axis] = near * (2 - 3 * across) + far * across
    return np.stack(values, axis=-1), bool(on_source.any())


def _series(
    x: Real,
    y: Real,
    z: Real,
    wavelength: Real,
    medium: Real,
    particle: Particle,
    distance: Real | None,
    source: int,
    rtol: float,
) -> tuple[Complex, np.ndarray]:
    """The total field inside and the scattered one outside, and which points are inside."""
    gap = np.zeros((1,) * x.ndim) if distance is None else distance
    matrix = Matrix([wavelength, medium, *particle.arrays, gap], [x, y, z])
    layers, gap = layers_of(wavelength, medium, particle, matrix.by_row), matrix.by_row(gap)
    rho = np.hypot(x, y)
    r = np.hypot(rho, z)
    # The centre counts as on the axis, and the axis as in the plane y = 0.
    points = Points(*map(matrix.by_cell, (r, np.where(r == 0, 1, z / r), rho / (r + (r == 0)))))
    faces, surface = layers.packed.faces, layers.radii[:, -2:-1]
    if distance is None:
        truncation = for_plane_wave(faces, points.r, rtol)
    else:
        theta = np.arctan2(points.sin, points.cos)
        truncation = for_dipole(faces, gap[:, None] / surface, points.r / surface, theta, rtol)
    values = spherical_sums(layers, source, gap, points, truncation)
    cos, sin = np.where(rho == 0, 1, x / rho), y / (rho + (rho == 0))
    _turn(values, points, matrix.by_cell(cos), matrix.by_cell(sin), source == PERPENDICULAR)
    return matrix.as_block(values), matrix.as_block(points.r < ON_FACE * surface)


@borrowing
def _turn(values: Complex, points: Points, cos_phi: Real, sin_phi: Real, axial: bool) -> None:
    """Replace the three spherical sums by the Cartesian components."""
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            cos, sin, c, s = points.cos[i, j], points.sin[i, j], cos_phi[i, j], sin_phi[i, j]
            radial = scaled(values[i, j, 0], 1.0 if axial else c)
            polar = scaled(values[i, j, 1], 1.0 if axial else c)
            around, outward = scaled(values[i, j, 2], -s), scaled(radial, sin) + scaled(polar, cos)
            values[i, j, 0] = scaled(outward, c) - scaled(around, s)
            values[i, j, 1] = scaled(outward, s) + scaled(around, c)
            values[i, j, 2] = scaled(radial, cos) - scaled(polar, sin)
