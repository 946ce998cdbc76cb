"""A dipole's rates on a block: which layer each emitter is in, and which kernel takes it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON, MAX_LOSS_TANGENT, is_opaque
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.blocks import mapped
from sphstudy._kernels.particle import Oriented, Particle, Rates
from sphstudy._kernels.sphere import bare, inside, limits, outside, tail
from sphstudy._kernels.sphere.arguments import dimensionless
from sphstudy._kernels.sphere.faces import Packed, is_complete, pack, permittivities
from sphstudy._notices import report_nan

#: An emitter nearer to an interface than this, over its radius, is on it.
_ON_A_FACE = 1e-7

#: Stands in for the centre, over the radius of the nearest interface.
_NEXT_TO_CENTRE = 1e-15

#: Beyond this k1·d, the rounding of the scattered wave's phase would show.
_DISTANT = 4.0

_NO_PLACE = (
    "Some points are NaN: rates are not defined for an emitter on a face, in a layer that absorbs "
    f"(|Im ε| over {MAX_LOSS_TANGENT:g} of Re ε, or Re ε ≤ 0), or in a nonlocal core."
)
_NO_WIDTH = "Some points are NaN: the sphere is exactly on a resonance that has no width."
_TOO_MANY_WAVES = (
    "Some points are NaN: the core's longitudinal waves are too short to follow. Check that "
    "fermi_velocity is in m/s, or use the local material."
)


class Rows(NamedTuple):
    """A block's particles in a line, and what is asked of them."""

    wavelength: Real
    medium: Real
    particle: Particle
    magnetic: bool
    shift: bool
    rtol: float

    @property
    def exponent(self) -> float:
        """Terms count down to e^−this. Next to a mirror the radiative rate can be e^−20."""
        return 20 - math.log(self.rtol)


def rates(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    rtol: float,
    *,
    distance: Real | None = None,
    position: Real | None = None,
    magnetic: bool = False,
    shift: bool = True,
) -> Rates:
    """Of a dipole at a `distance` from the outer surface or else a `position` from the centre.

    They are over Γ0 of the same dipole in the material that it is in. A point with a NaN argument
    is NaN. The caller keeps the arguments within `limits`.
    """
    place = distance if position is None else position
    assert place is not None
    matrix = Matrix([wavelength, medium, *particle.arrays], [place])
    by_row, place = matrix.by_row, matrix.by_cell(place)
    particle = mapped(particle, by_row)
    rtol = max(rtol / 2, EPSILON / 16)  # The other half is for rounding.
    rows = Rows(by_row(wavelength), by_row(medium), particle, magnetic, shift, rtol)
    with np.errstate(all="ignore"):
        packed = pack(rows.wavelength, rows.medium, particle, np.asarray)
        place[~_is_solvable(packed)] = np.nan
        values, posed = _everywhere(rows, packed, place, position is not None)
    values = values[: 3 if shift else 2]
    if (failed := posed & ~np.isfinite(values).all(axis=(0, 1))).any():
        values[:, :, failed] = np.nan
        report_nan(_NO_WIDTH)
    radiative, nonradiative, *rest = (Oriented(*map(matrix.as_block, both)) for both in values)
    return Rates(radiative, nonradiative, rest[0] if shift else None)


def _is_solvable(packed: Packed) -> NDArray[np.bool_]:
    solvable = is_complete(packed.faces)
    if packed.nonlocal_core:
        z = np.sqrt(packed.faces["longitudinal"][:, 0])
        largest = np.where(abs(z.imag) > 0.01 * abs(z), 1e4, 1) * limits.LARGEST_INNER_SIZE
        if (beyond := solvable & (abs(z) > largest)).any():
            report_nan(_TOO_MANY_WAVES)
        solvable &= ~beyond
    return solvable


def _everywhere(
    rows: Rows, packed: Packed, place: Real, from_centre: bool
) -> tuple[Real, NDArray[np.bool_]]:
    """The rates, and where they are defined."""
    # Shells of the medium's own material are left out.
    surface = np.maximum(_nearest_faces(packed, packed.faces.shape[1])[0], 0)
    radius, height = _heights(rows.particle, surface, place, from_centre)
    if not from_centre:
        return _outside(rows, packed, surface, radius, height), height > 0
    posed = height > _ON_A_FACE * radius[:, None]
    values = np.full((3, 2, *place.shape), np.nan)
    if posed.any():
        values = _outside(rows, packed, surface, radius, np.where(posed, height, np.nan))
    radii = np.cumsum([rows.particle.radius, *rows.particle.thickness], axis=0)
    layers = np.sum([place > face[:, None] for face in radii[:-1]], axis=0, dtype=int)
    within = ~posed & ~np.isnan(place)
    for layer in np.unique(np.broadcast_to(layers, place.shape)[within]):
        here, found = _inside(rows, int(layer), np.where(within & (layers == layer), place, np.nan))
        values[:, :, here], posed[here] = found, True
    if (within & ~posed).any():
        report_nan(_NO_PLACE)
    return values, posed


def _nearest_faces(packed: Packed, layer: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The nearest interfaces that reflect, within and beyond a layer; else −1 and the outermost."""
    reflects, index = packed.faces["contrast"] != 0, np.arange(packed.faces.shape[1])
    reflects[:, 0] |= packed.nonlocal_core
    inner = np.where(reflects, index, -1)[:, :layer].max(axis=1, initial=-1)
    outer = np.where(reflects, index, index[-1])[:, layer:].min(axis=1, initial=index[-1])
    return inner, outer


def _heights(
    particle: Particle, face: NDArray[np.int64], place: Real, from_centre: bool
) -> tuple[Real, Real]:
    """The radius of one `face` of each particle, and how far beyond it the emitters are.

    The radius is summed with its rounding errors, which a small gap would magnify.
    """
    radius, low, beyond = particle.radius, np.zeros(len(face)), np.zeros(len(face))
    for j, thickness in enumerate(particle.thickness):
        step = np.where(j < face, thickness, 0)
        total = radius + step
        low += (radius - (total - (total - radius))) + (step - (total - radius))
        radius, beyond = total, beyond + (thickness - step)
    if from_centre:
        return radius, (place - radius[:, None]) - low[:, None]
    return radius, place + beyond[:, None]


def _outside(
    rows: Rows, packed: Packed, surface: NDArray[np.int64], radius: Real, height: Real
) -> Real:
    """For emitters at a `height` over the interface `surface`, which has that `radius`."""
    faces, gap = packed.faces, height / radius[:, None]
    x, n_max = faces["size"][np.arange(len(faces)), surface], tail.last_of_head(faces)
    sphere, medium = rows.particle.epsilon[0][:, None], rows.medium[:, None]
    given = rows.wavelength[:, None], radius[:, None], height, sphere, medium
    error = np.zeros(gap.shape)
    if (x * np.fmax.reduce(gap, axis=1) > _DISTANT).any():
        true = dimensionless(*given)
        error = x[:, None] * true.gap_low + ((true.size - x[:, None]) + true.size_low) * (1 + gap)
    sharpest: Real | float = tail.SHARPEST
    if not packed.layered:
        n_max, sharpest = bare.resonances(faces[:, 0], n_max)
    decay = 2 * np.log1p(np.fmin.reduce(gap, axis=1))
    extent = tail.extent(n_max, x, decay, rows.exponent + sharpest)
    problem = outside.Problem(
        packed, surface + 1, extent, gap, error, rows.magnetic, rows.rtol, rows.exponent
    )
    outcome = outside.solve(problem)
    if not packed.layered:
        bare.polish(problem, outcome, given, shift=rows.shift)
    return outcome.rates


def _inside(rows: Rows, layer: int, position: Real) -> tuple[NDArray[np.bool_], Real]:
    """Where the emitters in one `layer` have rates, and those.

    The host's slight absorption is dropped, as the medium's is, wherever its material appears.
    """
    particle = rows.particle
    epsilon = permittivities(list(particle.epsilon), list(particle.thickness), rows.medium)[layer]
    clear = ~is_opaque(epsilon) & (layer > 0 or particle.nonlocality is None)
    lossless = tuple(np.where(own == epsilon, epsilon.real, own) for own in particle.epsilon)
    particle = particle._replace(epsilon=lossless)
    packed = pack(rows.wavelength, rows.medium, particle, np.asarray, layered=True)
    inner, outer = _nearest_faces(packed, layer)
    start, height = _heights(particle, inner, position, True)
    end, depth = _heights(particle, outer, position, True)
    above = np.where(inner[:, None] < 0, np.inf, np.log1p(height / start[:, None]))
    below = np.log1p(-depth / np.maximum(position, _NEXT_TO_CENTRE * end[:, None]))
    here = clear[:, None] & (np.minimum(above, below) > _ON_A_FACE)
    if not here.any():
        return here, np.empty((3, 2, 0))
    below[~here] = np.nan
    decay = 2 * np.fmin.reduce(np.minimum(above, below), axis=1)
    size = math.tau * np.sqrt(epsilon.real) * end / rows.wavelength
    n_max = tail.last_of_head(packed.faces)
    extent = tail.extent(n_max, size, decay, rows.exponent + tail.SHARPEST)
    host = inside.Host(inner, outer, above, below)
    return here, inside.solve(packed, host, extent, rows.magnetic)[:, :, here]
