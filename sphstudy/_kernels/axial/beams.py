"""Plane waves from afar. By reciprocity they also measure the far field that runs against them."""

import math
from functools import cached_property

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial.geometry import Geometry, Light, Places
from sphstudy._kernels.planar.films import beam, fresnel
from sphstudy._kernels.waves import Waves
from sphstudy._kernels.waves.cylindrical import TE, TM, Term, at_points, terms
from sphstudy._kernels.waves.spectrum import spectrum
from sphstudy._special.bessel import Bessel

#: Places times beams whose field is tabulated at once.
_BATCH = 2**16


class Beams:
    """Waves with |E| = 1 and phase 0 at the origin, towards +x. Each has the columns p and s.

    `cosine` and `sine` are of the angle from +z, in the half-space that the wave comes from.
    """

    width, curl, is_odd = 2, False, np.array([False, True])

    def __init__(self, geometry: Geometry, cosine: Real, sine: Real) -> None:
        self.geometry, self.cosine, self.sine = geometry, cosine, sine
        self.is_below = (cosine < 0) & (geometry.films is not None)
        self.index = np.where(self.is_below, geometry.index_below, 1.0)
        self.q = self.index * sine

    def __len__(self) -> int:
        return len(self.q)

    def take(self, some: Integer) -> "Beams":
        return Beams(self.geometry, self.cosine[some], self.sine[some])

    def columns(self, m: int) -> Integer:
        return np.arange(2 * len(self)) if m == 1 else self._oblique

    @cached_property
    def _oblique(self) -> Integer:
        return np.flatnonzero(np.repeat(self.sine > 0, 2))

    @cached_property
    def _arriving(self) -> Complex:
        """H_y of p and E_y of s, at the first face that they meet."""
        films, face = self.geometry.films, self.geometry.face
        z = np.where(self.is_below, face + films.thickness.sum(), face) if films else 0.0
        return np.exp(1j * self.index * self.cosine * z) * [self.index, np.ones(len(self))]

    @cached_property
    def _leaving(self) -> Complex:
        """The same of the reflected and the transmitted waves, at the faces that they leave."""
        assert self.geometry.films is not None
        values = np.empty((2, 2, len(self)), complex)
        for below in set(self.is_below.tolist()):
            some = self.is_below == below
            angle = abs(self.cosine[some]), self.sine[some]
            values[..., some] = fresnel(self.geometry.films, *angle, below)
        return values * self._arriving

    def specular(self) -> list[tuple["Beams", Complex]]:
        """The beams that run against the reflected and the transmitted waves, and E of those."""
        geometry, sign = self.geometry, np.sign(self.cosine)
        assert geometry.films is not None
        other = np.where(self.is_below, 1.0, geometry.index_below)
        passes = self.q < other
        sine = np.where(passes, self.q / (other + ~passes), 0.0)
        through = np.where(other > 0, -sign, 1.0) * np.sqrt((1 - sine) * (1 + sine))
        beams = self, Beams(geometry, through, sine)
        weights = 1.0, passes
        return [
            (against, leaving * against._arriving / [against.index**2, np.ones(len(self))] * weight)
            for against, leaving, weight in zip(beams, self._leaving, weights, strict=True)
        ]

    def light(self, m: int, i: int, n_max: int, columns: Integer) -> Light:
        background = self.regular(m, i, n_max)
        return Light(None, None, background.reshape(2 * len(self), -1, 2)[columns])

    @cached_property
    def _at_spheres(self) -> list[tuple[Waves, Complex]]:
        """For each sphere, waves that run along −z of its frame, and their amplitudes at the face.

        On a substrate the beams come twice: as they go down, and as they go up.
        """
        geometry, cosine, both = self.geometry, self.cosine, np.ones((2, 1))
        parts = [[(1 + cosine, both * (~self.is_below * np.exp(1j * cosine * geometry.face)))]]
        if geometry.films is not None:
            across = np.where(self.is_below, np.sqrt((1 - self.q) * (1 + self.q) + 0j), cosine)
            parts[0].append(
                (1 - across, np.where(self.is_below, self._leaving[1], self._leaving[0]))
            )
        elif len(geometry.spheres) == 2:  # That frame is a mirror image, which turns H round.
            phase = np.exp(1j * cosine * (geometry.length - geometry.face))
            parts.append([(1 - cosine, np.array([-phase, phase]))])
        found = []
        for own in parts:
            versine, amplitude = (np.concatenate(each, axis=-1) for each in zip(*own, strict=True))
            sine, weight = np.tile(self.q + 0j, len(own)), np.full(len(versine), 2 + 0j)
            found.append(
                (Waves(versine + 0j, sine, weight), 2 * math.pi * amplitude.T.reshape(-1, 1))
            )
        return found

    def regular(self, m: int, i: int, n_max: int, outgoing: Complex | None = None) -> Complex:
        """The waves about sphere `i`, on [column, order and kind]; or their product with each row
        of `outgoing`.
        """
        waves, amplitude = self._at_spheres[i]
        u = spectrum(m, self.geometry.spheres[i].xi_ratio(n_max), waves, self.geometry.face)
        values = (u.dense() if outgoing is None else u.emitted(outgoing).T) * amplitude
        count = 2 * len(self)
        return (values[:count] + values[count:] if len(values) > count else values) * 1j ** (m % 4)

    def _terms(self, places: Places, curl: bool) -> list[Term]:
        """Of the field with no spheres. With films it takes the second body's layers as theirs."""
        films = self.geometry.films
        if films is None:
            f = np.exp(1j * np.outer(self.cosine, places.z))
            profile = np.array([[f, 1j * self.cosine[:, None] * f]] * 2)
            return terms(profile, self.q, np.ones(1, complex), curl)
        profile = np.empty((2, 2, len(self), len(places.z)), complex)
        for below in set(self.is_below.tolist()):
            some = self.is_below == below
            angle = abs(self.cosine[some]), self.sine[some]
            profile[:, :, some] = beam(films, *angle, below, places.depth, places.beyond)
        profile *= self._arriving[:, None, :, None]
        return terms(profile, self.q, films.epsilon[places.beyond], curl)

    def field(self, places: Places, curl: bool) -> Complex:
        """E or its `curl` with no spheres, at x = 0, on [point, xyz, beam, polarisation]."""
        out = np.zeros((len(places.z), 3, len(self), 2), complex)
        for component, polarisation, which, vertical in self._terms(places, curl):
            if which:  # At a great ρ, the cone of waves is this one: J′ = iJ.
                factor = (1j if which == 1 else 1) * (-1 if polarisation == TM else 1j)
                out[:, component, :, polarisation] = factor * vertical.T
        return out

    def field_by_cell(
        self, places: Places, of_place: Integer, of_beam: Integer, curl: bool
    ) -> Complex:
        """The same on [cell, xyz, polarisation], for cells that each name a place and a beam."""
        values = np.empty((len(of_place), 3, 2), complex)
        for start in range(0, len(places.z), step := _BATCH // len(self) + 1):
            here = (start <= of_place) & (of_place < start + step)
            field = self.field(places.take(slice(start, start + step)), curl)
            values[here] = field[of_place[here] - start, :, of_beam[here]]
        return values

    def cones(self, places: Places, curl: bool) -> "Cones":
        return Cones(self._terms(places, curl), Bessel(np.outer(self.q + 0j, places.rho)))


class Cones:
    """The same field, one m at a time."""

    def __init__(self, factors: list[Term], bessel: Bessel) -> None:
        self._factors, self._bessel = factors, bessel

    def __call__(self, m: int) -> Complex:
        """On [point and component, beam and polarisation]."""
        values = at_points(self._factors, self._bessel(m))
        values[..., TM] *= 2 * math.pi * 1j ** ((m + 1) % 4)
        values[..., TE] *= 2 * math.pi * 1j ** (m % 4)
        return values.reshape(3 * len(values), -1)
