"""The mathematics of offset spheroidal harmonics, on plain NumPy arrays.

All arguments broadcast, and all are dimensionless or in one common unit. The foci of the offset
coordinates are the origin and the point z = `focus`; for a source at R_P from the centre of a
sphere of radius a, that is the image point a²/R_P. `epsilon` is the sphere's permittivity over the
medium's, and μ = 1/(ε+1). The notation is that of Majić, Auguié and Le Ru: see docs/theory.md.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sphstudy._kernels.accuracy import SMALLEST_GAP
from sphstudy._kernels.quasistatic.fields import SOURCES, continued
from sphstudy._kernels.quasistatic.fields.coefficients import coefficients
from sphstudy._kernels.quasistatic.resonance import LOSSLESS_RESONANCE
from sphstudy._notices import did_you_mean, report_nan
from sphstudy._special import associated, expansions
from sphstudy._special.arrays import numbers, require, together, whole

__all__ = [
    "a_n",
    "b_n",
    "beta_n",
    "c_n",
    "cartesian_coordinates",
    "continued_potential",
    "irregular_expansion",
    "legendre_p",
    "legendre_q",
    "regular_expansion",
    "spheroidal_coordinates",
]

_Array = NDArray[Any]


def spheroidal_coordinates(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, focus: ArrayLike, *, centred: bool = False
) -> tuple[_Array, _Array, _Array]:
    """Prolate spheroidal coordinates: ξ and η are the sum and the difference of the distances to
    the lower and the upper focus, over the distance between the two.

    Parameters
    ----------
    x, y, z
        Cartesian coordinates.
    focus
        The height of the upper focus, in the same unit.
    centred
        Put the lower focus at z = −`focus`, as is usual, and not at the origin.

    Returns
    -------
    ξ ≥ 1, −1 ≤ η ≤ 1, and the azimuth φ in radians.
    """
    x, y, z, upper = together(
        x=numbers("x", x), y=numbers("y", y), z=numbers("z", z), focus=_positive("focus", focus)
    )
    lower = -upper if centred else 0.0
    rho = np.hypot(x, y)
    total = np.hypot(rho, z - lower) + np.hypot(rho, z - upper)
    # The difference of the distances comes from that of their squares.
    eta = (2 * z - (upper + lower)) / total
    return np.maximum(total / (upper - lower), 1.0), np.clip(eta, -1.0, 1.0), np.arctan2(y, x)


def cartesian_coordinates(
    xi: ArrayLike, eta: ArrayLike, phi: ArrayLike, focus: ArrayLike, *, centred: bool = False
) -> tuple[_Array, _Array, _Array]:
    """The inverse of `spheroidal_coordinates`.

    Parameters
    ----------
    xi, eta, phi
        ξ ≥ 1, −1 ≤ η ≤ 1, and the azimuth in radians.
    focus, centred
        As for `spheroidal_coordinates`.

    Returns
    -------
    x, y and z, in the unit of `focus`.
    """
    xi, eta, phi, upper = together(
        xi=_xi(xi),
        eta=numbers("eta", eta),
        phi=numbers("phi", phi),
        focus=_positive("focus", focus),
    )
    require("eta", eta, ~(abs(eta) > 1), "between −1 and 1")
    half = upper if centred else upper / 2
    rho = half * np.sqrt(xi - 1) * np.sqrt((xi + 1) * (1 - eta) * (1 + eta))
    return rho * np.cos(phi), rho * np.sin(phi), half * xi * eta + (upper - half)


def legendre_p(n: ArrayLike, m: ArrayLike, x: ArrayLike, *, log: bool = False) -> _Array:
    """P_n^m(x) = |1 − x²|^(m/2) d^m P_n/dx^m, times (−1)^m if |x| < 1.

    Parameters
    ----------
    n, m
        Degree and order, from 0. All the degrees at one m and x take one recurrence.
    x
        Any real number.
    log
        Return ln |P_n^m|, which stays finite where the value itself overflows to infinity.

    Returns
    -------
    The values, in the broadcast shape.
    """
    given = together(n=whole("n", n), m=whole("m", m), x=numbers("x", x))
    return _legendre(associated.first_kind, given, log)


def legendre_q(n: ArrayLike, m: ArrayLike, xi: ArrayLike, *, log: bool = False) -> _Array:
    """Q_n^m(ξ) = (ξ² − 1)^(m/2) d^m Q_n/dξ^m, whose sign is (−1)^m.

    Parameters
    ----------
    n, m
        Degree and order, from 0; m may exceed n. All the degrees at one ξ take one recurrence.
    xi
        ξ ≥ 1. The function is infinite at 1.
    log
        Return ln |Q_n^m|, which stays finite where the value itself overflows or underflows.

    Returns
    -------
    The values, in the broadcast shape.
    """
    given = together(n=whole("n", n), m=whole("m", m), xi=_xi(xi))
    return _legendre(associated.second_kind, given, log)


def beta_n(n: ArrayLike, epsilon: ArrayLike) -> _Array:
    """The sphere's multipole polarizabilities, β_n = n (ε−1) / (n (ε+1) + 1).

    Parameters
    ----------
    n, epsilon
        The order, from 0, and the relative permittivity.

    Returns
    -------
    Complex values; NaN, with a warning, on a lossless resonance.
    """
    n, epsilon = together(n=whole("n", n), epsilon=numbers("epsilon", epsilon, complex))
    with np.errstate(all="ignore"):
        return _finite(n * (epsilon - 1) / (n * (epsilon + 1) + 1), epsilon, LOSSLESS_RESONANCE)


def c_n(n: ArrayLike, epsilon: ArrayLike) -> _Array:
    """c_n = Π (μ − k)/(μ + k) over k = 1 to n, on which all the spheroidal series are built.

    Parameters and result as for `beta_n`. A resonance at one order spoils all those above it.
    """
    return _coefficient("c", n, epsilon)


def a_n(n: ArrayLike, epsilon: ArrayLike) -> _Array:
    """a_n = 2 (2n+1) β∞ (c_n − 1): a charge's reflected potential is Σ a_n Q_n(ξ) P_n(η).

    Parameters and result as for `c_n`. It is finite at ε = −1, where β∞ = (ε−1)/(ε+1) is not.
    """
    return _coefficient("a", n, epsilon)


def b_n(n: ArrayLike, epsilon: ArrayLike) -> _Array:
    """b_n = 2 (2n+1) β∞ c_n, which replaces a_n once the image charge is taken out of the sum.

    Parameters and result as for `c_n`. It is NaN at ε = −1.
    """
    return _coefficient("b", n, epsilon)


def regular_expansion(
    n: ArrayLike, k: ArrayLike, m: ArrayLike = 0, *, centred: bool = False
) -> _Array:
    """The coefficients A in P_n^m(ξ) P_n^m(η) = Σ_k A (r/focus)^k P_k^m(cos θ).

    Parameters
    ----------
    n, k, m
        The spheroidal degree, the spherical degree and the order. A is 0 unless m ≤ k ≤ n.
    centred
        As for `spheroidal_coordinates`.

    Returns
    -------
    The exact coefficients, rounded once. They alternate and grow fast, so a sum of them cancels.
    """
    return _expansion(expansions.regular, n, k, m, centred)


def irregular_expansion(
    n: ArrayLike, k: ArrayLike, m: ArrayLike = 0, *, centred: bool = False
) -> _Array:
    """The coefficients B in (focus/r)^(n+1) P_n^m(cos θ) = Σ_k B Q_k^m(ξ) P_k^m(η).

    Parameters
    ----------
    n, k, m
        The spherical degree, the spheroidal degree and the order. B is 0 unless m ≤ n ≤ k.
    centred
        As for `spheroidal_coordinates`.

    Returns
    -------
    The exact coefficients, rounded once.
    """
    return _expansion(expansions.irregular, n, k, m, centred)


def continued_potential(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    epsilon: ArrayLike,
    gap: ArrayLike,
    *,
    source: str = "charge",
    rtol: float = 1e-10,
) -> _Array:
    """The reflected potential outside the sphere, continued analytically into it.

    The multipole series stops converging at r = R_I, but the spheroidal one converges everywhere
    off the segment from the centre to the image point. Inside the sphere this is not the physical
    potential, which `sphstudy.potential` gives.

    Parameters
    ----------
    x, y, z, gap
        The point, and the source's distance from the surface (at least 1e-6), in sphere radii.
    epsilon
        The relative permittivity.
    source
        "charge", "perpendicular" or "parallel".
    rtol
        The relative error allowed.

    Returns
    -------
    Complex values in the units of `sphstudy.potential`; NaN, with a warning, on the segment and
    where the series cannot reach `rtol`.
    """
    if not isinstance(source, str) or source not in SOURCES:
        known = ", ".join(map(repr, SOURCES))
        raise ValueError(
            f"source = {source!r} is not one of {known}.{did_you_mean(str(source), SOURCES)}"
        )
    tolerance, gap = numbers("rtol", rtol), numbers("gap", gap)
    require("rtol", tolerance, (tolerance > 0) & (tolerance < 1), "between 0 and 1")
    require("gap", gap, ~(gap < SMALLEST_GAP), f"at least {SMALLEST_GAP:g}")
    point = {"x": numbers("x", x), "y": numbers("y", y), "z": numbers("z", z)}
    given = together(**point, gap=gap, epsilon=numbers("epsilon", epsilon, complex))
    x, y, z, gap, epsilon = (array.ravel() for array in given)
    values = continued.continued_potential(source, x, y, z, gap, epsilon, float(rtol))
    return values.reshape(given[0].shape)[()]


def _positive(name: str, value: ArrayLike) -> _Array:
    array = numbers(name, value)
    require(name, array, ~(array <= 0), "positive")
    return array


def _xi(value: ArrayLike) -> _Array:
    array = numbers("xi", value)
    require("xi", array, ~(array < 1), "at least 1")
    return array


def _legendre(kernel: Callable[..., None], given: tuple[_Array, ...], log: bool) -> _Array:
    n, m, x = (array.ravel() for array in given)
    order = np.lexsort((n, m, x))[: np.count_nonzero(~np.isnan(x))]
    mantissa, exponent = np.empty(len(order)), np.empty(len(order), np.int64)
    kernel(n[order], m[order], x[order], mantissa, exponent)
    values = np.full(len(x), np.nan)
    with np.errstate(all="ignore"):
        if log:
            values[order] = np.log(abs(mantissa)) + exponent * np.log(2)
        else:
            values[order] = np.ldexp(mantissa, np.clip(exponent, -5000, 5000).astype(np.intc))
    return values.reshape(given[0].shape)[()]


def _finite(values: _Array, epsilon: _Array, reason: str) -> _Array:
    failed = ~np.isfinite(values)
    if (failed & ~np.isnan(epsilon)).any():
        report_nan(reason)
    return np.where(failed | np.isnan(epsilon), complex(np.nan, np.nan), values)[()]


def _coefficient(letter: str, n: ArrayLike, epsilon: ArrayLike) -> _Array:
    n, epsilon = together(n=whole("n", n), epsilon=numbers("epsilon", epsilon, complex))
    c, alpha = coefficients(n, epsilon + 1)
    with np.errstate(all="ignore"):
        if letter != "c":
            c = 2 * (2 * n + 1) * (epsilon - 1) * (-alpha if letter == "a" else c / (epsilon + 1))
    reason = (
        f"Some values are NaN: {letter}_n is infinite on a lossless resonance, ε = −(n+1)/n, and "
        f"overflows close to ε = −1{', where it is infinite too' if letter == 'b' else ''}."
    )
    return _finite(c, epsilon, reason)


def _expansion(
    exact: Callable[..., Fraction], n: ArrayLike, k: ArrayLike, m: ArrayLike, centred: bool
) -> _Array:
    def rounded(*indices: int) -> float:
        value = exact(*map(int, indices), centred)
        try:
            return float(value)
        except OverflowError:
            return np.inf if value > 0 else -np.inf

    given = together(n=whole("n", n), k=whole("k", k), m=whole("m", m))
    with np.errstate(all="ignore"):
        return np.vectorize(rounded, otypes=[float])(*given)[()]
