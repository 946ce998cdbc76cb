"""The self-field outside a layered or nonlocal particle, in mpmath, face by face."""

import itertools

import mpmath as mp


def beta_n(n, radius, epsilon, thickness, hydrodynamic=None, feibelman=None):
    """β_n of the whole particle. Permittivities are over the medium's."""
    shells = [(mp.mpc(e), mp.mpf(t)) for e, t in zip(epsilon[1:], thickness, strict=True) if t]
    inner, r, n = mp.mpc(epsilon[0]), mp.mpf(radius), mp.mpf(n)
    if hydrodynamic:
        z = mp.sqrt(mp.mpc(hydrodynamic[1])) * r
        ratio = mp.hyp0f1(n + 2.5, -z * z / 4, maxterms=10**6, maxprec=10**5)
        ratio /= mp.hyp0f1(n + 1.5, -z * z / 4, maxterms=10**6, maxprec=10**5) * (2 * n + 3)
        inner /= 1 + n * mp.mpc(hydrodynamic[0]) / (n - z * z * ratio)
    d_perp, d_par = (mp.mpc(d) / r for d in feibelman or (0, 0))
    for outer, step in [*shells, (1, 0)]:
        beta = n * (inner - outer) * (1 + n * d_perp + (n + 1) * d_par)
        beta /= n * inner + (n + 1) * outer - n * (n + 1) * (inner - outer) * (d_perp - d_par)
        t = beta * (r / (r + step)) ** (2 * n + 1)
        inner, r, d_perp, d_par = outer * (n + (n + 1) * t) / (n * (1 - t)), r + step, 0, 0
    return beta


def self_field(distance, radius, epsilon, thickness, plain=3000, **core):
    """E⊥/E0 and E∥/E0: `plain` orders one by one, and the rest by Euler and Maclaurin's formula."""
    with mp.workdps(40):
        outer = mp.fsum([radius, *thickness])
        decay = 2 * mp.log1p(distance / outer)
        last = int(80 / decay) + 3

        @mp.memoize
        def term(n):
            beta = beta_n(n, radius, epsilon, thickness, **core)
            return (n + 1) * beta * mp.exp(-decay * (n + 2)) * (radius / outer) ** 3

        fields = []
        for f in (lambda n: (n + 1) * term(n), lambda n: n * term(n) / 2):
            total = mp.fsum(f(n) for n in range(1, min(last, plain) + 1))
            if last > plain:
                total += _tail(f, plain + 1, last)
            fields.append(complex(total))
        return fields


def _tail(f, first, last):
    """Σ f(n) from `first` on: the integral, and Gregory's end corrections."""
    edges = [mp.mpf(first)]
    while edges[-1] < last:
        edges.append(edges[-1] * 1.5)
    total = mp.quad(f, edges, method="gauss-legendre", maxdegree=4)
    differences = [f(first + k) for k in range(8)]
    gregory = [(1, 2), (-1, 12), (1, 24), (-19, 720), (3, 160), (-863, 60480), (275, 24192)]
    for above, below in gregory:
        total += differences[0] * above / below
        differences = [b - a for a, b in itertools.pairwise(differences)]
    return total
