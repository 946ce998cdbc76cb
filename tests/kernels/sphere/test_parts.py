"""The solver's building blocks, each against exact arithmetic."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sphstudy._kernels.sphere.arguments import dimensionless
from sphstudy._special import double_complex as pairs
from sphstudy._special.riccati import last_order, regular
from sphstudy._special.smooth_sums import NODES, RULES


@pytest.mark.parametrize("k", [0, 1, 4, 10])
def test_gauss_rules_sum_polynomials_over_integers(k):
    nodes, weights = RULES[k]
    length = NODES * 2**k
    for degree in range(2 * NODES):
        exact = Fraction(sum(n**degree for n in range(length)), length**degree)
        assert_allclose(weights @ (nodes / length) ** degree, float(exact), rtol=1e-13)


@pytest.mark.parametrize("y", [1e-6, 0.5, np.pi, 60.0])
def test_regular_functions(y):
    psi = np.empty(last_order(y, 90.0) + 1)
    regular(y, np.sin(y), np.cos(y), len(psi) - 1, psi)
    with mp.workdps(30):
        exact = [float(mp.sqrt(mp.pi * y / 2) * mp.besselj(n + 0.5, y)) for n in range(len(psi))]
    assert_allclose(psi, exact, rtol=0, atol=1e-14 * min(y, 1))


def test_arguments_keep_thirty_digits():
    values = 633.1, 25.3, 0.7, -11.4 + 1.2j, 1.7689
    got = dimensionless(*(np.array([value]) for value in values))
    with mp.workdps(50):
        wavelength, radius, distance, sphere, medium = map(mp.mpmathify, values)
        for high, low, exact in [
            (got.epsilon.real, got.epsilon_low, sphere.real / medium),
            (got.size, got.size_low, 2 * mp.pi * mp.sqrt(medium) * radius / wavelength),
            (got.gap, got.gap_low, distance / radius),
        ]:
            assert abs((mp.mpf(high[0]) + low[0]) / exact - 1) < 1e-30


def test_pairs_keep_thirty_digits():
    a, b = (0.3 - 1.7j, 1e-17 + 3e-17j), (-2.1 + 0.9j, -9e-17 + 2e-17j)
    with mp.workdps(50):
        x, y = mp.fsum(a), mp.fsum(b)
        for got, exact in [
            (pairs.plus(a, b), x + y),
            (pairs.minus(a, b), x - y),
            (pairs.times(a, b), x * y),
            (pairs.inverse(a), 1 / x),
            (pairs.rotation((9.3 + 0j, 1e-16 + 0j)), mp.expj(mp.mpf(9.3) + 1e-16)),
        ]:
            assert abs(mp.fsum(got) / exact - 1) < 1e-30
