"""The table of a particle's orders, in blocks of 16, and the Bessel functions in it.

The head has the orders 1 to `n_max`, which come from the recurrences of `_special/riccati.py`.
Each later block is a panel of `tail`, with fractional orders far beyond any |z|. There power series
in z² take over:

    u_n = Σ U_k z^(2k),      ξ_n ∝ z^(−n) exp Λ_n,      Λ_n = Σ L_k z^(2k+2),      s_n = z dΛ_n/dz.

`panels` runs beside the table, with a record for each block. Code that needs no tail has none.
"""

import math
from typing import Any, TypeVar

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.sphere.faces import Records
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import Record, clear, load, record, store
from sphstudy._special.riccati import recurrence_start, step_down, step_u, step_up
from sphstudy._special.smooth_sums import NODES, falling_exp

#: z² is real around a bare sphere, whose series then take half the work.
Z = TypeVar("Z", float, complex)

#: Terms of the power series. That is enough from n = 12 + 3|z| on.
_TERMS = 12

#: A ratio below the root of this no longer counts, and arithmetic on subnormal numbers is slow.
_NEGLIGIBLE = 1e-200

_SIDE = record(NODES, u=complex, s=complex)

#: A solution of `crossing`: t, and over |A|² the power that is absorbed behind it, and radiated.
_KIND = record(NODES, t=complex, absorbed=float, radiated=float)
_SOLUTION = record(NODES, electric=_KIND, magnetic=_KIND)

#: An entry of the T-matrix on the surface: a_n ξ_n(x)², and (Re a_n − |a_n|²) |ξ_n(x)|².
_ENTRY = record(NODES, value=complex, loss=float)

BLOCK = record(
    NODES,
    n=float,
    inner=_SIDE,  # On the inner side of the interface in hand
    outer=_SIDE,
    start=_SIDE,  # At the other end of the shell that leads up to it
    change=complex,  # inner.u − outer.u, with all its digits
    ratio=complex,  # ζ_n at the outer end of that shell over ζ_n at its inner end
    poles=complex,  # A function of n with the particle's poles and no others
    regular=_SOLUTION,
    outgoing=_SOLUTION,
    electric=_ENTRY,
    magnetic=_ENTRY,
    xi_ratio=complex,  # ξ_{n−1}(x)/ξ_n(x)
    xi_inverse=complex,  # 1/ξ_n(x), or 0 once that is below 1e-60
)

PANEL = record(
    NODES,
    n=float,
    weight=float,  # In the sum over the orders
    logarithm=float,  # Re Λ_n on the outer side of the interface in hand
    u_series=np.dtype((float, (_TERMS, NODES))),  # U_k
    l_series=np.dtype((float, (_TERMS, NODES))),  # L_k
)


@inlined
def blocks_for(n_max: int) -> int:
    """How many hold the orders 1 to `n_max`."""
    return (n_max + NODES - 1) >> 4


@inlined
def locate(n: int) -> tuple[int, int]:
    """The block and the lane of a whole order."""
    return (n - 1) >> 4, (n - 1) & (NODES - 1)


def empty(n_max: int, panels: int = 0) -> Records:
    """A table with room for a head and that many panels."""
    return np.zeros(-(-n_max // NODES) + panels, BLOCK)


@compiled
def expand(panel: Record) -> None:
    """Fill the U_k and L_k of a panel, from the Riccati equations of u and s.

    (2n+3+2k) U_k = Σ U_i U_(k−1−i), and the coefficients of s/z² follow from n → −n − 2 likewise.
    """
    u, s = panel.u_series, panel.l_series
    for j in range(NODES):
        for k in range(_TERMS):
            u_sum = s_sum = 0.0 if k else 1.0
            for i in range(k):
                u_sum += u[i, j] * u[k - 1 - i, j]
                s_sum += s[i, j] * s[k - 1 - i, j]
            u[k, j] = u_sum / (2 * panel.n[j] + (3 + 2 * k))
            s[k, j] = s_sum / (2 * panel.n[j] - (1 + 2 * k))
        for k in range(_TERMS):
            s[k, j] /= 2 * k + 2


@inlined
def _polynomial(a: Z, b: complex, series: Any, j: int) -> tuple[Z, Any]:
    """p(a), and the divided difference (p(b) − p(a))/(b − a), by Horner's rule."""
    value, difference = series[_TERMS - 1, j], 0.0 * b
    for k in range(_TERMS - 2, -1, -1):
        difference = difference * b + value
        value = value * a + series[k, j]
    return value, difference


@inlined
def logarithm(z2: Z, panel: Record, j: int) -> tuple[Z, Z]:
    """Λ_n and s_n at node `j`."""
    value, slope = _polynomial(z2, z2, panel.l_series, j)
    value *= z2
    s = value + z2 * z2 * slope
    return value, s + s


@compiled
def fill_sides(
    z2_in: complex,
    z2_out: Z,
    step: complex,
    s_in: complex | None,
    s_out: complex,
    n_max: int,
    blocks: range,
    table: Records,
    panels: Records | None,
) -> None:
    """Fill `n`, `inner`, `outer` and `change` of some `blocks`: the whole head or none of it.

    `step` is `z2_in` − `z2_out`. s_0 chooses the second solution on each side, which a bare sphere
    lacks within. In the tail all second solutions are the same.
    """
    if blocks.start == 0:
        u_in, u_out, change, steps = 0j, 0j, 0j, 0
        z2, inner_s = complex(z2_out), 0j if s_in is None else s_in
        start, other = recurrence_start(n_max, z2_in), recurrence_start(n_max, z2)
        # Each step waits for a division, so s goes up while u comes down.
        for n in range(start if start > other else other, 0, -1):
            steps = pace(steps, 1)
            u_in, u_out, change = step_down(float(n), z2_in, z2, step, u_in, u_out, change)
            if n <= n_max:
                b, j = locate(n)
                store(table[b].inner.u, j, u_in)
                store(table[b].outer.u, j, u_out)
                store(table[b].change, j, change)
                b, j = locate(n_max + 1 - n)
                table[b].n[j] = order = n_max + 1.0 - n
                s_out = step_up(order, z2, s_out)
                store(table[b].outer.s, j, s_out)
                if s_in is not None:
                    inner_s = step_up(order, z2_in, inner_s)
                    store(table[b].inner.s, j, inner_s)
    if panels is not None:
        for b in range(blocks.start or blocks_for(n_max), blocks.stop):
            block, panel = table[b], panels[b]
            for j in range(NODES):
                u, difference = _polynomial(z2_out, z2_in, panel.u_series, j)
                power, s = logarithm(z2_out, panel, j)
                block.n[j], panel.logarithm[j] = panel.n[j], power.real
                store(block.inner.u, j, u + difference * step)
                store(block.outer.u, j, complex(u))
                store(block.change, j, difference * step)
                store(block.outer.s, j, complex(s))
                if s_in is not None:
                    store(block.inner.s, j, logarithm(z2_in, panel, j)[1])


@compiled
def fill_ratio(
    z2: complex,
    span: float,
    ratio: complex,
    inwards: bool,
    n_max: int,
    blocks: range,
    table: Records,
    panels: Records | None,
) -> None:
    """Fill `ratio` for a shell, given that of order 0, z² at its outer end, and ln(r_out/r_in).

    The shell runs from `start` to `inner`, or `inwards` from `start` to `outer`.
    """
    stretch = math.exp(span)
    for n in range(1, 0 if blocks.start else n_max + 1):
        b, j = locate(n)
        block = table[b]
        first, last = (block.outer, block.start) if inwards else (block.start, block.inner)
        ratio *= scaled(load(first.s, j) * reciprocal(load(last.s, j)), stretch)
        ratio = ratio if norm(ratio) > _NEGLIGIBLE else 0j
        store(block.ratio, j, ratio)
    if panels is not None:
        start, step = scaled(z2, 1 / (stretch * stretch)), scaled(z2, -math.expm1(-2 * span))
        for b in range(blocks.start or blocks_for(n_max), blocks.stop):
            out, panel = table[b].ratio, panels[b]
            for j in range(NODES):
                value, difference = _polynomial(start, z2, panel.l_series, j)
                power = step * (value + z2 * difference) - panel.n[j] * span
                store(out, j, complex(falling_exp(power.real), power.imag))
            # Only a shell that absorbs turns the phase, whose sine and cosine do not vectorise.
            for j in range(NODES if z2.imag else 0):
                size, phase = out.real[j], out.imag[j]
                store(out, j, complex(size * math.cos(phase), size * math.sin(phase)))


@compiled
def fill_longitudinal(z2: complex, n_max: int, blocks: range, table: Records) -> None:
    """Fill `start.u`, which a core does not need, with u_n(k_L a), given `z2` = (k_L a)².

    The tail may start below |k_L a| if the wave is evanescent, so each node has its own descent.
    """
    u, steps = 0j, 0
    for n in range(0 if blocks.start else recurrence_start(n_max, z2), 0, -1):
        u, steps = step_u(float(n), z2, u), pace(steps, 1)
        if n <= n_max:
            b, j = locate(n)
            store(table[b].start.u, j, u)
    for b in range(blocks.start or blocks_for(n_max), blocks.stop):
        block, first = table[b], int(table[b].n[0])
        clear(block.start)
        for above in range(recurrence_start(first, z2) - first, -1, -1):
            steps = pace(steps, 1)
            for j in range(NODES):
                store(block.start.u, j, step_u(block.n[j] + above, z2, load(block.start.u, j)))
