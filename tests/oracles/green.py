"""The Green's tensors of a layered sphere, in arbitrary precision and in Cartesian components.

The radial function is the regular solution times the outgoing one over their Wronskian, and the
angular part is the addition theorem, differentiated at both points. The package has no Wronskian
of whole solutions, and turns each source onto the axis instead.
"""

import mpmath as mp
import numpy as np
from oracles.layers import Sphere, _state, _waves

DIGITS = 90


def _cross(a):
    """The matrix of a × ."""
    return np.array([[0, -a[2], a[1]], [a[2], 0, -a[0]], [-a[1], a[0], 0]])


class Green:
    """`epsilon` runs outwards and ends with the medium's. Results are in the kernels' units."""

    @mp.workdps(DIGITS)
    def __init__(self, wavelength, radius, thickness, epsilon, top, **nonlocality):
        self.sphere = sphere = Sphere(wavelength, radius, thickness, epsilon, top, **nonlocality)
        self.top, self.k = top, sphere.k[-1].real
        self.epsilon = [value / sphere.epsilon[-1] for value in sphere.epsilon]
        keys = [(n, e, j) for n in range(1, top + 1) for e in (1, 0) for j in range(len(epsilon))]
        self.regular = {key: sphere.regular(*key) for key in keys}
        self.outgoing = {key: sphere.outgoing(*key) for key in keys}

    def _place(self, radius):
        """The layer, counted from the core, k1·r, and the waves there."""
        radius = radius or mp.mpf(1e-300)
        layer = sum(radius >= face * (1 - mp.mpf(1e-15)) for face in self.sphere.radii)
        z = self.sphere.k[layer] * radius
        if abs(z) < 1e18:
            return layer, self.k * radius, _waves(z, self.top)
        far = {n: mp.expj(z - (n + 1) * mp.pi / 2) for n in range(1, self.top + 1)}
        return layer, z, {n: (0, 0, xi, 1j * z * xi) for n, xi in far.items()}  # ψ has no weight.

    @mp.workdps(DIGITS)
    def radial(self, radius):
        """As the kernel of that name gives it, for one point."""
        layer, r, waves = self._place(mp.mpf(radius))
        medium, out = len(self.epsilon) - 1, np.empty((self.top, 2, 3), complex)
        for n in waves:
            for kind, electric in enumerate((1, 0)):
                a, b = self.regular[n, electric, layer]
                scale = abs(self.sphere.beyond[-1][n][2]) / self.regular[n, electric, medium][0]
                u, slope = _state(waves[n], (0 if layer == medium else a * scale, b * scale))
                m = self.epsilon[layer] if electric else 1
                out[n - 1, kind] = u / r, slope / (m * r * r), u / (m * r * r)
        return out

    @mp.workdps(DIGITS)
    def tensors(self, source, point):
        """The particle's own part, on [field (E, H), source (P, M), component, axis]."""
        a, b = (np.array([mp.mpf(float(part)) for part in place]) for place in (source, point))
        (home, s, at_source), (layer, r, at_point) = (self._place(mp.norm(v)) for v in (a, b))
        a, b = (v / mp.norm(v) if v.any() else np.array([0, 0, mp.mpf(1)]) for v in (a, b))
        mu, one = a @ b, np.eye(3, dtype=int)
        sums = np.zeros((2, 3, 2, 2), object)  # [kind, derivative of P_n, slope at r, slope at s]
        radial = np.zeros((2, 2, 2, 2), object)  # The same for P_n n(n+1) and P_n′ n(n+1)
        previous, legendre = (1, 0, 0), (mu, 1, 0)
        for n in range(1, self.top + 1):
            for kind, electric in enumerate((1, 0)):
                regular, outgoing = self.regular, self.outgoing
                (p, q), (c, d) = regular[n, electric, home], outgoing[n, electric, home]
                if layer == home:  # Less the uniform part, (p·d − q·c) ψ(r<) ξ(r>)
                    pairs = [((0, q), (c, d)), ((c, 0), (p, q))]
                else:
                    near, far = (regular, outgoing)[:: 1 if layer < home else -1]
                    pairs = [(near[n, electric, layer], far[n, electric, home])]
                wronskian = -1j * (p * d - q * c) * self.sphere.k[home] / self.k
                wronskian /= self.epsilon[home] if electric else 1
                g = sum(
                    np.outer(_state(at_point[n], here), _state(at_source[n], there))
                    for here, there in pairs
                ) * ((2 * n + 1) / (4 * mp.pi * wronskian))
                for i in range(3):
                    sums[kind, i] += g * (legendre[i] / mp.mpf(n * (n + 1)) if i else 0)
                radial[kind, 0] += g * (legendre[0] * n * (n + 1))
                radial[kind, 1] += g * legendre[1]
            value = ((2 * n + 1) * mu * legendre[0] - n * previous[0]) / (n + 1)
            slopes = (previous[i] + (2 * n + 1) * legendre[i - 1] for i in (1, 2))
            previous, legendre = legendre, (value, *slopes)
        to_a, to_b = a - b * mu, b - a * mu  # The gradients of μ at the point and at the source
        flat = (one - np.outer(b, b)) @ (one - np.outer(a, a))

        def waves(kind, curl_here, curl_there):
            """Σ M M′, with N = curl M for either where asked."""
            i, j = int(curl_here), int(curl_there)
            total = np.outer(to_a, to_b) * sums[kind, 2, i, j] + flat * sums[kind, 1, i, j]
            if curl_here:
                total = total + np.outer(b, to_b) * radial[kind, 1, 0, j]
            if curl_there:
                total = total + np.outer(to_a, a) * radial[kind, 1, i, 0]
            if curl_here and curl_there:
                total = total + np.outer(b, a) * radial[kind, 0, 0, 0]
            total = total / r**2 if curl_here else -_cross(b) @ total / r
            return total / s**2 if curl_there else total @ _cross(a) / s

        here, there = self.epsilon[layer], self.epsilon[home]
        return np.array(
            [
                [
                    waves(0, True, True) / (here * there) + waves(1, False, False),
                    (waves(0, True, False) / here + waves(1, False, True)) * 1j,
                ],
                [
                    (waves(0, False, True) / there + waves(1, True, False)) * -1j,
                    waves(0, False, False) + waves(1, True, True),
                ],
            ],
            complex,
        )
