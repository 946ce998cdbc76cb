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
        found = np.zeros((len(starts.z), 3), complex)
        for solution in solver.only(m):
            for _, direct, own, background, incident, outgoing in solution.spheres:
                for received, sent in ((own, incident), (background, outgoing), (direct, own)):
                    if received is not None and sent is not None:
                        echo = np.einsum("cnk,cnk->c", received, sent)
                        found[solution.rows] += 1j * solution.weight * echo
        values[some] = np.where(solver.is_sound(), found, np.nan)[which]
    return cells.block(values)
