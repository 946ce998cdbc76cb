"""The plane waves between two spheres give their translation coefficients, to any order."""

import mpmath as mp
import numpy as np
import pytest

from sphstudy._kernels.axial.spectrum import spectra
from sphstudy._kernels.axial.waves import between, propagating


def hankel(x, top):
    values = [mp.expj(x) / x, -1j * mp.expj(x) / x]
    for n in range(top):
        values.append((2 * n + 1) / mp.mpf(x) * values[-1] - values[-2])
    return values[1:]


def gaunt(n, k, p):
    """The square of the 3j symbol (n k p; 0 0 0)."""
    g, f = (n + k + p) // 2, mp.factorial
    ratio = f(g) / (f(g - n) * f(g - k) * f(g - p))
    return ratio**2 * f(2 * (g - n)) * f(2 * (g - k)) * f(2 * (g - p)) / f(2 * g + 1)


def axial_translation(n, k, h):
    """Stein's coefficient for m = 0 between facing frames; its terms fall fast with p."""
    total = 0
    for p in range(n + k, max(abs(n - k), n + k - 300) - 1, -2):
        weight = (n * (n + 1) + k * (k + 1) - p * (p + 1)) * (2 * p + 1) * gaunt(n, k, p)
        total -= (-1) ** ((n + k - p) // 2) * weight * h[p]
    return total * mp.sqrt(mp.mpf((2 * n + 1) * (2 * k + 1)) / (n * (n + 1) * k * (k + 1))) / 2


@pytest.mark.parametrize(
    ("a", "b", "gap", "orders"),
    [
        (0.25, 0.25, 2.0**-9, [(1, 1), (1, 7), (96, 97), (1500, 1560)]),
        (2.0**-12, 2.0**-16, 2.0**-20, [(1, 1), (400, 20), (3000, 190)]),
        (40.0, 25.0, 0.5, [(1, 1), (40, 25), (45, 3), (300, 190)]),
        (40.0, 25.0, 3000.0, [(1, 1), (3, 20), (44, 27)]),
    ],
)
def test_translation_coefficients(a, b, gap, orders):
    tops = np.max(orders, axis=0)
    with mp.workdps(40):
        h = hankel(a + b + gap, sum(tops))
        xi = [[abs(x * v) for v in hankel(x, top)] for x, top in zip((a, b), tops, strict=True)]
        want = [complex(axial_translation(n, k, h) / (xi[0][n] * xi[1][k])) for n, k in orders]
        falls = [np.array(np.divide(sizes[:-1], sizes[1:]), float) for sizes in xi]
    waves = between(a + b, a + b + gap, sum(tops), 130)
    first, second = (spectra(f, waves, x + gap / 2)[0] for f, x in zip(falls, (a, b), strict=True))
    for (n, k), value in zip(orders, want, strict=True):
        unit = (np.arange(1, tops[1] + 1) == k).astype(complex)[:, None]
        got = first.received(second.emitted(unit))[n - 1, 0]
        assert got == pytest.approx(value, rel=1e-11, abs=0)


@pytest.mark.parametrize("length", [1e-3, 30, 499, 5000])
def test_the_rule_for_directions(length):
    total = sum(
        (waves.weight * np.exp(1j * length * (1 - waves.versine))).sum()
        for waves in propagating(2.0, length, 4)
    )
    assert total == pytest.approx(2 * np.sin(length) / length, abs=1e-13)
