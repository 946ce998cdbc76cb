"""The rates of a dipole above or in a stack (Chance, Prock and Silbey, Adv. Chem. Phys. 37, 1)."""

import math

import numpy as np

from sphstudy._kernels.accuracy import EPSILON, is_opaque
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.blocks import groups, pieces
from sphstudy._kernels.particle import Oriented, Rates, Stack
from sphstudy._kernels.planar import limits
from sphstudy._kernels.planar.contour import contour
from sphstudy._kernels.planar.directions import cone
from sphstudy._kernels.planar.films import Films, beam
from sphstudy._kernels.planar.layer import Layer, to_faces
from sphstudy._kernels.planar.stacks import TILE, Stacks
from sphstudy._kernels.turns import turn
from sphstudy._notices import report_nan

#: The rounding error of the total that is let through, however small `rtol` is.
_FLOOR = 1e-9

_NO_RATE = "An emitter on a face of the substrate, or in an absorbing layer, has no finite rate."
_CANCELS = (
    "So near a face, the rate is lost in the rounding of the near field. Move the emitter away."
)


@turn()
def rates(
    wavelength: Real,
    medium: Real,
    stack: Stack,
    depth: Real,
    rtol: float,
    *,
    magnetic: bool = False,
    far: bool = True,
) -> Rates:
    """The rates at z = `stack.face` + `depth`, over those in the emitter's own material.

    Without `far`, `radiative` is 1 and `nonradiative` is the rest of the total, of either sign.
    """
    stacks = Stacks(wavelength, medium, stack, [depth, stack.face])
    z = stacks.flat(stacks.wavenumber * depth)
    layers = stacks.flat(stack._replace(face=np.zeros_like(stack.face)).layer_at(depth))
    values, reasons = np.full((3, 2, stacks.size), np.nan), set()
    for films, cells in stacks.distinct(np.isfinite(z + stacks.flat(stack.face))):
        for group in groups(layers[cells], cells):
            layer = int(layers[group[0]])
            here = z[group]
            near = to_faces(films, layer, here)[0]
            has_rate = (near > 8 * EPSILON * np.abs(here)) & ~is_opaque(films.epsilon[layer])
            within = has_rate & (near >= limits.NEAREST) & (np.abs(here) <= limits.FARTHEST)
            if not within.all():
                reasons |= {_NO_RATE} if not has_rate.all() else set()
                reasons |= {limits.OUT_OF_RANGE} if (has_rate & ~within).any() else set()
            if within.any():
                own = films.lossless_in(layer)
                values[..., group[within]] = _rates(own, layer, here[within], rtol, magnetic, far)
    for reason in sorted(reasons):
        report_nan(reason)
    return Rates(*(Oriented(*map(stacks.block, both)) for both in values))


def _rates(films: Films, layer: int, z: Real, rtol: float, magnetic: bool, far: bool) -> Real:
    """The radiative rate, the nonradiative rate and the shift, by orientation and `z`."""
    exponent = min(7 - math.log(rtol), 34.0)
    field = _self_field(films, layer, z, exponent, max(rtol, _FLOOR), magnetic)
    shift, total = -0.5 * field.real, np.maximum(1 + field.imag, 0)
    if not far:
        return np.array([1 + 0 * total, field.imag, shift])
    if films.is_conservative or np.isnan(total).all():
        return np.array([total, 0 * total, shift])
    sides = [False, True] if films.is_open else [False]
    radiative = sum(_radiated(films, below, layer, z, exponent, magnetic) for below in sides)
    radiative = np.minimum(radiative, total)  # The far field is that of a lossless half-space.
    return np.array([radiative, total - radiative, shift])


def _self_field(
    films: Films, index: int, z: Real, exponent: float, tolerance: float, magnetic: bool
) -> Complex:
    """The field that returns to the dipole, over the imaginary part of its own."""
    near, far = to_faces(films, index, z)
    nearest, farthest = 2 * near.min(), 2 * (near + far if len(films.faces) > index > 0 else far)
    exponent = min(exponent + 3 * math.log1p(1 / nearest), 36.0)  # Re is 1/h³ times Im.
    waves = contour(films, nearest=nearest, farthest=farthest.max(), exponent=exponent)
    if waves is None:
        return np.full((2, len(z)), complex(np.nan, np.nan))
    layer, (main, other) = Layer(films, index, waves), ((1, 0) if magnetic else (0, 1))
    kappa, weight = layer.kappa, 6 * math.pi / layer.epsilon**1.5 * layer.weight

    def oriented(factor: Complex, sign: int) -> Complex:
        even = weight * factor
        parallel = layer.epsilon * even[other] + sign * kappa**2 * even[main]
        return np.array([waves.sine**2 * even[main], parallel / 2])

    trips, turns = oriented(2 * layer.trip, 1), kappa.real != 0
    field = np.repeat(trips.sum(axis=1)[:, None], len(z), axis=1)
    size = np.full(field.shape, np.abs(trips[:, turns]).sum())  # Of the terms that mix Re and Im
    for side, reflection in layer.reflection.items():
        terms, path = oriented(reflection, -1), 2 * layer.distance(side, z)
        mixed, parts = terms[:, turns], np.concatenate([terms.real, terms.imag]) * ~turns
        for start in range(0, len(z), step := max(TILE // len(kappa), 1)):
            some = slice(start, start + step)
            decays = -kappa.imag[:, None] * path[some]  # Real arithmetic is far quicker.
            np.exp(np.maximum(decays, -200, out=decays), out=decays)  # So are normal numbers.
            tail, angle = parts @ decays, kappa.real[turns, None] * path[some]
            decays = decays[turns]
            head = mixed @ (decays * np.cos(angle)) + 1j * (mixed @ (decays * np.sin(angle)))
            field[:, some] += head + (tail[:2] + 1j * tail[2:])
            size[:, some] += np.abs(mixed) @ decays
    lost = EPSILON * size > tolerance * np.maximum(1 + field.imag, 1)
    if lost.any():
        report_nan(_CANCELS)
        field[lost] = complex(np.nan, np.nan)
    return field


def _radiated(
    films: Films, below: bool, layer: int, z: Real, exponent: float, magnetic: bool
) -> Real:
    """The rate into one side: by reciprocity, the mean intensity of the waves from there."""
    length = 2 * max(-z.min(), z.max() - films.faces[-1], 0)
    cosine, sine, weight = cone(
        films, below, np.empty(0), length=length, radiating=2, exponent=exponent
    )
    own, side = films.epsilon[layer].real, films.epsilon[-1].real if below else 1.0
    weights = np.outer([side, 1], weight * 0.375 * math.sqrt(side / own) / (own if magnetic else 1))
    main, other = (1, 0) if magnetic else (0, 1)
    upright = weights[main] * 2 * side * (sine / (1 if magnetic else own)) ** 2
    parts = []
    for some in pieces(z, TILE // len(cosine)):
        field = beam(films, cosine, sine, below, some, np.full(len(some), layer))
        f, g = np.square(field.view(float)).swapaxes(0, 1)  # Re² and Im², side by side
        parts.append([upright @ f[main], weights[main] @ g[main] + weights[other] @ f[other]])
    squares = np.concatenate(parts, axis=1)
    return squares[:, ::2] + squares[:, 1::2]
