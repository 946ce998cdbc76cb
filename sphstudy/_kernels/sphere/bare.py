"""A second look at the few points of a bare sphere whose last digits rounding would take.

The kernels for that are called from here, so that they are compiled only for those who need them.
"""

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.sphere import dark, exact, outside
from sphstudy._kernels.sphere.arguments import dimensionless
from sphstudy._kernels.sphere.faces import Records
from sphstudy._kernels.sphere.outside import Outcome, Problem
from sphstudy._kernels.sphere.table import empty
from sphstudy._kernels.sphere.tail import SHARPEST


def resonances(face: Records, n_max: Real) -> tuple[Real, Real]:
    """The last order of the head, and the logarithm of what a resonance can add to a term.

    The head runs past any plasmon so narrow that the rounding of its retardation would show, so
    that `exact` can reach it.
    """
    epsilon, x2, detuning = face["inner"], face["size"] ** 2, -face["total"].real
    pole = (1 + np.sqrt(1 - 4 * x2 * epsilon.real * detuning)) / (2 * detuning)
    narrow = (detuning > 0) & (pole < 2e5) & (np.abs(epsilon.imag) * pole**2 < 1e-3 * x2)
    quality = 1 + (1 + np.abs(epsilon.real)) / np.maximum(epsilon.imag, 0)
    n_max = np.where(narrow, np.maximum(n_max, np.ceil(1.1 * pole + 2)), n_max)
    return n_max, np.minimum(2 * np.log(np.abs(quality)), SHARPEST)


def polish(
    problem: Problem, outcome: Outcome, given: tuple[Real, Real, Real, Complex, Real], shift: bool
) -> None:
    """Amend `outcome`. `given` are the arguments of `dimensionless`, by particle and emitter."""
    rates, omitted, sharp = outcome
    if sharp.any() or (shift and omitted.any()):
        true = dimensionless(*given)
        epsilon = np.stack([true.epsilon, true.epsilon_low], axis=-1)[:, 0]
        x = np.stack([true.size, true.size_low], axis=-1)[:, 0].astype(complex)
        for i in np.flatnonzero(sharp).tolist():
            head = empty(problem.extent.n_max[i])
            exact.solution(tuple(epsilon[i]), tuple(x[i]), problem.extent.n_max[i], head)
            # A resonant order interferes with a direct wave too weak to count by itself.
            again = outside.solve(problem.row(i)._replace(exponent=2 * problem.exponent), head)
            rates[:, :, i], omitted[i] = again.rates[:, :, 0], again.omitted[0]
        if shift:
            cells = np.nonzero(omitted)
            gaps = np.stack([true.gap[cells], true.gap_low[cells]], axis=-1).astype(complex)
            for i, j, gap in zip(*cells, gaps, strict=True):
                pairs = tuple(epsilon[i]), tuple(x[i]), tuple(gap)
                rates[2, :, i, j] += exact.shift(*pairs, problem.magnetic, omitted[i, j])
    if (rates[0] < dark.DARK).any():
        dark.amend(problem.packed.faces, problem.gap, problem.magnetic, problem.exponent, rates[0])
