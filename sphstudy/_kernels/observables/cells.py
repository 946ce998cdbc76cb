"""A block as distinct structures, each with its cells; and where points lie in a structure."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import MAX_LOSS_TANGENT, is_opaque
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial.geometry import Geometry, Places, Sphere
from sphstudy._kernels.blocks import Line, groups, pieces
from sphstudy._kernels.particle import Structure, Vector
from sphstudy._kernels.planar.films import Films
from sphstudy._kernels.sphere.faces import is_complete, pack
from sphstudy._notices import report_nan

#: Cells of one structure that are solved together. It bounds the memory of a large map.
_MOST_CELLS = 2**18

_NO_HOST = (
    f"Some points are NaN: the source lies in a material that absorbs (|Im ε| over "
    f"{MAX_LOSS_TANGENT:g} of Re ε, or Re ε ≤ 0), or in a nonlocal core."
)


class Site(NamedTuple):
    """Points in a structure."""

    position: Vector
    rho: Real
    distance: Real | None  # On the axis, the exact one from the first particle
    depth: Real  # Along z past the second body's surface
    inner: Integer  # The layer of the first particle; 0 is outside it
    beyond: Integer  # The same in the second body

    @property
    def azimuth(self) -> Real:
        return np.arctan2(self.position.y + 0.0, self.position.x + 0.0)

    @property
    def arrays(self) -> list[Real]:
        return [*self.position, self.depth]

    def in_a_sphere(self, structure: Structure) -> NDArray[np.bool_]:
        return self.inner + (self.beyond if structure.neighbour else 0) > 0

    def about_neighbour(self, structure: Structure) -> Vector:
        assert structure.neighbour is not None
        return self.position._replace(z=self.depth - structure.neighbour.outer_radius)


def locate(
    structure: Structure,
    position: Vector,
    *,
    rho: Real | None = None,
    distance: Real | None = None,
    depth: Real | None = None,
) -> Site:
    """The other arguments follow from `position`, but the caller may know them without rounding."""
    rho = np.hypot(position.x, position.y) if rho is None else rho
    _, _, particle, neighbour, stack, separation = structure
    if depth is None:
        depth = position.z - (separation + (particle.outer_radius if particle else 0))
    none = np.zeros((1,) * depth.ndim, int)
    inner = particle.layer_at(position.length) if particle else none
    site = Site(position, rho, distance, depth, inner, none)
    if neighbour:
        return site._replace(beyond=neighbour.layer_at(site.about_neighbour(structure).length))
    return site._replace(beyond=stack.layer_at(position.z)) if stack else site


def permittivity(structure: Structure, site: Site) -> Complex:
    """At these points. Within a nonlocal core it is −1."""
    epsilon = structure.medium.astype(complex)
    for body, layer in zip(structure[2:5], (site.inner, site.beyond, site.beyond), strict=True):
        if body is not None and layer.any():
            inwards = list(body.epsilon if body is structure.stack else body.epsilon[::-1])
            if getattr(body, "nonlocality", None):
                inwards[-1] = -np.ones(1, complex)
            for number in np.unique(layer[layer > 0]):
                epsilon = np.where(layer == number, inwards[number - 1], epsilon)
    return epsilon


def hosting(structure: Structure, source: Site) -> tuple[Structure, Site, Real]:
    """The structure without the slight loss of the source's material, the source with NaN where
    that is not transparent, and its permittivity over the medium's.
    """
    host = permittivity(structure, source)
    if (opaque := is_opaque(host)).any():
        report_nan(_NO_HOST)
        host, blank = np.where(opaque, np.nan, host), np.where(opaque, np.nan, 0.0)
        position = source.position._replace(z=source.position.z + blank)
        distance = None if source.distance is None else source.distance + blank
        source = source._replace(position=position, distance=distance, depth=source.depth + blank)
    if host.imag.any():
        for name in ("particle", "neighbour", "stack"):
            if body := getattr(structure, name):
                lossless = tuple(np.where(e == host, e.real, e) for e in body.epsilon)
                structure = structure._replace(**{name: body._replace(epsilon=lossless)})
    return structure, source, host.real / structure.medium


class Cells(Line):
    """`arrays` are all that varies beside the structure."""

    def __init__(self, structure: Structure, arrays: list[NDArray[Any]]) -> None:
        super().__init__(structure.arrays, arrays)
        self._structure = structure
        self._is_known = self.flat(sum(np.isnan(array) for array in arrays) == 0)

    def places(self, site: Site) -> Places:
        """In the medium's units."""
        k = self._structure.wavenumber
        lengths = (self.flat(k * length) for length in (site.rho, site.position.z, site.depth))
        return Places(*lengths, self.flat(site.inner), self.flat(site.beyond))  # type: ignore[call-arg]

    def __iter__(self) -> Iterator[tuple[Geometry, Integer]]:
        """Each distinct structure, and those of its cells that have no NaN."""
        structure, by_row = self._structure, self.by_row
        wavelength, medium, *particles, stack, separation = structure
        packs = [pack(wavelength, medium, particle, by_row) for particle in particles if particle]
        k, table = by_row(structure.wavenumber), np.transpose([*map(by_row, structure.arrays)])
        is_known = self._is_known.reshape(len(k), -1) & np.isfinite(table).all(axis=1)[:, None]
        for packed in packs:
            is_known &= is_complete(packed.faces)[:, None]
        cells, gaps = np.flatnonzero(is_known), k * by_row(separation)
        rows = cells // self.shape[1]
        if stack:
            layers = [by_row(e) for e in (medium + 0j, *stack.epsilon)]
            parts = np.column_stack(layers).view(float)  # A complex division would round twice.
            epsilon = (parts / parts[:, :1]).view(complex)
            thickness = np.reshape([k * by_row(t) for t in stack.thickness], (-1, len(k))).T
        for some in groups(np.unique(table, axis=0, return_inverse=True)[1].ravel()[rows]):
            row = rows[some[0]]
            films = Films(epsilon[row], thickness[row].copy()) if stack else None
            geometry = Geometry([Sphere(p, row) for p in packs], films, gaps[row])
            yield from ((geometry, piece) for piece in pieces(cells[some], _MOST_CELLS))


def distinct(places: Places, cells: Integer) -> tuple[Places, Integer]:
    """The distinct places among these cells, and which of them each cell has."""
    keys = places.rho[cells] + 1j * places.depth[cells]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return places.take(cells[first]), which


def turned(values: Complex, angle: Real, axis: int) -> Complex:
    """Components along x, y, z from those along ρ, φ, z at the azimuth `angle`, in place.

    `values` has two axes after those of `angle`.
    """
    if angle.any():
        parts = np.moveaxis(values, axis, 0)
        cos, sin = np.cos(angle)[..., None], np.sin(angle)[..., None]
        parts[0], parts[1] = cos * parts[0] - sin * parts[1], sin * parts[0] + cos * parts[1]
    return values
