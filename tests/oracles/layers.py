"""Layered and nonlocal spheres as the textbook writes them, in arbitrary precision.

It forms ψ and ξ themselves, solves the boundary conditions for their amplitudes, and takes the
total rate from the Green's function. Absorption is the total less what reaches the far field.
"""

import math
from itertools import accumulate

import mpmath as mp
import numpy as np
from oracles.mie import _psi

#: Orders that are summed one by one, where the rest is an integral.
HEAD = 600


def _waves(z, top, tail=()):
    """(ψ, zψ′, ξ, zξ′) by order: 1 to `top`, and then up to a factor the far larger `tail`."""
    psi, xi, inverse = _psi(z, top), [mp.expj(z), -1j * mp.expj(z)], 1 / z
    for n in range(top):
        xi.append((2 * n + 1) * inverse * xi[-1] - xi[-2])
    waves = {
        n: (psi[n], z * psi[n - 1] - n * psi[n], xi[n + 1], z * xi[n] - n * xi[n + 1])
        for n in range(1, top + 1)
    }
    for n in tail:
        w, power = -z * z / 4, z**n
        f, slope = mp.hyp0f1(n + 1.5, w), 2 * w / (n + 1.5) * mp.hyp0f1(n + 2.5, w)
        terms = [-1j / ((2 * n + 1) * power)]
        for k in range(1, 20):
            terms.append(terms[-1] * w / (k * (k - n - 0.5)))
        second = mp.fsum(terms), mp.fsum((2 * k - n) * term for k, term in enumerate(terms))
        waves[n] = (z * power * f, z * power * ((n + 1) * f + slope), *second)
    return waves


def _euler_maclaurin(last):
    """Weights by order for the sum over 1 to `last`, of terms that are smooth beyond HEAD."""
    weights = dict.fromkeys(range(1, HEAD + 1), 1) | {HEAD + 1: 0, HEAD + 2: 0}
    for n, weight in enumerate((17, -291, 291, -17), HEAD - 1):
        weights[n] += mp.mpf(weight) / 5760
    start = HEAD + 0.5
    while start < last:
        for node, weight in zip(*np.polynomial.legendre.leggauss(16), strict=True):
            weights[start * (1.25 + 0.25 * mp.mpf(node))] = start * 0.25 * mp.mpf(weight)
        start *= 1.5
    return weights


def _state(waves, amplitudes):
    (p, dp, h, dh), (a, b) = waves, amplitudes
    return a * p + b * h, a * dp + b * dh


def _amplitudes(waves, value, slope):
    p, dp, h, dh = waves
    determinant = p * dh - dp * h
    return (value * dh - slope * h) / determinant, (slope * p - value * dp) / determinant


class Sphere:
    """Lists run outwards, and `epsilon` ends with the medium's. Use it within `mp.workdps`.

    `hydrodynamic` is (ε/ε_b − 1, k_L²) and `feibelman` is (d⊥, d∥).
    """

    def __init__(self, wavelength, radius, thickness, epsilon, top, tail=(), hydrodynamic=None,
                 feibelman=(0, 0)):  # fmt: skip
        self.epsilon = [mp.mpc(value if value != 0 else 1e-30) for value in epsilon]
        roots = [mp.sqrt(value) for value in self.epsilon]
        self.k = [2 * mp.pi / wavelength * (m if m.imag >= 0 else -m) for m in roots]
        self.radii = list(accumulate(map(mp.mpf, [radius, *thickness])))
        self.within = [_waves(k * r, top, tail) for k, r in zip(self.k, self.radii, strict=False)]
        self.beyond = [
            _waves(k * r, top, tail) for k, r in zip(self.k[1:], self.radii, strict=True)
        ]
        self.feibelman = [mp.mpc(d) / radius for d in feibelman]
        self.coupling = hydrodynamic and hydrodynamic[0]
        if self.coupling:
            self.longitudinal = _waves(mp.sqrt(hydrodynamic[1]) * radius, top, tail)

    def regular(self, n, electric, layer):
        """The amplitudes of ψ and ξ in `layer`, for the solution that is ψ in the core."""
        amplitudes = 1, 0
        for j in range(layer):
            value, slope = _state(self.within[j][n], amplitudes)
            inner, outer = self.epsilon[j : j + 2]
            d_perp, d_par = self.feibelman if j == 0 else (0, 0)
            if electric:
                if j == 0 and self.coupling:
                    p, dp, _, _ = self.longitudinal[n]
                    slope += n * (n + 1) * self.coupling * p / (dp - p) * value
                value, slope = (
                    value + (inner - outer) / inner * d_par * slope,
                    (outer * slope - (inner - outer) * n * (n + 1) * d_perp * value) / inner,
                )
            else:
                slope -= (self.k[0] ** 2 - self.k[1] ** 2) * self.radii[0] ** 2 * d_par * value
            amplitudes = _amplitudes(self.beyond[j][n], value, slope)
        return amplitudes

    def outgoing(self, n, electric, layer):
        """The same for the solution that is ξ in the medium."""
        amplitudes = 0, 1
        for j in range(len(self.radii) - 1, layer - 1, -1):
            value, slope = _state(self.beyond[j][n], amplitudes)
            if electric:
                slope *= self.epsilon[j] / self.epsilon[j + 1]
            amplitudes = _amplitudes(self.within[j][n], value, slope)
        return amplitudes

    def coefficient(self, n, electric):
        """a_n or b_n."""
        a, b = self.regular(n, electric, len(self.radii))
        return -b / a


def emission(wavelength, radius, thickness, epsilon, *, distance=None, position=None,
             magnetic=False, digits=60, **nonlocality):  # fmt: skip
    """Total, radiative, nonradiative and shift (rows), perpendicular and parallel (columns)."""
    with mp.workdps(digits):
        radii = list(accumulate(map(mp.mpf, [radius, *thickness])))
        r = radii[-1] + distance if position is None else mp.mpf(position or 1e-20)
        layer = sum(face < r for face in radii)
        size = float(2 * mp.pi * abs(epsilon[layer]) ** 0.5 / wavelength * max(r, radii[-1]))
        decay = min(abs(math.log(r / face)) for face in radii)
        top = int(size + 15 * size ** (1 / 3) + 15 + 22 / decay)
        counts = dict.fromkeys(range(1, top + 1), 1)
        if decay < 1e-3:
            counts, top = _euler_maclaurin(top), HEAD + 2
        tail = [n for n in counts if not isinstance(n, int)]
        sphere = Sphere(wavelength, radius, thickness, epsilon, top, tail, **nonlocality)
        y = (sphere.k[layer] * r).real
        source, green, bright = _waves(y, top, tail), [0, 0], [0, 0]
        for n, count in counts.items():
            for electric in (True, False):
                a, b = sphere.regular(n, electric, layer)
                c, d = sphere.outgoing(n, electric, layer)
                alpha, gamma = -b / a, -c / d
                escape = (sphere.k[-1] / sphere.k[layer]).real ** (-1 if electric else 1)
                escape /= abs(d * (1 - alpha * gamma)) ** 2
                p, dp, h, dh = source[n]
                radial = [(0, 2 * n * (n + 1), p, h), (1, 1, dp, dh)]
                for axis, weight, f, g in radial if electric != magnetic else [(1, y * y, p, h)]:
                    echo = 2 * alpha * gamma * f * g - alpha * g * g - gamma * f * f
                    green[axis] += count * (2 * n + 1) * weight * echo / (1 - alpha * gamma)
                    if isinstance(n, int):
                        bright[axis] += (2 * n + 1) * weight * abs(f - alpha * g) ** 2 * escape
        scale, columns = 3 / (4 * y**4), []
        for g, b in zip(green, bright, strict=True):
            total = 1 + scale * g.real
            columns.append([total, scale * b, total - scale * b, scale * g.imag / 2])
        return np.array(columns, dtype=float).T
