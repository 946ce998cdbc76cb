"""The substrate's waves at points, in patches that can share a Sommerfeld integral."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial.geometry import Geometry, Places
from sphstudy._kernels.axial.orders import orders_within
from sphstudy._kernels.blocks import groups, pieces
from sphstudy._kernels.planar.contour import contour
from sphstudy._kernels.planar.films import profile
from sphstudy._kernels.waves import Waves
from sphstudy._kernels.waves.cylindrical import TM, Term, at_points, terms
from sphstudy._kernels.waves.spectrum import Spectrum, half, spectrum
from sphstudy._special.bessel import Bessel

#: Waves times distinct ρ or z in a tile, and how many tiles are kept from one m to the next.
_TILE, _KEPT = 2**19, 2


class _Tile(NamedTuple):
    """Points with few distinct ρ and z, and the waves' factors at each of those."""

    points: Integer
    of_rho: Integer
    of_z: Integer
    bessel: Bessel
    terms: list[Term]

    def fields(self, m: int, band: slice, wanted: Integer) -> Iterator[tuple[Integer, Complex]]:
        """Some `wanted` points, and their waves on [point, component, wave and polarisation]."""
        step = _TILE // (2 * (band.stop - band.start) + 64) + 1
        for some in pieces(wanted, step):
            rho, of_rho = np.unique(self.of_rho[some], return_inverse=True)
            own = [t._replace(vertical=t.vertical[band, self.of_z[some]]) for t in self.terms]
            values = at_points(own, self.bessel(m, (band, rho))[..., of_rho])
            yield self.points[some], values.reshape(len(values), 3, -1)


class Patch:
    """`points` are indices. `reach` is the least distance at which the sphere sees their images."""

    def __init__(
        self,
        geometry: Geometry,
        places: Places,
        points: Integer,
        reach: float,
        curl: bool,
        exponent: float,
    ) -> None:
        self.geometry, self.points, self.reach = geometry, points, reach
        self._rho, _, self._depth, _, self._layer = places.take(points)
        self._curl, self._exponent = curl, exponent
        self.most = orders_within(geometry, geometry.spheres[0], reach, exponent + 10)
        self._n_max, self._tiles = 0, list[_Tile]()
        self._waves: Waves | None = None

    def fill(self, m: int, n_max: int, rows: Integer, out: Complex) -> None:
        """Put the dipoles' regular waves at the sphere in these `rows` of `out`; −1 is none."""
        own = rows[self.points]
        if (n_max := min(n_max, self.most)) < max(m, 1) or own.max() < 0:
            return
        if (u := self._spectrum(m, n_max)) is None:
            out[own[own >= 0]] = np.nan
            return
        band, u = half(u.band), u.within(u.band)
        for tile in self._each_tile():
            wanted = np.flatnonzero(rows[tile.points].max(1) >= 0)
            for points, waves in tile.fields(m, band, wanted):
                own = rows[points]
                out[own[own >= 0], : u.orders] = u.received(waves[own >= 0])

    def add(self, m: int, outgoing: Complex, out: Complex) -> None:
        """Add the substrate's answer to the `outgoing` waves to `out` [point, axis, source]."""
        if (u := self._spectrum(m, max(m, 1) - 1 + outgoing.shape[1])) is None:
            out[self.points] = np.nan
            return
        band, emitted = half(u.band), u.within(u.band).emitted(outgoing.reshape(len(outgoing), -1))
        for tile in self._each_tile():
            if (tile.of_rho.max() + 1) * (tile.of_z.max() + 1) > 4 * len(tile.points):
                for points, waves in tile.fields(m, band, np.arange(len(tile.points))):
                    out[points] += waves @ emitted.T
                continue
            bessel = tile.bessel(m, (band, slice(None)))
            for source, both in enumerate(emitted):
                grid = np.zeros((3, bessel.shape[2], tile.of_z.max() + 1), complex)
                for component, polarisation, which, vertical in tile.terms:
                    if (m or which) and (amplitudes := both[polarisation::2]).any():
                        grid[component] += (bessel[which].T * amplitudes) @ vertical[band]
                out[tile.points, :, source] += grid[:, tile.of_rho, tile.of_z].T

    def _spectrum(self, m: int, n_max: int) -> Spectrum | None:
        geometry, sphere = self.geometry, self.geometry.spheres[0]
        assert geometry.films is not None
        if not self._n_max / 3 < n_max <= self._n_max:
            heights = geometry.face + abs(self._depth)
            self._n_max, self._tiles = n_max, []
            self._waves = contour(
                geometry.films,
                nearest=heights.min(),
                farthest=heights.max(),
                rho=self._rho.max(),
                degree=n_max,
                radiating=min(n_max, geometry.radiating(sphere)),
                exponent=self._exponent,
            )
        if self._waves is None:
            return None
        xi_ratio, faint = sphere.xi_ratio(n_max), math.exp(-self._exponent - 3)
        return spectrum(m, xi_ratio, self._waves, geometry.face, faint)

    def _each_tile(self) -> Iterator[_Tile]:
        if self._tiles:
            yield from self._tiles
            return
        films, waves = self.geometry.films, self._waves
        assert films is not None and waves is not None
        side = _TILE // len(waves.weight) + 1
        rows, columns = (
            np.unique(a, return_inverse=True)[1] // side for a in (self._rho, self._depth)
        )
        tiles = groups(rows * (columns.max() + 1) + columns)
        for some in tiles:
            rho, of_rho = np.unique(self._rho[some], return_inverse=True)
            z, first, of_z = np.unique(self._depth[some], return_index=True, return_inverse=True)
            layer = self._layer[some[first]]
            vertical = profile(films, waves, z, layer) * np.sqrt(waves.weight / 2)[:, None]
            vertical[TM] *= -1j  # As `spectrum` counts a TM wave
            factors = terms(vertical, waves.sine, films.epsilon[layer], self._curl)
            tile = _Tile(
                self.points[some], of_rho, of_z, Bessel(np.outer(waves.sine, rho)), factors
            )
            self._tiles += [tile] * (len(tiles) <= _KEPT)
            yield tile


def patches(
    geometry: Geometry, places: Places, reach: Real, curl: bool, exponent: float
) -> list[Patch]:
    """Of the points outside the sphere, by their distances from the axis and from the substrate."""
    outside = np.flatnonzero(places.inner == 0)
    height = 1 + abs(places.depth[outside]) / geometry.face
    across = np.log2(np.maximum(places.rho[outside] / (geometry.face * height), 1)) // 1.7
    found = groups(np.log2(height) // 3 * 1000 + across, outside)
    return [Patch(geometry, places, some, reach[some].min(), curl, exponent) for some in found]
