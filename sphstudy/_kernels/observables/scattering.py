"""The cross sections of any structure."""

import math

import numpy as np
import scipy

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.geometry import Geometry
from sphstudy._kernels.axial.probes import far_field
from sphstudy._kernels.axial.solution import Solver, exponent
from sphstudy._kernels.observables.cells import Cells
from sphstudy._kernels.observables.radiation import Objective, Radiation
from sphstudy._kernels.particle import Structure
from sphstudy._kernels.turns import turn

_NAMES = ("extinction", "absorption", "scattering", "collected")


def beams_at(geometry: Geometry, degrees: Real) -> Beams:
    return Beams(geometry, scipy.special.cosdg(degrees), abs(scipy.special.sindg(degrees)))


@turn()
def cross_sections(
    structure: Structure, incidence: Real, objective: Objective | None, rtol: float
) -> dict[str, Real]:
    """In nm², for p and s on a last axis."""
    cells = Cells(structure, [incidence, *(objective or ())])
    angles, cones = cells.flat(abs(incidence)), objective and Objective(*map(cells.flat, objective))
    values = np.full((4, cells.size, 2), np.nan)
    for geometry, some in cells:
        degrees, which = np.unique(angles[some], return_inverse=True)
        apertures, of_cone = cones.among(some) if cones else (np.empty(0), np.full(len(some), -1))
        found = _solve(beams_at(geometry, degrees), apertures, rtol)
        values[:3, some], values[3, some] = found[:3, which], found[3 + of_cone, which]
    area = structure.wavenumber[..., None] ** -2
    return {name: cells.block(each) * area for name, each in zip(_NAMES, values, strict=True)}


def _solve(beams: Beams, apertures: Real, rtol: float) -> Real:
    """Extinction, absorption, and the powers scattered; by beam and polarisation."""
    solver, radiation = Solver(beams, rtol), Radiation(beams, apertures, exponent(rtol))
    extinction, absorption = np.zeros((2, 2 * len(beams)))
    is_closed, specular = beams.geometry.is_conservative, {}
    for solution in solver:
        radiation.add(solution)
        for waves in solution.spheres:
            absorption[solution.among_all] += solution.weight * waves.sums["loss"]
        if is_closed:
            continue
        # The optical theorem for each beam that leaves (Lytle et al., Phys. Rev. E 71, 056610).
        batch = solution.sources
        assert isinstance(batch, Beams)
        if batch not in specular:
            specular[batch] = batch.specular()
        for against, amplitude in specular[batch]:
            own = far_field(against, solution)[solution.columns, np.arange(len(solution.columns))]
            beat = (amplitude.conj().T * [1, -1]).ravel()[solution.columns] * own
            extinction[solution.among_all] += solution.weight * (-1) ** solution.m * beat.real
    powers = radiation.power.reshape(len(absorption), -1).T
    values = np.array([absorption + powers[0] if is_closed else extinction, absorption, *powers])
    return np.where(
        solver.is_sound(), values.reshape(-1, len(beams), 2) / beams.index[:, None], math.nan
    )
