"""What a particle does to each order: the one place where the Mie coefficients come from.

Beyond the particle the solution that is regular at the centre is ψ − a_n ξ (electric orders) or
ψ − b_n ξ (magnetic ones). `crossing` gives t = a_n ξ/ψ on the surface, and the power absorbed over
|ψ|². With W = xψ′/ψ − xξ′/ξ, the Wronskian says that ψξ = −ix/W, and so

    a_n ξ² = −ix t/W,        (Re a_n − |a_n|²) |ξ|² = power · x²/|W|².

Neither grows faster than a power of n.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.sphere import crossing
from sphstudy._kernels.sphere.crossing import (
    LOSS,
    MAGNETIC,
    REGULAR,
    T,
    cross_face,
    cross_shell,
    face_of,
    leave_local_core,
    leave_nonlocal_core,
    wronskian,
)
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.waves import (
    S_IN,
    S_OUT,
    S_START,
    SIDE,
    U_IN,
    U_OUT,
    U_START,
    N,
    copy_rows,
    fill_longitudinal,
    fill_ratio,
    fill_regular,
    fill_second,
)
from sphstudy._special.complexes import load, norm, reciprocal, scaled

#: The response to one order, with x = k1·R on the outer surface. Row 0 is not used.
ORDER = np.dtype(
    [
        ("electric", complex),  # a_n |ξ_n(x)|²
        ("magnetic", complex),  # b_n |ξ_n(x)|²
        ("electric_loss", float),  # (Re a_n − |a_n|²) |ξ_n(x)|²
        ("magnetic_loss", float),
        ("xi_ratio", float),  # |ξ_{n−1}(x) / ξ_n(x)|
        ("xi_inverse", float),  # 1 / |ξ_n(x)|, or 0 once that is below 1e-60
        ("xi_phase", complex),  # |ξ_n(x)| / ξ_n(x)
    ]
)


class Coefficient(NamedTuple):
    """Of one electric or magnetic order."""

    echo: complex  # a_n ξ²
    loss: float  # (Re a_n − |a_n|²) |ξ|²


def workspace(columns: int) -> Real:
    """A table for `respond`, with room for that many orders."""
    return np.zeros((crossing.ROWS, columns))


@inlined
def coefficient(t: complex, loss: float, x: float, w: complex) -> Coefficient:
    """From a solution on the outer side of the surface, where the Wronskian is `w`."""
    product = scaled(reciprocal(w), x)
    return Coefficient(t * complex(product.imag, -product.real), loss * norm(product))


@compiled
def outwards(
    faces: Records,
    count: int,
    layered: bool | None,
    nonlocal_core: bool | None,
    top: int,
    nodes: int,
    series: Real | None,
    table: Real,
    derivatives: Complex | None,
) -> None:
    """Take the regular solution from the centre to just beyond the first `count` faces.

    Row N already holds the orders of the tail. `derivatives`, if given, gets r f′/f just within
    each face; its axes are the face, the kind of order (electric, magnetic) and n.
    """
    for n in range(np.uint64(top)):
        table[N, n] = n + 1.0
    columns = top + nodes
    for j in range(count):
        record = faces[j]
        face, x = face_of(record), record.size
        s, z2 = complex(0, x), scaled(face.inner, x * x)
        beyond = x * x if layered is None else scaled(face.outer, x * x)
        if layered is not None:
            copy_rows(table, U_OUT, table, U_START, SIDE, columns if j else 0)
            s = faces[j + 1].s_start if j + 1 < len(faces) else s
        fill_regular(z2, beyond, scaled(face.contrast, x * x), top, nodes, series, table)
        fill_second(beyond, s, top, nodes, series, table, S_OUT)
        if layered is not None and j > 0:
            fill_second(z2, record.s_end, top, nodes, series, table, S_IN)
            fill_ratio(z2, record.span, record.ratio, S_START, S_IN, top, nodes, series, table)
            cross_shell(face.inner, faces[j - 1].size, x, columns, table, REGULAR)
        if derivatives is not None:
            _record(face, j, top, table, derivatives)
        if layered is not None and j > 0:
            cross_face(face, columns, table, REGULAR)
        elif nonlocal_core is None:
            leave_local_core(face, columns, table)
        else:
            fill_longitudinal(record.longitudinal, top, nodes, table)
            leave_nonlocal_core(record, columns, table)


@compiled
def _record(face: crossing.Face, j: int, top: int, table: Real, derivatives: Complex) -> None:
    for kind in range(2):
        for n in range(1, top + 1):
            z = (n + 1) - scaled(face.inner, face.size * face.size) * load(table, U_IN, n - 1)
            if j > 0:
                t = load(table, REGULAR + kind * MAGNETIC + T, n - 1)
                z = (z - t * (load(table, S_IN, n - 1) - n)) * reciprocal(1 - t)
            derivatives[j, kind, n] = z


@compiled
def tabulate(x: float, top: int, table: Real, orders: Records) -> None:
    """Fill `orders` from the regular solution that has reached the surface, at `x`."""
    s, inverse, phase = complex(0, x), 1.0, complex(math.sin(x), math.cos(x))
    for n in range(1, top + 1):
        row, j = orders[n], np.uint64(n - 1)
        ratio, s = (2 * n - 1) - s, load(table, S_OUT, j)  # x ξ_n/ξ_{n−1}
        size = math.sqrt(norm(ratio))
        row.xi_ratio = x / size
        row.xi_phase = phase = phase * complex(ratio.real / size, -ratio.imag / size)
        row.xi_inverse = inverse = inverse * row.xi_ratio if inverse > 1e-60 else 0.0
        w = wronskian(float(n), complex(x * x), load(table, U_OUT, j), s)
        a = coefficient(load(table, REGULAR + T, j), table[REGULAR + LOSS, j], x, w)
        b = coefficient(
            load(table, REGULAR + MAGNETIC + T, j), table[REGULAR + MAGNETIC + LOSS, j], x, w
        )
        row.electric, row.electric_loss = a.echo * (phase * phase), a.loss
        row.magnetic, row.magnetic_loss = b.echo * (phase * phase), b.loss


@compiled
def respond(
    faces: Records,
    layered: bool | None,
    top: int,
    table: Real,
    orders: Records,
) -> None:
    """Fill rows 1 to `top` of `orders` for the particle with these `faces`, which `is_complete`."""
    outwards(faces, len(faces), layered, layered, top, 0, None, table, None)
    tabulate(faces[-1].size, top, table, orders)


def response(packed: Packed, row: int, top: int) -> Records:
    """Orders 0 (not used) to `top` of one particle, as records of type ORDER."""
    orders = np.zeros(top + 1, ORDER)
    respond(packed.faces[row], packed.layered, top, workspace(top), orders)
    return orders
