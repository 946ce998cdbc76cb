"""The fields of dipoles and plane waves, anywhere in any structure.

They are dimensionless, with H times the medium's impedance: curl E = iH + iM, curl H = −iεE − iP.
A part "source" is the field with no spheres, and "reflected" is the total less that.
"""

from typing import Any

import numpy as np
import scipy

from sphstudy._kernels import planar
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import exponent
from sphstudy._kernels.observables.cells import Cells, Site, distinct, hosting, permittivity, turned
from sphstudy._kernels.observables.scattering import beams_at
from sphstudy._kernels.observables.transfer import transfer
from sphstudy._kernels.particle import Structure, Vector
from sphstudy._kernels.sphere import green
from sphstudy._kernels.sphere.green.diagonal import COINCIDENT
from sphstudy._kernels.waves.uniform import uniform


def offset(structure: Structure, source: Site, point: Vector) -> Vector:
    """From the source to the point, and 0 where only rounding parts them."""
    z = point.z - source.position.z
    if source.distance is not None and structure.particle:
        z = (point.z - structure.particle.outer_radius) - source.distance
    step = Vector(point.x - source.position.x, point.y - source.position.y, z)
    coincide = step.length <= COINCIDENT * source.position.length
    return Vector(*(np.where(coincide, 0.0, part) for part in step)) if coincide.any() else step


@np.errstate(invalid="ignore")
def of_dipole(
    structure: Structure,
    source: Site,
    point: Site,
    magnetic: tuple[bool, bool],
    axes: tuple[int, ...],
    part: str,
    rtol: float,
) -> Complex:
    """E or H per unit P or M, on two last axes: the component, and the source's `axes`.

    `magnetic` is for the source and for the field. On the source, the infinite real part of the
    uniform material's tensor is left out.
    """
    structure, source, host = hosting(structure, source)
    (wavelength, medium, _, _, stack, _), k = structure, structure.wavenumber
    kinds: dict[str, Any] = {"magnetic_source": magnetic[0], "magnetic_field": magnetic[1]}
    is_inside = source.in_a_sphere(structure) | point.in_a_sphere(structure)

    def free(epsilon: Real, is_same: Any) -> Complex:
        step = Vector(*(k * part for part in offset(structure, source, point.position)))
        return _only(is_same, uniform(epsilon, step, *magnetic, axes))

    without: Any = 0
    if part != "reflected" or is_inside.any():
        if stack is None:
            without = free(1 + 0 * host, True)
        else:
            layer = permittivity(structure, source._replace(inner=0 * source.inner)).real / medium
            ends = source.position, point.position
            own = planar.green(wavelength, medium, stack, *ends, rtol, **kinds)
            without = free(layer, source.beyond == point.beyond) + own[..., axes]
    if part == "source" or structure.particle is None:
        return without if part != "reflected" else 0 * free(host, True)
    values = _of_spheres(structure, source, point, kinds, axes, rtol)
    if source.in_a_sphere(structure).any():
        is_same = (source.inner == point.inner) & (source.beyond == point.beyond)
        values += free(host, is_same & is_inside)
    return _joined(values, without, is_inside, part)


def _only(where: Any, values: Complex) -> Complex:
    return values if np.all(where) else np.where(where[..., None, None], values, 0)


def _joined(values: Complex, without: Any, is_inside: np.ndarray, part: str) -> Complex:
    """`values` are the whole field inside a sphere, and what the spheres add elsewhere."""
    if part == "total":
        return np.add(values, without, out=values, where=~is_inside[..., None, None])
    return np.subtract(values, without, out=values, where=is_inside[..., None, None])


def _of_spheres(
    structure: Structure,
    source: Site,
    point: Site,
    kinds: dict[str, Any],
    axes: tuple[int, ...],
    rtol: float,
) -> Complex:
    wavelength, medium, particle, neighbour, stack, _ = structure
    assert particle is not None

    def own(body: Any, ends: list[Vector], layers: list[Any], distance: Real | None) -> Complex:
        """A point within the other body sees nothing of this one alone."""
        start, end = (
            v._replace(x=np.where(layer > 0, np.nan, v.x)) if layer.any() else v
            for v, layer in zip(ends, layers, strict=True)
        )
        values = green.dipole(
            wavelength, medium, body, start, end, rtol, axes=axes, distance=distance, **kinds
        )
        return _only(layers[0] + layers[1] == 0, values)

    ends = [source.position, point.position]
    values = own(particle, ends, [source.beyond, point.beyond], source.distance)
    if neighbour:
        ends = [site.about_neighbour(structure) for site in (source, point)]
        distance = None if source.distance is None else -source.depth
        values = values + own(neighbour, ends, [source.inner, point.inner], distance)
    elif stack is None:
        return values
    cells = Cells(structure, [*source.arrays, *point.arrays])
    starts, stops = cells.places(source), cells.places(point)
    angle = cells.flat(point.azimuth - source.azimuth)
    coupled = np.full((cells.size, 3, 3), np.nan, complex)
    for geometry, some in cells:
        (start, of_start), (end, of_end) = distinct(starts, some), distinct(stops, some)
        sources = Points(geometry, start, kinds["magnetic_source"], exponent(rtol))
        probes = Points(geometry, end, kinds["magnetic_field"], exponent(rtol))
        coupled[some] = transfer(sources, probes, of_start, of_end, angle[some], rtol)
    coupled = turned(turned(cells.block(coupled), point.azimuth, -2), source.azimuth, -1)
    return values + coupled[..., axes] * 1j ** (kinds["magnetic_source"] - kinds["magnetic_field"])


def of_wave(
    structure: Structure,
    incidence: Real,
    point: Site,
    magnetic: bool,
    polarisations: tuple[int, ...],
    part: str,
    rtol: float,
) -> Complex:
    """E or H on two last axes: the component, and `polarisations`, of which 0 is p and 1 is s."""
    is_inside = point.in_a_sphere(structure)
    if structure.neighbour is None and structure.stack is None:
        setting = structure, incidence, point.position, magnetic
        found = [_on_a_particle(*setting, s, part != "source", rtol) for s in polarisations]
        without, values = (np.stack(each, axis=-1) for each in zip(*found, strict=True))
        return without if part == "source" else _joined(values, without, is_inside, part)
    cells = Cells(structure, [incidence, *point.arrays])
    places = cells.places(point)
    angles, azimuth = cells.flat(abs(incidence)), cells.flat(point.azimuth)
    turn = cells.flat(np.pi * (incidence < 0))  # Such a wave is another one, turned and negated.
    x = cells.flat(structure.wavenumber * point.position.x) * np.cos(turn)
    without, values = np.full((2, cells.size, 3, 2), np.nan, complex)
    for geometry, some in cells:
        degrees, of_beam = np.unique(angles[some], return_inverse=True)
        beams = beams_at(geometry, degrees)
        heights, of_height = distinct(places._replace(rho=0 * x), some)
        without[some] = beams.field_by_cell(heights, of_height, of_beam, magnetic)
        without[some] *= np.exp(1j * beams.q[of_beam] * x[some])[:, None, None]
        if part != "source" and geometry.spheres:
            ends, of_end = distinct(places, some)
            probes = Points(geometry, ends, magnetic, exponent(rtol))
            values[some] = transfer(beams, probes, of_beam, of_end, (azimuth - turn)[some], rtol)
    factor = (np.cos(turn) * (-1j if magnetic else 1))[:, None, None]
    without = cells.block(turned(without, turn, -2) * factor)[..., polarisations]
    if part == "source" or structure.particle is None:
        return without * (part != "reflected")
    values *= factor
    values = cells.block(turned(values, azimuth, -2))[..., polarisations]
    return _joined(values, without, is_inside, part)


def _on_a_particle(
    structure: Structure,
    incidence: Real,
    point: Vector,
    magnetic: bool,
    is_s: int,
    scatters: bool,
    rtol: float,
) -> tuple[Complex, Complex]:
    """The wave itself and the particle's part, from the frame in which it is x̂ exp(ikz)."""
    wavelength, medium, particle, *_ = structure
    assert particle is not None
    cos, sin, (x, y, z) = scipy.special.cosdg(incidence), scipy.special.sindg(incidence), point
    if incidence.any():
        x, z = cos * x - sin * z, sin * x + cos * z
    own = Vector(y, -x, z) if is_s else Vector(x, y, z)
    phase = np.exp(1j * structure.wavenumber * z) + 0 * (x + y)
    fields = [wave := phase[..., None] * np.eye(3)[int(magnetic)]]
    if scatters:
        setting = wavelength, medium, particle, own
        fields.append(green.plane_wave(*setting, rtol, magnetic_field=magnetic))
    for field in fields:
        if is_s:
            field[..., :2] = field[..., 1::-1] * [-1, 1]
        if incidence.any():
            along, normal = field[..., 0], field[..., 2]
            field[..., 0], field[..., 2] = cos * along + sin * normal, cos * normal - sin * along
    return wave, fields[-1]
