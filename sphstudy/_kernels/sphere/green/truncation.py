"""Where the series of a field ends.

Past the order k·r a wave falls faster than geometrically. A dipole's terms then still fall as
e^(−nδ), where δ is the way from the source to the point, measured in ln r: straight if they are in
different layers, and else by way of the nearer face. Close to a face that takes very many orders,
and their terms, which grow as n², cancel wherever θ ≫ δ. But past the particle's resonances they
are a smooth function of n times e^(±inθ). Fading them out by ½ erfc((n − n₀)/σ) changes the sum by
only exp(−σ²θ²/4), and ends it after about 150/θ orders, however small the gap.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Integer, Real
from sphstudy._kernels.sphere.faces import Packed, Records

#: σ·θ, and half the length of the fade over σ. Both leave an error of e^−38.
_WIDTH, _HALF = 2 * math.sqrt(38), math.sqrt(38)

#: Stands in for the radius of the centre.
_CENTRE = 1e-100


class Place(NamedTuple):
    """Of sources on [source, 1], or of points on [source, point]."""

    r: Real  # Times the medium's wavenumber
    layer: Integer


class Truncation(NamedTuple):
    """For each point. The orders may be too many for an integer, or NaN."""

    n_max: Real  # The last order
    fade: Real  # How many of the last orders fade out
    decay: Real  # δ


def exponent_for(rtol: float) -> float:
    """Terms are dropped once they have fallen by e to this power, with a margin for resonances."""
    return 7 - math.log(max(rtol, EPSILON))


def wave_orders(size: Real, rtol: float) -> Integer:
    """The order by which a wave within k·r = `size` has died out, or 0 where that is NaN."""
    orders = size + np.cbrt(1.12 * exponent_for(rtol) ** 2 * size) + 4  # From Airy's function
    return np.where(size > 0, orders, 0).astype(np.int64)


def for_dipoles(
    packed: Packed, particle: Integer, source: Place, point: Place, theta: Real, rtol: float
) -> Truncation:
    """For points at the angles `theta` from sources, which are on these rows of `packed`."""
    faces, row = packed.faces, particle[:, None]
    sizes = np.pad(faces["size"][:, ::-1], ((0, 0), (1, 1)), constant_values=(np.inf, 0))
    outer, inner, surface = sizes[row, source.layer], sizes[row, source.layer + 1], sizes[row, 1]
    start = np.maximum(source.r, _CENTRE)
    below, above = np.maximum(np.log(start / inner), 0), np.maximum(np.log(outer / start), 0)
    height, is_home = np.log(np.maximum(point.r, _CENTRE) / start), point.layer == source.layer
    decay: Real = abs(np.where(is_home, np.minimum(2 * below + height, 2 * above - height), height))
    # The waves of a layer start to fall only past its own order |k|·r.
    index = np.sqrt(abs(faces["inner"]))
    reach = np.where(source.layer > 0, index[row, -source.layer] * outer, 0)
    orders = _decay_orders(decay, rtol)
    alone = np.where(point.layer > source.layer, *(_decay_orders(d, rtol) for d in (below, above)))
    through = np.minimum(orders + surface * index.max(axis=1)[row], alone)
    plain = wave_orders(np.maximum(surface, reach), rtol) + np.where(is_home, orders, through)
    fade = 2 * _HALF * _WIDTH / theta
    faded = _smooth_from(packed)[row] + fade
    return Truncation(np.minimum(plain, faded), np.where(faded < plain, fade, 0), decay)


def _decay_orders(decay: Real, rtol: float) -> Real:
    """Where n³ e^(−n·`decay`) is small enough."""
    exponent = exponent_for(rtol)
    return (exponent + 3 * np.log1p(exponent / decay)) / decay


def _smooth_from(packed: Packed) -> Real:
    """For each particle, an order beyond all poles of its response as a function of n.

    They are the waves that go round within a layer, the plasmon of each face, and the plasmons
    that the two faces of a shell share. Past the first two kinds no face reflects more than
    `reflection`, and a shell's own (r_inner/r_outer)^2n then soon rules out the third.
    """
    size, inner, outer = (packed.faces[name] for name in ("size", "inner", "outer"))
    nearness = 1 / abs(packed.faces["total"])
    waves = size * np.maximum(np.sqrt(inner).real, np.sqrt(outer).real)
    plasmon = abs(outer) * nearness + size * np.sqrt(abs(inner * outer) * nearness)
    reflection = 2 * ((abs(inner) + abs(outer)) * nearness).max(axis=1, keepdims=True)
    if packed.nonlocal_core:
        plasmon[:, 0] += _nonlocal_plasmon(packed.faces[:, 0])
        reflection *= 100
    span = np.diff(np.log(size), axis=1)
    shared = np.where(span > 0, np.log(8 * reflection**2) / (2 * span), 0)
    return 20 + np.maximum(
        2 * np.maximum(waves, plasmon).max(axis=1), shared.max(axis=1, initial=0)
    )


def _nonlocal_plasmon(core: Records) -> Real:
    """A bound on the order at which a nonlocal core's surface resonates, as if it were flat.

    With z = k_L a, that is where ε_in + ε_out + ε_out·coupling·n/√(n² − z²) is 0, or where
    ε_in + ε_out = n (ε_in − ε_out)(d⊥ − d∥)/a.
    """
    ratio = core["outer"] * core["coupling"] / core["total"]
    hydrodynamic = np.sqrt(abs(core["longitudinal"]) * (1 + 1 / abs(1 - ratio**2)))
    spill = abs(core["contrast"] * (core["d_perp"] - core["d_par"]))
    return hydrodynamic + np.where(spill > 0, abs(core["total"]) / spill, 0)


@compiled
def weight(left: float, fade: float) -> float:
    """Of the order that has `left` more after it."""
    if left < 0:
        return 0.0
    return 0.5 * math.erfc(_HALF * (1 - 2 * left / fade)) if left < fade else 1.0
