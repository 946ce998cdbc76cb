"""Cross sections over πR², with x = k1·R (Bohren and Huffman, chapter 4).

    Q_sca = 2/x² Σ (2n+1)(|a_n|² + |b_n|²)          Q_back = 1/x² |Σ (2n+1)(−1)^n (a_n − b_n)|²
    Q_abs = 2/x² Σ (2n+1)(Re a_n − |a_n|² + Re b_n − |b_n|²)
    g Q_sca = 4/x² Σ Re[(n²−1)/n (a_{n−1} a_n* + b_{n−1} b_n*) + (2n+1)/(n(n+1)) a_n b_n*]

Extinction is Q_sca + Q_abs, so nothing is subtracted. No sum feels a phase common to all orders.
A small sphere has too few orders to fill the processor's vectors, so spheres go side by side.
"""

from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axes import flat
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.crossing import Face, local_core, wronskian
from sphstudy._kernels.sphere.faces import Packed, Records, is_complete, pack
from sphstudy._kernels.sphere.light.lanes import LANES, get, put, slots
from sphstudy._kernels.sphere.light.series import NO_WIDTH
from sphstudy._kernels.sphere.light.truncation import exponent_for
from sphstudy._kernels.sphere.response import ORDER, coefficient, respond, workspace
from sphstudy._notices import report_nan
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import last_order, recurrence_start, step_down, step_up

#: Row n of the table holds u_n(z), u_n(x) and their difference, and then a_n, b_n and their loss.
_U_IN, _U_OUT, _CHANGE, _ROW = _A, _B, _LOSS, _ = slots(3)
#: The work area starts like such a row, or with the sums. Then come s_n, 1/ξ_n and the spheres.
_RATES, _BACK, _FORWARD, _S, _SCALE, _SIZE, _EPSILON, _CONTRAST, _TOTAL, _AREA = slots(9)

#: Up to this |z| it is not worth asking how far absorption shortens the recurrence.
_MODEST = 100.0


class Efficiencies(NamedTuple):
    scattering: Real
    absorption: Real
    backscattering: Real
    asymmetry: Real  # g, and 0 where nothing is scattered


@inlined
def _put_three(area: Real, lane: int, first: complex, second: complex, third: complex) -> None:
    put(area, _A + lane, first)
    put(area, _B + lane, second)
    put(area, _LOSS + lane, third)


@compiled
def _recur_down(faces: Records, top: int, area: Real, table: Real) -> None:
    """Put bare spheres into the lanes, and their u_n into the table."""
    count, start, largest = min(len(faces), LANES), top, 0.0
    for j in range(count):
        face = faces[j, 0]
        _put_three(area, j, 0j, 0j, 0j)
        put(area, _S + j, complex(0, face.size))
        put(area, _SCALE + j, 1 + 0j)
        put(area, _SIZE + j, complex(face.size, 1 / face.size))
        put(area, _EPSILON + j, face.inner)
        put(area, _CONTRAST + j, face.contrast)
        put(area, _TOTAL + j, face.total)
        x2 = face.size * face.size
        z2 = scaled(face.inner, x2)
        if norm(z2) > _MODEST**4:
            start = max(start, recurrence_start(top, z2))
        else:
            largest = max(largest, norm(z2))
        largest = max(largest, x2 * x2)
    # Past |z|, an order's u_n may be off by as much as the order itself is weak.
    for n in range(max(start, last_order(largest**0.25, 50.0)), 0, -1):
        row = table[min(n, top)]
        for j in range(count):
            x2 = area[_SIZE + j] * area[_SIZE + j]
            z2, step = scaled(get(area, _EPSILON + j), x2), scaled(get(area, _CONTRAST + j), x2)
            u_in, u_out = get(area, _U_IN + j), get(area, _U_OUT + j)
            new = step_down(float(n), z2, complex(x2), step, u_in, u_out, get(area, _CHANGE + j))
            _put_three(area, j, new[0], new[1], new[2])
            _put_three(row, j, new[0], new[1], new[2])


@compiled
def _recur_up(count: int, top: int, area: Real, table: Real) -> None:
    """Replace them by the coefficients, through the steps that `respond` takes."""
    for n in range(1, top + 1):
        row, order = table[n], float(n)
        for j in range(min(count, LANES)):
            x, inverse = area[_SIZE + j], area[_SIZE + LANES + j]
            u_in, u_out, change = get(row, _U_IN + j), get(row, _U_OUT + j), get(row, _CHANGE + j)
            epsilon, contrast = get(area, _EPSILON + j), get(area, _CONTRAST + j)
            face = Face(x, epsilon, 1 + 0j, contrast, get(area, _TOTAL + j))
            s = step_up(order, complex(x * x), get(area, _S + j))
            scale = get(area, _SCALE + j) * scaled(s, inverse)
            put(area, _S + j, s)
            put(area, _SCALE + j, scale)
            w = wronskian(order, complex(x * x), u_out, s)
            electric = local_core(order, False, face, u_in, u_out, change, s)
            magnetic = local_core(order, True, face, u_in, u_out, change, s)
            a = coefficient(electric.t, electric.loss, x, w)
            b = coefficient(magnetic.t, magnetic.loss, x, w)
            square, loss = scale * scale, complex((a.loss + b.loss) * norm(scale))
            _put_three(row, j, a.echo * square, b.echo * square, loss)


@compiled
def _layered(faces: Records, top: int, work: Real, orders: Records, table: Real) -> None:
    """Fill the table with the coefficients of any particles."""
    for j in range(len(faces)):
        respond(faces[j], True, top, work, orders)
        for n in range(1, top + 1):
            order, scale = orders[n], orders[n].xi_inverse * orders[n].xi_inverse
            a, b = scaled(order.electric, scale), scaled(order.magnetic, scale)
            loss = (order.electric_loss + order.magnetic_loss) * scale
            _put_three(table[n], j, a, b, complex(loss))


@inlined
def _dot(a: complex, b: complex) -> float:
    """Re(a b*)."""
    return a.real * b.real + a.imag * b.imag


@compiled
def _add_up(count: int, top: int, area: Real, table: Real) -> None:
    """The sums of scattering and absorption (as one number), backscattering and g·Q_sca."""
    for j in range(_ROW):
        area[j] = 0.0
    for n in range(1, top + 1):
        row, below, weight = table[n], table[n - 1], 2.0 * n + 1
        signed, along, across = weight if n & 1 else -weight, n - 1 / n, weight / (n * (n + 1.0))
        for j in range(min(count, LANES)):
            a, b = get(row, _A + j), get(row, _B + j)
            rates = scaled(complex(norm(a) + norm(b), row[_LOSS + j]), weight)
            put(area, _RATES + j, get(area, _RATES + j) + rates)
            put(area, _BACK + j, get(area, _BACK + j) + scaled(a - b, signed))
            neighbours = _dot(a, get(below, _A + j)) + _dot(b, get(below, _B + j))
            area[_FORWARD + j] += along * neighbours + across * _dot(a, b)


@compiled
def _solve(
    faces: Records,
    exponent: float,
    area: Real,
    table: Real,
    bare: bool | None,
    work: tuple[Real, Records] | None,
    out: Real,
) -> None:
    """Either `bare` or the `work` space of `respond` is None, and its branch is not compiled."""
    for first in range(0, len(faces), LANES):
        batch, largest = faces[first : first + LANES], 0.0
        for j in range(len(batch)):
            largest = max(largest, batch[j, -1].size)
        top = last_order(largest, exponent)
        if work is not None:
            _layered(batch, top, work[0], work[1], table)
        if bare is not None:
            _recur_down(batch, top, area, table)
            _recur_up(len(batch), top, area, table)
        _add_up(len(batch), top, area, table)
        for j in range(len(batch)):
            rates, scale = get(area, _RATES + j), 2 / (batch[j, -1].size * batch[j, -1].size)
            out[0, first + j], out[1, first + j] = scale * rates.real, scale * rates.imag
            out[2, first + j] = scale / 2 * norm(get(area, _BACK + j))
            out[3, first + j] = 2 * area[_FORWARD + j] / rates.real if rates.real else 0.0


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
    size = last_order(faces["size"].max(initial=0.0), exponent) + 1
    bare, work = (None, (workspace(size), np.empty(size, ORDER))) if layered else (True, None)
    values = np.empty((4, len(faces)))
    _solve(faces, exponent, np.empty(_AREA), np.zeros((size, _ROW)), bare, work, values)
    if not np.isfinite(values).all():
        values[:, ~np.isfinite(values).all(axis=0)] = np.nan
        report_nan(NO_WIDTH)
    if len(faces) < len(complete):
        found, values = values, np.full((4, len(complete)), np.nan)
        values[:, complete] = found
    return Efficiencies(*values.reshape(4, *shape))
