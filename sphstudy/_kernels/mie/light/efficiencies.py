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
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import flat
from sphstudy._kernels.mie.crossing import Face, local_core, wronskian
from sphstudy._kernels.mie.faces import Records, is_complete, pack
from sphstudy._kernels.mie.light.series import NO_WIDTH
from sphstudy._kernels.mie.light.truncation import exponent_for
from sphstudy._kernels.mie.response import ORDER, coefficient, respond, workspace
from sphstudy._kernels.particle import Particle
from sphstudy._notices import report_nan
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import last_order, starting_order, step_down, step_up

#: Spheres side by side. Each quantity has that many columns, at an offset that the compiler knows.
_LANES = 64
#: Row n of the table holds u_n(z), u_n(x) and their difference, and then a_n, b_n and their loss.
_U_IN, _U_OUT, _CHANGE, _WIDTH = _A, _B, _LOSS, _ = range(0, 4 * _LANES, _LANES)
#: The running values start like a row of the table, or with the sums. The spheres follow.
_RATES, _BACK, _FORWARD = _U_IN, _U_OUT, _CHANGE
_S, _SCALE, _SIZE, _EPSILON, _CONTRAST, _TOTAL, _RUNNING = range(_WIDTH, 10 * _LANES, _LANES)

#: Up to this |z| it is not worth asking how far absorption shortens the recurrence.
_MODEST = 100.0


class Efficiencies(NamedTuple):
    scattering: Real
    absorption: Real
    backscattering: Real
    asymmetry: Real  # g, and 0 where nothing is scattered


@compiled
def _bare(faces: Records, top: int, running: Complex, table: Complex) -> None:
    """Fill the table for bare spheres, by the steps of `respond`."""
    count, start, largest = min(len(faces), _LANES), 0, 0.0
    for j in range(count):
        face = faces[j, 0]
        running[_U_IN + j] = running[_U_OUT + j] = running[_CHANGE + j] = 0j
        running[_S + j], running[_SCALE + j] = complex(0, face.size), 1 + 0j
        running[_SIZE + j], running[_EPSILON + j] = complex(face.size, 1 / face.size), face.inner
        running[_CONTRAST + j], running[_TOTAL + j] = face.contrast, face.total
        z2 = scaled(face.inner, face.size * face.size)
        if norm(z2) > _MODEST**4:
            start = max(start, starting_order(top, np.sqrt(z2)))
        else:
            largest = max(largest, norm(z2), face.size**4)
    for n in range(max(start, starting_order(top, complex(largest**0.25))), 0, -1):
        row = table[min(n, top)]
        for j in range(count):
            x2 = running[_SIZE + j].real * running[_SIZE + j].real
            z2, step = scaled(running[_EPSILON + j], x2), scaled(running[_CONTRAST + j], x2)
            u_in, u_out, change = running[_U_IN + j], running[_U_OUT + j], running[_CHANGE + j]
            u_in, u_out, change = step_down(float(n), z2, complex(x2), step, u_in, u_out, change)
            running[_U_IN + j], running[_U_OUT + j], running[_CHANGE + j] = u_in, u_out, change
            row[_U_IN + j], row[_U_OUT + j], row[_CHANGE + j] = u_in, u_out, change
    for n in range(1, top + 1):
        row, order = table[n], float(n)
        for j in range(count):
            x, u_in, u_out = running[_SIZE + j].real, row[_U_IN + j], row[_U_OUT + j]
            face = Face(
                x, running[_EPSILON + j], 1 + 0j, running[_CONTRAST + j], running[_TOTAL + j]
            )
            running[_S + j] = s = step_up(order, complex(x * x), running[_S + j])
            running[_SCALE + j] = scale = running[_SCALE + j] * scaled(s, running[_SIZE + j].imag)
            w = wronskian(order, complex(x * x), u_out, s)
            electric = local_core(order, False, face, u_in, u_out, row[_CHANGE + j], s)
            magnetic = local_core(order, True, face, u_in, u_out, row[_CHANGE + j], s)
            a = coefficient(electric.t, electric.loss, x, w)
            b = coefficient(magnetic.t, magnetic.loss, x, w)
            row[_A + j], row[_B + j] = a.echo * (scale * scale), b.echo * (scale * scale)
            row[_LOSS + j] = (a.loss + b.loss) * norm(scale)


@compiled
def _layered(faces: Records, top: int, work: Complex, orders: Records, table: Complex) -> None:
    """Fill the table for any particles."""
    for j in range(len(faces)):
        respond(faces[j], True, top, work, orders)
        for n in range(1, top + 1):
            order, scale = orders[n], orders[n].escape * orders[n].escape
            table[n, _A + j] = scaled(order.electric, scale)
            table[n, _B + j] = scaled(order.magnetic, scale)
            table[n, _LOSS + j] = (order.electric_loss + order.magnetic_loss) * scale


@inlined
def _dot(a: complex, b: complex) -> float:
    """Re(a b*)."""
    return a.real * b.real + a.imag * b.imag


@compiled
def _add_up(count: int, top: int, table: Complex, sums: Complex) -> None:
    """The sums of scattering and absorption (as one number), backscattering and g·Q_sca."""
    for j in range(_WIDTH):
        sums[j] = 0j
    for n in range(1, top + 1):
        row, below, weight = table[n], table[n - 1], 2.0 * n + 1
        signed, neighbours = weight if n % 2 else -weight, n - 1 / n
        for j in range(min(count, _LANES)):
            a, b = row[_A + j], row[_B + j]
            sums[_RATES + j] += scaled(complex(norm(a) + norm(b), row[_LOSS + j].real), weight)
            sums[_BACK + j] += scaled(a - b, signed)
            forward = neighbours * (_dot(a, below[_A + j]) + _dot(b, below[_B + j]))
            sums[_FORWARD + j] += forward + weight / (n * (n + 1.0)) * _dot(a, b)


@compiled
def _solve(
    faces: Records,
    exponent: float,
    table: Complex,
    running: Complex,
    bare: bool | None,
    work: tuple[Complex, Records] | None,
    out: Real,
) -> None:
    """Either `bare` or the `work` space of `respond` is None, and its branch is not compiled."""
    for first in range(0, len(faces), _LANES):
        batch, largest = faces[first : first + _LANES], 0.0
        for j in range(len(batch)):
            largest = max(largest, batch[j, -1].size)
        top = last_order(largest, exponent)
        if work is not None:
            _layered(batch, top, work[0], work[1], table)
        if bare is not None:
            _bare(batch, top, running, table)
        _add_up(len(batch), top, table, running)
        for j in range(len(batch)):
            rates, scale = running[_RATES + j], 2 / (batch[j, -1].size * batch[j, -1].size)
            out[0, first + j], out[1, first + j] = scale * rates.real, scale * rates.imag
            out[2, first + j] = scale / 2 * norm(running[_BACK + j])
            out[3, first + j] = 2 * running[_FORWARD + j].real / rates.real if rates.real else 0.0


def efficiencies(wavelength: Real, medium: Real, particle: Particle, rtol: float) -> Efficiencies:
    """For a block of particles. A point with a NaN argument is NaN."""
    shape = np.broadcast_shapes(*(a.shape for a in (wavelength, medium, *particle.arrays)))
    faces, layered = pack(wavelength, medium, particle, lambda array: flat(array, shape))
    complete = is_complete(faces)
    faces = faces if complete.all() else faces[complete]
    exponent = exponent_for(rtol)
    size = last_order(faces["size"].max(initial=0.0), exponent) + 1
    branch = (None, (workspace(size), np.empty(size, ORDER))) if layered else (True, None)
    values, running = np.empty((4, len(faces))), np.empty(_RUNNING, complex)
    _solve(faces, exponent, np.zeros((size, _WIDTH), complex), running, *branch, values)
    if not np.isfinite(values).all():
        values[:, ~np.isfinite(values).all(axis=0)] = np.nan
        report_nan(NO_WIDTH)
    if len(faces) < len(complete):
        found, values = values, np.full((4, len(complete)), np.nan)
        values[:, complete] = found
    return Efficiencies(*values.reshape(4, *shape))
