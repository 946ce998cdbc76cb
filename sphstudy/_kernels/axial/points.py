"""Dipoles at points. By reciprocity the same numbers say what they emit and what they receive."""

import math
from functools import cached_property

import numpy as np
import scipy

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial.geometry import Geometry, Light, Places
from sphstudy._kernels.axial.patches import Patch, patches
from sphstudy._kernels.sphere.green.radial import outgoing, radial
from sphstudy._kernels.waves.spherical import spherical

#: A taper leaves e to minus this of the waves, which is rounding.
_TAPER = 37.0


class Points:
    """Each has three columns, for dipoles along ρ, φ and z. Magnetic ones take the `curl` of E."""

    width = 3

    def __init__(self, geometry: Geometry, places: Places, curl: bool, exponent: float) -> None:
        self.geometry, self.places, self.curl, self.exponent = geometry, places, curl, exponent
        #: Which components go as sin mφ.
        self.is_odd = np.array([curl, not curl, curl])
        #: Rates need no column φ on the axis, where it is the same as ρ.
        self.skips_phi = False

    def __len__(self) -> int:
        return len(self.places.z)

    def take(self, some: Integer) -> "Points":
        taken = Points(self.geometry, self.places.take(some), self.curl, self.exponent)
        taken.skips_phi = self.skips_phi
        return taken

    def columns(self, m: int) -> Integer:
        """Those that have any waves with this m."""
        on_axis = [m == 1, m == 1 and not self.skips_phi, m == 0]
        return np.flatnonzero((self.places.rho > 0)[:, None] | on_axis)

    def in_frame(self, i: int) -> tuple[Real, Integer, Integer]:
        """The height in the frame of sphere `i`, the layer in it, and that in the other body."""
        _, z, depth, inner, beyond = self.places
        return (self.geometry.spheres[1].size - depth, beyond, inner) if i else (z, inner, beyond)

    @cached_property
    def radii(self) -> Real:
        """[sphere, 2, point]: from its centre to the point, and to that as the other body shows it.

        A point within the other body is seen only in the second way. In the first, a point within
        the sphere counts as its inverse outside.
        """
        geometry, rho = self.geometry, self.places.rho
        radii = np.full((len(geometry.spheres), 2, len(self)), np.inf)
        for i, sphere in enumerate(geometry.spheres):
            z, _, other = self.in_frame(i)
            r = np.hypot(rho, z)
            inverse = sphere.size**2 / (r + 1e-100)
            radii[i, 0] = np.where(other > 0, np.inf, np.maximum(r, inverse))
            if geometry.films is None and len(geometry.spheres) == 1:
                continue
            if geometry.films is None:
                size, along = geometry.spheres[1 - i].size, geometry.length - z
                share = np.minimum(size**2 / (rho**2 + along**2 + 1e-100), 1)
                image = np.hypot(share * rho, geometry.length - share * along)
            else:
                image = np.hypot(rho, 2 * geometry.face - z)
            radii[i, 1] = np.where(other > 0, r, np.maximum(image, geometry.face * (i == 0)))
            radii[i] = np.maximum(radii[i], sphere.size)
        return radii

    @cached_property
    def patches(self) -> list[Patch]:
        return patches(self.geometry, self.places, self.radii[0, 1], self.curl, self.exponent)

    def _rows(self, columns: Integer) -> Integer:
        """By point and component, its place among these `columns`, or −1."""
        rows = np.full(3 * len(self), -1)
        rows[columns] = np.arange(len(columns))
        return rows.reshape(-1, 3)

    def waves(
        self, m: int, i: int, n_max: int, columns: Integer, *, inside: bool
    ) -> Complex | None:
        """The outgoing waves of sphere `i` at the points in the medium, or else the fields that
        its regular waves leave at the points `inside` it. They are 0 at the other points.
        """
        sphere, (z, layer, other) = self.geometry.spheres[i], self.in_frame(i)
        wanted = layer > 0 if inside else layer + other == 0
        if not wanted.any() or not (taken := wanted[columns // 3]).any():
            return None
        rows = self._rows(columns[taken])
        wanted = rows.max(axis=1) >= 0
        rho, z = self.places.rho[wanted], z[wanted]
        r = np.hypot(rho, z)
        if inside:
            table = radial(sphere.packed, sphere.row, n_max, r, layer[wanted])
        else:
            table = outgoing(sphere.xi_ratio(n_max), r)[:, :, None]
        values = spherical(m, table, rho, z, self.curl, rows[wanted])
        if i:  # That frame is a mirror image.
            values[(columns[taken] % 3 == 2) != self.curl] *= -1
        if taken.all():
            return values
        whole = np.zeros((len(columns), *values.shape[1:]), complex)
        whole[taken] = values
        return whole

    def taper(self, m: int, i: int, n_max: int, columns: Integer) -> Real | None:
        """Factors for the last of a point's own waves, if they have not died away by `n_max`.

        They cancel at the gap, unless the point is there. Cut off at once they would not, so they
        fade out with an erfc (Boyd's filter), over orders in which their phase turns many times.
        """
        sphere, point = self.geometry.spheres[i], columns // 3
        if (angle := np.arctan2(self.places.rho, self.in_frame(i)[0])[point]).max() == 0:
            return None
        width = 4 * _TAPER / (angle + 1e-9)
        is_cut = 2 * n_max * np.log(self.radii[i, 0, point] / sphere.size) < self.exponent + 15
        if not (is_cut := is_cut & (2 * width < n_max)).any():
            return None
        left = (n_max - np.arange(max(m, 1), n_max + 1)) / width[:, None]
        factors = scipy.special.erfc(math.sqrt(_TAPER) * (1 - 2 * left)) / 2
        return np.where(is_cut[:, None], factors, 1.0)[..., None]

    def light(self, m: int, i: int, n_max: int, columns: Integer) -> Light:
        sphere, background = self.geometry.spheres[i], None
        direct, own = (self.waves(m, i, n_max, columns, inside=side) for side in (False, True))
        if direct is not None:
            scattered = direct * -sphere.orders(n_max, m).response
            own = scattered if own is None else own + scattered
        if self.geometry.films is not None:
            background = np.zeros((len(columns), n_max + 1 - max(m, 1), 2), complex)
            for patch in self.patches:
                patch.fill(m, n_max, self._rows(columns), background.reshape(len(columns), -1))
        return Light(direct, own, background)
