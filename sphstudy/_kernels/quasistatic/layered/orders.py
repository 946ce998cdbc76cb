"""What a layered or nonlocal particle does to each order n, which may be fractional.

To order n, all that lies within an interface acts as a sphere of one permittivity ε_n. It is
carried outwards as the contrast χ = ε_n − 1, so that a faint particle keeps its digits. In the end

    β_n = nχ / (nχ + 2n + 1).

`divisor` is the product of all denominators met on the way, up to a constant. It is smooth in n,
and its zeros are the poles of β_n, however little of them shows through the shells.
"""

import math

import numpy as np

from sphstudy._jit import compiled, fma, inlined
from sphstudy._jit.interrupts import pace
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._special.complexes import norm, reciprocal, scaled
from sphstudy._special.riccati import recurrence_start, step_u
from sphstudy._special.smooth_sums import falling_exp, falling_expm1

#: Stands in for a denominator that rounds to exactly zero.
_TINY = 1e-60


@inlined
def polarisability(chi: complex, n: float) -> complex:
    """β_n, each of its parts to full relative accuracy."""
    real, imag = fma(n, chi.real + 2.0, 1.0), n * chi.imag
    scale = n / (real * real + imag * imag)
    return complex(scale * (chi.real * real + chi.imag * imag), scale * (2.0 * n + 1.0) * chi.imag)


@compiled
def hydrodynamic_core(
    eps: complex, coupling: complex, z2: complex, order: Real, chi: Complex, divisor: Complex
) -> None:
    """ε_n = ε (n − z²u_n) / (n (1 + coupling) − z²u_n), at z = k_L a.

    That is the response of Dasgupta and Fuchs (Phys. Rev. B 24, 554, 1981), with the u_n of
    `_special/riccati.py`. Whole orders share one descent.
    """
    steps = 0
    if order[0] == 1.0:
        u = 0j
        for k in range(recurrence_start(len(order), z2), 0, -1):
            chi[min(k, len(order)) - 1] = u = step_u(float(k), z2, u)
            steps = pace(steps, 1)
    else:
        for j in range(np.uint64(len(order))):
            chi[j] = 0j
        for above in range(recurrence_start(int(order[0]), z2) - int(order[0]), -1, -1):
            steps = pace(steps, 1)
            for j in range(np.uint64(len(order))):
                chi[j] = step_u(order[j] + above, z2, chi[j])
    for j in range(np.uint64(len(order))):
        slope = 1.0 - scaled(z2 * chi[j], 1.0 / order[j])
        divisor[j] = slope + coupling
        chi[j] = eps * slope * reciprocal(divisor[j]) - 1.0


@compiled
def surface_core(
    eps: complex,
    outside: complex,
    d_perp: complex,
    d_par: complex,
    order: Real,
    chi: Complex,
    divisor: Complex,
) -> None:
    """ε_n = ε_d (ε + (n+1)(ε − ε_d) d∥) / (ε_d − n (ε − ε_d) d⊥), with lengths over the radius.

    That is the β_n of Gonçalves and others (Nat. Commun. 11, 366, 2020) with Feibelman's lengths,
    for a core in a material ε_d, `outside`.
    """
    normal, tangential = (eps - outside) * d_perp, (eps - outside) * d_par
    for j in range(np.uint64(len(order))):
        n = order[j]
        divisor[j] = outside - scaled(normal, n)
        above = outside * (eps - 1.0 + scaled(tangential, n + 1.0)) + scaled(normal, n)
        chi[j] = above * reciprocal(divisor[j])


@compiled
def cross_shell(eps: complex, depth: float, order: Real, chi: Complex, divisor: Complex) -> None:
    """Carry χ across a shell of permittivity ε, with `depth` = ln(r_outer / r_inner).

    With s = e^(−(2n+1) depth), A = (n+1)(1−s)/(2n+1), B = n(1−s)/(2n+1) and w = B ε_n + A ε, the
    new χ is the mean of the old one and ε − 1, weighted by sε and w. Its imaginary part is written
    as the loss within plus the loss in the shell, in which nothing cancels.
    """
    scale = 1.0 / math.sqrt(norm(divisor[0]) + norm(divisor[-1]))
    for j in range(np.uint64(len(order))):
        n, inner = order[j], chi[j] + 1.0
        s = falling_exp(-(2.0 * n + 1.0) * depth)
        share = -falling_expm1(-(2.0 * n + 1.0) * depth) / (2.0 * n + 1.0)
        a, b = (n + 1.0) * share, n * share
        w = scaled(inner, b) + scaled(eps, a)
        w = complex(w.real if w.real != 0.0 else _TINY, w.imag)
        both = w + scaled(eps, s)
        both = complex(both.real if both.real != 0.0 else _TINY, both.imag)
        # Start from the nearer end, which is then kept exactly.
        thick = s * s * norm(eps) < norm(w)
        move = (chi[j] - (eps - 1.0)) * (scaled(eps, s) if thick else -w) * reciprocal(both)
        mean = (eps.real - 1.0 if thick else chi[j].real) + move.real
        absorbed = eps.imag * (norm(w) + s * (b * norm(inner) + a * norm(eps)))
        chi[j] = complex(mean, (s * norm(eps) * inner.imag + absorbed) / norm(both))
        divisor[j] *= scaled(both, scale)
