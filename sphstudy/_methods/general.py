"""The full-wave method for any structure, source and measurement."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sphstudy._kernels import planar
from sphstudy._kernels.blocks import mapped
from sphstudy._kernels.observables import enhancement, fields, patterns, rates, scattering
from sphstudy._kernels.observables.cells import Site, locate
from sphstudy._kernels.observables.radiation import Objective
from sphstudy._kernels.particle import Structure
from sphstudy._kernels.quasistatic.fields.response import ON_SOURCE
from sphstudy._methods import limits
from sphstudy._methods.method import Values, weighted
from sphstudy._notices import report_nan
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Block
from sphstudy._scene.optics import Wave
from sphstudy._special.quadrature import gauss_legendre
from sphstudy._special.riccati import last_order


def _source(block: Block, structure: Structure) -> Site:
    if block.structure.neighbour and block.emitter.argument != "point":
        block = limits.in_the_gap(block)
    emitter, given = block.emitter, block.structure
    distance = emitter.position.z if emitter.argument == "distance" else None
    return locate(structure, emitter.place(given), distance=distance, depth=emitter.depth(given))


def _objective(block: Block) -> Objective | None:
    cone, index = block.cone, np.sqrt(block.structure.medium)
    return cone and Objective(cone.numerical_aperture / index, cone.is_below)


def _shares(block: Block) -> Sequence[np.ndarray]:
    """Of the dipoles along x, y and z, or of the p and s waves, in the power."""
    if isinstance(block.source, Emitter):
        return block.source.moment
    return block.wave.p, 1 - block.wave.p


def _mixed(shares: Sequence[np.ndarray], values: np.ndarray) -> np.ndarray:
    """`values` has those sources on a last axis, and may have components before it."""
    extra = (None,) * (values.ndim - 1 - shares[0].ndim)
    return weighted([share[..., *extra] for share in shares], lambda i: values[..., i])


def solve_emission(block: Block, rtol: float, *, shift: bool = True) -> Values:
    structure, magnetic = block.structure.for_kernels(), block.emitter.is_magnetic
    source = _source(block, structure)
    found = rates.rates(structure, source, magnetic, _objective(block), rtol, shift=shift)
    return {name: _mixed(_shares(block), values) for name, values in found.items()}


def solve_decay_rate(block: Block, rtol: float, **_: Any) -> Values:
    return solve_emission(block, rtol, shift=False)


def solve_planar_emission(block: Block, rtol: float, *, far: bool = True) -> Values:
    (wavelength, medium, _, _, stack, _), emitter = block.structure.for_kernels(), block.emitter
    assert stack is not None
    depth = emitter.depth(block.structure) + 0 * (emitter.position.x + emitter.position.y)
    found = planar.rates(
        wavelength, medium, stack, depth, rtol, magnetic=emitter.is_magnetic, far=far
    )
    shares = emitter.moment.z, emitter.moment.x + emitter.moment.y
    return {name: weighted(shares, both.__getitem__) for name, both in found._asdict().items()}


def solve_planar_decay_rate(block: Block, rtol: float, **_: Any) -> Values:
    return solve_planar_emission(block, rtol, far=False)


def _averaged(
    block: Block, solve: Callable[[Block], Values], rtol: float, beyond: Any = 0
) -> Values:
    """Powers, which where the wave is isotropic are means over its directions.

    They are polynomials in the cosine and trigonometric ones in the azimuth, up to `rtol`. Their
    degree grows with how far `beyond` the structure the scattered wave meets the incident one.
    """
    if isinstance(block.source, Emitter) or not block.wave.is_isotropic.any():
        return solve(block)
    structure, wave = block.structure, block.wave
    reach = beyond + structure.separation + sum(2 * body.outer_radius for body in structure.bodies)
    size = max(np.nan_to_num(s.wavenumber * reach).max() for s in (structure, block.stokes) if s)
    count = int(last_order(size, -math.log(rtol))) + 2
    nodes, weights = gauss_legendre(count)
    each = mapped(block._replace(source=None), lambda array: array[None, None])
    shape = (-1,) + (1,) * wave.p.ndim
    incidence = np.degrees(np.arccos(2 * nodes - 1)).reshape(shape)[None]
    half = np.full(incidence.ndim * (1,), 0.5)
    each = each._replace(source=Wave[Any](incidence, half > 0, half))
    if each.direction is not None:
        turns = (180 * (np.arange(count) + 0.5) / count).reshape(shape)[:, None]
        each = each._replace(direction=(each.direction[0], turns + 0 * each.direction[1]))
    means = {n: np.tensordot(weights, v.mean(axis=0), 1) for n, v in solve(each).items()}
    others = means if wave.is_isotropic.all() else solve(block)
    return {name: np.where(wave.is_isotropic, means[name], others[name]) for name in means}


def solve_cross_sections(block: Block, rtol: float, efficiency: bool) -> Values:
    def solve(block: Block) -> Values:
        given = block.structure.for_kernels(), block.wave.incidence, _objective(block), rtol
        found = scattering.cross_sections(*given)
        return {name: _mixed(_shares(block), values) for name, values in found.items()}

    unit = np.pi * block.structure.sphere.outer_radius**2 if efficiency else 1.0
    return {name: area / unit for name, area in _averaged(block, solve, rtol).items()}


def solve_enhancement(block: Block, rtol: float, distance: np.ndarray) -> Values:
    def solve(block: Block) -> Values:
        assert block.stokes is not None
        laser, stokes, incidence = block.structure, block.stokes, block.wave.incidence
        gap = np.array(distance, ndmin=incidence.ndim)
        both = laser.for_kernels(), stokes.for_kernels()
        found = enhancement.enhancement(*both, gap, incidence, rtol)
        values = {name: _mixed(_shares(block), each) for name, each in found.items()}
        raman = np.where(block.wave.is_isotropic, values["raman_turned"], values["raman"])
        return values | {"raman": raman}

    return _averaged(block, solve, rtol, distance)


def solve_far_field(block: Block, rtol: float) -> Values:
    def amplitudes(block: Block) -> np.ndarray:
        assert block.direction is not None
        structure, is_dipole = block.structure.for_kernels(), isinstance(block.source, Emitter)
        source = _source(block, structure) if is_dipole else block.wave.incidence
        magnetic = is_dipole and block.emitter.is_magnetic
        return patterns.pattern(structure, source, magnetic, *block.direction, rtol)

    def power(block: Block, found: np.ndarray) -> Values:
        return {"power": _mixed(_shares(block), (abs(found) ** 2).sum(axis=-2))}

    if not isinstance(block.source, Emitter) and block.wave.is_isotropic.any():
        return _averaged(block, lambda each: power(each, amplitudes(each)), rtol)
    found = amplitudes(block)
    return power(block, found) | {"amplitude": _mixed(_shares(block), found)}


def solve_field(block: Block, rtol: float, part: str, quantity: str = "E", **_: Any) -> np.ndarray:
    assert block.point is not None
    structure, is_h = block.structure.for_kernels(), quantity == "H"
    used = tuple(i for i, share in enumerate(_shares(block)) if share.any()) or (0,)
    shares, point = [_shares(block)[i] for i in used], locate(structure, block.point)
    if not isinstance(block.source, Emitter):
        found = fields.of_wave(structure, block.wave.incidence, point, is_h, used, part, rtol)
        return _mixed(shares, found)
    source, kinds = _source(block, structure), (block.emitter.is_magnetic, is_h)
    values = _mixed(shares, fields.of_dipole(structure, source, point, kinds, used, part, rtol))
    size = structure.wavenumber * (structure.particle.radius if structure.particle else 1.0)
    values = values * (4 * np.pi * size**3)[..., None]
    is_infinite = fields.offset(structure, source, block.point).length == 0
    if (is_infinite := is_infinite & (source.in_a_sphere(structure) | (part != "reflected"))).any():
        report_nan(ON_SOURCE)
        return np.where(is_infinite[..., None], complex(np.nan, np.nan), values)
    return values


def solve_green(block: Block, rtol: float, part: str) -> np.ndarray:
    assert block.point is not None
    structure = block.structure.for_kernels()
    ends = _source(block, structure), locate(structure, block.point)
    tensor = fields.of_dipole(structure, *ends, (False, False), (0, 1, 2), part, rtol)
    return tensor * structure.wavenumber[..., None, None]
