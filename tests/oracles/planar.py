"""A stack of films by the textbook's route: one linear system for the amplitudes in all layers,
and adaptive quadrature along the real axis. Lengths are times the medium's k.
"""

import numpy as np
from scipy import integrate, special


def _solve(epsilon, thickness, q, tm, source=None, z0=0.0):
    """κ, the faces, and the amplitudes [layer, (down, up), (emitted down, emitted up)].

    A wave is referred to the face that it leaves. The waves start from `z0` in layer `source`.
    """
    epsilon, faces = np.asarray(epsilon, complex), np.concatenate([[0], np.cumsum(thickness)])
    kappa, count = np.sqrt(epsilon - q * q), len(epsilon)
    admittance = kappa / epsilon if tm else kappa
    across = np.concatenate([[0], np.exp(1j * kappa[1:-1] * thickness), [0]])
    matrix, given = np.zeros((2 * count, 2 * count), complex), np.zeros((2 * count, 2), complex)
    matrix[-2, 0] = matrix[-1, -1] = 1  # Nothing comes in.
    for j, face in enumerate(faces):
        rows, (a, b) = slice(2 * j, 2 * j + 2), admittance[j : j + 2]
        matrix[rows, 2 * j : 2 * j + 4] = [
            [across[j], 1, -1, -across[j + 1]],
            [a * across[j], -a, -b, b * across[j + 1]],
        ]
        if source == j:
            given[rows, 0] = -np.exp(1j * kappa[j] * (face - z0)) * np.array([1, a])
        if source == j + 1:
            given[rows, 1] = np.exp(1j * kappa[j + 1] * (z0 - face)) * np.array([1, -b])
    return kappa, faces, np.linalg.solve(matrix, given).reshape(count, 2, 2)


def waves(epsilon, thickness, q, tm, z, z0=0.0, source=0):
    """κ at `z`, and the stack's (down, up) waves there for each wave that leaves `z0`."""
    kappa, faces, amplitudes = _solve(epsilon, thickness, q, tm, source, z0)
    j = int(np.sum(z > faces))
    down = np.exp(1j * kappa[j] * (z - faces[j - 1])) if j else 0
    up = np.exp(1j * kappa[j] * (faces[j] - z)) if j < len(faces) else 0
    return kappa[j], amplitudes[j] * np.array([[down], [up]])


def along_the_axis(integrand, epsilon, end):
    """∫ dq, with a substitution that smooths a square root at each index."""
    edges = sorted({0, end, *(n for n in np.sqrt(np.asarray(epsilon, complex)).real if n < end)})

    def smooth(x):
        a, b = edges[int(x) : int(x) + 2]
        angle = np.pi / 2 * (x % 1)
        return integrand(a + (b - a) * np.sin(angle) ** 2) * (b - a) * np.pi / 2 * np.sin(2 * angle)

    count = len(edges) - 1
    return integrate.quad_vec(smooth, 0, count, points=range(1, count), epsrel=1e-11)[0]


def green(epsilon, thickness, z0, point):
    """The stack's own E per unit P from a source on the axis, as a sum of vector plane waves."""
    faces = np.concatenate([[0], np.cumsum(thickness)])
    source, layer, (x, y, z) = int(np.sum(z0 > faces)), int(np.sum(point[2] > faces)), point
    phi = np.linspace(0, 2 * np.pi, 5, endpoint=False)
    along = np.array([np.cos(phi), np.sin(phi), 0 * phi])
    across, up = np.array([-along[1], along[0], along[2]]), np.array([[0], [0], [1]])
    m = np.arange(-2, 3)[:, None]
    harmonics = 1j**m * np.exp(1j * m * (np.arctan2(y, x) - phi)) / len(phi)

    def integrand(q):
        mean = (special.jv(m, q * np.hypot(x, y)) * harmonics).sum(axis=0)  # Exact up to |m| = 2
        own = np.sqrt(epsilon[source] - q * q + 0j)
        te = waves(epsilon, thickness, q, False, z, z0, source)[1].sum()
        kappa, tm = waves(epsilon, thickness, q, True, z, z0, source)
        seen, sent = (np.array([s * k * along - q * up for s in (1, -1)]) for k in (kappa, own))
        tensor = np.einsum("ab,aif,bjf,f->ij", tm, seen, sent, mean) / epsilon[layer]
        return 1j * q / (4 * np.pi * own) * (tensor + te * (across * mean) @ across.T)

    way = abs(z - z0) if layer != source else min(abs(z - faces) + abs(z0 - faces))
    return along_the_axis(integrand, epsilon, 10 + 45 / way)
