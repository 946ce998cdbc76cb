"""Where the series of a field ends.

Past the order k1·R a wave falls faster than geometrically. A dipole's terms then still fall as
e^(−nδ), with δ = ln((R+d)/R) + |ln(r/R)|. Close to the surface that takes very many orders, and
their terms, which grow as n², cancel wherever θ ≫ δ. But past the particle's resonances they are a
smooth function of n times e^(±inθ). Fading them out by ½ erfc((n − n₀)/σ) changes the sum by only
exp(−σ²θ²/4), and ends it after about 150/θ orders, however small the gap.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.faces import Records

#: σ·θ, and half the length of the fade over σ. Both leave an error of e^−38.
_WIDTH, _HALF = 2 * math.sqrt(38), math.sqrt(38)


class Truncation(NamedTuple):
    """For each point."""

    n_max: NDArray[np.int64]  # The last order, or 0 if the point is not to be computed
    fade: NDArray[np.int64]  # How many of the last orders fade out


def exponent_for(rtol: float) -> float:
    """Terms are dropped once they have fallen by e to this power, with a margin for resonances."""
    return 7 - math.log(max(rtol, EPSILON))


def wave_orders(size: Real, rtol: float) -> NDArray[np.int64]:
    """The order by which a wave within k1·r = `size` has died out, or 0 where that is NaN."""
    orders = size + np.cbrt(1.12 * exponent_for(rtol) ** 2 * size) + 4  # From Airy's function
    return np.where(size > 0, orders, 0).astype(np.int64)


def for_plane_wave(faces: Records, r: Real, rtol: float) -> Truncation:
    """For points [particle, point] at the radii `r`."""
    n_max = np.where(np.isnan(r), 0, wave_orders(faces["size"][:, -1:], rtol))
    return Truncation(n_max, np.zeros(r.shape, np.int64))


def for_dipole(faces: Records, gap: Real, height: Real, theta: Real, rtol: float) -> Truncation:
    """For points [particle, point] at `height` = r/R, and a dipole at `gap` = d/R."""
    size, source = faces["size"][:, -1:], np.log1p(gap)
    decay = _decay_orders(source + abs(np.log(height)), rtol)
    # Inside, the radial functions start to fall only past the order |k|·R.
    inner_size = size * np.sqrt(abs(faces["inner"]).max(axis=1, keepdims=True))
    inside = np.minimum(decay + inner_size, _decay_orders(source, rtol))
    plain = wave_orders(size, rtol) + np.where(height < 1, inside, decay)
    fade = 2 * _HALF * _WIDTH / theta
    faded = _smooth_from(faces)[:, None] + fade
    return Truncation(
        *(
            np.nan_to_num(orders).astype(np.int64)
            for orders in (np.minimum(plain, faded), np.where(faded < plain, fade, 0))
        )
    )


def _decay_orders(decay: Real, rtol: float) -> Real:
    """Where n³ e^(−n·`decay`) is small enough."""
    exponent = exponent_for(rtol)
    return (exponent + 3 * np.log1p(exponent / decay)) / decay


def _smooth_from(faces: Records) -> Real:
    """For each particle, an order beyond all poles of its response as a function of n.

    They are the waves that go round within a layer, the plasmon of each interface, and the plasmons
    that the two interfaces of a shell share. Past the first two kinds no interface reflects more
    than `reflection`, and a shell's own (r_inner/r_outer)^2n then soon rules out the third.
    """
    size, inner, outer = faces["size"], faces["inner"], faces["outer"]
    nearness = 1 / abs(faces["total"])
    waves = size * np.maximum(np.sqrt(inner).real, np.sqrt(outer).real)
    plasmon = abs(outer) * nearness + size * np.sqrt(abs(inner * outer) * nearness)
    reflection = 2 * ((abs(inner) + abs(outer)) * nearness).max(axis=1, keepdims=True)
    span = np.diff(np.log(size), axis=1)
    shared = np.where(span > 0, np.log(8 * reflection**2) / (2 * span), 0)
    return 20 + np.maximum(
        2 * np.maximum(waves, plasmon).max(axis=1), shared.max(axis=1, initial=0)
    )


@compiled
def weight(left: float, fade: float) -> float:
    """Of the order that has `left` more after it."""
    if left < 0:
        return 0.0
    return 0.5 * math.erfc(_HALF * (1 - 2 * left / fade)) if left < fade else 1.0
