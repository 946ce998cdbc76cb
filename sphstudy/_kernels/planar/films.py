"""A plane wave in a stack of films.

In each layer f = H_y (TM) or E_y (TE) obeys f″ + κ²f = 0, with κ² = ε − q². Both f and g = f′/ε
(TM) or f′ (TE) are continuous, and a wave along +z has g = iYf, where Y = κ/ε or κ is the layer's
admittance. The recurrence carries δ = g/if − Y up from the half-space, in which it is 0:

    t = 1 − δ (e − 1)/2Y,   δ(top) = δ e/t,   f(bottom) = f(top) √e/t,   e = exp(2iκd).

Like Parratt's recurrence for r (Phys. Rev. 95, 359) it has no growing exponential, and a faint
reflection or loss keeps its digits. Like a transfer matrix it is regular at κ = 0.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing, compiled
from sphstudy._kernels.accuracy import is_opaque
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.waves import Waves
from sphstudy._special.complexes import norm, reciprocal

#: What stands for ε = 0, at which a TM wave has no admittance.
NEARLY_ZERO = 1e-14


class Films(NamedTuple):
    """One stack at one wavelength, in the medium's units. Its first face is at z = 0."""

    epsilon: Complex  # The medium's 1, then the films, then the half-space
    thickness: Real

    @property
    def faces(self) -> Real:
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    @property
    def is_open(self) -> bool:
        """Whether the half-space has a far field."""
        return not is_opaque(self.epsilon[-1])

    @property
    def is_conservative(self) -> bool:
        """Whether all power is certain to reach the far field: no loss, and no guided mode."""
        epsilon = self.thinned().epsilon
        densest = max(1.0, epsilon[-1].real)
        return all(e.imag == 0 and 0 < e.real <= densest for e in epsilon.tolist())

    def thinned(self) -> "Films":
        """The same stack without its films of no thickness."""
        kept = self.thickness > 0
        return Films(self.epsilon[np.concatenate([[True], kept, [True]])], self.thickness[kept])

    def lossless_in(self, layer: int) -> "Films":
        epsilon = self.epsilon.copy()
        epsilon[layer] = epsilon[layer].real
        return Films(epsilon, self.thickness)


@compiled
def normal(square: complex) -> complex:
    """κ from κ². It decays along +z for real q, and is analytic on both sides of that axis."""
    root = cmath.sqrt(square + 1e-200)  # The recurrence divides by it.
    return -root if root.real + root.imag < 0.0 else root


@borrowing
def recur(
    epsilon: Complex, thickness: Real, own: float, cosine: Complex, sine: Complex, table: Complex
) -> None:
    """Fill `table` with κ, Y, δ and t, by polarisation, layer and wave."""
    last = len(epsilon) - 1
    for n in range(len(cosine)):
        is_steep = norm(sine[n]) < 0.5
        square = own * (-sine[n] * sine[n] if is_steep else cosine[n] * cosine[n])
        under = last
        for j in range(last, -1, -1):
            material = epsilon[j] if epsilon[j] != 0.0 else NEARLY_ZERO + 0j
            kappa = normal((material if is_steep else material - own) + square)
            is_face = j == 0 or (j < last and thickness[j - 1] > 0.0)
            trip, change = 0j, -1.0 + 0j  # e and e − 1. The medium is a film without end.
            if is_face and j > 0:
                phase = thickness[j - 1] * kappa
                size = math.exp(-2 * phase.imag)
                sin, cos = math.sin(phase.real), math.cos(phase.real)
                turn = 2 * size * sin * complex(-sin, cos)
                trip, change = size + turn, math.expm1(-2 * phase.imag) + turn
            for p in range(2):
                admittance = kappa if p else kappa * reciprocal(material)
                excess, ratio = 0j, 1.0 + 0j
                if is_face:
                    step = table[1, p, under, n] - admittance
                    if p:  # The two κ are nearly equal at large q.
                        both = table[0, p, under, n] + kappa
                        step = (epsilon[under] - epsilon[j]) * reciprocal(both)
                    excess = table[4, p, under, n] + step
                    ratio = 1.0 - 0.5 * excess * change * reciprocal(admittance)
                table[0, p, j, n], table[1, p, j, n] = kappa, admittance
                table[2, p, j, n], table[3, p, j, n] = excess, ratio
                table[4, p, j, n] = excess * trip * reciprocal(ratio)
            if is_face:
                under = j


class Descent:
    """Plane waves that run from the first layer of `films`, whatever it is, to the last.

    Their angle is given in a material of permittivity `own`. Arrays are by polarisation (TM, TE),
    layer and wave, but `kappa` is the same for both polarisations.
    """

    def __init__(
        self, films: Films, cosine: Complex | Real, sine: Complex | Real, own: float = 1.0
    ) -> None:
        self.films = films
        table = np.empty((5, 2, len(films.epsilon), len(cosine)), complex)
        epsilon, thickness = np.array(films.epsilon, complex), np.array(films.thickness, float)
        recur(epsilon, thickness, own, np.array(cosine, complex), np.array(sine, complex), table)
        self.table, self.kappa = table, table[0, 0]
        self.admittance, self.excess, self.ratio = table[1], table[2], table[3]

    @property
    def reflection(self) -> Complex:
        return -self.excess[:, 0] / (2 * self.admittance[:, 0] + self.excess[:, 0])

    @property
    def at_faces(self) -> Complex:
        """f by polarisation, face and wave."""
        steps = 1 / self.ratio[:, :-1]
        steps[:, 1:] *= np.exp(1j * self.kappa[1:-1] * self.films.thickness[:, None])
        return np.cumprod(steps, axis=1)

    def profile(self, z: Real, layer: Integer, *, whole: bool = False) -> Complex:
        """(f, g) by polarisation, wave and point. A real arriving wave is added if `whole`."""
        values = np.empty((2, 2, self.kappa.shape[1], len(z)), complex)
        layers = np.flatnonzero(np.bincount(layer)).tolist()
        for j in layers:
            here = layer == j if len(layers) > 1 else slice(None)
            kappa, admittance = self.kappa[j, :, None], self.admittance[:, j, :, None]
            if j == 0:
                wave = np.exp(-1j * kappa * z[here])
                back = self.reflection[..., None] * wave
                forth = wave.conj() if whole else 0
                f, g = forth + back, 1j * admittance * (forth - back)
            else:
                depth = z[here] - self.films.faces[j - 1]
                f = self.at_faces[:, j - 1, :, None] * np.exp(1j * kappa * depth)
                g = 1j * admittance * f
                if j <= len(self.films.thickness):
                    rest = 2j * kappa * np.maximum(self.films.thickness[j - 1] - depth, 0)
                    ratio = self.ratio[:, j, :, None]
                    back = f * (self.excess[:, j, :, None] / ratio)
                    f = f / ratio - back * np.expm1(rest) / (2 * admittance)
                    g = 1j * (admittance * f + back * np.exp(rest))
            values[:, 0][..., here], values[:, 1][..., here] = f, g
        return values


def reflection(films: Films, waves: Waves) -> Complex:
    """The coefficients of H_y (TM) and E_y (TE) at z = 0, by wave."""
    return Descent(films, waves.cosine, waves.sine).reflection


def profile(films: Films, waves: Waves, z: Real, layer: Integer) -> Complex:
    """[TM, TE][f, g][wave, point] when f = exp(iz cos α) arrives, which itself is left out."""
    return Descent(films, waves.cosine, waves.sine).profile(z, layer)


def arriving(films: Films, cosine: Real, sine: Real, below: bool) -> Descent:
    """Real plane waves from the medium, or from the open half-space with the stack turned over."""
    if below:
        films = Films(films.lossless_in(-1).epsilon[::-1], films.thickness[::-1])
    return Descent(films, cosine, sine, float(films.epsilon[0].real))


def beam(films: Films, cosine: Real, sine: Real, below: bool, z: Real, layer: Integer) -> Complex:
    """As `profile`, but whole, for real waves with f = 1 at the first face that they meet."""
    if below:
        z, layer = films.faces[-1] - z, len(films.epsilon) - 1 - layer
    values = arriving(films, cosine, sine, below).profile(z, layer, whole=True)
    if below:
        values[:, 1] *= -1
    return values


def fresnel(films: Films, cosine: Real, sine: Real, below: bool) -> tuple[Complex, Complex]:
    """f of the reflected and the transmitted wave, each at the face that it leaves."""
    descent = arriving(films, cosine, sine, below)
    return descent.reflection, descent.at_faces[:, -1]
