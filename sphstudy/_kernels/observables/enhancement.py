"""Means of a plane wave's intensity over a shell of points around a particle with a second body."""

import math
from functools import partial

import numpy as np

from sphstudy._kernels.accuracy import ROUNDING_FLOOR
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.blocks import mapped
from sphstudy._kernels.observables import fields
from sphstudy._kernels.observables.cells import locate
from sphstudy._kernels.particle import Structure, Vector
from sphstudy._notices import report_nan
from sphstudy._special.quadrature import gauss_panels
from sphstudy._special.riccati import last_order

_ATTEMPTS = 3
_NOT_CONVERGED = (
    "Some points are NaN: the mean over the shell of points did not converge. Use a larger "
    "separation or distance, or raise rtol."
)


def enhancement(
    laser: Structure, stokes: Structure, distance: Real, incidence: Real, rtol: float
) -> dict[str, Real]:
    """For p and s on a last axis: `intensity`, `raman` and `hot_spot`.

    `raman_turned` is the same for both: the mean over all linear polarisations.
    """
    shape = np.broadcast_shapes(*(a.shape for a in (*laser.arrays, *stokes.arrays, distance)))
    values = np.full((4, *np.broadcast_shapes(shape, incidence.shape), 2), np.nan)
    for index in np.ndindex(shape):
        where = tuple(
            slice(i, i + 1) if n > 1 else slice(None) for i, n in zip(index, shape, strict=True)
        )
        given = laser, stokes, distance, incidence
        first, second, gap, angles = mapped(given, partial(_part, where))
        if all(np.isfinite(array).all() for array in (*first.arrays, *second.arrays, gap)):
            found = _means(first, second, gap.item(), angles.reshape(-1, 1, 1), rtol)
            values[:, *where] = found.reshape(values[:, *where].shape)
    return dict(zip(("intensity", "raman", "raman_turned", "hot_spot"), values, strict=True))


def _part(where: tuple[slice, ...], array: np.ndarray) -> np.ndarray:
    """One value gets three axes."""
    own = (s if n > 1 else slice(None) for s, n in zip(where, array.shape, strict=True))
    part = array[*own]
    return part.reshape(1, 1, 1) if part.size == 1 else part


def _means(
    laser: Structure, stokes: Structure, distance: float, incidence: Real, rtol: float
) -> Real:
    """Two Gauss rules in θ must agree. In φ the intensity is an even trigonometric polynomial."""
    assert laser.particle is not None
    r = laser.particle.outer_radius.item() + distance
    k = max(_wavenumber(structure, incidence) for structure in (laser, stokes))
    orders = int(last_order(r * k, -2 * math.log(rtol)))
    phi = np.pi * (np.arange(2 * orders + 1) + 0.5) / (2 * orders + 1)
    edges, count = _edges(laser, r, orders), 4 - round(0.4 * math.log(rtol))
    is_shifted = laser.wavelength.item() != stokes.wavelength.item()
    allowed = max(rtol, ROUNDING_FLOOR) ** 0.75
    for _ in range(_ATTEMPTS):
        (coarse, rough), (fine, weights) = (gauss_panels(edges, n) for n in (count, 3 * count // 2))
        theta = np.concatenate([[0], coarse, fine])[None, :, None]
        rho = r * np.sin(theta)
        point = Vector(rho * np.cos(phi), rho * np.sin(phi), r * np.cos(theta))
        first, x = _intensity(laser, incidence, point, rho, rtol)
        second, y = _intensity(stokes, incidence, point, rho, rtol) if is_shifted else (first, x)
        # At the angle ψ from p, the intensity is I_p cos²ψ + I_s sin²ψ + x sin 2ψ.
        turned = (first * (3 * second + second[..., ::-1])).sum(-1, keepdims=True) / 8 + x * y / 2
        means = np.array([first, first * second, turned + 0 * first]).mean(axis=3)
        means *= np.sin(theta) / 2
        estimate = rough @ means[:, :, 1 : len(coarse) + 1]
        result = weights @ means[:, :, len(coarse) + 1 :]
        if not (is_short := abs(estimate - result) > allowed * result).any():
            break
        count *= 2
    else:
        report_nan(_NOT_CONVERGED)
    return np.array([*np.where(is_short, np.nan, result), first[:, 0, 0]])


def _wavenumber(structure: Structure, incidence: Real) -> float:
    """The medium's, or that of a denser half-space from which light comes."""
    stack, k = structure.stack, structure.wavenumber.item()
    if stack and (abs(incidence) > 90).any():
        return k * max(abs(np.sqrt(stack.epsilon[-1] / structure.medium)).item(), 1)
    return k


def _intensity(
    structure: Structure, incidence: Real, at: Vector, rho: Real, rtol: float
) -> tuple[Real, Real]:
    """|E|² of p and s on a last axis, and Re E_p·E_s*."""
    site = locate(structure, at, rho=rho)
    field = fields.of_wave(structure, incidence, site, False, (0, 1), "total", rtol)
    beat = field[..., :1] * field[..., 1:].conj()
    return (abs(field) ** 2).sum(axis=-2), beat.real.sum(axis=-2)


def _edges(structure: Structure, r: float, orders: int) -> Real:
    """Of panels in θ: finer towards the gap, and ending wherever the shell crosses a face."""
    _, _, particle, neighbour, stack, separation = structure
    assert particle is not None
    radius = particle.outer_radius.item()
    if stack:
        cosines = np.cumsum([stack.face, *stack.thickness]) / r
    else:
        assert neighbour is not None
        faces = np.cumsum([neighbour.radius, *neighbour.thickness])
        centre = radius + separation.item() + faces[-1]
        cosines = (r**2 + centre**2 - faces**2) / (2 * r * centre)
    finest = max(math.sqrt(separation.item() / radius), 0.01) / 2
    graded = 0.5 ** np.arange(max(-math.log2(finest), 0) + 1)
    even = np.linspace(1, np.pi, 2 + orders // 4)
    return np.unique([0, *graded, *even, *np.arccos(cosines[cosines < 1])])
