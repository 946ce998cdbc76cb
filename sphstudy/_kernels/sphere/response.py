"""A particle's T-matrix: the one place where the Mie coefficients come from.

Beyond the particle the solution that is regular at the centre is ψ − a_n ξ (electric orders) or
ψ − b_n ξ (magnetic ones), with the a_n and b_n of Bohren and Huffman, (4.56) and (4.57). `crossing`
gives t = a_n ξ/ψ on the surface, and the power absorbed over |ψ|². With W = xψ′/ψ − xξ′/ξ, the
Wronskian says that ψξ = −ix/W, and so

    a_n ξ² = −ix t/W,        (Re a_n − |a_n|²) |ξ|² = power · x²/|W|².

Neither grows faster than a power of n.
"""

import math

import numpy as np

from sphstudy._jit import borrowing, by_field, compiled, inlined
from sphstudy._kernels.sphere.crossing import (
    cross_face,
    cross_shell,
    face_of,
    leave_local_core,
    leave_nonlocal_core,
    wronskian,
)
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.table import (
    blocks_for,
    empty,
    fill_longitudinal,
    fill_ratio,
    fill_sides,
    locate,
)
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import clear, copy, load, store
from sphstudy._special.smooth_sums import NODES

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


@compiled
def _cross_bare(
    faces: Records, j: int, n_max: int, blocks: range, table: Records, panels: Records | None
) -> None:
    face, x2 = face_of(faces[j]), faces[j].size * faces[j].size
    z2, step, s = scaled(face.inner, x2), scaled(face.contrast, x2), complex(0, face.size)
    fill_sides(z2, x2, step, None, s, n_max, blocks, table, panels)
    for b in blocks:
        leave_local_core(face, table[b])


@compiled
def _cross_layered(
    faces: Records, j: int, n_max: int, blocks: range, table: Records, panels: Records | None
) -> None:
    here, face, x2 = faces[j], face_of(faces[j]), faces[j].size * faces[j].size
    z2, beyond, step = scaled(face.inner, x2), scaled(face.outer, x2), scaled(face.contrast, x2)
    s = faces[j + 1].s_start if j + 1 < len(faces) else complex(0, face.size)
    for b in blocks:
        copy(table[b].outer, table[b].start)
    fill_sides(z2, beyond, step, here.s_end, s, n_max, blocks, table, panels)
    if j > 0:
        fill_ratio(z2, here.span, here.ratio, False, n_max, blocks, table, panels)
        for b in blocks:
            cross_shell(face.inner, faces[j - 1].size, face.size, table[b], False)
            cross_face(face, table[b], False)
    elif norm(here.coupling) + norm(here.d_perp) + norm(here.d_par) > 0:
        fill_longitudinal(here.longitudinal, n_max, blocks, table)
        for b in blocks:
            leave_nonlocal_core(here, table[b])
    else:
        for b in blocks:
            leave_local_core(face, table[b])


#: Take the regular solution to just beyond interface `j`, from the one before it or the centre.
cross = by_field("span", _cross_layered, _cross_bare)


@compiled
def outwards(
    faces: Records, count: int, n_max: int, blocks: range, table: Records, panels: Records | None
) -> None:
    """Take the regular solution from the centre to just beyond the first `count` interfaces."""
    for j in range(count):
        cross(faces, j, n_max, blocks, table, panels)


@inlined
def entry(t: complex, absorbed: float, x: float, w: complex) -> tuple[complex, float]:
    """a_n ξ² and its loss, from a solution just beyond the surface, where the Wronskian is `w`."""
    product = scaled(reciprocal(w), x)
    return t * complex(product.imag, -product.real), absorbed * norm(product)


@compiled
def fill_t_matrix(x: float, n_max: int, stop: int, table: Records) -> None:
    """For the blocks before `stop`, whose regular solution has reached the surface, at `x`."""
    for b in range(stop):
        block, own, other = table[b], table[b].regular.electric, table[b].regular.magnetic
        clear(block.xi_inverse)
        for j in range(NODES):
            s = load(block.outer.s, j)
            w = wronskian(block.n[j], complex(x * x), load(block.outer.u, j), s)
            a, block.electric.loss[j] = entry(load(own.t, j), own.absorbed[j], x, w)
            store(block.electric.value, j, a)
            a, block.magnetic.loss[j] = entry(load(other.t, j), other.absorbed[j], x, w)
            store(block.magnetic.value, j, a)
            # Over the rounded x² that is in s, or that rounding would be raised to the power n.
            store(block.xi_ratio, j, complex(s.real * x / (x * x), s.imag * x / (x * x)))
    inverse = complex(math.sin(x), math.cos(x))
    for n in range(1, n_max + 1):
        b, j = locate(n)
        inverse *= load(table[b].xi_ratio, j)
        if norm(inverse) < 1e-120:
            break
        store(table[b].xi_inverse, j, inverse)


@compiled
def tabulate(x: float, n_max: int, table: Records, orders: Records) -> None:
    """Fill rows 1 to `n_max` of `orders` from the regular solution on the surface."""
    fill_t_matrix(x, n_max, blocks_for(n_max), table)
    phase = complex(math.sin(x), math.cos(x))
    for n in range(1, n_max + 1):
        b, j = locate(n)
        row, block, ratio = orders[n], table[b], load(table[b].xi_ratio, j)
        row.xi_ratio = size = math.sqrt(norm(ratio))
        row.xi_phase = phase = phase * complex(ratio.real / size, ratio.imag / size)
        row.xi_inverse = math.sqrt(norm(load(block.xi_inverse, j)))
        row.electric = load(block.electric.value, j) * (phase * phase)
        row.magnetic = load(block.magnetic.value, j) * (phase * phase)
        row.electric_loss, row.magnetic_loss = block.electric.loss[j], block.magnetic.loss[j]


@borrowing
def _respond(faces: Records, n_max: int, table: Records, orders: Records) -> None:
    for i in range(len(faces)):
        outwards(faces[i], faces.shape[1], n_max, range(blocks_for(n_max)), table, None)
        tabulate(faces[i, -1].size, n_max, table, orders[i])


def responses(faces: Records, n_max: int) -> Records:
    """Records of type ORDER on [particle, order from 0], where each particle `is_complete`."""
    orders = np.zeros((len(faces), n_max + 1), ORDER)
    _respond(faces, n_max, empty(n_max), orders)
    return orders


def response(packed: Packed, row: int, n_max: int) -> Records:
    """The same for one particle, up to the order `n_max`."""
    return responses(packed.faces[row][None], n_max)[0]
