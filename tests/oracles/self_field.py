"""The self-field in mpmath, by two routes that share nothing with the spheroidal series."""

from functools import cache

import mpmath as mp


def by_multipoles(eps, gap, orders):
    """E⊥/E0 and E∥/E0 from the defining series, over n < `orders`."""
    with mp.workdps(40):
        eps, x = mp.mpc(eps), 1 / (1 + mp.mpf(gap)) ** 2
        terms = [
            n * (eps - 1) / (n * (eps + 1) + 1) * (n + 1) * x ** (n + 2) for n in range(orders)
        ]
        perpendicular = mp.fsum((n + 1) * term for n, term in enumerate(terms))
        return complex(perpendicular), complex(mp.fsum(n * t for n, t in enumerate(terms)) / 2)


def exact(eps, gap):
    """The same series in full, through the moments M_k = Σ n^k xⁿ/(n+μ) where it is long."""
    if gap > 0.05:
        return by_multipoles(eps, gap, 6 + int(70 / mp.log1p(gap)))
    near_minus_one = abs(eps + 1) < gap / 60  # No order that matters comes near a resonance.
    with mp.workdps(120):
        eps, x = mp.mpc(eps), 1 / (1 + mp.mpf(gap)) ** 2
        if near_minus_one:  # Expand 1/(1 + n(ε+1)) in powers.
            m1, m2, m3 = (
                mp.fsum((-1 - eps) ** j * _power_sum(k + j, x) for j in range(70))
                for k in (1, 2, 3)
            )
        else:
            mu = 1 / (eps + 1)
            m1 = mu * (_power_sum(0, x) - mu * x * _line_sum(mu + 1, x))
            m2 = mu * (_power_sum(1, x) - m1)
            m3 = mu * (_power_sum(2, x) - m2)
        scale = (eps - 1) * x**2
        return complex(scale * (m3 + 2 * m2 + m1)), complex(scale * (m3 + m2) / 2)


@cache
def _power_sum(k, x):
    """Σ n^k xⁿ over n ≥ 1."""
    r = x / (1 - x)
    return mp.fsum(_surjections(k + 1, j) * r**j / j for j in range(1, k + 2))


@cache
def _surjections(n, k):
    return int(n == k) if 0 in (n, k) else k * (_surjections(n - 1, k) + _surjections(n - 1, k - 1))


def _line_sum(nu, x):
    """Σ xⁿ/(n+ν) = Σ (ν)_k/k! (1−x)^k [ψ(k+1) − ψ(ν+k) − ln(1−x)]."""
    total, factor, k = 0, mp.mpf(1), 0
    bracket = -mp.euler - mp.digamma(nu) - mp.log(1 - x)
    while k < 10 or abs(factor) > 1e-70:
        total += factor * bracket
        factor *= (nu + k) * (1 - x) / (k + 1)
        bracket += mp.mpf(1) / (k + 1) - 1 / (nu + k)
        k += 1
    return total


def random_points(rng, count):
    """Permittivities and gaps over the whole range, a third of them among the resonances."""
    points = []
    for i in range(count):
        if i % 3 == 0:
            eps = complex(-1 - 10 ** rng.uniform(-3.5, 0.1), 10 ** rng.uniform(-3, 0))
        elif i % 3 == 1:
            eps = -1 + 10 ** rng.uniform(-3, 0.5) * complex(mp.expj(rng.uniform(0.01, 3.13)))
        else:
            real = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 4)
            eps = complex(real, 10 ** rng.uniform(-9, 4))
        points.append((eps, 10 ** rng.uniform(-6, 2)))
    return points
