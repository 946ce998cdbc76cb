"""The share of one azimuthal number in the Green's tensor, whose poles are that number's modes."""

import numpy as np

from sphstudy._kernels.arrays import Complex
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import Solver, exponent
from sphstudy._kernels.observables.cells import Cells, distinct, hosting, locate
from sphstudy._kernels.particle import Structure, Vector


def green(structure: Structure, m: int, source: Vector, rtol: float) -> Complex:
    """That of ±m in G/k at the `source`, along ρ, φ and z on a last axis.

    The structure without its spheres is left out. So are the orders of a sphere's own echo that do
    not feel the other body, and from inside a sphere all of its own.
    """
    structure, site, _ = hosting(structure, locate(structure, source))
    cells = Cells(structure, site.arrays)
    places, values = cells.places(site), np.full((cells.size, 3), np.nan, complex)
    for geometry, some in cells:
        starts, which = distinct(places, some)
        solver = Solver(Points(geometry, starts, False, exponent(rtol)), rtol)
        found = np.zeros(3 * len(starts.z), complex)
        for solution in solver.only(m):
            for waves in solution.spheres:
                (direct, own, _), echo = waves.light, waves.sums["echo"]
                if direct is not None and own is not None:
                    echo = echo + np.einsum("cnk,cnk->c", direct, own)
                found[solution.among_all] += 1j * solution.weight * echo
        values[some] = np.where(solver.is_sound(), found.reshape(-1, 3), np.nan)[which]
    return cells.block(values)
