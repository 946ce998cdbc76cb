"""Rates of emitters within a transparent layer.

The regular solution ψ − αξ comes out to the emitter, and the outgoing one ξ − γψ comes in to it.
There `crossing` gives t = αξ/ψ and τ = γψ/ξ, and at y = k·r the scattered field of an order is

    S = ψξ (2tτ − t − τ)/(1 − tτ),        y²S′ = ψξ (2tτPX − tX² − τP²)/(1 − tτ),

with ψξ = −iy/(P − X). Each solution brings the power that is lost on its side, and the other
solution's value at the emitter says how strongly it is driven. So the rates are sums of positive
terms, as they are outside. Moroz (Ann. Phys. 315, 352, 2005) has the same Green's function.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import borrowing, compiled, compiled_sum, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.crossing import cross_face, cross_shell, face_of
from sphstudy._kernels.sphere.faces import Packed, Records
from sphstudy._kernels.sphere.response import outwards
from sphstudy._kernels.sphere.table import blocks_for, fill_ratio, fill_sides
from sphstudy._kernels.sphere.tail import Extent, lay_panels, workspace
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import Record, clear, copy, load
from sphstudy._special.smooth_sums import NODES


class Host(NamedTuple):
    """For each particle, the layer that holds emitters, and their places in it."""

    inner: NDArray[np.int64]  # The interface within it, or −1 if it holds the centre
    outer: NDArray[np.int64]
    above: Real  # [particle, emitter]: ln(r / that of the inner interface); infinite without one
    below: Real  # ln(that of the outer interface / r); NaN where there is no emitter


@compiled
def _cross_shell(
    epsilon: complex, start: float, end: float, inwards: bool, blocks: range, table: Records
) -> None:
    for b in blocks:
        if inwards:  # With a constant direction, each loop vectorises.
            cross_shell(epsilon, start, end, table[b], True)
        else:
            cross_shell(epsilon, start, end, table[b], False)


@compiled
def _inwards(
    faces: Records, stop: int, n_max: int, blocks: range, table: Records, panels: Records
) -> None:
    """Take the outgoing solution from the medium to just within interface `stop`."""
    for j in range(len(faces) - 1, stop - 1, -1):
        face, is_last = faces[j], j == len(faces) - 1
        x, beyond = face.size, faces[j if is_last else j + 1]
        for b in blocks:
            copy(table[b].inner, table[b].start)
        z2_in, z2_out = scaled(face.inner, x * x), scaled(face.outer, x * x)
        s_in = face.s_end if j else complex(0, math.sqrt(face.inner.real) * x)
        s_out, step = complex(0, x) if is_last else beyond.s_start, scaled(face.contrast, x * x)
        fill_sides(z2_in, z2_out, step, s_in, s_out, n_max, blocks, table, panels)
        if is_last:
            for b in blocks:  # 1/|ξ|² is radiated, and nothing has come back yet.
                outgoing = table[b].outgoing
                clear(outgoing)
                for k in range(NODES):
                    outgoing.electric.radiated[k] = table[b].outer.s.imag[k] / x
                copy(outgoing.electric, outgoing.magnetic)
        else:
            z2 = scaled(face.outer, beyond.size * beyond.size)
            fill_ratio(z2, beyond.span, beyond.ratio, True, n_max, blocks, table, panels)
            _cross_shell(face.outer, beyond.size, x, True, blocks, table)
        for b in blocks:
            cross_face(face_of(face), table[b], True)


@compiled
def _meet(
    epsilon: complex,
    x: float,
    above: float,
    below: float,
    n_max: int,
    blocks: range,
    walls: Records,
    table: Records,
    panels: Records,
) -> None:
    """Bring both solutions from the `walls` of the layer to the emitter, at k1·r = `x`."""
    y, y2 = math.sqrt(epsilon.real) * x, scaled(epsilon, x * x)
    fill_sides(y2, y2, 0j, complex(0, y), complex(0, y), n_max, blocks, table, panels)
    for b in blocks:
        copy(walls[b].regular, table[b].regular)
        copy(walls[b].outgoing, table[b].outgoing)
    for inwards, span in ((False, above), (True, below)):
        if span < math.inf:
            for b in blocks:
                copy(walls[b].inner if inwards else walls[b].outer, table[b].start)
            power = span if inwards else -span
            start, path = x * math.exp(power), y * math.fabs(math.expm1(power))
            z2 = scaled(epsilon, start * start) if inwards else y2
            ratio = complex(math.cos(path), math.sin(path))
            fill_ratio(z2, span, ratio, inwards, n_max, blocks, table, panels)
            _cross_shell(epsilon, start, x, inwards, blocks, table)


@inlined
def _terms(
    regular: Record, outgoing: Record, j: int, psi: complex, xi: complex, product: complex
) -> tuple[float, float, float]:
    """One component's share of the radiated and absorbed powers and of Im G. `product` is ψξ."""
    t, tau = load(regular.t, j), load(outgoing.t, j)
    common = product * reciprocal(1 - t * tau)
    down, up = psi - t * xi, xi - tau * psi
    return (
        norm(common) * norm(down) * outgoing.radiated[j],
        norm(common) * (norm(down) * outgoing.absorbed[j] + norm(up) * regular.absorbed[j]),
        (common * (t * xi * up + tau * psi * down)).imag,
    )


@compiled_sum
def _add_block(
    epsilon: float,
    x: float,
    magnetic: bool,
    block: Record,
    panel: Record,
    is_tail: bool,
    rates: Real,
) -> None:
    """The dipole has a radial and a polar field in its own kind of order, and else an azimuthal."""
    y2, regular, outgoing = epsilon * x * x, block.regular, block.outgoing
    for component in range(3):
        is_magnetic = magnetic != (component == 2)
        within = regular.magnetic if is_magnetic else regular.electric
        beyond = outgoing.magnetic if is_magnetic else outgoing.electric
        radiated = absorbed = shift = 0.0
        for j in range(NODES):
            n = block.n[j]
            p, h = (n + 1) - scaled(load(block.inner.u, j), y2), load(block.inner.s, j) - n
            product = complex(0, -math.sqrt(y2)) * reciprocal(p - h)
            psi, xi = (p, h) if component == 1 else (1 + 0j, 1 + 0j)
            share = 2 * n * (n + 1) if component == 0 else 1.0 if component == 1 else y2
            share *= 0.75 * (2 * n + 1) / (y2 * y2) * (panel.weight[j] if is_tail else 1.0)
            terms = _terms(within, beyond, j, psi, xi, product)
            radiated += share * terms[0]
            absorbed += share * terms[1]
            shift += share * terms[2]
        axis, unit = int(component > 0), math.sqrt(1 / epsilon if is_magnetic else epsilon)
        rates[0, axis] += unit * radiated  # Over the power of ξ
        rates[1, axis] += unit * absorbed
        rates[2, axis] -= 0.5 * shift


@borrowing
def _solve(
    faces: Records,
    host: Host,
    extent: Extent,
    magnetic: bool,
    walls: Records,
    table: Records,
    panels: Records,
    rates: Real,
) -> None:
    steps = 0
    for i in range(len(faces)):
        row, n_max = faces[i], extent.n_max[i]
        # The poles are those of the whole particle, wherever the emitter is.
        stop = lay_panels(row, len(row), n_max, extent.last[i], table, panels) if n_max else 0
        if stop == 0:
            continue
        blocks, steps = range(stop), pace(steps, len(row) * stop * NODES)
        _inwards(row, host.outer[i], n_max, blocks, table, panels)
        for b in blocks:
            clear(walls[b].regular)  # Nothing comes back from the centre.
        outwards(row, host.inner[i] + 1, n_max, blocks, walls, panels)
        for b in blocks:
            copy(table[b].inner, walls[b].inner)
            copy(table[b].outgoing, walls[b].outgoing)
        face = row[host.outer[i]]
        for j in range(host.below.shape[1]):
            above, below = host.above[i, j], host.below[i, j]
            if below > 0:
                x, steps = face.size * math.exp(-below), pace(steps, stop * NODES)
                _meet(face.inner, x, above, below, n_max, blocks, walls, table, panels)
                for b in blocks:
                    panel, is_tail = panels[b], b >= blocks_for(n_max)
                    _add_block(face.inner.real, x, magnetic, table[b], panel, is_tail, rates[i, j])


def solve(packed: Packed, host: Host, extent: Extent, magnetic: bool) -> Real:
    """Rates on the axes of `outside.Outcome.rates`, over Γ0 in the host's own material."""
    table, panels = workspace(int(extent.n_max.max()), packed.faces.shape[1])
    walls, rates = np.zeros(len(table), table.dtype), np.zeros((*host.below.shape, 3, 2))
    _solve(packed.faces, host, extent, magnetic, walls, table, panels, rates)
    rates[~rates.any(axis=(2, 3))] = np.nan
    return rates.transpose(2, 3, 0, 1)
