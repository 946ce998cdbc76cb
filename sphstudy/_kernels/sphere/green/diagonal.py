"""The imaginary part of the tensor where source and point coincide.

Near a face that absorbs little, the real part grows as 1/(kd)³ and the imaginary part does not, so
the rounding of the one would show in the other. The same holds near the modes that a large shell
traps. There the imaginary part is taken from the rates, which are sums of positive terms. They are
compiled only for those who need them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.blocks import mapped
from sphstudy._kernels.particle import Particle, Vector
from sphstudy._kernels.sphere import limits
from sphstudy._kernels.sphere.emission import rates
from sphstudy._kernels.sphere.green.sources import frame_about

#: A point this near to a source, over its distance from the centre, is on it.
COINCIDENT = 4 * EPSILON

#: Rounding turns the tensor by about 1e-15 · min(1, k1·R). The rates take over where the real part
#: times that minimum is this many times the whole imaginary part ...
_UNEVEN = 1e4

#: ... or where a particle with shells has a layer with more than this √(Re ε)·k1·R.
_TRAPPING = 10.0


def amend_diagonal(
    tensor: Complex,
    wavelength: Real,
    medium: Real,
    particle: Particle,
    source: Vector,
    point: Vector,
    distance: Real | None,
    axes: tuple[int, ...],
    magnetic: bool,
    rtol: float,
) -> None:
    """Amend in place the `tensor` that `dipole` found for these arguments."""
    block = tensor.shape[:-2]
    near = COINCIDENT * source.length
    x, y, z = (abs(end - start) <= near for start, end in zip(source, point, strict=True))
    same = x & y & z
    if not same.any():
        return
    cells = np.broadcast_to(same, block).copy()

    def pick(array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, block)[cells]

    reach = source.length if distance is None else particle.outer_radius + distance
    materials = np.array([pick(epsilon / medium) for epsilon in (medium, *particle.epsilon[::-1])])
    host = np.take_along_axis(materials, pick(particle.layer_at(reach))[None], axis=0)[0]
    uniform = host.real ** (1.5 if magnetic else 0.5) / (6 * np.pi)
    own = tensor[cells]
    whole = uniform + own.imag[:, axes, range(len(axes))].min(axis=1)
    size = pick(2 * np.pi * np.sqrt(medium) * particle.outer_radius / wavelength)
    needed = abs(own.real).max(axis=(1, 2)) * np.minimum(size, 1) > _UNEVEN * abs(whole)
    if particle.thickness:
        needed |= (size * np.sqrt(materials.real.max(axis=0)) > _TRAPPING) & np.isfinite(whole)
    needed &= (host.imag == 0) & (uniform > 0) & (size <= limits.LARGEST_SIZE)
    if not needed.any():
        return
    cells[cells] = needed
    place = {"position": pick(reach)}
    if distance is not None and (pick(distance) > 0).all():
        place = {"distance": pick(distance)}
    wavelength, medium, particle = mapped((wavelength, medium, particle), pick)
    found = rates(wavelength, medium, particle, rtol, **place, magnetic=magnetic, shift=False)
    along, across = (
        (a + b - 1)[:, None, None] for a, b in zip(found.radiative, found.nonradiative, strict=True)
    )
    normal = np.column_stack([pick(part) for part in frame_about(source)[2]])
    radial = normal[:, :, None] * normal[:, None, axes]
    parts = along * radial + across * (np.eye(3)[:, axes] - radial)
    tensor.imag[cells] = uniform[needed, None, None] * parts
