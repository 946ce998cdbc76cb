"""How many orders a solution needs: an estimate before it is solved, and a count afterwards."""

import math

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


def decay(geometry: Geometry, sphere: Sphere, radius: float, n_max: int) -> Real:
    """−ln of the factor by which each order's wave falls from the surface to `radius`, over that of
    the order before. It is the WKB form of ξ_n, in the densest material that the wave may meet.
    """
    n = np.arange(0.5, n_max)
    index = geometry.densest if radius < math.inf else max(geometry.index_below, 1.0)
    near, far = (np.arccosh(np.maximum(n / (index * r), 1)) for r in (sphere.size, radius))
    return near - far


def falloff(geometry: Geometry, sphere: Sphere, radius: float, n_max: int) -> Real:
    return np.exp(-np.minimum(np.cumsum(decay(geometry, sphere, radius, n_max)), 300))


def weights(geometry: Geometry, i: int, radii: Real, n_max: int) -> Real:
    """Bounds on the field at probes with these `radii`, for unit regular and outgoing waves."""
    sphere, n = geometry.spheres[i], np.arange(1, n_max + 1)
    direct, mirrored = (np.sqrt(n) * falloff(geometry, sphere, r, n_max) for r in radii)
    if np.isfinite(radii).any():
        mirrored *= 1 + 2 * n / sphere.size
    return np.array([direct * (radii[0] < math.inf), mirrored])


def orders_within(geometry: Geometry, sphere: Sphere, radius: float, exponent: float) -> int:
    """As many as reach to `radius` with more than e^−`exponent`."""
    slowest = max(math.log(radius / sphere.size), 1e-9)
    most = int(2 * geometry.densest * sphere.size + 1.2 * exponent / slowest) + 40
    if most > limits.MOST_ORDERS:
        return limits.MOST_ORDERS
    return int((falloff(geometry, sphere, radius, most) > math.exp(-exponent)).sum()) + 1


def _polarisability(sphere: Sphere, n_max: int) -> np.ndarray:
    """β_n, which tends to (ε − 1)/(ε + 1) of the surface."""
    n = np.arange(1, n_max + 1)
    return 1j * (2 * n + 1) / sphere.size * sphere.orders(n_max).response[:, 0]


def _gap_decay(geometry: Geometry, i: int, beta: np.ndarray) -> Real:
    """The same as `decay`, for the waves that the two bodies pass to and fro.

    Their images crowd towards a limit point, whose bispherical coordinate is the answer for β = 1.
    At contact it is √(−ln β₁β₂ / n) instead; for β₁β₂ > 1 a gap plasmon runs on undamped.
    """
    size, n = geometry.spheres[i].size, np.arange(1, len(beta) + 1)
    if geometry.films is not None:
        samples = np.geomspace(1, len(n), 24)
        t = np.maximum(samples / size, 2 * geometry.densest)
        waves = Waves(1 - 1j * t, np.sqrt(1 + t * t) + 0j, 0j * t)
        other = np.interp(n, samples, reflection(geometry.films, waves)[0])
        cosh, share = geometry.face / size, 1.0
    else:
        second, length = geometry.spheres[1 - i].size, geometry.length
        other, share = np.ones(1), second / (size + second)
        cosh = (length**2 + size**2 - second**2) / (2 * length * size)
    return np.arccosh(cosh - share * np.log(beta * other + 1e-100) / (2 * n)).real


def estimate(
    geometry: Geometry, i: int, source: Real | None, probe: Real | None, exponent: float, most: int
) -> tuple[int, int]:
    """The orders for sphere `i`, or more than `most`; and the last resonant one that matters.

    `source` and `probe` are the least `Points.radii`; None is a beam, or no probe.
    """
    sphere, is_alone = geometry.spheres[i], geometry.films is None and len(geometry.spheres) == 1
    n_max = 4 * geometry.bright(sphere)
    while True:
        n, beta = np.arange(1, n_max + 1), _polarisability(sphere, n_max)
        straight, mirrored, to_probe, to_its_image = (
            decay(geometry, sphere, radius, n_max)
            for radii in (source, probe)
            for radius in ((math.inf, math.inf) if radii is None else radii)
        )
        gap = math.inf if is_alone else _gap_decay(geometry, i, beta)
        incident = -np.cumsum(np.minimum(mirrored, gap))
        outgoing = np.maximum(-np.cumsum(straight), incident)
        logarithm = incident + outgoing
        if source is not None:  # A dark rate is what is left when amplitudes of order 1 cancel.
            far = np.minimum(decay(geometry, sphere, math.inf, n_max), gap)
            logarithm = np.maximum(logarithm, np.minimum(_DARK - 2 * np.cumsum(far), logarithm[0]))
        if probe is not None:
            seen = np.maximum(incident - np.cumsum(to_probe), outgoing - np.cumsum(to_its_image))
            logarithm = np.maximum(logarithm, seen)
        if logarithm[-1] < -exponent - _RESONANCE or n_max > most:
            break
        n_max = min(4 * n_max, most + most // 4 + 1)
    strength = abs(sphere.orders(n_max).response).max(axis=1) * n + 1e-100
    terms = strength * n ** (1.0 if source is None else 2.0) * np.exp(np.maximum(logarithm, -300))
    count = needed(terms, terms.sum() * math.exp(-exponent))
    peaks = np.flatnonzero(strength[1:-1] > 3 * np.maximum(strength[:-2], strength[2:])) + 2
    return with_spare(count), int(peaks[peaks <= count].max(initial=1))
