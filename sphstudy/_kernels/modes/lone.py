"""The modes of one order and kind of a lone particle.

A mode is a zero of the Wronskian W of the solution R that is regular at the centre and the one O
that leaves the particle. That order's share of the Green's function, summed over m, is

    G = −(2n + 1) w R O / (8π ε k² r⁴ μ W),

with μ = ε for an electric order and 1 for a magnetic one. For an electric order w is 2n(n + 1)
along the radius, and across it R O becomes r²R′O′. For a magnetic one w is εk²r², across it only.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.modes.radial import Layer, Wave
from sphstudy._kernels.modes.roots import Function, with_slope
from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle

#: The medium's permittivity and the particle, at an array of k. Its lengths are single numbers.
Dispersive = Callable[[Complex], tuple[Complex, Particle]]


class _Order:
    """One order and kind at an array of k. Shells of no thickness or no contrast have no face."""

    def __init__(self, at: Dispersive, order: int, magnetic: bool, k: Complex) -> None:
        medium, particle = at(k)
        self.n, self.magnetic, self.k = order, magnetic, k
        self.surface = particle.nonlocality
        if isinstance(self.surface, Hydrodynamic) and (magnetic or not self.surface.coupling.any()):
            self.surface = None
        radii = accumulate(map(float, particle.thickness), initial=float(particle.radius))
        self.radii: list[float] = []
        epsilon: list[Complex] = []
        for radius, own in zip([*radii, np.inf], [*particle.epsilon, medium], strict=True):
            if self.radii and radius == self.radii[-1]:
                continue
            own = np.where(own == 0, -1e-30, own)
            if len(epsilon) > (self.surface is not None) and (own == epsilon[-1]).all():
                del self.radii[-1], epsilon[-1]
            self.radii.append(radius)
            epsilon.append(own)
        self.radii.pop()
        self.epsilon = epsilon
        self.layers = [Layer(order, k * np.sqrt(e + 0j), 1.0 if magnetic else e) for e in epsilon]

    def regular(self) -> list[Wave]:
        """R just beyond each face."""
        waves = [self._beyond_core(self.layers[0].regular(self.radii[0]))]
        for layer, start, end in zip(self.layers[1:], self.radii, self.radii[1:], strict=False):
            waves.append(layer.carry(waves[-1], start, end))
        return waves

    def outgoing(self) -> list[Wave]:
        """O just beyond each face."""
        waves = [self.layers[-1].outgoing(self.radii[-1])]
        for j in range(len(self.radii) - 1, 0, -1):
            waves.append(self.layers[j].carry(waves[-1], self.radii[j], self.radii[j - 1]))
        return waves[::-1]

    def wronskian(self) -> tuple[Complex, Real]:
        one, two = self.regular()[-1], self.layers[-1].outgoing(self.radii[-1])
        return one.cross(two) / self.radii[-1], one.exponent + two.exponent

    def _beyond_core(self, wave: Wave) -> Wave:
        n, radius, (inner, outer) = self.n, self.radii[0], self.epsilon[:2]
        value, slope, exponent = wave
        if isinstance(self.surface, Hydrodynamic):
            along = Layer(n, np.sqrt(self.surface.k_l2), 1.0).regular(radius)
            normal = along.slope - along.value  # Multiplied through, or its zeros would be poles.
            extra = n * (n + 1) * self.surface.coupling * along.value * value / inner
            return Wave(value * normal, slope * normal + extra, exponent + along.exponent)
        if isinstance(self.surface, Feibelman):
            across, along_face = ((inner - outer) * d / radius for d in self.surface)
            if self.magnetic:
                return Wave(value, slope - (self.k * radius) ** 2 * along_face * value, exponent)
            extra = n * (n + 1) * across * value / (inner * outer)
            return Wave(value + along_face * slope, slope - extra, exponent)
        return wave


def denominator(at: Dispersive, order: int, magnetic: bool) -> Function:
    """W, less its poles where a layer has ε = 0: a function whose zeros are the modes."""

    def function(k: Complex) -> tuple[Complex, Real]:
        own = _Order(at, order, magnetic, k)
        if not own.radii:  # All is medium.
            return np.ones_like(k), np.zeros(k.shape)
        mantissa, exponent = own.wronskian()
        for layer in own.layers[isinstance(own.surface, Hydrodynamic) : -1]:
            size = np.abs(layer.weight)
            mantissa, exponent = mantissa * (layer.weight / size), exponent + np.log(size)
        return mantissa, exponent

    return function


def inverse_volumes(at: Dispersive, order: int, magnetic: bool, k: Complex, r: Real) -> Complex:
    """1/V on (along the radius or across it, emitter at `r`, mode at `k`).

    At a mode O = cR, but each drowns in rounding where it fades in its direction of travel. So c
    is taken at the face where the mode is strongest, with R used within that and O beyond.
    """
    own = _Order(at, order, magnetic, k)
    _, slope, exponent = with_slope(lambda k: _Order(at, order, magnetic, k).wronskian(), k)
    regular, outgoing = own.regular(), own.outgoing()
    one, two = (Wave(*map(np.array, zip(*waves, strict=True))) for waves in (regular, outgoing))
    best = np.argmax(np.log(one.size * two.size) + one.exponent + two.exponent, axis=0)
    one, two = (Wave._make(part[best, range(len(k))] for part in wave) for wave in (one, two))
    ratio = two.value * one.value.conj() + two.slope * one.slope.conj()
    ratio /= np.abs(one.value) ** 2 + np.abs(one.slope) ** 2
    log_c = np.log(ratio) + two.exponent - one.exponent

    r = np.maximum(r, 1e-12 * own.radii[0])
    places = np.searchsorted(own.radii, r, side="right")
    result = np.zeros((2, len(r), len(k)), complex)
    for j in np.unique(places):
        layer, here = own.layers[j], r[places == j, None]
        if j in (0, len(own.radii)):
            within = beyond = layer.outgoing(here) if j else layer.regular(here)
        else:
            within = layer.carry(regular[j - 1], own.radii[j - 1], here)
            beyond = layer.carry(outgoing[j], own.radii[j], here)
        wave = Wave(*(np.where(j <= best, *both) for both in zip(within, beyond, strict=True)))
        scale = np.exp(2 * wave.exponent + np.where(j <= best, log_c, -log_c) - exponent)
        scale *= (2 * order + 1) / (4 * np.pi * k * here**4 * layer.weight * slope)
        if magnetic:
            result[1, places == j] = scale * (layer.kappa * here * wave.value) ** 2
        else:
            result[0, places == j] = scale * 2 * order * (order + 1) * wave.value**2
            result[1, places == j] = scale * (layer.weight * wave.slope) ** 2
    return result
