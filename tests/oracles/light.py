"""Light on a layered sphere as Bohren and Huffman write it, in arbitrary precision.

It forms the Bessel functions themselves, matches them at each face, takes extinction from the
optical theorem and sums every series to its end. The package does none of these.
"""

import mpmath as mp
import numpy as np
from oracles.mie import _psi

DIGITS = 80


def _riccati(z, top):
    """(ψ, ψ′, ξ, ξ′) for the orders 0 to `top`."""
    psi, xi = [mp.cos(z), *_psi(z, top)], [mp.exp(1j * z), -1j * mp.exp(1j * z)]
    for n in range(top):
        xi.append((2 * n + 1) / z * xi[-1] - xi[-2])
    return [
        (psi[n + 1], psi[n] - n * psi[n + 1] / z, xi[n + 1], xi[n] - n * xi[n + 1] / z)
        for n in range(top + 1)
    ]


class Sphere:
    """Permittivities and thicknesses are listed outwards, and taken as exact."""

    @mp.workdps(DIGITS)
    def __init__(self, wavelength, radius, sphere, medium=1, shell=(), thickness=(), orders=None):
        self.faces = [mp.mpf(radius) + mp.fsum(thickness[:j]) for j in range(len(shell) + 1)]
        permittivities = (mp.mpc(eps or 1e-30) for eps in (sphere, *shell, medium))
        self.k = [2 * mp.pi * mp.sqrt(eps) / wavelength for eps in permittivities]
        x = self.k[-1].real * self.faces[-1]
        self.top = orders or int(x + 14 * mp.cbrt(x) + 14)
        self.functions = [
            (_riccati(self.k[j] * r, self.top), _riccati(self.k[j + 1] * r, self.top))
            for j, r in enumerate(self.faces)
        ]
        self.electric, self.magnetic = (
            [None, *(self._match(n, electric) for n in range(1, self.top + 1))]
            for electric in (True, False)
        )

    def _match(self, n, electric):
        """(A, B) of E = A N⁽¹⁾ + B N⁽³⁾, or the same with M, in each layer; A = 1 outside."""
        pairs = [(1, 0)]
        for j, (below, above) in enumerate(self.functions):
            (a, b), (psi, dpsi, xi, dxi) = pairs[-1], below[n]
            ratio = self.k[j + 1] / self.k[j]
            value = (a * psi + b * xi) * (1 if electric else ratio)
            slope = (a * dpsi + b * dxi) * (ratio if electric else 1)
            psi, dpsi, xi, dxi = above[n]
            pairs.append(((value * dxi - slope * xi) / 1j, (slope * psi - value * dpsi) / 1j))
        return [(a / pairs[-1][0], b / pairs[-1][0]) for a, b in pairs]

    @mp.workdps(DIGITS)
    def cross_sections(self):
        a, b = (
            [0, *(-pairs[-1][1] for pairs in kind[1:]), 0]
            for kind in (self.electric, self.magnetic)
        )
        orders, area = range(1, self.top + 1), 2 * mp.pi / self.k[-1].real ** 2
        extinction = mp.fsum((2 * n + 1) * (a[n] + b[n]).real for n in orders)
        scattering = mp.fsum((2 * n + 1) * (abs(a[n]) ** 2 + abs(b[n]) ** 2) for n in orders)
        back = mp.fsum((2 * n + 1) * (-1) ** n * (a[n] - b[n]) for n in orders)
        forward = mp.fsum(
            n * (n + 2) * (a[n] * mp.conj(a[n + 1]) + b[n] * mp.conj(b[n + 1])).real / (n + 1)
            + (2 * n + 1) * (a[n] * mp.conj(b[n])).real / (n * (n + 1))
            for n in orders
        )
        return {
            "extinction": float(area * extinction),
            "scattering": float(area * scattering),
            "absorption": float(area * (extinction - scattering)),
            "backscattering": float(area * abs(back) ** 2 / 2),
            "asymmetry": float(2 * forward / scattering),
        }

    def _incident(self, source, distance):
        """The coefficients of N⁽¹⁾ and M⁽¹⁾ in the source's own field."""
        orders = range(1, self.top + 1)
        weights = [mp.mpf(2 * n + 1) / (n * (n + 1)) for n in orders]
        if source == "plane_wave":
            return [(mp.j ** (n - 1) * w, mp.j**n * w) for n, w in enumerate(weights, 1)]
        y, unit = self.k[-1] * (self.faces[-1] + distance), 1j * (self.k[-1] * self.faces[0]) ** 3
        at = _riccati(y, self.top)
        if source == "perpendicular":
            return [(unit * (2 * n + 1) * at[n][2] / y**2, 0) for n in orders]
        return [
            (unit * w * at[n][3] / y, unit * w * at[n][2] / y) for n, w in enumerate(weights, 1)
        ]

    def _direct(self, point, source, distance):
        k = self.k[-1]
        if source == "plane_wave":
            return mp.matrix([mp.exp(1j * k * point[2]), 0, 0])
        offset = point - mp.matrix([0, 0, self.faces[-1] + distance])
        length, p = (
            mp.norm(offset),
            mp.matrix([0, 0, 1] if source == "perpendicular" else [1, 0, 0]),
        )
        along = offset * mp.fdot(offset, p) / length**2
        field = (k * length) ** 2 * (p - along) + (1 - 1j * k * length) * (3 * along - p)
        return field * mp.exp(1j * k * length) * (self.faces[0] / length) ** 3

    @mp.workdps(DIGITS)
    def field(self, x, y, z, source="plane_wave", distance=None):
        """The total field. A point on a face is on its outer side."""
        point = mp.matrix([x, y, z if x or y or z else 1e-30])
        r = mp.norm(point)
        layer = sum(r >= face * (1 - mp.mpf(1e-15)) for face in self.faces)
        outside, rho = layer == len(self.faces), self.k[layer] * r
        cos, sin, phi = point[2] / r, mp.hypot(x, y) / r, mp.atan2(y, x)
        at, sums = _riccati(rho, self.top), mp.matrix(3, 1)
        below, pi = 0, mp.mpf(1)
        for n, (e, m) in enumerate(self._incident(source, distance), 1):
            (psi, dpsi, xi, dxi), degree = at[n], n * (n + 1)
            (a, b), (c, d) = self.electric[n][layer], self.magnetic[n][layer]
            a, c = (0, 0) if outside else (a, c)
            radial, polar = e * (a * psi + b * xi) / rho**2, e * (a * dpsi + b * dxi) / rho
            magnetic, tau = m * (c * psi + d * xi) / rho, n * cos * pi - (n + 1) * below
            if source == "perpendicular":
                terms = radial * (tau + cos * pi), -polar * sin * pi, 0
            else:
                across = polar * tau + magnetic * pi, -polar * pi - magnetic * tau
                terms = degree * radial * sin * pi, *across
            sums += mp.matrix(terms)
            below, pi = pi, ((2 * n + 1) * cos * pi - (n + 1) * below) / n
        c, s = mp.cos(phi), mp.sin(phi)
        if source != "perpendicular":
            sums = mp.diag([c, c, s]) * sums
        field = mp.matrix([[sin * c, cos * c, -s], [sin * s, cos * s, c], [cos, -sin, 0]]) * sums
        if outside:
            field += self._direct(point, source, distance)
        return np.array([complex(component) for component in field])
