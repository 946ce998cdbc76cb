"""The outside solution, continued into the sphere by the paper's spheroidal series."""

from typing import Any

import numpy as np

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.quasistatic.fields import images, spheroidal
from sphstudy._kernels.quasistatic.fields.geometry import (
    PARALLEL,
    PERPENDICULAR,
    SOURCES,
    position,
    take,
)
from sphstudy._kernels.quasistatic.fields.response import evaluate
from sphstudy._notices import report_nan

_MOST_TERMS = 2_000_000

_NOT_CONTINUED = (
    "Some points are NaN: the spheroidal series diverges on the segment from the centre to the "
    "image point, and loses too many digits for rtol next to it, near ε = −1 and at resonances."
)


def continued_potential(
    source: str, x: Real, y: Real, z: Real, gap: Real, epsilon: Complex, rtol: float
) -> Complex:
    """The reflected potential, for 1-D arrays in units of the radius."""
    values = np.full(len(x), complex(np.nan, np.nan))
    r = np.where(np.isnan(gap + epsilon), np.nan, np.hypot(np.hypot(x, y), z))
    *point, gap_out, epsilon_out = (column[r >= 1] for column in (x, y, z, gap, epsilon))
    outside: Any = *point, np.ones(len(gap_out)), gap_out, epsilon_out
    values[r >= 1] = evaluate(
        *outside, source=source, part="reflected", method="auto", gradient=False, rtol=rtol
    )
    inside: Any = (column[r < 1] for column in (x, y, z, gap, epsilon))
    values[r < 1] = _series(SOURCES[source], rtol, *inside)
    return values


def _series(
    source: int, rtol: float, x: Real, y: Real, z: Real, gap: Real, epsilon: Complex
) -> Complex:
    values = np.full(len(x), complex(np.nan, np.nan))
    with np.errstate(all="ignore"):
        rho = np.hypot(x, y)
        r = np.hypot(rho, z)
        at = position(1 / (r * (1 + gap)), ((r - 1) / r + gap) / (1 + gap), z / r, rho / r)
        # Each order gains a factor exp(arccosh ξ), against a growth of c_n as n^(−2 Re μ).
        growth = np.maximum(0, -(1 / (epsilon + 1)).real)
        terms = 3 + growth + (40 + 20 * growth) / np.arccosh(1 + at.excess)
        index = np.flatnonzero(terms < _MOST_TERMS)
        at, epsilon = take(at, index), epsilon[index]
        # The second, longer sum shows what the first has left out.
        stops = np.outer(terms[index], [1, 1.25]).astype(np.int64)
        sums, mass = np.empty((1, len(index), 2), complex), np.empty(len(index))
        spheroidal.partial_sums(source, at, epsilon + 1, stops, sums, mass)
        split = images.split("spheroidal", source, 1, at, epsilon)
        short, long = split.closed + split.factor * sums[0].T
        error = abs(long - short) + 8 * EPSILON * mass * abs(split.factor) + split.rounding
        size = 0.1 * abs((epsilon - 1) / (abs(epsilon + 1) + 1)) / (1 + at.excess) ** 2
        good = (error <= rtol * np.maximum(abs(long), size)) & np.isfinite(long)
        values[index[good]] = long[good]
        if np.isnan(values).any():
            report_nan(_NOT_CONTINUED)
        return values * (-x / r if source == PARALLEL else 1 if source == PERPENDICULAR else -1)
