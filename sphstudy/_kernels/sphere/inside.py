"""Rates of emitters within a transparent layer.

The regular solution ψ − αξ comes out to the emitter, and the outgoing one ξ − γψ comes in to it.
There `crossing` gives t = αξ/ψ and τ = γψ/ξ, and at y = k·r the echo of an order is

    S = ψξ (2tτ − t − τ)/(1 − tτ),        y²S′ = ψξ (2tτPX − tX² − τP²)/(1 − tτ),

with ψξ = −iy/(P − X). Each solution brings the power that is lost on its side, and the other
solution's value at the emitter says how strongly it is driven. So the rates are sums of positive
terms, as they are outside.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere import response, tail
from sphstudy._kernels.sphere.crossing import (
    BOTH,
    ESCAPE,
    LOSS,
    MAGNETIC,
    OUTGOING,
    REGULAR,
    T,
    cross_face,
    cross_shell,
    face_of,
)
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.response import outwards
from sphstudy._kernels.sphere.tail import Extent, halve_rough_panels, lay_panels, place_nodes
from sphstudy._kernels.sphere.waves import (
    S_IN,
    S_OUT,
    S_START,
    SIDE,
    U_IN,
    U_OUT,
    U_START,
    WEIGHT,
    N,
    copy_rows,
    fill_ratio,
    fill_regular,
    fill_second,
)
from sphstudy._special.complexes import load, norm, reciprocal, scaled

#: Rows of `walls`: u, s and the solution at the layer's inner face, then the same at its outer one.
_INNER, _OUTER, _WALL_ROWS = 0, SIDE + BOTH, 2 * (SIDE + BOTH)


class Host(NamedTuple):
    """For each particle, the layer that holds emitters, and their places in it."""

    inner: NDArray[np.int64]  # The face within it, or −1 if it holds the centre
    outer: NDArray[np.int64]
    above: Real  # [particle, emitter]: ln(r / that of the inner face); infinite without one
    below: Real  # ln(that of the outer face / r); NaN where there is no emitter


@compiled
def _inwards(faces: Records, stop: int, top: int, nodes: int, series: Real, table: Real) -> None:
    """Take the outgoing solution from the medium to just within face `stop`."""
    columns = top + nodes
    for j in range(len(faces) - 1, stop - 1, -1):
        face, is_last = faces[j], j == len(faces) - 1
        x, beyond = face.size, faces[min(j + 1, len(faces) - 1)]
        copy_rows(table, U_IN, table, U_START, SIDE, columns)
        z2_in, z2_out = scaled(face.inner, x * x), scaled(face.outer, x * x)
        fill_regular(z2_in, z2_out, scaled(face.contrast, x * x), top, nodes, series, table)
        s = complex(0, x) if is_last else beyond.s_start
        fill_second(z2_out, s, top, nodes, series, table, S_OUT)
        if is_last:
            for n in range(columns):
                for part in range(BOTH):  # 1/|ξ|² escapes, and nothing has come back yet.
                    escapes = part % MAGNETIC == ESCAPE
                    table[OUTGOING + part, n] = table[S_OUT + 1, n] / x if escapes else 0.0
        else:
            z2, span = scaled(face.outer, beyond.size * beyond.size), beyond.span
            fill_ratio(z2, span, beyond.ratio, S_OUT, S_START, top, nodes, series, table)
            cross_shell(face.outer, beyond.size, x, columns, table, OUTGOING)
        s = face.s_end if j else complex(0, math.sqrt(face.inner.real) * x)
        fill_second(z2_in, s, top, nodes, series, table, S_IN)
        cross_face(face_of(face), columns, table, OUTGOING)


@compiled
def _meet(
    face: np.void,
    above: float,
    below: float,
    top: int,
    nodes: int,
    series: Real,
    walls: Real,
    table: Real,
) -> float:
    """Bring both solutions from the `walls` to the emitter, within `face`. Returns its k1·r."""
    epsilon, x, columns = face["inner"], face["size"] * math.exp(-below), top + nodes
    y, y2 = math.sqrt(epsilon.real) * x, scaled(epsilon, x * x)
    fill_regular(y2, y2, 0j, top, nodes, series, table)
    fill_second(y2, complex(0, y), top, nodes, series, table, S_IN)
    copy_rows(table, U_IN, table, U_OUT, SIDE, columns)
    for wall, solution, span in ((_INNER, REGULAR, -above), (_OUTER, OUTGOING, below)):
        copy_rows(walls, wall, table, U_START, SIDE, columns)
        copy_rows(walls, wall + SIDE, table, solution, BOTH, columns)
        if span > -math.inf:
            start, path = x * math.exp(span), y * math.fabs(math.expm1(span))
            first, last = (S_START, S_IN) if span < 0 else (S_IN, S_START)
            z2 = scaled(epsilon, max(x, start) * max(x, start))
            ratio = complex(math.cos(path), math.sin(path))
            fill_ratio(z2, math.fabs(span), ratio, first, last, top, nodes, series, table)
            cross_shell(epsilon, start, x, columns, table, solution)
    return x


@compiled
def _add_orders(
    epsilon: float,
    x: float,
    kind: int,
    is_radial: bool,
    top: int,
    nodes: int,
    series: Real,
    table: Real,
    rates: Real,
) -> None:
    """Add one `kind` of order to `rates`: the dipole's own kind if `is_radial`, else the other."""
    y2, regular, outgoing = epsilon * x * x, REGULAR + kind, OUTGOING + kind
    y, unit = math.sqrt(y2), math.sqrt(epsilon if kind == 0 else 1 / epsilon)  # 1/the power of ξ
    for j in range(top + nodes):
        n, t, tau = table[N, j], load(table, regular + T, j), load(table, outgoing + T, j)
        p, h = (n + 1) - scaled(load(table, U_IN, j), y2), load(table, S_IN, j) - n
        weight = 0.75 * (2 * n + 1) / (y2 * y2) * (series[WEIGHT, j - top] if j >= top else 1.0)
        common = complex(0, -y) * reciprocal((p - h) * (1 - t * tau))
        for axis in range(0 if is_radial else 1, 2):
            psi, xi, share = 1 + 0j, 1 + 0j, weight * (y2 if axis else 2 * n * (n + 1))
            if is_radial and axis:
                psi, xi, share = p, h, weight
            down, up = psi - t * xi, xi - tau * psi
            power = share * unit * norm(common)
            rates[0, axis] += power * norm(down) * table[outgoing + ESCAPE, j]
            rates[1, axis] += power * norm(down) * table[outgoing + LOSS, j]
            rates[1, axis] += power * norm(up) * table[regular + LOSS, j]
            rates[2, axis] -= 0.5 * share * (common * (t * xi * up + tau * psi * down)).imag


@compiled
def _solve(
    faces: Records,
    layered: bool | None,
    nonlocal_core: bool | None,
    host: Host,
    extent: Extent,
    magnetic: bool,
    work: tuple[NDArray[np.int64], Real, Real, Real],
    rates: Real,
) -> None:
    levels, series, table, walls = work
    for i in range(len(faces)):
        top, row, nodes, panels = extent.top[i], faces[i], 0, -1
        # The poles are those of the whole particle, wherever the emitter is.
        wanted = lay_panels(top, extent.last[i], levels) if top else -1
        while wanted > panels:
            panels, nodes = wanted, place_nodes(top, wanted, levels, series, table)
            outwards(row, len(row), layered, nonlocal_core, top, nodes, series, table, None)
            wanted = halve_rough_panels(top, panels, levels, table)
        if top == 0 or wanted < panels:
            continue
        columns, face = top + nodes, row[host.outer[i]]
        if host.inner[i] >= 0:
            outwards(
                row, host.inner[i] + 1, layered, nonlocal_core, top, nodes, series, table, None
            )
        else:
            for j in range(columns):  # Nothing comes back from the centre.
                for part in range(BOTH):
                    table[REGULAR + part, j] = 0.0
        copy_rows(table, U_OUT, walls, _INNER, SIDE, columns)
        copy_rows(table, REGULAR, walls, _INNER + SIDE, BOTH, columns)
        _inwards(row, host.outer[i], top, nodes, series, table)
        copy_rows(table, U_IN, walls, _OUTER, SIDE, columns)
        copy_rows(table, OUTGOING, walls, _OUTER + SIDE, BOTH, columns)
        for j in range(host.below.shape[1]):
            if host.below[i, j] > 0:
                x = _meet(
                    face, host.above[i, j], host.below[i, j], top, nodes, series, walls, table
                )
                for kind in (0, MAGNETIC):
                    own = (kind == MAGNETIC) == magnetic
                    _add_orders(
                        face.inner.real, x, kind, own, top, nodes, series, table, rates[i, j]
                    )


def solve(packed: Packed, host: Host, extent: Extent, magnetic: bool) -> Real:
    """Rates on the axes of `outside.Outcome.rates`, over Γ0 in the host's own material."""
    levels, series = tail.workspace(packed.faces.shape[1])
    table = response.workspace(int(extent.top.max()) + series.shape[1])
    walls = np.empty((_WALL_ROWS, table.shape[1]))
    rates = np.zeros((*host.below.shape, 3, 2))
    _solve(*packed, host, extent, magnetic, (levels, series, table, walls), rates)
    rates[~rates.any(axis=(2, 3))] = np.nan
    return rates.transpose(2, 3, 0, 1)
