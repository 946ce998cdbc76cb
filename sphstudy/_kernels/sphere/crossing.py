"""Carrying a solution of the radial equation out of the core, through a shell, over an interface.

In a layer the solution is A (g − t h), with g and h scaled to 1 at the radius in hand. Here g grows
in the direction of travel and h fades: outwards they are ψ and ζ, and inwards ζ and ψ. Their
logarithmic derivatives are P = zψ′/ψ = n + 1 − z²u and X = zζ′/ζ = s − n, and W = P − X. The
boundary conditions are those of Bohren and Huffman, §4.3 and §8.1.

Yang (Appl. Opt. 42, 1710, 2003) carries the solution's own logarithmic derivative from layer to
layer. Carrying t keeps the digits of a faint reflection from deep within. The power absorbed so far
is carried beside it, since it can be 1e-8 of the terms of which it is the imaginary part. It is
exactly 0 without loss.

The loops vectorise where the direction and the kind of order are constants of the call.
"""

import math
from typing import NamedTuple

from sphstudy._jit import compiled, fma, inlined
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import Record, load, store
from sphstudy._special.smooth_sums import NODES


class Face(NamedTuple):
    """What a record of `faces` says of the interface itself."""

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
    absorbed: float
    gain: complex  # W/D, where D is the denominator of t


@inlined
def face_of(record: Record) -> Face:
    return Face(record.size, record.inner, record.outer, record.contrast, record.total)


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
def _beyond_core(above: complex, below: complex, power: float, w: complex) -> Solution:
    """From t = `above`/`below`, and the power absorbed where A = `below`/W."""
    inverse = reciprocal(below)
    gain = w * inverse
    return Solution(above * inverse, power * norm(gain), gain)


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


@inlined
def _start(block: Record, magnetic: bool, j: int, solution: Solution) -> None:
    kind = block.regular.magnetic if magnetic else block.regular.electric
    store(kind.t, j, solution.t)
    kind.absorbed[j] = solution.absorbed
    if not magnetic:
        store(block.poles, j, solution.gain)


@compiled
def leave_local_core(face: Face, block: Record) -> None:
    """Start the regular solution."""
    for j in range(NODES):
        n, u_in, u_out = block.n[j], load(block.inner.u, j), load(block.outer.u, j)
        change, s = load(block.change, j), load(block.outer.s, j)
        _start(block, False, j, local_core(n, False, face, u_in, u_out, change, s))
        _start(block, True, j, local_core(n, True, face, u_in, u_out, change, s))


@inlined
def _nonlocal_core(core: Record, block: Record, magnetic: bool, j: int) -> Solution:
    """The logarithmic derivative beyond the core is (m_out Z + `above`)/(m_in + `below`)."""
    face, x2, n = face_of(core), core.size * core.size, block.n[j]
    u_in, u_out, s = load(block.inner.u, j), load(block.outer.u, j), load(block.outer.s, j)
    z, p = (n + 1) - x2 * face.inner * u_in, (n + 1) - x2 * face.outer * u_out
    if magnetic:
        above, below = -x2 * face.contrast * core.d_par, 0j
        extra = above
    else:
        delta = core.coupling * reciprocal(n - core.longitudinal * load(block.start.u, j))
        above = n * (n + 1) * (face.outer * delta - face.contrast * core.d_perp)
        below = face.contrast * z * core.d_par
        extra = z * below.conjugate()
        extra += above * reciprocal(face.outer) * (face.inner + below).conjugate()
    m = mismatch(n, magnetic, face, u_in, u_out, load(block.change, j), 0j, s)
    return _beyond_core(
        m.pp + (above - below * p),
        m.px + (above - below * (s - n)),
        _core_power(n, magnetic, face, u_in) - extra.imag / face.size,
        wronskian(n, scaled(face.outer, x2), u_out, s),
    )


@compiled
def leave_nonlocal_core(core: Record, block: Record) -> None:
    """The same with longitudinal waves, whose u_n is in `block.start`, or a surface response.

    The first follows Ruppin (Phys. Rev. Lett. 31, 1434, 1973), and the second Gonçalves and others
    (Nat. Commun. 11, 366, 2020).
    """
    for j in range(NODES):
        _start(block, False, j, _nonlocal_core(core, block, False, j))
        _start(block, True, j, _nonlocal_core(core, block, True, j))


@inlined
def _cross_face(face: Face, block: Record, inwards: bool, magnetic: bool) -> None:
    behind, ahead = (face.outer, face.inner) if inwards else (face.inner, face.outer)
    solution, side = (block.outgoing, block.inner) if inwards else (block.regular, block.outer)
    kind, weight = (solution.magnetic, 1 + 0j) if magnetic else (solution.electric, behind)
    z2, typical = scaled(ahead, face.size * face.size), math.sqrt(norm(behind) + norm(ahead))
    for j in range(NODES):
        n, t, change = block.n[j], load(kind.t, j), load(block.change, j)
        u_in, u_out = load(block.inner.u, j), load(block.outer.u, j)
        s_in, s_out = load(block.inner.s, j), load(block.outer.s, j)
        m = mismatch(n, magnetic, face, u_in, u_out, change, s_in, s_out)
        growing, fading = (m.xx, m.pp) if inwards else (m.pp, m.xx)
        inverse = reciprocal(m.px - t * fading)
        gain = wronskian(n, z2, load(side.u, j), load(side.s, j)) * inverse
        store(kind.t, j, (growing - t * m.xp) * inverse)
        kind.absorbed[j] *= norm(gain * weight)
        kind.radiated[j] *= norm(gain * weight)
        if not magnetic:
            store(block.poles, j, load(block.poles, j) * scaled(gain, typical))


@inlined
def cross_face(face: Face, block: Record, inwards: bool) -> None:
    """Take the regular solution to the outer side, or the outgoing one `inwards`."""
    _cross_face(face, block, inwards, False)
    _cross_face(face, block, inwards, True)


@inlined
def _standing_flux(growing: complex, fading: complex, t: complex) -> float:
    """Im(f* r f′/m) for f = g − t h, less the part that the Wronskian keeps between interfaces."""
    return growing.imag + (norm(t) - 2 * t.real) * fading.imag


@inlined
def _cross_shell(
    epsilon: complex, x_start: float, x_end: float, block: Record, inwards: bool, magnetic: bool
) -> None:
    solution, end = (block.outgoing, block.outer) if inwards else (block.regular, block.inner)
    z2_start, z2_end = scaled(epsilon, x_start * x_start), scaled(epsilon, x_end * x_end)
    sign = 0.0 if epsilon.imag == 0 else 1.0 if inwards else -1.0
    kind = solution.magnetic if magnetic else solution.electric
    weight = 1 + 0j if magnetic else reciprocal(epsilon)
    for j in range(NODES):
        n, t, zeta = block.n[j], load(kind.t, j), load(block.ratio, j)
        g0, h0 = (n + 1) - z2_start * load(block.start.u, j), load(block.start.s, j) - n
        g1, h1 = (n + 1) - z2_end * load(end.u, j), load(end.s, j) - n
        # ψζ is proportional to r/W, which gives ψ's ratio from ζ's even at a zero of ψ.
        if inwards:
            g0, h0, g1, h1 = h0, g0, h1, g1
            back, on = zeta, scaled(zeta * (g0 - h0) * reciprocal(g1 - h1), x_end / x_start)
        else:
            back, on = scaled(zeta * (g1 - h1) * reciprocal(g0 - h0), x_start / x_end), zeta
        new = t * back * on
        store(kind.t, j, new)
        kept = 2 * on.imag * ((t * back).conjugate() * weight * (g1 - h1)).real
        flux = (_standing_flux(weight * g1, weight * h1, new) + kept) / x_end
        flux -= norm(back) * _standing_flux(weight * g0, weight * h0, t) / x_start
        kind.absorbed[j] = kind.absorbed[j] * norm(back) + sign * flux
        kind.radiated[j] *= norm(back)


@inlined
def cross_shell(
    epsilon: complex, x_start: float, x_end: float, block: Record, inwards: bool
) -> None:
    """Take the regular solution from `start` to `inner`, or the outgoing one `inwards` to `outer`.

    What the shell absorbs is the difference of the fluxes at its ends, written so that each term
    is proportional to Im ε.
    """
    _cross_shell(epsilon, x_start, x_end, block, inwards, False)
    _cross_shell(epsilon, x_start, x_end, block, inwards, True)
