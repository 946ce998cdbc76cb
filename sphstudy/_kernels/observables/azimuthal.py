"""The share of one azimuthal number in the Green's tensor, whose poles are that number's modes."""

import numpy as np

from sphstudy._kernels.arrays import Complex
from sphstudy._kernels.axial.orders import orders_within
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import Solution, Solver, exponent
from sphstudy._kernels.observables.cells import Cells, distinct, hosting, locate
from sphstudy._kernels.particle import Structure, Vector


def green(structure: Structure, m: int, source: Vector, rtol: float) -> Complex:
    """That of ±m in G/k at the `source`, along ρ, φ and z on a last axis.

    The structure without its spheres is left out. From inside a sphere the result is smooth, and
    has the modes' poles and residues, but is not G.
    """
    structure, site, _ = hosting(structure, locate(structure, source))
    cells = Cells(structure, site.arrays)
    places, values = cells.places(site), np.full((cells.size, 3), np.nan, complex)
    for geometry, some in cells:
        starts, which = distinct(places, some)
        solver = Solver(Points(geometry, starts, False, exponent(rtol)), rtol)
        found = np.zeros(3 * len(starts.z), complex)
        for solution in solver.only(m):
            for i, waves in enumerate(solution.spheres):
                field = waves.sums["self_field"] + _own_field(solution, i, rtol)
                found[solution.among_all] += 1j * solution.weight * field
        values[some] = np.where(solver.is_sound(), found.reshape(-1, 3), np.nan)[which]
    return cells.block(values)


def _own_field(solution: Solution, i: int, rtol: float) -> Complex | float:
    """That of sphere `i` alone, to more orders than feel the other body.

    From outside it is −e²/a, with e the outgoing waves. From inside the same has its poles.
    """
    m, points = solution.m, solution.sources
    assert isinstance(points, Points)
    sphere, nearest = points.geometry.spheres[i], points.radii[i, 0].min()
    if nearest == np.inf:
        return 0.0
    n_max = m + orders_within(points.geometry, sphere, nearest, exponent(rtol) / 2 + 5)
    direct, own = (points.waves(m, i, n_max, solution.columns, inside=s) for s in (False, True))
    response = sphere.orders(n_max, m).response
    factors = (direct, response), (own, 1 / np.where(response == 0, np.inf, response))
    return -sum(np.einsum("cnk,cnk,nk->c", w, w, f) for w, f in factors if w is not None)
