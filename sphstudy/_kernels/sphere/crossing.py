"""Carrying a solution of the radial equation out of the core, through a shell and across a face.

In a layer the solution is A (g − t h), with g and h scaled to 1 at the radius in hand. Here g grows
in the direction of travel and h fades: outwards they are ψ and ζ, and inwards ζ and ψ. Their
logarithmic derivatives are P = zψ′/ψ = n + 1 − z²u and X = zζ′/ζ = s − n, and W = P − X.

Carrying t, rather than the solution's own logarithmic derivative, keeps the digits of a faint echo
from deep within. The power absorbed so far is carried beside it, since it can be 1e-8 of the terms
of which it is the imaginary part. It is exactly 0 without loss.
"""

import math
from typing import NamedTuple

import numpy as np

from sphstudy._jit import compiled, fma, inlined
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.waves import (
    CHANGE,
    RATIO,
    S_IN,
    S_OUT,
    S_START,
    SOLUTIONS,
    U_IN,
    U_OUT,
    U_START,
    N,
)
from sphstudy._special.complexes import load, norm, reciprocal, scaled, store

#: A solution takes four rows of the table: t, and over |A|² the powers that are absorbed behind
#: it and that escape to the far field. The electric orders come first, then the magnetic ones.
T, LOSS, ESCAPE, MAGNETIC, BOTH = 0, 2, 3, 4, 8

#: Rows of the table: a function of n with the particle's poles and no others, then two solutions.
POLES, REGULAR, OUTGOING = SOLUTIONS, SOLUTIONS + 2, SOLUTIONS + 2 + BOTH
ROWS = OUTGOING + BOTH


class Face(NamedTuple):
    """What a record of `faces` says of the boundary itself."""

    size: float
    inner: complex
    outer: complex
    contrast: complex
    total: complex


class Mismatch(NamedTuple):
    """m_out·(P or X within) − m_in·(P or X beyond), with m = ε for electric orders, or else 1."""

    pp: complex
    px: complex
    xp: complex
    xx: complex


class Solution(NamedTuple):
    """One order just beyond the core."""

    t: complex
    loss: float
    gain: complex  # W/D, where D is the denominator of t


@inlined
def face_of(record: np.void) -> Face:
    return Face(
        record["size"], record["inner"], record["outer"], record["contrast"], record["total"]
    )


@inlined
def wronskian(n: float, z2: complex, u: complex, s: complex) -> complex:
    """W = P − X."""
    return (2 * n + 1) - z2 * u - s


@inlined
def mismatch(
    n: float,
    magnetic: bool,
    face: Face,
    u_in: complex,
    u_out: complex,
    change: complex,
    s_in: complex,
    s_out: complex,
) -> Mismatch:
    """In terms of `contrast` and `total`, so that equal and opposite ε both keep their digits."""
    x2 = face.size * face.size
    z2_in, z2_out = scaled(face.inner, x2), scaled(face.outer, x2)
    if magnetic:
        return Mismatch(
            -(scaled(face.contrast, x2) * u_in + z2_out * change),
            wronskian(n, z2_in, u_in, s_out),
            -wronskian(n, z2_out, u_out, s_in),
            s_in - s_out,
        )
    product, static = z2_in * face.outer, scaled(face.total, n)
    return Mismatch(
        -(scaled(face.contrast, n + 1) + product * change),
        complex(fma(n, face.total.real, face.outer.real), static.imag + face.outer.imag)
        - (product * u_in + face.inner * s_out),
        (product * u_out + face.outer * s_in) - (static + face.inner),
        scaled(face.contrast, n) + face.outer * s_in - face.inner * s_out,
    )


@inlined
def _beyond_core(top: complex, bottom: complex, power: float, w: complex) -> Solution:
    """From t = `top`/`bottom`, and the power absorbed where A = `bottom`/W."""
    inverse = reciprocal(bottom)
    gain = w * inverse
    return Solution(top * inverse, power * norm(gain), gain)


@inlined
def _core_power(n: float, magnetic: bool, face: Face, u_in: complex) -> float:
    """−Im(Z m*)/x, as a sum of terms that have the sign of Im ε."""
    if magnetic:
        return face.size * (face.inner * u_in).imag
    return (n + 1) * (face.inner.imag / face.size) + face.size * norm(face.inner) * u_in.imag


@inlined
def local_core(
    n: float, magnetic: bool, face: Face, u_in: complex, u_out: complex, change: complex, s: complex
) -> Solution:
    """The solution that is ψ in the core, where it has left it. `s` is s_n on the outer side."""
    m = mismatch(n, magnetic, face, u_in, u_out, change, 0j, s)
    w = wronskian(n, scaled(face.outer, face.size * face.size), u_out, s)
    return _beyond_core(m.pp, m.px, _core_power(n, magnetic, face, u_in), w)


@compiled
def leave_local_core(face: Face, count: int, table: Real) -> None:
    """Start the REGULAR solution in the first `count` columns."""
    for j in range(np.uint64(count)):
        n, u_in, u_out = table[N, j], load(table, U_IN, j), load(table, U_OUT, j)
        electric = local_core(
            n, False, face, u_in, u_out, load(table, CHANGE, j), load(table, S_OUT, j)
        )
        magnetic = local_core(
            n, True, face, u_in, u_out, load(table, CHANGE, j), load(table, S_OUT, j)
        )
        store(table, REGULAR + T, j, electric.t)
        store(table, REGULAR + MAGNETIC + T, j, magnetic.t)
        table[REGULAR + LOSS, j], table[REGULAR + MAGNETIC + LOSS, j] = electric.loss, magnetic.loss
        store(table, POLES, j, electric.gain)


@compiled
def leave_nonlocal_core(core: np.void, count: int, table: Real) -> None:
    """The same where the logarithmic derivative beyond is (m_out Z + `above`)/(m_in + `below`).

    Row U_START holds u_n(k_L a).
    """
    face = face_of(core)
    x2 = face.size * face.size
    for j in range(np.uint64(count)):
        n, u_in, u_out, s = (
            table[N, j],
            load(table, U_IN, j),
            load(table, U_OUT, j),
            load(table, S_OUT, j),
        )
        z, p = (n + 1) - x2 * face.inner * u_in, (n + 1) - x2 * face.outer * u_out
        delta = core["coupling"] * reciprocal(n - core["longitudinal"] * load(table, U_START, j))
        for row in (REGULAR + MAGNETIC, REGULAR):
            magnetic = row != REGULAR
            if magnetic:
                above, below = -x2 * face.contrast * core["d_par"], 0j
                extra = above
            else:
                above = n * (n + 1) * (face.outer * delta - face.contrast * core["d_perp"])
                below = face.contrast * z * core["d_par"]
                extra = z * below.conjugate()
                extra += above * reciprocal(face.outer) * (face.inner + below).conjugate()
            m = mismatch(n, magnetic, face, u_in, u_out, load(table, CHANGE, j), 0j, s)
            t, table[row + LOSS, j], gain = _beyond_core(
                m.pp + (above - below * p),
                m.px + (above - below * (s - n)),
                _core_power(n, magnetic, face, u_in) - extra.imag / face.size,
                wronskian(n, scaled(face.outer, x2), u_out, s),
            )
            store(table, row + T, j, t)
            store(table, POLES, j, gain)  # The electric order's, which comes last


@compiled
def cross_face(face: Face, count: int, table: Real, solution: int) -> None:
    """Take the `solution` of that row to the other side, by the two boundary conditions."""
    inwards = solution == OUTGOING
    behind, ahead = (face.outer, face.inner) if inwards else (face.inner, face.outer)
    z2, typical = scaled(ahead, face.size * face.size), math.sqrt(norm(behind) + norm(ahead))
    u_ahead, s_ahead = (U_IN, S_IN) if inwards else (U_OUT, S_OUT)
    for row in (solution, solution + MAGNETIC):
        magnetic = row != solution
        weight = 1 + 0j if magnetic else behind
        for j in range(np.uint64(count)):
            n, t = table[N, j], load(table, row + T, j)
            m = mismatch(
                n,
                magnetic,
                face,
                load(table, U_IN, j),
                load(table, U_OUT, j),
                load(table, CHANGE, j),
                load(table, S_IN, j),
                load(table, S_OUT, j),
            )
            growing, fading = (m.xx, m.pp) if inwards else (m.pp, m.xx)
            inverse = reciprocal(m.px - t * fading)
            gain = wronskian(n, z2, load(table, u_ahead, j), load(table, s_ahead, j)) * inverse
            store(table, row + T, j, (growing - t * m.xp) * inverse)
            table[row + LOSS, j] *= norm(gain * weight)
            table[row + ESCAPE, j] *= norm(gain * weight)
            poles = load(table, POLES, j)
            store(table, POLES, j, poles if magnetic else poles * scaled(gain, typical))


@inlined
def _standing_flux(growing: complex, fading: complex, t: complex) -> float:
    """Im(f* r f′/m) for f = g − t h, less the part that the Wronskian keeps from face to face."""
    return growing.imag + (norm(t) - 2 * t.real) * fading.imag


@compiled
def cross_shell(
    epsilon: complex,
    x_start: float,
    x_end: float,
    count: int,
    table: Real,
    solution: int,
) -> None:
    """Take a `solution` through a shell: outwards to the rows IN, or inwards to the rows OUT.

    What the shell absorbs is the difference of the fluxes at its ends, written so that each term
    is proportional to Im ε.
    """
    inwards = solution == OUTGOING
    u_end, s_end = (U_OUT, S_OUT) if inwards else (U_IN, S_IN)
    z2_start, z2_end = scaled(epsilon, x_start * x_start), scaled(epsilon, x_end * x_end)
    sign = 0.0 if epsilon.imag == 0 else 1.0 if inwards else -1.0
    for row in (solution, solution + MAGNETIC):
        weight = reciprocal(epsilon) if row == solution else 1 + 0j
        for j in range(np.uint64(count)):
            n, t, zeta = table[N, j], load(table, row + T, j), load(table, RATIO, j)
            g0, h0 = (n + 1) - z2_start * load(table, U_START, j), load(table, S_START, j) - n
            g1, h1 = (n + 1) - z2_end * load(table, u_end, j), load(table, s_end, j) - n
            # ψζ is proportional to r/W, which gives ψ's ratio from ζ's even at a zero of ψ.
            if inwards:
                g0, h0, g1, h1 = h0, g0, h1, g1
                back, on = zeta, scaled(zeta * (g0 - h0) * reciprocal(g1 - h1), x_end / x_start)
            else:
                back, on = scaled(zeta * (g1 - h1) * reciprocal(g0 - h0), x_start / x_end), zeta
            new = t * back * on
            store(table, row + T, j, new)
            kept = 2 * on.imag * ((t * back).conjugate() * weight * (g1 - h1)).real
            flux = (_standing_flux(weight * g1, weight * h1, new) + kept) / x_end
            flux -= norm(back) * _standing_flux(weight * g0, weight * h0, t) / x_start
            table[row + LOSS, j] = table[row + LOSS, j] * norm(back) + sign * flux
            table[row + ESCAPE, j] *= norm(back)
