"""A dipole between two spheres, by a dense solve for the multipoles about both centres.

There is no translation theorem here, and no plane wave. Each multipole's field is evaluated on the
other sphere, and its radial parts are projected on Legendre functions. Fields are those of Bohren
and Huffman, in one frame, with k = 1. The total rate is the echo at the dipole, and radiation is
what absorption leaves of it. In doubles this serves up to about 60 orders.
"""

import numpy as np
from scipy.special import roots_legendre, spherical_jn, spherical_yn


def _hankel(n, r, derivative=False):
    return spherical_jn(n, r, derivative) + 1j * spherical_yn(n, r, derivative)


def _angular(m, top, cosine, sine):
    """P_n^m, its derivative with respect to θ, and π_n; orders are columns."""
    p, pi = [np.ones_like(cosine), cosine], [np.zeros_like(cosine), np.ones_like(cosine)]
    for n in range(1, top):
        p.append(((2 * n + 1) * cosine * p[n] - n * p[n - 1]) / (n + 1))
        pi.append((n + 1) * p[n] + cosine * pi[n])
    p, pi, n = np.array(p[1:]).T, np.array(pi[1:]).T, np.arange(1, top + 1)
    if m == 0:
        return p, -sine[:, None] * pi, 0 * pi
    return sine[:, None] * pi, n * (n + 1) * p - cosine[:, None] * pi, pi


def _along(m, top, x, z, direction):
    """E (first) and curl E at (x, z) along `direction`: electric multipoles, then magnetic."""
    r, n = np.hypot(x, z), np.arange(1, top + 1)
    cosine, sine = z / r, x / r
    radial = (direction[0] * sine + direction[1] * cosine)[:, None]
    polar = (direction[0] * cosine - direction[1] * sine)[:, None]
    legendre, tau, pi = _angular(m, top, cosine, sine)
    r = r[:, None]
    h = _hankel(n, r)
    wave_n = radial * n * (n + 1) * legendre * h / r + polar * tau * (h / r + _hankel(n, r, True))
    wave_m = polar * pi * h
    return np.hstack([wave_n, wave_m]), np.hstack([-wave_m, wave_n])


def _regular(m, top, size, height, orders):
    """The regular multipoles (rows) about a centre at `height` above some outgoing ones."""
    n = np.arange(1, top + 1)
    cosine, weights = roots_legendre(4 * max(top, orders) + 40)
    sine = np.sqrt(1 - cosine**2)
    legendre = _angular(m, top, cosine, sine)[0]
    scale = n * (n + 1) * spherical_jn(n, size) / size * (weights @ legendre**2)
    fields = _along(m, orders, size * sine, height + size * cosine, (sine, cosine))
    return np.vstack([((legendre.T * weights) @ field) / scale[:, None] for field in fields])


def dense(sizes, coefficients, distances):
    """Total, radiative, nonradiative and shift (rows), perpendicular and parallel (columns).

    For each sphere: k times its outer radius, the rows a_n and b_n, and k times its distance.
    """
    centres = -(sizes[0] + distances[0]), sizes[1] + distances[1]
    top = len(coefficients[0][0])
    n, mie = np.tile(np.arange(1, top + 1), 4), np.ravel(coefficients)
    scale = np.concatenate([abs(_hankel(n[: 2 * top], size)) for size in sizes])
    columns = []
    for m in (0, 1):
        places = list(zip(sizes, centres, strict=True))
        source = np.concatenate([_regular(m, top, size, z, 1)[:, 0] for size, z in places])
        up = _regular(m, top, sizes[1], centres[1] - centres[0], top)
        down = _regular(m, top, sizes[0], centres[0] - centres[1], top)
        coupling = np.block([[0 * up, down], [up, 0 * up]])
        system = np.eye(4 * top) + (scale * mie)[:, None] * (coupling / scale)
        scattered = np.linalg.solve(system, -scale * mie * source) / scale
        at_dipole = [_along(m, top, np.zeros(1), np.array([-z]), (m, 1 - m))[0] for z in centres]
        green = 1 + 1.5 * np.ravel(at_dipole) @ scattered
        power = (n * (n + 1.0) / 2) ** (m + 1) * 3 / (2 * n + 1)
        lost = power @ ((mie.real - abs(mie) ** 2) * abs(source + coupling @ scattered) ** 2)
        columns.append([green.real, green.real - lost, lost, green.imag / 2])
    return np.array(columns).T
