"""The direct waves of a plane wave and of dipoles, in the amplitudes of `layers`.

A dipole p at r′ in a layer gives, by the expansion of the uniform tensor (Tai, Dyadic Green
Functions in Electromagnetic Theory, chapter 10), the waves

    Σ Ξ(r) · p·E[Ψ](r′) / n(n+1)  outwards,        Σ Ψ(r) · p·E[Ξ](r′) / n(n+1)  inwards,

where E[u] is the field of the radial function u. A magnetic dipole has −H[u] in its place. On the
axis, the sum over m leaves (2n+1)/4π times the angular functions of `sums`.
"""

from collections.abc import Iterator

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.particle import Vector
from sphstudy._kernels.sphere.green.layers import Layers, Waves
from sphstudy._kernels.sphere.green.series import Sources
from sphstudy._kernels.sphere.green.sums import Frames
from sphstudy._kernels.sphere.green.waves import tabulate


def plane_waves(count: int) -> Sources:
    """x̂ exp(iz) on each of `count` particles (Bohren and Huffman, equation 4.37)."""

    def excite(
        layers: Layers, rows: Integer, particle: Integer, home: int, n_max: int
    ) -> Iterator[tuple[bool, Waves]]:
        n = np.arange(1, n_max + 1)
        weights = np.array([1, 1j, -1, -1j])[[(n - 1) % 4, n % 4]] * ((2 * n + 1) / (n * (n + 1)))
        incident = layers.orders["xi_inverse"][particle, None, :n_max] * weights
        yield False, Waves(incident, incident)

    basis = np.tile(np.eye(3), (count, 1, 1))
    frames = Frames(basis, basis[:, :1].copy())
    return Sources(np.arange(count), np.zeros(count, np.int64), frames, excite, False)


def dipoles(
    particle: Integer, layer: Integer, r: Real, basis: Real, axes: tuple[int, ...], magnetic: bool
) -> Sources:
    """Unit dipoles along each of the Cartesian `axes`, at the radii `r` on their frames' z axes."""
    moments = np.ascontiguousarray(basis[:, :, axes].transpose(0, 2, 1))

    def excite(
        layers: Layers, rows: Integer, particle: Integer, home: int, n_max: int
    ) -> Iterator[tuple[bool, Waves]]:
        values = np.empty((len(rows), n_max, 2, 3), complex)  # Of Ξ, and then of Ψ
        units = np.repeat(np.array([[0j, 1], [1, 0]])[..., None], n_max, axis=2)
        where = np.arange(len(rows))
        tabulate(layers[home], units, np.ones(2, complex), particle, r[rows], where, values)
        n, own = np.arange(1, n_max + 1), int(magnetic)
        # What multiplies N in the dipole's own kind of order, and M in the other.
        factor = 1j if magnetic else 1 / layers.epsilon[home, particle][:, None]
        other = 1j if magnetic else 1

        def wave(f: Complex, axial: bool) -> Complex:
            result, weight = np.zeros((len(rows), 2, n_max), complex), (2 * n + 1) / (4 * np.pi)
            if axial:
                result[:, own] = f[..., 2] * weight * factor
            else:
                weight = weight / (n * (n + 1))
                result[:, own] = f[..., 1] * weight * factor
                result[:, 1 - own] = f[..., 0] * (weight * other)
            return result

        for axial, parts in ((False, moments[rows, :, :2]), (True, moments[rows, :, 2])):
            if parts.any():
                down = wave(values[:, :, 0], axial)
                yield axial, Waves(down, wave(values[:, :, 1], axial) if home else down)

    return Sources(particle, layer, Frames(basis, moments), excite, magnetic)


def frame_about(vector: Vector) -> list[Vector]:
    """A right-handed orthonormal basis whose last vector is along `vector`.

    It is the Cartesian one for a `vector` along +z, or of no length (Duff and others, J. Comput.
    Graph. Tech. 6, 1, 2017).
    """
    length = vector.length
    x, y, z = (part / np.where(length == 0, 1, length) for part in vector)
    z = np.where(length == 0, 1.0, z)
    side = np.copysign(1.0, z)
    bend = -1 / (side + z)
    return [
        Vector(1 + side * x * x * bend, side * x * y * bend, -side * x),
        Vector(x * y * bend, side + y * y * bend, -y),
        Vector(x, y, z),
    ]
