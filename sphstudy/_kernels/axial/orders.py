"""How many orders a solution needs: an estimate before it is solved, and a count afterwards."""

import math
from collections.abc import Sequence

import numpy as np

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axial import limits
from sphstudy._kernels.axial.geometry import Geometry, Sphere
from sphstudy._kernels.planar.films import reflection
from sphstudy._kernels.waves import Waves

#: Orders are looked at until they couple e to this power more weakly than the tolerance asks,
#: in case one of them is resonant.
_RESONANCE = 30.0

#: The far field of a dipole takes orders down to e to this power below the tolerance.
_DARK = 10.0

#: The orders at which an estimate is made, and how many each stands for.
_SAMPLES = np.unique(np.geomspace(1, limits.MOST_ORDERS, 120).round())
_STEPS = np.diff(_SAMPLES, prepend=0)

#: The last of this many parts of the orders is there to show that the sums have converged.
_PARTS = 16


def spare(n_max: int) -> int:
    """How many of the last orders should add nothing."""
    return n_max // _PARTS + 1


def with_spare(needed: int) -> int:
    return needed + needed // (_PARTS - 1) + 2


def needed(terms: Real, allowed: Real) -> int:
    """After how many `terms` (last axis) the rest of each row is at most `allowed`."""
    left = np.cumsum(terms[..., ::-1], axis=-1)
    return int((left > allowed[..., None]).sum(axis=-1).max(initial=0))


def _decay(geometry: Geometry, sphere: Sphere, radii: Sequence[float], n: Real) -> Real:
    """−ln of the factor by which the wave of order `n` falls from the surface to each of `radii`,
    over that of the order before. It is the WKB form of ξ_n, in the densest material on the way.
    """
    far = max(geometry.index_below, 1.0)
    indices = [geometry.densest if radius < math.inf else far for radius in radii]
    sizes = np.array([[sphere.size] * len(radii), radii]) * indices
    inner, outer = np.arccosh(np.maximum((n - 0.5) / sizes[..., None], 1))
    return inner - outer


def _falloff(geometry: Geometry, sphere: Sphere, radii: Sequence[float], n_max: int) -> Real:
    decay = _decay(geometry, sphere, radii, np.arange(1.0, n_max + 1))
    return np.exp(-np.minimum(decay.cumsum(axis=1), 300))


def weights(geometry: Geometry, i: int, radii: Real, n_max: int) -> Real:
    """Bounds on the field at probes with these `radii`, for unit regular and outgoing waves."""
    sphere, n = geometry.spheres[i], np.arange(1, n_max + 1)
    found = np.sqrt(n) * _falloff(geometry, sphere, radii.tolist(), n_max)
    found[0] *= radii[0] < math.inf
    found[1] *= 1 + 2 * n / sphere.size if min(radii) < math.inf else 1
    return found


def orders_within(geometry: Geometry, sphere: Sphere, radius: float, exponent: float) -> int:
    """As many as reach to `radius` with more than e^−`exponent`."""
    slowest = max(math.log(radius / sphere.size), 1e-9)
    most = int(2 * geometry.densest * sphere.size + 1.2 * exponent / slowest) + 40
    if most > limits.MOST_ORDERS:
        return limits.MOST_ORDERS
    return int((_falloff(geometry, sphere, [radius], most) > math.exp(-exponent)).sum()) + 1


def _gap_decay(geometry: Geometry, i: int, n_max: int) -> Real:
    """The same as `_decay` at the `_SAMPLES`, for the waves that the bodies pass to and fro.

    Their images crowd towards a limit point, whose bispherical coordinate is the answer for β = 1.
    At contact it is √(−ln β₁β₂ / n) instead; for β₁β₂ > 1 a gap plasmon runs on undamped. The
    sphere's β_n, which tends to (ε − 1)/(ε + 1), is taken as constant past `n_max`.
    """
    size, n = geometry.spheres[i].size, np.minimum(_SAMPLES, n_max).astype(int)
    beta = 1j * (2 * n + 1) / size * geometry.spheres[i].orders(n_max).response[n - 1, 0]
    if geometry.films is not None:
        t = np.maximum(_SAMPLES / size, 2 * geometry.densest)
        beta *= reflection(geometry.films, Waves(1 - 1j * t, np.sqrt(1 + t * t) + 0j, 0j * t))[0]
        cosh, share = geometry.face / size, 1.0
    elif len(geometry.spheres) == 2:
        second, length = geometry.spheres[1 - i].size, geometry.length
        cosh = (length**2 + size**2 - second**2) / (2 * length * size)
        share = second / (size + second)
    else:
        return np.full(len(n), 1e3)
    return np.arccosh(cosh - share * np.log(beta + 1e-100) / (2 * _SAMPLES)).real


def estimate(
    geometry: Geometry, i: int, source: Real | None, probe: Real | None, exponent: float, most: int
) -> tuple[int, int]:
    """The orders for sphere `i`, or more than `most`; and the last resonant one that matters.

    `source` and `probe` are the least `Points.radii`; None is a beam, or no probe.
    """
    sphere, far = geometry.spheres[i], (math.inf, math.inf)
    radii = [*(far if source is None else source), *(far if probe is None else probe), math.inf]
    rates, n_max = _decay(geometry, sphere, radii, _SAMPLES), 4 * geometry.radiating(sphere)
    for _ in range(2 if sphere.packed.layered else 1):  # A shell changes β_n at high orders.
        slower = np.minimum(rates[1::3], _gap_decay(geometry, i, n_max))
        falls = -(np.concatenate([rates, slower]) * _STEPS).cumsum(axis=1)
        straight, _, to_probe, to_its_image, _, incident, from_afar = falls
        outgoing = np.maximum(straight, incident)
        logarithm = incident + outgoing
        if source is not None:  # A dark rate is what is left when amplitudes of order 1 cancel.
            logarithm = np.maximum(logarithm, np.minimum(_DARK + 2 * from_afar, logarithm[0]))
        if probe is not None:
            logarithm = np.maximum(
                logarithm, np.maximum(incident + to_probe, outgoing + to_its_image)
            )
        last = np.count_nonzero(logarithm[:-1] > -exponent - _RESONANCE)
        n_max = min(max(int(_SAMPLES[last]), n_max), most + most // 4)
    n, (electric, magnetic) = np.arange(1.0, n_max + 1), abs(sphere.orders(n_max).response).T
    strength = np.maximum(electric, magnetic) * n + 1e-100
    terms = strength * np.exp(np.interp(n, _SAMPLES, np.maximum(logarithm, -300)))
    terms *= n if source is None else n * n
    count = needed(terms, terms.sum() * math.exp(-exponent))
    peaks = np.flatnonzero(strength[1:-1] > 3 * np.maximum(strength[:-2], strength[2:])) + 2
    return with_spare(count), int(peaks[peaks <= count].max(initial=1))
