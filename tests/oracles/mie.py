"""The Mie series as the textbook writes it, in arbitrary precision.

It forms the Bessel functions themselves and takes the total rate from the Green's function. The
package does neither: it works with ratios, and adds absorption to radiation.
"""

import math

import mpmath as mp
import numpy as np


def _psi(z, top):
    """ψ_0 to ψ_top, downwards from far enough above for the start to be forgotten."""
    size = float(abs(z))
    if size > 1e20:  # The far field
        return [mp.sin(z - n * mp.pi / 2) for n in range(top + 1)]
    start = int(max(top, size) + (2 * mp.mp.dps**2 * size) ** (1 / 3) + mp.mp.dps)
    above, here, values, inverse = 0, mp.mpf(1), [], 1 / z
    for n in range(start, -1, -1):
        if n <= top:
            values.append(here)
        above, here = here, (2 * n + 1) * inverse * here - above
    scale = mp.sin(z) / above if abs(above) > abs(here) else mp.cos(z) / here
    return [value * scale for value in reversed(values)]


def _xi(x, top):
    """ξ_0 to ξ_top, with the real part replaced by the stable ψ."""
    chi, inverse = [mp.cos(x), mp.cos(x) / x + mp.sin(x)], 1 / x
    for n in range(1, top):
        chi.append((2 * n + 1) * inverse * chi[n] - chi[n - 1])
    return [mp.mpc(p, -c) for p, c in zip(_psi(x, top), chi, strict=True)]


def series(epsilon, size, gap, *, orders=None, digits=60):
    """Total, radiative, nonradiative and shift (rows), perpendicular and parallel (columns).

    The arguments are ε2/ε1, k1·a and d/a, taken as exact.
    """
    with mp.workdps(digits):
        m = mp.sqrt(mp.mpc(epsilon if epsilon != 0 else 1e-40))
        x = mp.mpf(size)
        y, z = x * (1 + mp.mpf(gap)), m * x
        top = orders or int(x + 15 * mp.cbrt(x) + 15 + 28 / math.log1p(gap))
        waves = max(top, int(y + 12 * mp.cbrt(y) + 12))
        inside, surface, source = _psi(z, top), _xi(x, top), _xi(y, waves)
        green, bright = [0, 0], [0, 0]
        for n in range(1, waves + 1):
            a = b = 0
            if n <= top:
                p, dp = inside[n], inside[n - 1] - n * inside[n] / z
                h, dh = surface[n], surface[n - 1] - n * surface[n] / x
                a = (m * p * dh.real - h.real * dp) / (m * p * dh - h * dp)
                b = (p * dh.real - m * h.real * dp) / (p * dh - m * h * dp)
            h, dh = source[n], source[n - 1] - n * source[n] / y
            radial, tangential = (2 * n + 1) * n * (n + 1), 2 * n + 1
            green[0] += radial * a * h * h
            green[1] += tangential * (a * dh * dh + b * h * h)
            bright[0] += radial * abs(h.real - a * h) ** 2
            bright[1] += tangential * (abs(dh.real - a * dh) ** 2 + abs(h.real - b * h) ** 2)
        columns = []
        for scale, g, r in zip((3 / (2 * y**4), 3 / (4 * y**2)), green, bright, strict=True):
            total = 1 - scale * g.real
            columns.append([total, scale * r, total - scale * r, -scale * g.imag / 2])
        return np.array(columns, dtype=float).T


def emission(wavelength, radius, distance, sphere, medium, **options):
    """`series` from lengths and the two permittivities, taken as exact."""
    with mp.workdps(60):
        size = 2 * mp.pi * mp.sqrt(medium) * radius / wavelength
        return series(mp.mpc(sphere) / medium, size, mp.mpf(distance) / radius, **options)
