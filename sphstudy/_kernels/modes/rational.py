"""Poles and residues of a function that is known only at real k, from rational fits.

AAA (Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, A1494, 2018) also invents poles, and
merges those that crowd. So each pole is held against a fit to every other sample.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real

_COUNTS = 65, 129, 257

#: The relative error of the samples, and what a fit may leave.
SAMPLE_RTOL, _FIT_RTOL = 1e-12, 1e-11

#: A pole that moves by more than this share of its half-width is not the same pole.
SAME = 0.02

#: If it also makes a peak below this share of the largest sample, it is rounding.
_FAINT = 1e-8


class Poles(NamedTuple):
    """Each pole's `error` is a share of its half-width. The samples were `at` these k."""

    k: Complex
    error: Real
    at: Real


def ever_finer(sample: Callable[[Real], Complex], left: float, right: float) -> Iterator[Poles]:
    """Those of all probes together, from twice the samples each time. `sample` is [k, probe].

    It stops early if the samples are `is_sparse`.
    """
    values = None
    for count in _COUNTS:
        k = left + (right - left) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        if values is None:
            values = sample(k)
        else:
            values = np.insert(values, range(1, len(values)), sample(k[1::2]), axis=0)
        # Unequal weights, so that no symmetry cancels a mode.
        weights = np.linspace(1, 2, values.shape[1]) / (np.fmax.reduce(np.abs(values)) + 1e-300)
        total = values @ weights
        if is_sparse(total):
            return
        (poles, residues), (rough, _) = _fit(k, total), _fit(k[::2], total[::2])
        error = _nearest(poles, rough)[1]
        height = np.abs(residues / poles.imag) / np.fmax.reduce(np.abs(total))
        counts = height > np.where(error < SAME, 10 * _FIT_RTOL, _FAINT)
        # Whether so sharp a mode grows or fades is rounding. It must not pass for none.
        poles.imag[error > SAME] = -np.abs(poles.imag[error > SAME])
        yield Poles(poles[counts], error[counts], k)


def residues(at: Real, values: Complex, poles: Complex, rtol: float) -> Complex:
    """Those of one function at known `poles`: 0 if it has none there, NaN if that is unclear."""
    if is_sparse(values):
        return np.full(len(poles), np.nan, complex)
    own, found = _fit(at, values)
    nearest, error = _nearest(poles, own)
    return np.where(error > SAME, 0, np.where(error > rtol, np.nan, np.r_[found, 0][nearest]))


def is_sparse(values: Complex) -> np.ndarray:
    """Whether too many samples, along the last axis, are NaN."""
    return np.isnan(values).mean(axis=-1) > 0.1


def _fit(k: Real, values: Complex) -> tuple[Complex, Complex]:
    from scipy.interpolate import AAA

    if not np.fmax.reduce(np.abs(values)):
        return np.empty(0, complex), np.empty(0, complex)
    centre, half = (k[-1] + k[0]) / 2, (k[-1] - k[0]) / 2
    # With no limit on the terms it ends by interpolating, and so has nothing to warn of.
    fit = AAA((k - centre) / half, values, rtol=_FIT_RTOL, max_terms=len(k), clean_up=False)
    return centre + half * fit.poles(), half * fit.residues()


def _nearest(poles: Complex, others: Complex) -> tuple[np.ndarray, Real]:
    """For each pole the nearest of the `others`, and how far that is in half-widths."""
    apart = np.abs(poles[:, None] - np.r_[others, np.inf])
    return apart.argmin(axis=1), apart.min(axis=1) / np.abs(poles.imag)
