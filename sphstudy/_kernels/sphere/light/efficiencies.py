"""Cross sections over πR², with x = k1·R (Bohren and Huffman, §4.4 to §4.6).

    Q_sca = 2/x² Σ (2n+1)(|a_n|² + |b_n|²)          Q_back = 1/x² |Σ (2n+1)(−1)^n (a_n − b_n)|²
    Q_abs = 2/x² Σ (2n+1)(Re a_n − |a_n|² + Re b_n − |b_n|²)
    g Q_sca = 4/x² Σ Re[(n²−1)/n (a_{n−1} a_n* + b_{n−1} b_n*) + (2n+1)/(n(n+1)) a_n b_n*]

Extinction is Q_sca + Q_abs, so nothing is subtracted. No sum feels a phase common to all orders.
A small sphere has too few orders to fill the processor's vectors, so spheres go side by side.
"""

from typing import NamedTuple

import numpy as np

from sphstudy._jit import borrowing, by_field, compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axes import flat
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.crossing import Face, local_core, wronskian
from sphstudy._kernels.sphere.faces import Packed, Records, is_complete, pack
from sphstudy._kernels.sphere.green.series import NO_WIDTH
from sphstudy._kernels.sphere.green.truncation import exponent_for
from sphstudy._kernels.sphere.response import entry, fill_t_matrix, outwards
from sphstudy._kernels.sphere.table import blocks_for, empty, locate
from sphstudy._notices import report_nan
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.lanes import Record, clear, copy, load, record, store
from sphstudy._special.riccati import last_order, recurrence_start, step_down, step_up

_LANES = 64

#: u_n(z), u_n(x) and their difference.
_RATIOS = record(_LANES, inner=complex, outer=complex, change=complex)

#: The sums so far, and the last order's coefficients.
_SUMS = record(
    _LANES, scattering=float, absorption=float, back=complex, forward=float, a=complex, b=complex
)

_SPHERES = record(
    _LANES,
    x=float,
    x_inverse=float,
    epsilon=complex,
    contrast=complex,
    total=complex,
    s=complex,
    xi_inverse=complex,  # But for a phase common to all orders
    u=_RATIOS,
    sums=_SUMS,
)

#: Up to this |z| it is not worth asking how far absorption shortens the recurrence.
_MODEST = 100.0


class Efficiencies(NamedTuple):
    scattering: Real
    absorption: Real
    backscattering: Real
    asymmetry: Real  # g, and 0 where nothing is scattered


@inlined
def _dot(a: complex, b: complex) -> float:
    """Re(a b*)."""
    return a.real * b.real + a.imag * b.imag


@inlined
def _add_order(
    sums: Record, j: int, n: int, a: complex, b: complex, loss: float, xi_inverse: complex
) -> None:
    """From the two entries of the T-matrix, and the sum of their losses."""
    weight, square = 2.0 * n + 1, xi_inverse * xi_inverse
    a, b = a * square, b * square
    sums.scattering[j] += weight * (norm(a) + norm(b))
    sums.absorption[j] += weight * (loss * norm(xi_inverse))
    store(sums.back, j, load(sums.back, j) + scaled(a - b, weight if n & 1 else -weight))
    neighbours = _dot(a, load(sums.a, j)) + _dot(b, load(sums.b, j))
    sums.forward[j] += (n - 1 / n) * neighbours + weight / (n * (n + 1.0)) * _dot(a, b)
    store(sums.a, j, a)
    store(sums.b, j, b)


@compiled
def _sum_bare(faces: Records, n_max: int, spheres: Record, ratios: Records) -> None:
    """Side by side, through the steps that `response` takes for one."""
    count, start, largest, u = min(len(faces), _LANES), n_max, 0.0, spheres.u
    steps = 0
    for j in range(count):
        face = faces[j, 0]
        spheres.x[j], spheres.x_inverse[j] = face.size, 1 / face.size
        store(spheres.epsilon, j, face.inner)
        store(spheres.contrast, j, face.contrast)
        store(spheres.total, j, face.total)
        store(spheres.s, j, complex(0, face.size))
        store(spheres.xi_inverse, j, 1 + 0j)
        x2 = face.size * face.size
        z2 = scaled(face.inner, x2)
        if norm(z2) > _MODEST**4:
            start = max(start, recurrence_start(n_max, z2))
        else:
            largest = max(largest, norm(z2))
        largest = max(largest, x2 * x2)
    # Past |z|, an order's u_n may be off by as much as the order itself is weak.
    for n in range(max(start, last_order(largest**0.25, 50.0)), 0, -1):
        steps = pace(steps, 1)
        for j in range(count):
            x2 = spheres.x[j] * spheres.x[j]
            z2, step = scaled(load(spheres.epsilon, j), x2), scaled(load(spheres.contrast, j), x2)
            u_in, u_out, change = load(u.inner, j), load(u.outer, j), load(u.change, j)
            u_in, u_out, change = step_down(float(n), z2, complex(x2), step, u_in, u_out, change)
            store(u.inner, j, u_in)
            store(u.outer, j, u_out)
            store(u.change, j, change)
        if n <= n_max:
            copy(u, ratios[n])
    for n in range(1, n_max + 1):
        u = ratios[n]
        for j in range(count):
            x, epsilon, order = spheres.x[j], load(spheres.epsilon, j), float(n)
            face = Face(x, epsilon, 1 + 0j, load(spheres.contrast, j), load(spheres.total, j))
            u_in, u_out, change = load(u.inner, j), load(u.outer, j), load(u.change, j)
            s = step_up(order, complex(x * x), load(spheres.s, j))
            xi_inverse = load(spheres.xi_inverse, j) * scaled(s, spheres.x_inverse[j])
            store(spheres.s, j, s)
            store(spheres.xi_inverse, j, xi_inverse)
            w = wronskian(order, complex(x * x), u_out, s)
            electric = local_core(order, False, face, u_in, u_out, change, s)
            magnetic = local_core(order, True, face, u_in, u_out, change, s)
            a, a_loss = entry(electric.t, electric.absorbed, x, w)
            b, b_loss = entry(magnetic.t, magnetic.absorbed, x, w)
            _add_order(spheres.sums, j, n, a, b, a_loss + b_loss, xi_inverse)


@compiled
def _sum_layered(faces: Records, n_max: int, spheres: Record, table: Records) -> None:
    steps = 0
    for i in range(len(faces)):
        steps = pace(steps, faces.shape[1] * n_max)
        outwards(faces[i], faces.shape[1], n_max, range(blocks_for(n_max)), table, None)
        fill_t_matrix(faces[i, -1].size, n_max, blocks_for(n_max), table)
        for n in range(1, n_max + 1):
            block, j = table[locate(n)[0]], locate(n)[1]
            a, b = load(block.electric.value, j), load(block.magnetic.value, j)
            loss = block.electric.loss[j] + block.magnetic.loss[j]
            _add_order(spheres.sums, i, n, a, b, loss, load(block.xi_inverse, j))


_sum = by_field("span", _sum_layered, _sum_bare)


@borrowing
def _solve(faces: Records, exponent: float, work: Records, table: Records, out: Real) -> None:
    spheres, sums, steps = work[0], work[0].sums, 0
    for first in range(0, len(faces), _LANES):
        batch, largest = faces[first : first + _LANES], 0.0
        for j in range(len(batch)):
            largest = max(largest, batch[j, -1].size)
        clear(spheres)
        steps = pace(steps, _LANES * last_order(largest, exponent))
        _sum(batch, last_order(largest, exponent), spheres, table)
        for j in range(len(batch)):
            scattering, scale = sums.scattering[j], 2 / (batch[j, -1].size * batch[j, -1].size)
            out[0, first + j], out[1, first + j] = scale * scattering, scale * sums.absorption[j]
            out[2, first + j] = scale / 2 * norm(load(sums.back, j))
            out[3, first + j] = 2 * sums.forward[j] / scattering if scattering else 0.0


def _pack(wavelength: Real, medium: Real, particle: Particle, shape: tuple[int, ...]) -> Packed:
    """As `pack`, but bare spheres of many radii share the work on their materials."""
    if not particle.is_bare:
        return pack(wavelength, medium, particle, lambda array: flat(array, shape))
    own = np.broadcast_shapes(wavelength.shape, medium.shape, particle.epsilon[0].shape)
    unit = pack(wavelength, medium, particle._replace(radius=np.ones(own)), lambda a: flat(a, own))
    rows = flat(np.arange(len(unit.faces)).reshape(own), shape)
    faces = unit.faces.take(rows, axis=0)
    faces["size"][:, 0] *= flat(particle.radius, shape)
    return unit._replace(faces=faces)


def efficiencies(wavelength: Real, medium: Real, particle: Particle, rtol: float) -> Efficiencies:
    """For a block of particles. A point with a NaN argument is NaN."""
    shape = np.broadcast_shapes(*(a.shape for a in (wavelength, medium, *particle.arrays)))
    packed = _pack(wavelength, medium, particle, shape)
    faces, layered = packed.faces, packed.layered
    complete = is_complete(faces)
    faces = faces if complete.all() else faces[complete]
    exponent = exponent_for(rtol)
    n_max = last_order(faces["size"].max(initial=0.0), exponent)
    table = empty(n_max) if layered else np.empty(n_max + 1, _RATIOS)
    values = np.empty((4, len(faces)))
    _solve(faces, exponent, np.empty(1, _SPHERES), table, values)
    if not np.isfinite(values).all():
        values[:, ~np.isfinite(values).all(axis=0)] = np.nan
        report_nan(NO_WIDTH)
    if len(faces) < len(complete):
        found, values = values, np.full((4, len(complete)), np.nan)
        values[:, complete] = found
    return Efficiencies(*values.reshape(4, *shape))
