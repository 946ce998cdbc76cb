"""An analytic function of the vacuum wavenumber k, from its values at rising real k."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev, chebvander

from sphstudy._kernels.arrays import Complex, Real

_MOST_POLES, _HIGHEST_DEGREE = 10, 8

#: Below this Im ε/|ε| a material has no line in reach, and a polynomial keeps real values real.
_CLEAR = 1e-3

#: Below this a better fit is worth less, since what is left is mostly a table's kinks and noise.
_GOOD = 1e-2


class Fit(NamedTuple):
    """A function of complex k, and its poles."""

    function: Callable[[Complex], Complex]
    poles: Complex


class _Sum(NamedTuple):
    """A polynomial in the wavelength and simple poles, with its relative `errors`."""

    polynomial: Chebyshev
    poles: Complex
    residues: Complex
    errors: Complex

    def __call__(self, k: Complex) -> Complex:
        return self.polynomial(1 / k) + (self.residues / (k[..., None] - self.poles)).sum(-1)

    @property
    def misfit(self) -> float:
        return np.sqrt(np.mean(np.abs(self.errors) ** 2) + 1e-30)

    @property
    def score(self) -> float:
        """Lower is better. A pole must cut the misfit to a half, or to a quarter if `_GOOD`."""
        misfit = np.log(self.misfit / _GOOD)
        return max(misfit, misfit / 2) + 0.2 * len(self.polynomial) + 0.7 * len(self.poles)


def to_rounding(k: Real, values: Complex) -> Fit | None:
    """The rational function that gives these values, if they are those of an analytic one."""
    from scipy.interpolate import AAA

    if _is_clear(values) and values.imag.any():  # Apart, so that a weak loss keeps its digits.
        real, imag = (to_rounding(k, part.astype(complex)) for part in (values.real, values.imag))
        return real and imag and Fit(partial(_joined, real, imag), np.r_[real.poles, imag.poles])
    size = np.abs(values).max()
    with warnings.catch_warnings(action="ignore"):  # That it has not converged is an answer.
        fit = AAA(k, values if values.imag.any() else values.real, rtol=2e-14, max_terms=20)
        poles, residues = fit.poles(), fit.residues()
    # Faint poles beside the samples are how a rational function draws a faint kink.
    is_near = np.abs(poles[:, None] / k - 1).min(axis=1) < 0.02
    has_kink = (is_near & (np.abs(residues) < 1e-7 * size * k[0])).any()
    return None if has_kink or fit.errors[-1] > 1e-12 * size else Fit(fit, poles)


def smoothed(k: Real, values: Complex) -> Fit:
    """A fit by least squares in which each term has to pay for itself.

    AAA would interpolate, and so put poles at every kink of a table. A polynomial of high degree
    would take every value not far from the real axis, and so invent modes.
    """
    is_clear = _is_clear(values)
    degrees = range(1 + (_HIGHEST_DEGREE if is_clear else 3))
    fits = [_least_squares(k, values, np.empty(0, complex), degree) for degree in degrees]
    for count in range(0 if is_clear else _MOST_POLES):
        best = min(fits, key=lambda fit: fit.score)
        if count >= len(best.poles) + (2 if fits[-1].misfit < 4 * _GOOD else 5):
            break
        fits.append(_with_another_pole(k, values, fits[-1].poles))
    best = min(fits, key=lambda fit: fit.score)
    return Fit(best.__call__, best.poles)


def _is_clear(values: Complex) -> bool:
    return bool((np.abs(values.imag) <= _CLEAR * np.abs(values)).all())


def _joined(real: Fit, imag: Fit, k: Complex) -> Complex:
    return real.function(k) + 1j * imag.function(k)


def _least_squares(k: Real, values: Complex, poles: Complex, degree: int = 2) -> _Sum:
    span, weights = 1 / k[[-1, 0]], 1 / np.maximum(np.abs(values), 1)
    powers = chebvander((2 / k - span.sum()) / np.ptp(span), degree)
    basis = np.hstack([powers, k[0] / (k[:, None] - poles)]) * weights[:, None]
    found = np.linalg.lstsq(basis, values * weights)[0]
    polynomial, residues = Chebyshev(found[: degree + 1], span), found[degree + 1 :] * k[0]
    return _Sum(polynomial, poles, residues, basis @ found - values * weights)


def _with_another_pole(k: Real, values: Complex, poles: Complex) -> _Sum:
    """Try it in many places, and then move all. Each absorbs, and is wider than a sample's step."""
    from scipy.optimize import least_squares

    def fit(x: Real) -> _Sum:
        centre, depth = np.exp(x.reshape(-1, 2).T)
        return _least_squares(k, values, k[0] * centre * (1 - 1j * depth))

    reach, step = np.log(k[-1] / k[0]), np.log(k[1] / k[0]) / 2
    known = np.log([poles.real / k[0], -poles.imag / poles.real]).T.ravel()
    places = [(x, np.log(d * reach)) for x in np.linspace(0, reach, 16) for d in (0.03, 0.2)]
    start = min((np.r_[known, place] for place in places), key=lambda x: fit(x).score)
    low, high = np.tile([[-3, np.log(step)], [reach + 3, 3]], len(poles) + 1)
    moved = least_squares(
        lambda x: fit(x).errors.view(float),
        np.clip(start, low, high),
        bounds=(low, high),
        ftol=1e-3,
        max_nfev=30,
    )
    return fit(moved.x)
