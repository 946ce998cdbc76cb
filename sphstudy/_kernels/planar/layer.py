"""A source's layer, between the two parts of the stack."""

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.planar.films import Descent, Films
from sphstudy._kernels.waves import Waves


class Layer:
    """The plane waves of layer `index`. Side 0 is towards the half-space, and 1 the medium."""

    def __init__(self, films: Films, index: int, waves: Waves) -> None:
        epsilon, thickness = films
        self.index, self.faces, self.epsilon = index, films.faces, epsilon[index].real
        parts = {}
        if index < len(self.faces):
            parts[0] = Films(epsilon[index:], thickness[index:])
        if index > 0:
            parts[1] = Films(epsilon[index::-1], thickness[: index - 1][::-1])
        cosine = waves.cosine
        self.sides = {side: Descent(part, cosine, waves.sine) for side, part in parts.items()}
        self.reflection = {side: descent.reflection for side, descent in self.sides.items()}
        self.kappa = next(iter(self.sides.values())).kappa[0]
        #: The factor of a round trip through the layer, by polarisation and wave.
        self.trip = np.zeros((2, len(cosine)), complex)
        if len(parts) == 2:
            phase = np.exp(2j * self.kappa * thickness[index - 1])
            self.trip = self.reflection[0] * self.reflection[1] * phase
        #: i q dq/4πκ, as in Weyl's identity, with the sum over all round trips.
        self.weight = 0.25j / np.pi * waves.weight * (cosine / self.kappa) / (1 - self.trip)

    def distance(self, side: int, z: Real) -> Real:
        """From `z` to the layer's face on that `side`. It is negative past the face."""
        return z - self.faces[self.index - 1] if side else self.faces[self.index] - z

    def sent(self, side: int, z: Real) -> Complex:
        """The weighted f that meets that face, by polarisation, kind of source, wave and `z`.

        An even source sends f = 1 both ways, and an odd one κ along +z and −κ along −z.
        """
        kappa, way = self.kappa[:, None], self.distance(side, z)
        direct, turned = np.exp(1j * kappa * way), 0
        if len(self.sides) == 2:
            longer = way + 2 * self.distance(1 - side, z)
            turned = self.reflection[1 - side][..., None] * np.exp(1j * kappa * longer)
        weight = self.weight[..., None]
        odd = (-kappa if side else kappa) * weight * (direct - turned)
        return np.stack([weight * (direct + turned), odd], axis=1)

    def seen(self, side: int, z: Real, layer: int) -> Complex:
        """The `profile` at `z` in `layer` of the wave that meets that face."""
        layers = np.full(len(z), abs(layer - self.index))
        values = self.sides[side].profile(-self.distance(side, z), layers)
        if side:
            values[:, 1] *= -1
        return values


def to_faces(films: Films, layer: int, z: Real) -> tuple[Real, Real]:
    """The distances of `z` from the nearer and the farther face of its `layer`."""
    ways = np.abs(z - films.faces[max(layer - 1, 0) : layer + 1, None])
    return ways.min(axis=0), ways.max(axis=0)
