"""The reflected potential and field in mpmath, for a sphere of radius 1.

It shares no formula with the package beyond the multipole series: the field is a finite difference,
and the inside has its own series. Run as a script, it prints the table
tests/kernels/quasistatic/fields/hard_cases.csv.
"""

import mpmath as mp
import numpy as np

DIGITS = 50
SOURCES = ("charge", "perpendicular", "parallel")


def _multipoles(source, t, u, weight):
    """Σ weight(n) tⁿ times P_n, (n+1) P_n or P_n′, for n ≥ 1."""
    total, power, before, p, slope = 0, t, mp.mpf(1), u, mp.mpf(1)
    for n in range(1, 12 + int(100 / -mp.log(t)) if t else 2):
        angular = {"charge": p, "perpendicular": (n + 1) * p, "parallel": slope}[source]
        total += weight(n) * (power * angular)
        slope = u * slope + (n + 1) * p
        before, p = p, ((2 * n + 1) * u * p - n * before) / (n + 1)
        power *= t
    return total


def _unweighted(source, t, u):
    """The same sum with all weights 1, from the generating function."""
    span = mp.sqrt(1 - 2 * t * u + t * t)
    if source == "charge":
        return 1 / span - 1
    return t / span**3 if source == "parallel" else (1 - t * u) / span**3 - 1


def _weighted(source, t, u, eps):
    """The sum with weights β_n. Near t = 1 its slow part becomes an integral over a line image."""
    if t < 0.9:
        return _multipoles(source, t, u, lambda n: n * (eps - 1) / (n * (eps + 1) + 1))
    if eps == -1:
        return -2 * t * mp.diff(lambda s: _unweighted(source, s, u), t)
    # β_n = β∞ (1 − μ/(n+μ)), and 1/(n+μ) = e^(−(n+μ) v)/(n+μ) + ∫_0^v e^(−(n+μ) w) dw.
    mu = 1 / (eps + 1)
    v = min(mp.mpf(0.5), 10 / abs(mu))
    series = mp.exp(-mu * v) * _multipoles(source, t * mp.exp(-v), u, lambda n: 1 / (n + mu))
    nearest = mp.sqrt(1 - 2 * t * u + t * t)
    stops = [0, *(v / 3**k for k in range(max(0, int(mp.log(3 * v / nearest, 3))), -1, -1))]
    line = mp.quad(
        lambda w: mp.exp(-mu * w) * _unweighted(source, t * mp.exp(-w), u),
        stops,
        method="gauss-legendre",
    )
    return (eps - 1) * mu * (_unweighted(source, t, u) - mu * (series + line))


def _potential(source, eps, gap, x, y, z, inside):
    r, image = mp.sqrt(x * x + y * y + z * z), 1 / (1 + gap)
    if r == 0:
        return mp.mpf(0)
    t, front = (image * r, image) if inside else (image / r, image / r)
    sign = {"charge": -1, "perpendicular": 1, "parallel": -x / r}[source]
    return sign * front * _weighted(source, t, z / r, eps)


def _bare(source, gap, x, y, z):
    z = z - 1 - gap
    length = mp.sqrt(x * x + y * y + z * z)
    if source == "charge":
        return 1 / length
    return (1 + gap) * (x if source == "parallel" else z) / length**3


def solution(source, eps, gap, point, part="reflected", inside=None):
    """The potential and the Cartesian field."""
    if inside is None:
        inside = np.linalg.norm(point) < 1 - 1e-15
    with mp.workdps(DIGITS):
        eps, gap, point = mp.mpc(eps), mp.mpf(gap), [mp.mpf(c) for c in point]

        def value(axis=None):
            moved = [c + step * (k == axis) for k, c in enumerate(point)]
            bare = _bare(source, gap, *moved) if part == "total" else 0
            return bare + _potential(source, eps, gap, *moved, inside)

        step = mp.mpf(10) ** -24
        centre = value()
        scale = step * (1 if source == "charge" else 1 + gap)
        return complex(centre), np.array([complex((centre - value(k)) / scale) for k in range(3)])


def _print_hard_cases():
    materials = [
        *(-1, -1 + 1e-3j, -1.001 + 1e-3j, -0.999 + 1e-3j, -1.01 + 1e-3j, -1.05 + 0.01j, -1.013),
        *(-1.2 + 0.15j, -1.1 + 1e-3j, -1.5 + 1e-3j, -2 + 1e-3j, -1.3 - 0.02j, -6.5 + 0.67j),
        *(0, 2.25, 1e4, -1e4 + 30j),
    ]
    random = np.random.default_rng(3)
    print("source,eps_re,eps_im,gap,x,y,z,potential_re,potential_im", end="")
    print("".join(f",e{c}_re,e{c}_im" for c in "xyz"))
    for eps in map(complex, materials):
        for source in SOURCES:
            for gap in (1e-5, float(random.choice([1e-4, 1e-3, 0.004])), 0.02):
                r = random.choice([1, 1, 1 + gap / 2, 1 - gap, 1.01, 0.97])
                theta = random.choice([0, 1e-9, gap, 5 * gap, 0.3, 1.2, 2.5, np.pi])
                point = r * np.array([0.6 * np.sin(theta), 0.8 * np.sin(theta), np.cos(theta)])
                potential, field = solution(source, eps, gap, point)
                values = np.array([potential, *field]).view(float)
                row = [eps.real, eps.imag, gap, *point.tolist(), *values.tolist()]
                print(source, *map(repr, row), sep=",", flush=True)


if __name__ == "__main__":
    _print_hard_cases()
