"""The modes of a lone particle in arbitrary precision, from the textbook's amplitudes."""

import mpmath as mp
from oracles.layers import Sphere, _state, _waves

from sphstudy._materials.spectral import HC


def drude(plasma, damping, eps_inf=1, *oscillators):
    def epsilon(wavelength):
        e = HC / wavelength
        lines = sum(f * c * c / (c * c - e * e - 1j * w * e) for f, c, w in oscillators)
        return eps_inf - plasma**2 / (e * (e + 1j * damping)) + lines

    return epsilon


class Order:
    """`materials` are numbers or functions of a complex wavelength, and end with the medium.

    `surface` gives the nonlocal arguments of `Sphere`, from the wavelength and the core's ε.
    """

    def __init__(self, n, electric, radius, thickness, materials, surface=lambda *_: {}):
        self.n, self.electric, self.lengths = n, electric, (radius, thickness)
        self.materials, self.surface = materials, surface

    def sphere(self, k):
        wavelength = 2 * mp.pi / k
        epsilon = [m(wavelength) if callable(m) else m for m in self.materials]
        extra = self.surface(wavelength, epsilon[0])
        sphere = Sphere(wavelength, *self.lengths, epsilon, self.n, **extra)
        sphere.k[-1] = k * mp.sqrt(epsilon[-1])  # Outgoing, whatever the sign of Im ε off the axis
        sphere.beyond[-1] = _waves(sphere.k[-1] * sphere.radii[-1], self.n)
        return sphere

    def incoming(self, k):
        """The amplitude of ψ outside, times what makes it free of poles and branch cuts."""
        sphere = self.sphere(k)
        value = sphere.regular(self.n, self.electric, len(sphere.radii))[0]
        value *= (sphere.k[-1] / sphere.k[0]) ** (self.n + 1)
        return value * mp.fprod(sphere.epsilon[:-1]) if self.electric else value

    def pole(self, wavelength, quality):
        """The one nearest to this guess."""
        k = 2 * mp.pi / wavelength * (1 - 0.5j / mp.mpf(quality))
        return mp.findroot(self.incoming, (k, k * (1 + mp.mpf(1e-9))), verify=False, tol=1e-60)

    def count(self, shortest, longest):
        """Of the poles with a quality of 2 or more, by the argument principle."""

        def turn(a, b, fa, fb):
            middle = (a + b) / 2
            fm = self.incoming(middle)
            if abs(mp.log(fm / fa)) + abs(mp.log(fb / fm)) < 1.5:
                return mp.arg(fm / fa) + mp.arg(fb / fm)
            return turn(a, middle, fa, fm) + turn(middle, b, fm, fb)

        left, right = 2 * mp.pi / longest, 2 * mp.pi / shortest
        corners = [left * (1 - 0.25j), right * (1 - 0.25j), right * (1 + 0.05j), left * (1 + 0.05j)]
        path = [
            corners[j - 1] + (corners[j] - corners[j - 1]) * t / 5
            for j in range(4)
            for t in range(5)
        ]
        values = [self.incoming(k) for k in path]
        turns = (turn(path[j - 1], path[j], values[j - 1], values[j]) for j in range(len(path)))
        return round(sum(turns) / (2 * mp.pi))

    def volumes(self, pole, r):
        """V along the radius and across it, from G just beside the pole."""
        step = pole * mp.mpf(10) ** (-mp.mp.dps // 2)
        sphere, n = self.sphere(pole + step), self.n
        layer = sum(face < r for face in sphere.radii)
        a, b = sphere.regular(n, self.electric, layer)
        c, d = sphere.outgoing(n, self.electric, layer)
        y = sphere.k[layer] * r
        waves = _waves(y, n)[n]
        (f, df), (g, dg) = _state(waves, (a, b)), _state(waves, (c, d))
        shares = (2 * n * (n + 1) * f * g, df * dg) if self.electric else (0, y * y * f * g)
        green = 1j * sphere.k[layer] * (2 * n + 1) / (8 * mp.pi * y**4 * (a * d - b * c))
        factor = -2 * sphere.epsilon[layer] * pole * step * green
        return [complex(1 / (factor * share)) if share else complex("inf") for share in shares]
