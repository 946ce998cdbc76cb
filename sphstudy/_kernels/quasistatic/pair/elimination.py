"""Two bodies in bispherical coordinates, solved one order after another until the sum is steady.

The bodies' surfaces are at −μ₁ and μ₂, and ν = n + ½. Body i answers the potential I_i that falls
on it with A_i. For m = 0 (⊥) or 1 (∥), and with β = (ε−1)/(ε+1), its boundary conditions are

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

from sphstudy._jit import compiled, inlined
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import load, norm, reciprocal, scaled, store
from sphstudy._special.smooth_sums import falling_exp

# The rows that describe the points. Each name starts one for each body, or two if it is complex.
DEPTH = 0  # How far the emitter is from the surface, in μ
OFFSET = 2  # For m = 0, s is e^(−ν DEPTH) times n + OFFSET, and negative on body 1
MU = 4
GROWTH = 6  # e^μ_i; 0 for a mirror, which needs no L
COTH = 8
REST = 10  # 1 if the series must answer the uniform field on this body, 0 if ALONE does
INVERSE = 12  # 1/β, complex as are the next two
OWN = 16  # R·P
ALONE = 20  # β_1, the dipole that the body would have alone in the uniform field
ROWS = 24

# The rest of the working array: l, r for both right-hand sides, X's three entries, the two sums
# since the last look at them, and for how many looks they have been steady.
_L, _R, _UNIFORM_R, _X, _FIELD, _DIPOLE, _CALM, _END = 24, 26, 30, 34, 40, 42, 44, 45
_LANES = 32
_STRIDE = 8  # Orders between two looks at the sums.
_MOST_ORDERS = 2**24


@compiled
def solve(
    points: Real,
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
    lane = np.empty((_END, _LANES))
    for start in range(0, points.shape[1], _LANES):
        lanes = min(_LANES, points.shape[1] - start)
        for j in range(lanes):
            for row in range(_END):
                lane[row, j] = points[row, start + j] if row < ROWS else 0.0
            lane[_X, j] = lane[_X + 4, j] = 1.0
        n, busy = m - 1, True
        while busy:
            _eliminate(lane, lanes, float(m), float(n), -1.0 if n & 1 else 1.0)
            n += 1
            if n < _STRIDE or n % _STRIDE:
                continue
            busy = False
            for point in range(lanes >> twins):
                i, j = (start >> twins) + point, point << twins
                twin = load(lane, _FIELD, j + 1) if twins else 0j
                step, turn = load(lane, _FIELD, j) - twin, load(lane, _DIPOLE, j)
                for row in range(_FIELD, _CALM):
                    lane[row, j] = lane[row, j + twins] = 0.0
                field[i] += step
                dipole[i] += turn
                # What is left is less than n terms like the last. The twin's terms bring rounding.
                share = tolerance[i] * _STRIDE / n
                moving = norm(step) > share * share * norm(field[i]) + 1e-24 * norm(twin)
                moving |= abs(step.imag) > share * abs(field[i].imag) + 1e-12 * abs(twin.imag)
                moving |= radiating and norm(turn) > share * share * norm(dipole[i])
                lane[_CALM, j] = 0.0 if moving else lane[_CALM, j] + 1.0
                if lane[_CALM, j] < 2.0 and n > _MOST_ORDERS:
                    field[i] = np.nan
                else:
                    busy |= lane[_CALM, j] < 2.0


@compiled
def _eliminate(lane: Real, lanes: int, m: float, n: float, sign: float) -> None:
    """Eliminate order n, whose `sign` is (−1)ⁿ. Order m − 1 has l = 0, and only starts the rest."""
    if lane.shape[1] != _LANES:  # Now the compiler knows that the rows do not overlap.
        return
    axial, nu = 1.0 - m, n + 1.5  # ν of the next order, as is `weight`, 1/h.
    weight = 2.0 / ((n + 1.0) * (n + 2.0)) if m else 1.0
    pivot = 0.0 if n < m else weight / n if m else 1.0 / (n + 1.0)  # 1/(P l)
    for j in range(np.uint64(lanes)):  # Unsigned, which spares the test for a negative index
        l1 = _below_diagonal(lane[GROWTH, j], lane[_L, j], m, n)
        l2 = _below_diagonal(lane[GROWTH + 1, j], lane[_L + 1, j], m, n)
        lane[_L, j], lane[_L + 1, j] = l1, l2

        # What falls on each body: s from the emitter, and v from the uniform field u.
        s1, s2 = falling_exp(-nu * lane[DEPTH, j]), falling_exp(-nu * lane[DEPTH + 1, j])
        g = s1 * s2
        s1 *= m - axial * (n + 1.0 + lane[OFFSET, j])
        s2 *= m + axial * (n + 1.0 + lane[OFFSET + 1, j])
        u1, u2 = -sign * falling_exp(-nu * lane[MU, j]), -sign * falling_exp(-nu * lane[MU + 1, j])
        u1 *= 2.0 * m + axial * (2.0 * nu - lane[COTH, j])
        u2 *= 2.0 * m - axial * (2.0 * nu - lane[COTH + 1, j])
        v1 = lane[REST, j] * u1 - scaled(load(lane, ALONE + 2, j), g * u2)
        v2 = lane[REST + 1, j] * u2 - scaled(load(lane, ALONE, j), g * u1)

        c11 = scaled(load(lane, INVERSE, j), weight)
        c22 = scaled(load(lane, INVERSE + 2, j), weight)
        c12 = g * weight
        z11 = load(lane, _X, j) + scaled(load(lane, OWN, j), pivot * l1)
        z22 = load(lane, _X + 4, j) + scaled(load(lane, OWN + 2, j), pivot * l2)
        z12 = load(lane, _X + 2, j)
        d11, d22 = z11 + scaled(c11, l1 * l1), z22 + scaled(c22, l2 * l2)
        d12 = z12 + l1 * l2 * c12
        # Unlike Cramer's rule, this puts none of one body's rounding into the other's loss.
        i11, i22 = reciprocal(d11), reciprocal(d22)
        coupled = reciprocal(1.0 - d12 * d12 * i11 * i22)
        inverse = i11 * i22 * coupled  # 1/det D
        i11, i12, i22 = i11 * coupled, -d12 * inverse, i22 * coupled

        r1, r2 = load(lane, _R, j), load(lane, _R + 2, j)
        y1, y2 = r1 + l1 * s1, r2 + l2 * s2
        x1, x2 = _times(i11, i12, i22, y1, y2)
        w1 = load(lane, _UNIFORM_R, j) + scaled(v1, l1)
        w2 = load(lane, _UNIFORM_R + 2, j) + scaled(v2, l2)
        store(lane, _FIELD, j, load(lane, _FIELD, j) + x1 * y1 + x2 * y2)
        store(lane, _DIPOLE, j, load(lane, _DIPOLE, j) + x1 * w1 + x2 * w2)

        n11, n22 = z11 * i11 + z12 * i12, z22 * i22 + z12 * i12
        n12 = (scaled(z12 * c11, l1) - scaled(z11, l2 * c12)) * scaled(inverse, l2)
        n21 = (scaled(z12 * c22, l2) - scaled(z22, l1 * c12)) * scaled(inverse, l1)
        store(lane, _X, j, n11 * c11 + scaled(n12, c12))
        store(lane, _X + 2, j, scaled(n11, c12) + n12 * c22)
        store(lane, _X + 4, j, scaled(n21, c12) + n22 * c22)
        r1, r2 = _times(i11, i12, i22, r1, r2)
        r1, r2 = _times(c11, complex(c12), c22, scaled(r1, l1), scaled(r2, l2))
        store(lane, _R, j, scaled(n11, s1) + scaled(n12, s2) - r1)
        store(lane, _R + 2, j, scaled(n21, s1) + scaled(n22, s2) - r2)
        w1, w2 = _times(i11, i12, i22, w1, w2)
        w1, w2 = _times(c11, complex(c12), c22, scaled(w1, l1), scaled(w2, l2))
        store(lane, _UNIFORM_R, j, v1 - w1)
        store(lane, _UNIFORM_R + 2, j, v2 - w2)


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
