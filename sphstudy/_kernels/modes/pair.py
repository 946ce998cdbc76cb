"""The modes of one azimuthal number of a particle with a second body.

The coupled solver takes real frequencies only, so they are the poles of its samples of G.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.modes import rational
from sphstudy._kernels.modes.roots import Box
from sphstudy._kernels.observables.azimuthal import green
from sphstudy._kernels.observables.cells import locate, permittivity
from sphstudy._kernels.particle import Structure, Vector
from sphstudy._notices import listening, report_nan

#: The structure as a block, with its last axis along the given k.
Dispersive = Callable[[Real | Complex], Structure]

#: About each sphere: the height in radii, and the angle from the other body. No probe is on the
#: axis or an equator, where whole families of modes have nodes, and none reaches past the gap.
_HEIGHTS, _ANGLES = np.array([[0.1], [0.25]]), np.array([[0.45], [2.0]])


def poles(at: Dispersive, m: int, window: Box) -> Iterator[rational.Poles]:
    """Ever better ones, from probes that depend on no emitter."""
    structure, rho, z, centre = at(np.array([window.right])), [], [], 0.0
    for side, body in zip((1, -1), (structure.particle, structure.neighbour), strict=True):
        if body:
            radius = body.outer_radius
            r = radius + np.minimum(_HEIGHTS * radius, 2 / structure.wavenumber)
            rho.append(r * np.sin(_ANGLES))
            z.append(centre + (side < 0) * radius + side * r * np.cos(_ANGLES))
            centre = (radius + structure.separation).item()
    probes = Vector(np.concatenate(rho), np.zeros((1, 1)), np.concatenate(z))

    def sample(k: Real) -> Complex:
        return _green(at, m, k, probes).transpose(2, 0, 1).reshape(len(k), -1)

    return rational.ever_finer(sample, window.left, window.right)


def inverse_volumes(
    at: Dispersive, m: int, samples: Real, rtol: float, k: Complex, place: Vector
) -> Complex:
    """1/V on (along ρ, φ or z; emitter; mode at `k`), from G at the k of the `samples`."""
    place = Vector(*(axis[:, None] for axis in place))
    values = _green(at, m, samples, place)
    found = np.array([[rational.residues(samples, g, k, rtol) for g in each] for each in values])
    if np.isnan(found[~rational.is_sparse(values)]).any():
        report_nan(
            "Some mode volumes are NaN: at the emitter, the mode is too faint beside the others. "
            "A narrower window for between may help."
        )
    return -2 * k * permittivity(at(k), locate(at(k), place)) * found


def _green(at: Dispersive, m: int, k: Real, place: Vector) -> Complex:
    """[direction, place, k]. A fit can do without a few samples, so those pass in silence."""
    structure = at(k)
    reasons: list[str] = []
    with listening(reasons.append):
        values = np.moveaxis(green(structure, m, place, rational.SAMPLE_RTOL), -1, 0)
    if rational.is_sparse(values.sum(axis=(0, 1))):
        for reason in reasons:
            report_nan(reason)
    return values * structure.wavenumber
