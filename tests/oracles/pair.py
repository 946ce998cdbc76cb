"""The self-field between two bodies, by two routes of which neither is the kernel's."""

import mpmath as mp
import numpy as np
from scipy.special import gammaln


def by_multipoles(eps1, a, eps2, b, s, d, orders):
    """Self-fields and total dipoles (⊥, ∥) from a dense solve for multipoles about both centres."""
    n = np.arange(1, orders + 1.0)
    row, column, centres = n[:, None], n[None], a + b + s
    beta = np.concatenate([n * (eps - 1) / (n * (eps + 1) + 1) for eps in (eps1, eps2)])
    fields, dipoles = [], []
    for m in (0, 1):
        root = (gammaln(n + m + 1) + gammaln(n - m + 1)) / 2
        logarithm = gammaln(row + column + 1) - root[:, None] - root[None]
        logarithm += (row + 0.5) * np.log(a / centres) + (column + 0.5) * np.log(b / centres)
        coupling, none = np.exp(logarithm), np.zeros((orders, orders))
        weight = np.sqrt(n * (n + 1) / 2) if m else n + 1
        one = weight * (a / (a + d)) ** (n + 2)
        other = weight * (b / (b + s - d)) ** (n + 2) * (a / b) ** 1.5 * (1 if m else -1)
        source = np.concatenate([one, other])
        matrix = np.eye(2 * orders) + beta[:, None] * np.block(
            [[none, coupling], [coupling.T, none]]
        )
        moments = np.linalg.solve(matrix, beta * source)
        fields.append(source @ moments)
        first, second = moments[0], moments[orders] * (b / a) ** 1.5
        dipoles.append(1 - first - second if m else 1 + first - second)
    return np.array(fields), np.array(dipoles)


def by_recurrence(eps1, a, eps2, b, s, d, orders):
    """The same from the plain bispherical recurrence, eliminated from the top, in mpmath."""
    with mp.workdps(50):
        a, b, s, d = map(mp.mpf, (a, b, s, d))
        mu1 = mp.acosh(1 + s * (1 + s / (2 * b)) / (a * (1 + (a + s) / b)))
        c = a * mp.sinh(mu1)
        mus, mu = (mu1, mp.asinh(c / b)), 2 * mp.atanh((d - a * (mp.cosh(mu1) - 1)) / c)
        fields, dipoles = [], []
        for m in (0, 1):
            sources, answers = _bispherical((mp.mpc(eps1), mp.mpc(eps2)), mus, mu, m, orders)
            field = dipole = 0
            for n, (source, answer) in enumerate(zip(sources, answers, strict=True), m):
                h = n * (n + 1) // 2 if m else 1
                field -= h * (source[0] * answer[0] + source[1] * answer[1])
                far = [(-1) ** n * mp.exp(-(n + 0.5) * mus[i]) * answer[i] for i in (0, 1)]
                dipole -= 2 * h * (far[0] + far[1]) if m else (2 * n + 1) * (far[0] - far[1])
            fields.append(complex(field * ((mp.cosh(mu) + 1) * a / c) ** 3))
            dipoles.append(complex(1 + dipole * mp.sqrt(2 * (mp.cosh(mu) + 1) ** 3)))
        return np.array(fields), np.array(dipoles)


def _bispherical(eps, mus, mu, m, orders):
    """s and A for n = m to `orders`. Vectors and 2×2 matrices are arrays of mpmath numbers."""
    minus, plus = np.array([e - 1 for e in eps]), np.array([e + 1 for e in eps])
    cosh, sinh = (np.array([f(x) for x in mus]) for f in (mp.cosh, mp.sinh))
    depth, half = np.array([mus[0] + mu, mus[1] - mu]), mp.tanh(mu / 2) / 2

    def order(n):
        """s, and V and I + A as a matrix times A plus a vector."""
        fall = np.array([mp.exp(-(n + 0.5) * x) for x in depth])
        source = fall if m else fall * [half - n - 0.5, half + n + 0.5]
        g = fall[0] * fall[1]
        v = np.array([[plus[0], minus[0] * g], [minus[1] * g, plus[1]]])
        return source, v, minus * source, np.array([[1, g], [g, 1]])

    known = {n: order(n) for n in range(m - 1, orders + 2)}
    steps, gain, offset = [], np.zeros((2, 2), object), np.zeros(2, object)
    for n in range(orders, m - 1, -1):  # A[n+1] = gain A[n] + offset
        (source, v, v0, total), below, above = known[n], known[n - 1], known[n + 1]
        matrix = (2 * n + 1) * cosh[:, None] * v - (minus * sinh)[:, None] * total
        matrix = matrix + (n + m + 1) * above[1] @ gain
        rest = (2 * n + 1) * cosh * v0 - minus * sinh * source + (n - m) * below[2]
        rest = rest + (n + m + 1) * (above[1] @ offset + above[2])
        (p, q), (r, t) = matrix
        inverse = np.array([[-t, q], [r, -p]]) / (p * t - q * r)
        gain, offset = inverse @ below[1] * (n - m), inverse @ rest
        steps.append((gain, offset))
    answers = [np.zeros(2, object)]
    for gain, offset in reversed(steps):
        answers.append(gain @ answers[-1] + offset)
    return [known[n][0] for n in range(m, orders + 1)], answers[1:]
