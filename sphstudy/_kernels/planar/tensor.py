"""The Green's tensor of a stack, from five Sommerfeld integrals (Paulus, Gay-Balmaz and Martin,
Phys. Rev. E 62, 5797).

Each is a sum over plane waves of a factor for the two heights times J_m(qρ), and so a product of
matrices. Points within an octave of ρ share a rule, and many ρ are interpolated from a few.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from sphstudy._kernels.accuracy import is_opaque
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.blocks import groups, pieces
from sphstudy._kernels.particle import Stack, Vector
from sphstudy._kernels.planar import limits
from sphstudy._kernels.planar.contour import forked
from sphstudy._kernels.planar.films import NEARLY_ZERO, Films
from sphstudy._kernels.planar.layer import Layer, to_faces
from sphstudy._kernels.planar.stacks import TILE, Stacks
from sphstudy._kernels.waves import Waves
from sphstudy._notices import report_nan

#: This many Chebyshev points interpolate this many radians of J_m to rounding.
_POINTS, _RADIANS = 32, 16.0

#: The most cells that are sorted at once, which bounds the memory.
_MOST = 350_000

#: The m of the five integrals.
_ORDERS = 0, 2, 1, 1, 0


class _Cells(NamedTuple):
    """Each point's offset from its source along the faces, and the z of both."""

    x: Real
    y: Real
    source: Real
    point: Real


class _Case(NamedTuple):
    """What a group of cells has in common."""

    films: Films
    source: int  # Its layer
    point: int
    magnetic_source: bool
    magnetic_field: bool


def green(
    wavelength: Real,
    medium: Real,
    stack: Stack,
    source: Vector,
    point: Vector,
    rtol: float,
    *,
    magnetic_source: bool = False,
    magnetic_field: bool = False,
) -> Complex:
    """E or H per unit P or M, on (..., component, source). The medium's k and impedance are 1.

    So curl E = iH + iM and curl H = −iεE − iP. In the source's own layer, which is transparent, the
    tensor of the uniform material is left out.
    """
    stacks = Stacks(wavelength, medium, stack, [stack.face, *source, *point])
    lengths = point.x - source.x, point.y - source.y, source.z - stack.face, point.z - stack.face
    at = _Cells(*(stacks.flat(stacks.wavenumber * length) for length in lengths))
    count = len(stack.epsilon) + 1
    layers = stacks.flat(stack.layer_at(source.z) * count + stack.layer_at(point.z))
    values, is_past = np.full((stacks.size, 3, 3), complex(np.nan, np.nan)), False
    for films, cells in stacks.distinct(~np.isnan(sum(np.abs(length) for length in at))):
        alike = groups(layers[cells], cells)
        for group in (some for each in alike for some in pieces(each, _MOST)):
            own, other = divmod(int(layers[group[0]]), count)
            case = _Case(films.lossless_in(own), own, other, magnetic_source, magnetic_field)
            rho, path, within = _distances(case, at, group)
            is_past |= not within.all()
            octaves = np.ceil(np.log2(np.maximum(rho / path.min(initial=np.inf), 1)))
            for some in groups(octaves):
                _fill(values, case, at, group[within][some], rho[some], path[some].min(), rtol)
    if is_past:
        report_nan(limits.OUT_OF_RANGE)
    return stacks.block(values)


def _distances(case: _Case, at: _Cells, cells: Integer) -> tuple[Real, Real, np.ndarray]:
    """ρ and the shortest path along z for the cells within the limits, and which those are."""
    rho, source, point = np.hypot(at.x[cells], at.y[cells]), at.source[cells], at.point[cells]
    near, path = to_faces(case.films, case.source, source)[0], np.abs(point - source)
    within = (near >= limits.NEAREST) & (np.abs(source) <= limits.FARTHEST)
    within &= np.hypot(rho, path) <= limits.FARTHEST
    if case.source == case.point:
        path = 2 * to_faces(case.films, case.source, (source + point) / 2)[0]
    else:  # An absorbing layer damps all waves, and so does less to cut off those of high q.
        faces = np.concatenate([[-2 * limits.FARTHEST], case.films.faces])
        faces = np.append(faces, faces[-1] + 2 * limits.FARTHEST)
        clear = np.cumsum([0, *np.diff(faces) * ~is_opaque(case.films.epsilon)])
        path = np.abs(np.interp(point, faces, clear) - np.interp(source, faces, clear))
    return rho[within], path[within], within


def _fill(
    values: Complex, case: _Case, at: _Cells, cells: Integer, rho: Real, nearest: float, rtol: float
) -> None:
    """Put in the tensors of cells that share a rule."""
    sources, source_of = np.unique(at.source[cells], return_inverse=True)
    points, point_of = np.unique(at.point[cells], return_inverse=True)
    bottom = case.films.faces[-1]
    farthest = sum(max(-z[0], z[-1] - bottom, 0) for z in (sources, points))
    farthest += 2 * bottom if case.source or case.point else 0
    exponent = min(10 - math.log(rtol), 36.0)
    span = rho.min(), rho.max()
    legs = forked(case.films, nearest=nearest, farthest=farthest, rho=span, exponent=exponent)
    if legs is None:
        return
    waves = Waves(*map(np.concatenate, zip(*legs, strict=True)))
    layer = Layer(case.films, case.source, waves)
    # In this order, a run of pairs has few heights of either kind.
    keys = (point_of // 16 * len(sources) + source_of) * len(points) + point_of
    for members, radii, places in _radii(rho, legs):
        bessel = _bessel(legs, radii)
        pair_of = np.unique(keys[members], return_inverse=True)[1]
        size = max(TILE // max(len(waves.sine), len(radii)), 1)
        for tile in groups(pair_of // size):
            _, first, rows = np.unique(pair_of[tile], return_index=True, return_inverse=True)
            pairs = cells[members[tile[first]]]
            factors = _factors(case, layer, waves.sine, at.source[pairs], at.point[pairs])
            table = np.stack([f.T @ bessel[m] for f, m in zip(factors, _ORDERS, strict=True)], -1)
            for some in pieces(np.arange(len(tile)), TILE // _POINTS):
                place, filled = places[tile[some]], cells[members[tile[some]]]
                if places.dtype.kind == "i":
                    integrals = table[rows[some], place]
                else:
                    weights = chebyshev.chebvander(place, _POINTS - 1) @ _TO_CHEBYSHEV
                    parts = weights[:, None] @ table[rows[some]].view(float)
                    integrals = parts[:, 0].view(complex)
                values[filled] = _tensor(case, integrals.T, np.arctan2(at.y[filled], at.x[filled]))


_NODES = chebyshev.chebpts1(_POINTS)
_TO_CHEBYSHEV = chebyshev.chebvander(_NODES, _POINTS - 1).T * (2 / _POINTS)
_TO_CHEBYSHEV[0] /= 2


def _radii(rho: Real, legs: list[Waves]) -> Iterator[tuple[Integer, Real, np.ndarray]]:
    """Cells, the ρ at which to integrate for them, and each cell's place among those.

    A place is an index, or a number from −1 to 1 at which to interpolate.
    """
    distinct, index = np.unique(rho, return_inverse=True)
    spread = distinct[-1] - distinct[0]
    count = math.ceil(spread * legs[0].sine.real.max(initial=1) / _RADIANS)
    if len(distinct) <= _POINTS * max(count, 1):
        size = max(min(5 * TILE // sum(len(leg.sine) for leg in legs), 4 * _POINTS), 1)
        for members in groups(index // size):
            start = index[members[0]] // size * size
            yield members, distinct[start : start + size], index[members] - start
        return
    place = (rho - distinct[0]) * (count / spread)
    panel = np.minimum(place.astype(int), count - 1)
    for members in groups(panel):
        start = panel[members[0]]
        radii = distinct[0] + (start + (1 + _NODES) / 2) * (spread / count)
        yield members, radii, 2 * (place[members] - start) - 1


def _bessel(legs: list[Waves], rho: Real) -> list[Complex]:
    """J_m(qρ) for m = 0, 1 and 2 by wave and ρ, or half a Hankel function on a ray."""
    x = np.concatenate([leg.sine for leg in legs])[:, None] * rho
    parts = np.split(x, np.cumsum([len(leg.sine) for leg in legs[:-1]], dtype=int))
    kinds = (special.jv, 1.0), (special.hankel1, 0.5), (special.hankel2, 0.5)
    zero, one = (
        np.concatenate([share * kind(m, p) for p, (kind, share) in zip(parts, kinds, strict=False)])
        for m in (0, 1)
    )
    return [zero, one, np.divide(2 * one, x, out=zero.copy(), where=np.abs(x) > 1e-100) - zero]


def _factors(case: _Case, layer: Layer, sine: Complex, source: Real, point: Real) -> list[Complex]:
    """What multiplies J_m in each integral, by wave and pair of heights.

    A wave has the components u along q, v across it, and z. TM has E_u = −ig, E_z = −qf/ε and
    H_v = f; TE has H_u = ig, H_z = qf and E_v = f. A source drives them by the same components.
    """
    sources, source_of = np.unique(source, return_inverse=True)
    points, point_of = np.unique(point, return_inverse=True)
    q, sending, seeing = sine[:, None], int(case.magnetic_source), int(case.magnetic_field)
    total = np.zeros((5, len(sine), len(source)), complex)
    for side in layer.sides:
        if (case.point > case.source) if side else (case.point < case.source):
            continue
        sent, seen = layer.sent(side, sources), layer.seen(side, points, case.point)
        by_u, by_v, by_z = sent[sending, 1], sent[1 - sending, 0], -q * sent[sending, 0]
        u, v, z = -1j * seen[seeing, 1], seen[1 - seeing, 0], -q * seen[seeing, 0]
        by_u, by_v, by_z = (-by_u, layer.epsilon * by_v, -by_z) if sending else (by_u, by_v, by_z)
        u, z = (-u, -z) if seeing else (u, z / (case.films.epsilon[case.point] or NEARLY_ZERO))
        by_u, by_v, by_z = (part[:, source_of] for part in (by_u, by_v, by_z))
        u, v, z = (part[:, point_of] for part in (u, v, z))
        if sending == seeing:
            terms = [(u, by_u), (v, by_v), (z, by_u), (u, by_z), (z, by_z)]
        else:
            terms = [(u, by_v), (v, -by_u), (z, by_v), (v, by_z)]
        for row, (field, drive) in zip(total, terms, strict=False):
            row += field * drive
    return [total[0] + total[1], total[0] - total[1], *total[2:]]


def _tensor(case: _Case, integrals: Complex, azimuth: Real) -> Complex:
    """The Cartesian components, by cell."""
    mean, twist, to_z, from_z, upright = integrals
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    even, odd = twist * ((cos - sin) * (cos + sin) / 2), twist * (cos * sin)
    mean, to_z, from_z = mean / 2, 1j * to_z, 1j * from_z
    if case.magnetic_source == case.magnetic_field:
        rows = [[mean - even, -odd, from_z * cos], [-odd, mean + even, from_z * sin]]
        rows.append([to_z * cos, to_z * sin, upright])
    else:
        rows = [[odd, mean - even, -from_z * sin], [-mean - even, -odd, from_z * cos]]
        rows.append([-to_z * sin, to_z * cos, upright])
    return np.transpose(rows, (2, 0, 1))
