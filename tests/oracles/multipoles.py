"""A dimer or a sphere on a stack, lit from anywhere, by a dense solve in multipoles for each m.

Lengths are times the medium's k. With Y = P(θ) exp(imφ) normalised, X = (iπ θ̂ − τ φ̂) exp(imφ) and
Z = r̂ × X, the waves are M = z_n X and N = curl M, as in Bohren and Huffman. Coefficients are on
[m, body, (N, M), order]. One sphere's waves are evaluated on the other and projected there. A
stack reflects each plane wave of their Weyl spectra, on a fixed path below the real axis. In
doubles this serves up to about 40 orders.
"""

from functools import lru_cache

import mpmath as mp
import numpy as np
from oracles import layers
from scipy.special import roots_legendre, spherical_jn, spherical_yn


def mie(epsilon, radii, top, **nonlocality):
    """The rows a_n and b_n of a sphere in layers."""
    radii = np.asarray(radii, float)
    with mp.workdps(30):
        exact = layers.Sphere(
            2 * mp.pi, radii[0], np.diff(radii), [*epsilon, 1], top, **nonlocality
        )
        orders = range(1, top + 1)
        return np.array([[complex(exact.coefficient(n, kind)) for n in orders] for kind in (1, 0)])


def _hankel(n, r, derivative=False):
    return spherical_jn(n, r, derivative) + 1j * spherical_yn(n, r, derivative)


@lru_cache(8)
def _radial(top, radii):
    """h_n and (r h_n)′/r, which every m shares."""
    n, r = np.arange(1, top + 1), np.array(radii)[:, None]
    return _hankel(n, r), _hankel(n, r) / r + _hankel(n, r, True)


def _angular(m, top, cosine, sine):
    """√(n(n + 1)) P, π and τ, with orders on a last axis. The angle may be complex."""
    order, n = max(abs(m), 1), np.arange(top + 1)
    over_sine = np.zeros((top + 1, *np.shape(cosine)), complex)
    steps = np.arange(1, order + 1)
    over_sine[order] = np.sqrt(np.prod(1 + 0.5 / steps) / (4 * np.pi)) * sine ** (order - 1)
    step = np.sqrt(np.maximum(n * n - order**2, 0) / abs(4.0 * n * n - 1))
    for j in range(order + 1, top + 1):
        over_sine[j] = (cosine * over_sine[j - 1] - step[j - 1] * over_sine[j - 2]) / step[j]
    u, before, n = np.moveaxis(over_sine[1:], 0, -1), np.moveaxis(over_sine[:-1], 0, -1), n[1:]
    cosine, sine, root = cosine[..., None], sine[..., None], np.sqrt(n * (n + 1))
    slope = n * cosine * u - (2 * n + 1) * step[1:] * before
    if m == 0:
        return slope + cosine * u, 0 * u, -sine * u
    return root * sine * u, m * u / root, slope / root


def _frame(cosine, sine, phi):
    """r̂, θ̂ and φ̂, with x, y, z on a last axis."""
    cosine, sine, c, s = np.broadcast_arrays(cosine, sine, np.cos(phi), np.sin(phi))
    rows = [[sine * c, sine * s, cosine], [cosine * c, cosine * s, -sine], [-s, c, 0 * c]]
    return np.moveaxis(np.array(rows), 1, -1)


def _outgoing(m, top, points, conjugate=False):
    """N and M on [point, axis, kind, order]; `conjugate` is for their angular parts."""
    x, y, z = points.T
    r, phi = np.linalg.norm(points, axis=1), np.arctan2(y, x)
    direction, i = (z / r, np.hypot(x, y) / r), -1j if conjugate else 1j
    p, pi, tau = np.array(_angular(m, top, *direction)) * np.exp(i * m * phi)[:, None]
    h, slope = _radial(top, tuple(r))
    over_r = h / r[:, None]
    waves = [[p * over_r, tau * slope, i * pi * slope], [0 * h, i * pi * h, -tau * h]]
    return np.einsum("kspn,spa->pakn", np.array(waves), _frame(*direction, phi))


def _far(m, top, cosine, sine):
    """Far-field amplitudes at φ = 0, on [direction, (θ, φ), kind, order]."""
    _, pi, tau = _angular(m, top, cosine, sine)
    rows = np.array([[tau, pi], [1j * pi, 1j * tau]]) * (-1j) ** np.arange(1, top + 1)
    return np.moveaxis(rows, 2, 0)


def _plane(m, top, cosine, sine):
    """The regular waves in a plane wave along θ̂ or φ̂, on the same axes."""
    _, pi, tau = _angular(m, top, cosine, sine)
    rows = np.array([[-1j * tau, -1j * pi], [-pi, -tau]]) * 1j ** np.arange(1, top + 1)
    return 4 * np.pi * np.moveaxis(rows, 2, 0)


def _translation(m, top, size, height):
    """Regular waves about a centre at `height` above the outgoing ones."""
    (cosine, weights), n = roots_legendre(4 * top + 40), np.arange(1, top + 1)
    normal = _frame(cosine, sine := np.sqrt(1 - cosine**2), 0)[0]
    radial = np.einsum("pakn,pa->pkn", _outgoing(m, top, size * normal + [0, 0, height]), normal)
    test = 2 * np.pi * weights[:, None] * _angular(m, top, cosine, sine)[0]
    same = np.einsum("pj,pkn->jkn", test * size / (n * (n + 1) * spherical_jn(n, size)), radial)
    return np.array([same, same[:, ::-1]]).reshape(2 * top, 2 * top)


def fresnel(stack, sine):
    """r and t of the θ̂ and φ̂ parts, by Airy's sum. `stack` is ε and thicknesses, in order."""
    epsilon, thickness = np.array(stack[0], complex), [0, *stack[1]]
    kappa = np.sqrt(epsilon - sine[:, None] ** 2)
    kappa = np.where(kappa.imag < 0, -kappa, kappa)
    admittance, r, t = np.stack([kappa / epsilon, kappa], axis=1), 0, 1
    for j in range(len(epsilon) - 2, -1, -1):
        a, b = admittance[..., j], admittance[..., j + 1]
        face, delay = (a - b) / (a + b), np.exp(1j * kappa[:, j, None] * thickness[j])
        r, t = (face + r) / (1 + face * r) * delay**2, t * (1 + face) / (1 + face * r) * delay
    return r, t * [np.sqrt(epsilon[0] / epsilon[-1]), 1]


class Dense:
    """`spheres` are (z of the centre, size, `mie`); a `stack` begins at z = `face`.

    With `on_axis`, the path is the real axis past the medium's index. All layers must then absorb.
    """

    def __init__(self, spheres, stack=None, face=None, on_axis=False):
        self.centres, sizes, coefficients = zip(*spheres, strict=True)
        self.mie, self.stack, self.face = np.array(coefficients), stack, face
        self.kappa = None
        self.top = top = self.mie.shape[-1]
        self.ms, n = np.arange(-top, top + 1), np.arange(1, top + 1)
        self.scale = np.ravel([[abs(_hankel(n, size))] * 2 for size in sizes])
        if stack:
            self._make_path(on_axis)
            self.sent = self._rows(_far, self.kappa, self.q)
            self.received = self._rows(_plane, -self.kappa, self.q)
            self.couplings = [
                received.reshape(-1, 2 * top).T
                @ (sent * self.returned[..., None, None]).reshape(-1, 2 * top)
                for sent, received in zip(self.sent, self.received, strict=True)
            ]
            return
        self.couplings, height = [], self.centres[1]
        for m in self.ms:
            down, up = (
                _translation(m, top, *end) for end in zip(sizes, (-height, height), strict=True)
            )
            self.couplings.append(np.block([[0 * up, down], [up, 0 * up]]))

    def _make_path(self, on_axis):
        turn = 1.5 + max(1, *np.sqrt(np.array(self.stack[0], complex)).real)
        corners = [0, *np.linspace(0.2, turn - 0.2, int(4 * turn)) - 0.2j, turn]
        if on_axis:
            corners = [0, *np.linspace(0.05, 1.15, 23) - 0.03j, 1.2]
        while corners[-1] < turn + (self.top + 8 * self.top**0.5 + 40) / self.face:
            corners.append(corners[-1] * (1.03 if on_axis else 1.25))
        nodes, weights = roots_legendre(16)
        half = np.diff(corners)[:, None] / 2
        self.q = (np.array(corners[:-1])[:, None] + half * (nodes + 1)).ravel()
        self.kappa = 1j * np.sqrt(self.q**2 - 1)
        self.kappa = np.where(self.kappa.imag < 0, -self.kappa, self.kappa)
        weyl = 1j * (half * weights).ravel() * self.q / self.kappa
        self.returned = fresnel(self.stack, self.q)[0] * weyl[:, None]
        self.returned *= np.exp(2j * self.kappa * self.face)[:, None]

    def _rows(self, waves, cosine, sine):
        return [waves(m, self.top, cosine, sine) for m in self.ms]

    def _solve(self, given):
        """The outgoing waves, and the power that the spheres absorb."""
        a, scale, outgoing, absorbed = self.mie.ravel(), self.scale, [], 0
        for coupling, light in zip(self.couplings, given.reshape(len(self.ms), -1), strict=True):
            system = np.eye(len(a)) + (scale * a)[:, None] * (coupling / scale)
            outgoing.append(np.linalg.solve(system, -scale * a * light) / scale)
            absorbed += (a.real - abs(a) ** 2) @ abs(light + coupling @ outgoing[-1]) ** 2
        return np.reshape(outgoing, (-1, *self.mie.shape)), absorbed

    def wave(self, degrees, is_s):
        """Also the beams in the medium: cosine, sine, and the amplitude along θ̂ or φ̂."""
        cosine, sine = np.cos(np.radians([degrees])), np.sin(np.radians([degrees]))
        beams, index = [(cosine, sine, 1)], 1
        if self.stack and cosine > 0:
            r = fresnel(self.stack, sine)[0][0, is_s]
            beams.append((-cosine, sine, r * np.exp(2j * cosine * self.face)))
        elif self.stack:
            index, depth = np.sqrt(self.stack[0][-1]), self.face + sum(self.stack[1])
            t = fresnel([part[::-1] for part in self.stack], index * sine)[1][0, is_s]
            kappa = np.sqrt(1 - (index * sine) ** 2 + 0j)
            phase = np.exp(1j * (index * cosine * depth + kappa * self.face))
            beams = [(-kappa, index * sine, t * phase)]
        given = [
            sum(a * np.exp(1j * c * z) * _plane(m, self.top, c, s)[0, is_s] for c, s, a in beams)
            for m in self.ms
            for z in self.centres
        ]
        outgoing, absorbed = self._solve(np.array(given))
        return outgoing, absorbed / index

    def _around(self, point, sign):
        """The frames and phases at `point` of the path's waves, going down (1) or up (−1)."""
        phi = 2 * np.pi * np.arange(4 * self.top + 40) / (4 * self.top + 40)
        frame = _frame(sign * self.kappa[:, None], self.q[:, None], phi)
        return phi, frame, np.exp(-1j * sign * frame[0] @ point)

    def dipole(self, point, axis, magnetic=False):
        """For the source whose free field is G·axis, or curl G·axis."""
        kinds, point = slice(None, None, -1 if magnetic else 1), np.array(point)
        given = [
            1j * _outgoing(m, self.top, point[None] - [0, 0, z], True)[0, axis, kinds]
            for m in self.ms
            for z in self.centres
        ]
        if self.stack:
            phi, frame, phase = self._around(point, 1)
            ways = 1j * np.array([-frame[2], frame[1]]) if magnetic else frame[1:]
            sent = ways[..., axis] * phase / (4 * np.pi)
            for i, m in enumerate(self.ms):
                each = (sent @ np.exp(-1j * m * phi)).T / len(phi) * self.returned
                given[i] += np.tensordot(each, self.received[i], 2)
        return self._solve(np.array(given))

    def field(self, outgoing, point, curl=False):
        """What the spheres add at a point in the medium, to E or to curl E."""
        kinds, point = slice(None, None, -1 if curl else 1), np.array(point)
        total = sum(
            np.tensordot(_outgoing(m, self.top, point[None] - [0, 0, z])[0], c[kinds], 2)
            for m, each in zip(self.ms, outgoing, strict=True)
            for z, c in zip(self.centres, each, strict=True)
        )
        if self.stack:
            phi, frame, phase = self._around(point, -1)
            sent = self._amplitude(outgoing, self.kappa, self.q, phi) * self.returned[:, None]
            ways = 1j * np.array([frame[2], -frame[1]]) if curl else frame[1:]
            total += np.einsum("qfs,sqfa->a", sent * phase[..., None], ways) / len(phi)
        return total

    def _amplitude(self, outgoing, cosine, sine, phi):
        delays = np.exp(-1j * np.outer(cosine, self.centres))
        rows = self.sent if cosine is self.kappa else self._rows(_far, cosine, sine)
        each = [
            (np.tensordot(far, c, ((2, 3), (1, 2))) * delays[:, None]).sum(axis=-1)
            for far, c in zip(rows, outgoing, strict=True)
        ]
        return np.tensordot(each, np.exp(1j * np.outer(self.ms, phi)), (0, 0)).swapaxes(1, 2)

    def amplitude(self, outgoing, theta, phi):
        """Of the spheres' far field in the medium, on [θ, φ, component]."""
        cosine, sine, phi = np.cos(np.radians(theta)), np.sin(np.radians(theta)), np.radians(phi)
        found = self._amplitude(outgoing, cosine, sine, phi)
        if self.stack:
            r = fresnel(self.stack, sine)[0] * np.exp(-2j * cosine * self.face)[:, None]
            found += r[:, None] * self._amplitude(outgoing, -cosine, sine, phi)
        return found
