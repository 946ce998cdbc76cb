"""The linear system of one m (multiple scattering as in Mackowski, Proc. R. Soc. A 433, 599).

Sphere i has the response a_i and the spectrum U_i. Lit by the regular waves g_i it sends out
c_i = f_i − a_i g_i, where f_i is what it would send out alone. In plane waves it reflects with
−R_i = −U_i a_i U_iᵀ, and a substrate with its diagonal Fresnel coefficients. So the waves v that
leave the first sphere obey

    v = U_1 f_1 − R_1 w,      w = U_2 f_2 − R_2 v,      g_1 = U_1ᵀ w,      g_2 = U_2ᵀ v.

Where a sphere has fewer orders than there are waves, the same system is solved for its orders.
"""

import math
from functools import cached_property

import numpy as np

from sphstudy._kernels.arrays import Complex
from sphstudy._kernels.axial.geometry import Geometry
from sphstudy._kernels.axial.translation import between
from sphstudy._kernels.planar.contour import contour
from sphstudy._kernels.planar.films import reflection
from sphstudy._kernels.waves import Waves
from sphstudy._kernels.waves.spectrum import Spectrum, spectrum

#: NumPy lets other threads run only during a solve with more results than the first. A system
#: below the second is solved too soon for that to matter.
_HELD, _SMALL = 500, 80


class _Block:
    """Orders and waves that mix. Twin spheres have one spectrum; `fresnel` is a substrate's R_2."""

    def __init__(
        self, spectra: list[Spectrum], responses: list[Complex], fresnel: Complex | None
    ) -> None:
        self._spectra, self._responses, self._fresnel = spectra, responses, fresnel
        self._in_orders = fresnel is not None and spectra[0].orders < 0.8 * spectra[0].waves
        self._halves, self._solves = dict[int, _Block](), 0

    def half(self, kind: int) -> "_Block":
        """For m = 0, that of the electric or the magnetic orders."""
        if kind not in self._halves:
            spectra, fresnel = [u.half(kind) for u in self._spectra], self._fresnel
            responses = [a[kind::2] for a in self._responses]
            self._halves[kind] = _Block(
                spectra, responses, None if fresnel is None else fresnel[kind::2]
            )
        return self._halves[kind]

    @cached_property
    def _reflections(self) -> list[Complex]:
        return [u.reflection(a) for u, a in zip(self._spectra, self._responses, strict=False)]

    @cached_property
    def _coupling(self) -> Complex:
        """From the sphere's outgoing orders to the regular ones that the substrate returns."""
        assert self._fresnel is not None
        u = self._spectra[0].dense()
        return (u.T * -self._fresnel) @ u

    @cached_property
    def _matrix(self) -> Complex:
        if self._in_orders:
            matrix = self._responses[0][:, None] * self._coupling
        elif self._fresnel is not None:
            matrix = self._reflections[0] * -self._fresnel
        else:
            matrix = self._reflections[0] @ -self._reflections[-1]
        matrix.flat[:: len(matrix) + 1] += 1
        return matrix

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self._matrix)

    def _solve(self, given: Complex) -> np.ndarray:
        """NumPy keeps no factors, so many batches of sources share an inverse."""
        self._solves += 1
        if self._solves > 2:
            return given @ self._inverse.T
        if (size := given.shape[1]) < _SMALL:
            return np.linalg.solve(self._matrix, given.T).T
        padded = np.zeros((size, max(len(given), _HELD // size + 1)), complex)
        padded[:, : len(given)] = given.T
        return np.linalg.solve(self._matrix, padded)[:, : len(given)].T

    def incident(self, alone: list[Complex]) -> list[Complex]:
        """g of each sphere from its f, with a row for each source. R is symmetric."""
        if self._in_orders:
            return [self._solve(alone[0]) @ self._coupling]
        emitted = [self._spectra[-i].emitted(f) for i, f in enumerate(alone)]
        if self._fresnel is not None:
            return [self._spectra[0].received(self._solve(emitted[0]) * -self._fresnel)]
        v = self._solve(emitted[0] - emitted[1] @ self._reflections[0])
        w = emitted[1] - v @ self._reflections[-1]
        return [self._spectra[0].received(w), self._spectra[-1].received(v)]


class Coupling:
    """The waves between the two bodies. Those of a substrate serve all systems that they can."""

    def __init__(self, geometry: Geometry, exponent: float, faint: float) -> None:
        self.geometry, self.exponent, self.faint, self._n_max = geometry, exponent, faint, 0
        self._waves: Waves | None = None

    def waves(self, n_max: list[int]) -> tuple[Waves, Complex | None] | None:
        """With a substrate's R_2. None comes after `report_nan`."""
        geometry, films = self.geometry, self.geometry.films
        radiating = [
            min(n, geometry.radiating(s)) for n, s in zip(n_max, geometry.spheres, strict=True)
        ]
        if films is None:
            sizes = geometry.length - geometry.gap
            return between(sizes, geometry.length, sum(n_max), sum(radiating)), None
        if n_max[0] > self._n_max:
            self._n_max, height = n_max[0], 2 * geometry.face
            self._waves = contour(
                films,
                nearest=height,
                farthest=height,
                degree=2 * n_max[0],
                radiating=2 * radiating[0],
                exponent=self.exponent,
            )
            if self._waves is not None:  # A TM wave is counted by its tangential E.
                self._fresnel = (reflection(films, self._waves).T * [1, -1]).ravel()
        if self._waves is None:
            return None
        last = (math.sqrt(2 * n_max[0] + 2) + math.sqrt(self.exponent)) ** 2 / (2 * geometry.face)
        count = np.flatnonzero(-self._waves.versine.imag <= last)[-1] + 1
        return Waves(*(array[:count] for array in self._waves)), self._fresnel[: 2 * count]


class System:
    """For one m, with `n_max` orders in each sphere."""

    def __init__(self, coupling: Coupling, m: int, n_max: list[int]) -> None:
        self._coupling, self.m, self.n_max = coupling, m, n_max

    @cached_property
    def _whole(self) -> _Block | None:
        geometry, faint = self._coupling.geometry, self._coupling.faint
        if (found := self._coupling.waves(self.n_max)) is None:
            return None
        (waves, fresnel), spheres = found, list(zip(geometry.spheres, self.n_max, strict=True))
        responses = [sphere.orders(n, self.m).response.ravel() for sphere, n in spheres]
        if fresnel is None and spheres[0][0].size == spheres[1][0].size:
            spheres = spheres[: 1 if np.array_equal(responses[0], responses[1]) else 2]
        gap = geometry.gap / len(responses)
        spectra = [spectrum(self.m, s.xi_ratio(n), waves, s.size + gap, faint) for s, n in spheres]
        bands = [u.band for u in spectra]
        band = slice(min(b.start for b in bands), max(b.stop for b in bands))
        return _Block(
            [u.within(band) for u in spectra], responses, None if fresnel is None else fresnel[band]
        )

    def incident(self, alone: list[Complex]) -> list[Complex]:
        """What the other body adds to each sphere's light. Both are on [source, order, kind]."""
        if self._coupling.geometry.films is None and len(alone) == 1:
            return [np.zeros_like(alone[0])]
        if (whole := self._whole) is None:
            return [np.full_like(alone[0], np.nan)]
        if self.m:
            added = whole.incident([f.reshape(len(f), -1) for f in alone])
            return [g.reshape(len(g), -1, 2) for g in added]
        added = [np.zeros_like(f) for f in alone]
        for kind in range(2):
            given = [f[..., kind].copy() for f in alone]
            if any(f.any() for f in given):
                for g, found in zip(added, whole.half(kind).incident(given), strict=True):
                    g[..., kind] = found
        return added
