"""Two bodies in bispherical coordinates, solved one order after another until the sum is steady.

The bodies' surfaces are at −μ₁ and μ₂, and ν = n + ½. Body i answers the potential I_i that falls
on it with A_i. For m = 0 (⊥) or 1 (∥), and with β = (ε−1)/(ε+1), its boundary conditions are

    (T − β sinh μ_i) A = −β (T − sinh μ_i) I,     T = tridiag(n − m, (2n+1) cosh μ_i, n + m + 1).

For a good conductor that is nearly singular, as only terms in 1/ε keep the body neutral. So factor
h (T − sinh μ_i) = L P Lᵀ, with h = 1 or n(n+1)/2 and with l_n below the unit diagonal of L, and put
hA = −La. Then neutrality is built in, and both bodies together give the symmetric system

    (Lᵀ C L + R) a = Lᵀs,     C = [[1/β₁, g], [g, 1/β₂]] / h,     R_i = 2 sinh μ_i / ((ε_i − 1) P_i),

where s is the emitter's potential and g = e^(−ν(μ₁+μ₂)). The self-field is a multiple of sᵀLa.
Block elimination turns that into a series, with nothing to store and no pass back:

    D = X + R + l C′ l,     y = r + l s′,     term = yᵀD⁻¹y,
    X′ = C′ − C′ l D⁻¹ l C′,     r′ = s′ − C′ l D⁻¹y,

with primes for order n + 1. A second right-hand side, the uniform field, gives the total dipole by
reciprocity. The loop across points has no calls or branches, and compiles to vector instructions.
"""

import numpy as np

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.smooth_sums import falling_exp

# Real rows, with a column for each point. Each name starts two rows, one for each body.
DEPTH = 0  # How far the emitter is from the surface, in μ
OFFSET = 2  # For m = 0, s is e^(−ν DEPTH) times n + OFFSET, and negative on body 1
MU = 4
GROWTH = 6  # e^μ_i; 0 for a mirror, which needs no L
COTH = 8
REST = 10  # The share of the uniform field that falls on the body, and has no ALONE to answer it
_L = REALS = 12

# Complex rows, likewise.
INVERSE = 0  # 1/β
OWN = 2  # R·P
ALONE = 4  # The dipole that the body would have alone in the uniform field, as β_1
COMPLEXES = 6
_R, _UNIFORM_R, _X, _FIELD, _DIPOLE = 6, 8, 10, 13, 14  # X has three entries, and a sum one.

_LANES = 32
_STRIDE = 8  # Orders between two looks at the sums.
_MOST_ORDERS = 2**24


@compiled
def solve(
    reals: Real,
    complexes: Complex,
    m: int,
    twins: int,
    tolerance: Real,
    radiating: bool,
    field: Complex,
    dipole: Complex,
) -> None:
    """Add the two series to `field` and `dipole`; NaN where they do not converge.

    If `twins` is 1, a point has two columns, and the field of the second is subtracted.
    """
    real = np.empty((REALS + 2, _LANES))
    lane = np.empty((_DIPOLE + 1, _LANES), np.complex128)
    calm = np.empty(_LANES, np.int64)
    for start in range(0, reals.shape[1], _LANES):
        lanes = min(_LANES, reals.shape[1] - start)
        for j in range(lanes):
            for row in range(REALS + 2):
                real[row, j] = reals[row, start + j] if row < REALS else 0.0
            for row in range(_DIPOLE + 1):
                lane[row, j] = complexes[row, start + j] if row < COMPLEXES else 0j
            lane[_X, j] = lane[_X + 2, j] = 1.0
            calm[j] = 0
        n, busy = m - 1, True
        while busy:
            for _ in range(_STRIDE):
                _eliminate(real, lane, lanes, float(m), float(n), -1.0 if n & 1 else 1.0)
                n += 1
            busy = False
            for j in range(0, lanes, 1 + twins):
                i = (start + j) >> twins
                twin = lane[_FIELD, j + 1] if twins else 0j
                step, turn = lane[_FIELD, j] - twin, lane[_DIPOLE, j]
                lane[_FIELD, j] = lane[_FIELD, j + twins] = lane[_DIPOLE, j] = 0j
                field[i] += step
                dipole[i] += turn
                # What is left is less than n terms like the last. The twin's terms bring rounding.
                share = tolerance[i] * _STRIDE / n
                moving = norm(step) > share * share * norm(field[i]) + 1e-24 * norm(twin)
                moving |= abs(step.imag) > share * abs(field[i].imag) + 1e-12 * abs(twin.imag)
                moving |= radiating and norm(turn) > share * share * norm(dipole[i])
                calm[j] = 0 if moving else calm[j] + 1
                if calm[j] < 2 and n > _MOST_ORDERS:
                    field[i] = np.nan
                else:
                    busy |= calm[j] < 2


@inlined
def _eliminate(real: Real, lane: Complex, lanes: int, m: float, n: float, sign: float) -> None:
    """Eliminate order n, whose `sign` is (−1)ⁿ. Order m − 1 has l = 0, and only starts the rest."""
    nu = n + 1.5  # Of the next order, as is 1/h.
    weight = 2.0 / ((n + 1.0) * (n + 2.0)) if m else 1.0
    pivot = 0.0 if n < m else 2.0 / (n * (n + 1.0) * (n + 2.0)) if m else 1.0 / (n + 1.0)  # 1/(P l)
    for j in range(lanes):
        l1 = _below_diagonal(real[GROWTH, j], real[_L, j], m, n)
        l2 = _below_diagonal(real[GROWTH + 1, j], real[_L + 1, j], m, n)
        real[_L, j], real[_L + 1, j] = l1, l2

        s1, s2 = falling_exp(-nu * real[DEPTH, j]), falling_exp(-nu * real[DEPTH + 1, j])
        g = s1 * s2
        s1 *= 1.0 if m else -(n + 1.0 + real[OFFSET, j])
        s2 *= 1.0 if m else n + 1.0 + real[OFFSET + 1, j]
        u1, u2 = -sign * falling_exp(-nu * real[MU, j]), -sign * falling_exp(-nu * real[MU + 1, j])
        u1 *= 2.0 if m else 2.0 * nu - real[COTH, j]
        u2 *= 2.0 if m else real[COTH + 1, j] - 2.0 * nu
        v1 = real[REST, j] * u1 - scaled(lane[ALONE + 1, j], g * u2)
        v2 = real[REST + 1, j] * u2 - scaled(lane[ALONE, j], g * u1)

        c11, c22 = scaled(lane[INVERSE, j], weight), scaled(lane[INVERSE + 1, j], weight)
        c12 = g * weight
        d11 = lane[_X, j] + scaled(lane[OWN, j], pivot * l1) + scaled(c11, l1 * l1)
        d12 = lane[_X + 1, j] + l1 * l2 * c12
        d22 = lane[_X + 2, j] + scaled(lane[OWN + 1, j], pivot * l2) + scaled(c22, l2 * l2)
        inverse = reciprocal(d11 * d22 - d12 * d12)
        i11, i12, i22 = d22 * inverse, -d12 * inverse, d11 * inverse

        y1, y2 = lane[_R, j] + l1 * s1, lane[_R + 1, j] + l2 * s2
        z1, z2 = lane[_UNIFORM_R, j] + scaled(v1, l1), lane[_UNIFORM_R + 1, j] + scaled(v2, l2)
        x1, x2 = i11 * y1 + i12 * y2, i12 * y1 + i22 * y2
        lane[_FIELD, j] += x1 * y1 + x2 * y2
        lane[_DIPOLE, j] += x1 * z1 + x2 * z2

        # B = C′l, and K = B D⁻¹.
        b11, b12, b21, b22 = scaled(c11, l1), c12 * l2, c12 * l1, scaled(c22, l2)
        k11, k12 = b11 * i11 + scaled(i12, b12), b11 * i12 + scaled(i22, b12)
        k21, k22 = scaled(i11, b21) + b22 * i12, scaled(i12, b21) + b22 * i22
        lane[_X, j] = c11 - (k11 * b11 + scaled(k12, b12))
        lane[_X + 1, j] = c12 - (scaled(k11, b21) + k12 * b22)
        lane[_X + 2, j] = c22 - (scaled(k21, b21) + k22 * b22)
        lane[_R, j], lane[_R + 1, j] = s1 - (k11 * y1 + k12 * y2), s2 - (k21 * y1 + k22 * y2)
        lane[_UNIFORM_R, j] = v1 - (k11 * z1 + k12 * z2)
        lane[_UNIFORM_R + 1, j] = v2 - (k21 * z1 + k22 * z2)


@inlined
def _below_diagonal(growth: float, previous: float, m: float, n: float) -> float:
    """l_n, from l_(n−1). For m = 0 it is e^μ, which the recurrence would drift away from."""
    factor = (n + 2.0) / (n + 1.0 + growth * (n * growth - (n - 1.0) * previous))
    return 0.0 if n < m else growth * factor if m else growth
