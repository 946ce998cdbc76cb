"""Two bodies in bispherical coordinates, solved one order after another until the sum is steady.

The coordinates are those of Morse and Feshbach, §10.3. The bodies' surfaces are at −μ₁ and μ₂, and
ν = n + ½. Body i answers the potential I_i that falls on it with A_i. For m = 0 (⊥) or 1 (∥), and
with β = (ε−1)/(ε+1), its boundary conditions are

    (T − β sinh μ_i) A = −β (T − sinh μ_i) I,     T = tridiag(n − m, (2n+1) cosh μ_i, n + m + 1).

For a good conductor that is nearly singular, as only terms in 1/ε keep the body neutral. So factor
h (T − sinh μ_i) = L P Lᵀ, with h = 1 or n(n+1)/2 and with l_n below the unit diagonal of L, and put
hA = −La. Then neutrality is built in, and both bodies together give the symmetric system

    (Lᵀ C L + R) a = Lᵀs,    C = [[1/β₁, g], [g, 1/β₂]] / h,    R_i = 2 sinh μ_i / ((ε_i − 1) P_i),

where s is the emitter's potential and g = e^(−ν(μ₁+μ₂)). The self-field is a multiple of sᵀLa.
Block elimination turns that into a series, with nothing to store and no pass back:

    Z = X + R,     D = Z + l C′ l,     y = r + l s′,     term = yᵀD⁻¹y,
    X′ = N C′,     r′ = N s′ − C′ l D⁻¹r,     N = 1 − C′ l D⁻¹ l,

with primes for order n + 1. In a narrow gap N is small, so it is formed as l⁻¹Z D⁻¹l, not by
subtraction. A second right-hand side, the uniform field, gives the total dipole by reciprocity.
The loop across points has no branches, and compiles to vector instructions.
"""

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import compiled, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.lanes import Record, clear, load, record, store
from sphstudy._special.smooth_sums import falling_exp

LANES = 32

_BODY = record(
    LANES,
    depth=float,  # How far the emitter is from the surface, in μ
    offset=float,  # For m = 0, s is e^(−ν depth) times n + offset, and negative on body 1
    mu=float,
    growth=float,  # e^μ; 0 for a mirror, which needs no L
    coth=float,
    rest=float,  # 1 if the series must answer the uniform field on this body, 0 if `alone` does
    inverse=complex,  # 1/β
    own=complex,  # R·P
    alone=complex,  # β_1, the dipole that the body would have alone in the uniform field
    # The caller gives all of the above, and 0 for the state of the elimination below.
    l=float,
    x=complex,  # Its entry on the diagonal of X
    r=complex,
    uniform_r=complex,  # r for the second right-hand side
)

POINTS = record(
    LANES,
    first=_BODY,
    second=_BODY,
    x=complex,  # The entry off the diagonal
    field=complex,  # The two sums since the last look at them
    dipole=complex,
    steady=float,  # For how many looks they have been steady
)

_STRIDE = 8  # Orders between two looks at the sums.
_MOST_ORDERS = 2**24


@compiled
def solve(
    points: NDArray[np.void],
    m: int,
    twins: int,
    tolerance: Real,
    radiating: bool,
    field: Complex,
    dipole: Complex,
) -> None:
    """Add the two series to `field` and `dipole`; NaN where they do not converge.

    If `twins` is 1, a point has two lanes, and the field of the second is subtracted.
    """
    steps = 0
    for start in range(0, len(field) << twins, LANES):
        at, lanes = points[start // LANES], min(LANES, (len(field) << twins) - start)
        for j in range(LANES):
            at.first.x.real[j] = at.second.x.real[j] = 1.0
        n, busy = m - 1, True
        while busy:
            _eliminate(at, lanes, float(m), float(n), -1.0 if n & 1 else 1.0)
            n, steps = n + 1, pace(steps, 1)
            if n < _STRIDE or n % _STRIDE:
                continue
            busy = False
            for point in range(lanes >> twins):
                i, j = (start >> twins) + point, point << twins
                twin = load(at.field, j + 1) if twins else 0j
                step, turn = load(at.field, j) - twin, load(at.dipole, j)
                field[i] += step
                dipole[i] += turn
                # What is left is less than n terms like the last. The twin's terms bring rounding.
                share = tolerance[i] * _STRIDE / n
                moving = norm(step) > share * share * norm(field[i]) + 1e-24 * norm(twin)
                moving |= abs(step.imag) > share * abs(field[i].imag) + 1e-12 * abs(twin.imag)
                moving |= radiating and norm(turn) > share * share * norm(dipole[i])
                at.steady[j] = 0.0 if moving else at.steady[j] + 1.0
                if at.steady[j] < 2.0 and n > _MOST_ORDERS:
                    field[i] = np.nan
                else:
                    busy |= at.steady[j] < 2.0
            clear(at.field)
            clear(at.dipole)


@compiled
def _eliminate(at: Record, lanes: int, m: float, n: float, sign: float) -> None:
    """Eliminate order n, whose `sign` is (−1)ⁿ. Order m − 1 has l = 0, and only starts the rest."""
    one, two = at.first, at.second
    axial, nu = 1.0 - m, n + 1.5  # ν of the next order, as is `weight`, 1/h.
    weight = 2.0 / ((n + 1.0) * (n + 2.0)) if m else 1.0
    pivot = 0.0 if n < m else weight / n if m else 1.0 / (n + 1.0)  # 1/(P l)
    for j in range(min(lanes, LANES)):
        l1 = _below_diagonal(one.growth[j], one.l[j], m, n)
        l2 = _below_diagonal(two.growth[j], two.l[j], m, n)
        one.l[j], two.l[j] = l1, l2

        # What falls on each body: s from the emitter, and v from the uniform field u.
        s1, s2 = falling_exp(-nu * one.depth[j]), falling_exp(-nu * two.depth[j])
        g = s1 * s2
        s1 *= m - axial * (n + 1.0 + one.offset[j])
        s2 *= m + axial * (n + 1.0 + two.offset[j])
        u1, u2 = -sign * falling_exp(-nu * one.mu[j]), -sign * falling_exp(-nu * two.mu[j])
        u1 *= 2.0 * m + axial * (2.0 * nu - one.coth[j])
        u2 *= 2.0 * m - axial * (2.0 * nu - two.coth[j])
        v1 = one.rest[j] * u1 - scaled(load(two.alone, j), g * u2)
        v2 = two.rest[j] * u2 - scaled(load(one.alone, j), g * u1)

        c11 = scaled(load(one.inverse, j), weight)
        c22 = scaled(load(two.inverse, j), weight)
        c12 = g * weight
        z11 = load(one.x, j) + scaled(load(one.own, j), pivot * l1)
        z22 = load(two.x, j) + scaled(load(two.own, j), pivot * l2)
        z12 = load(at.x, j)
        d11, d22 = z11 + scaled(c11, l1 * l1), z22 + scaled(c22, l2 * l2)
        d12 = z12 + l1 * l2 * c12
        # Unlike Cramer's rule, this puts none of one body's rounding into the other's loss.
        i11, i22 = reciprocal(d11), reciprocal(d22)
        coupled = reciprocal(1.0 - d12 * d12 * i11 * i22)
        inverse = i11 * i22 * coupled  # 1/det D
        i11, i12, i22 = i11 * coupled, -d12 * inverse, i22 * coupled

        r1, r2 = load(one.r, j), load(two.r, j)
        y1, y2 = r1 + l1 * s1, r2 + l2 * s2
        x1, x2 = _times(i11, i12, i22, y1, y2)
        w1 = load(one.uniform_r, j) + scaled(v1, l1)
        w2 = load(two.uniform_r, j) + scaled(v2, l2)
        store(at.field, j, load(at.field, j) + x1 * y1 + x2 * y2)
        store(at.dipole, j, load(at.dipole, j) + x1 * w1 + x2 * w2)

        n11, n22 = z11 * i11 + z12 * i12, z22 * i22 + z12 * i12
        n12 = (scaled(z12 * c11, l1) - scaled(z11, l2 * c12)) * scaled(inverse, l2)
        n21 = (scaled(z12 * c22, l2) - scaled(z22, l1 * c12)) * scaled(inverse, l1)
        store(one.x, j, n11 * c11 + scaled(n12, c12))
        store(at.x, j, scaled(n11, c12) + n12 * c22)
        store(two.x, j, scaled(n21, c12) + n22 * c22)
        r1, r2 = _times(i11, i12, i22, r1, r2)
        r1, r2 = _times(c11, complex(c12), c22, scaled(r1, l1), scaled(r2, l2))
        store(one.r, j, scaled(n11, s1) + scaled(n12, s2) - r1)
        store(two.r, j, scaled(n21, s1) + scaled(n22, s2) - r2)
        w1, w2 = _times(i11, i12, i22, w1, w2)
        w1, w2 = _times(c11, complex(c12), c22, scaled(w1, l1), scaled(w2, l2))
        store(one.uniform_r, j, v1 - w1)
        store(two.uniform_r, j, v2 - w2)


@inlined
def _times(
    a11: complex, a12: complex, a22: complex, x1: complex, x2: complex
) -> tuple[complex, complex]:
    """A symmetric matrix times a vector."""
    return a11 * x1 + a12 * x2, a12 * x1 + a22 * x2


@inlined
def _below_diagonal(growth: float, previous: float, m: float, n: float) -> float:
    """l_n, from l_(n−1). For m = 0 it is e^μ, which the recurrence would drift away from."""
    factor = (n + 2.0) / (n + 1.0 + growth * (n * growth - (n - 1.0) * previous))
    return 0.0 if n < m else growth * factor if m else growth
