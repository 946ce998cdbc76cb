"""A second look at the few points of a bare sphere whose last digits rounding would take.

The kernels for that are called from here, so that they are compiled only for those who need them.
"""

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.mie import dark, exact, outside
from sphstudy._kernels.mie.arguments import dimensionless
from sphstudy._kernels.mie.faces import Records
from sphstudy._kernels.mie.outside import Outcome, Problem


def past_narrow_plasmon(face: Records) -> Real:
    """An order past any plasmon so narrow that the rounding of its retardation would show.

    The tail starts no sooner, so that `exact` can reach the resonance.
    """
    epsilon, x2, detuning = face["inner"], face["size"] ** 2, -face["total"].real
    pole = (1 + np.sqrt(1 - 4 * x2 * epsilon.real * detuning)) / (2 * detuning)
    narrow = (detuning > 0) & (pole < 2e5) & (np.abs(epsilon.imag) * pole**2 < 1e-3 * x2)
    return np.where(narrow, np.ceil(1.1 * pole + 2), 0)


def polish(
    problem: Problem, outcome: Outcome, given: tuple[Real, Real, Real, Complex, Real], shift: bool
) -> None:
    """Amend `outcome`. `given` are the arguments of `dimensionless`, by particle and emitter."""
    rates, spoilt, sharp = outcome
    if sharp.any() or (shift and spoilt.any()):
        true = dimensionless(*given)
        epsilon = np.stack([true.epsilon, true.epsilon_low], axis=-1)[:, 0]
        x = np.stack([true.size, true.size_low], axis=-1)[:, 0].astype(complex)
        for i in np.flatnonzero(sharp):
            orders = exact.solution(tuple(epsilon[i]), tuple(x[i]), problem.extent.top[i])
            # A resonant order interferes with a direct wave too weak to count by itself.
            again = outside.solve(problem.row(i)._replace(exponent=2 * problem.exponent), orders)
            rates[:, :, i], spoilt[i] = again.rates[:, :, 0], again.spoilt[0]
        if shift:
            cells = np.nonzero(spoilt)
            gaps = np.stack([true.gap[cells], true.gap_low[cells]], axis=-1).astype(complex)
            for i, j, gap in zip(*cells, gaps, strict=True):
                pairs = tuple(epsilon[i]), tuple(x[i]), tuple(gap)
                rates[2, :, i, j] += exact.shift(*pairs, problem.magnetic, spoilt[i, j])
    if (rates[0] < dark.DARK).any():
        dark.amend(problem.packed.faces, problem.gap, problem.magnetic, problem.exponent, rates[0])
