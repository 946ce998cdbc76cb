"""The radiative rate next to a mirror, where the direct and reflected waves nearly cancel.

The boundary conditions give their sum on the surface of a bare sphere without a subtraction.
"""

import numpy as np

from sphstudy._jit import compiled
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.sphere.faces import Records
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import (
    continue_outwards,
    last_order,
    recurrence_start,
    step_u,
    step_up,
)

#: Below this radiative rate, ψ − aξ has lost two digits or more.
DARK = 1e-4


@compiled
def _radiative(
    epsilon: complex, x: float, gap: float, magnetic: bool, n_max: int
) -> tuple[float, float]:
    """Perpendicular and parallel, over Γ0, up to `n_max`. It needs max(`n_max`, 10)·gap ≤ 1."""
    x2, z2, inner = complex(x * x), scaled(epsilon, x * x), np.empty(n_max + 1, np.complex128)
    u = 0j
    for n in range(recurrence_start(n_max, z2), 0, -1):
        inner[min(n, n_max)] = u = step_u(float(n), z2, u)
    radial, other = (1 + 0j, epsilon) if magnetic else (epsilon, 1 + 0j)
    s, perpendicular, parallel = complex(0, x), 0.0, 0.0
    for n in range(1, n_max + 1):
        s, slope = step_up(float(n), x2, s), (n + 1) - z2 * inner[n]
        # On the surface, ψ − aξ = −ix m/(ξ (mX − Z)) with m = ε or 1, and 1/|ξ|² = Im s/x.
        value, derivative = continue_outwards(n, x, gap, radial, slope)
        weight = (2 * n + 1) * x * s.imag
        gain = weight / norm(radial * (s - n) - slope)
        perpendicular += gain * n * (n + 1) * norm(value)
        parallel += gain * norm(derivative)
        value, _ = continue_outwards(n, x, gap, other, slope)
        parallel += weight / norm(other * (s - n) - slope) * x * x * norm(value)
    y = x * (1 + gap)
    return 1.5 * perpendicular / (y * y * y * y), 0.75 * parallel / (x * y * x * y)


@compiled
def amend(faces: Records, gap: Real, magnetic: bool, exponent: float, radiative: Real) -> None:
    """Redo the `radiative` rates [orientation, particle, emitter] that are below DARK."""
    for i, j in np.ndindex(gap.shape):
        if min(radiative[0, i, j], radiative[1, i, j]) < DARK:
            face = faces[i, 0]
            n_max = last_order(face.size * (1 + gap[i, j]), exponent)
            if max(n_max, 10) * gap[i, j] <= 1:
                both = _radiative(face.inner, face.size, float(gap[i, j]), magnetic, n_max)
                radiative[0, i, j], radiative[1, i, j] = both
