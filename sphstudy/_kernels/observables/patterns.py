"""The far field of any structure, by reciprocity from the wave that arrives against a direction."""

import math

import numpy as np
import scipy

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import exponent
from sphstudy._kernels.observables.cells import Cells, Site, distinct, hosting, turned
from sphstudy._kernels.observables.scattering import beams_at
from sphstudy._kernels.observables.transfer import transfer
from sphstudy._kernels.particle import Structure


def pattern(
    structure: Structure, source: Site | Real, magnetic: bool, theta: Real, phi: Real, rtol: float
) -> Complex:
    """The amplitude on two last axes: θ and φ; and the dipole's x, y, z or the wave's p, s.

    `source` is a dipole's site or a wave's incidence. Angles are in degrees. The squares add up to
    the power per steradian, over Γ0 or in nm².
    """
    unit: np.ndarray
    if isinstance(source, Site):
        structure, source, host = hosting(structure, source)
        cells = Cells(structure, [theta, phi, *source.arrays])
        places, turn = cells.places(source), cells.flat(source.azimuth)
        is_outside = cells.flat(~source.in_a_sphere(structure))
        unit = np.sqrt(6 * math.pi / host ** (1.5 if magnetic else 0.5)) * (1j if magnetic else 1)
    else:
        cells = Cells(structure, [theta, phi, source])
        angles, turn = cells.flat(abs(source)), cells.flat(np.pi * (source < 0))
        unit = np.where(source < 0, -1, 1) / structure.wavenumber
    polar, angle = cells.flat(theta), cells.flat(np.radians(phi + 180)) - turn
    values = np.full((cells.size, 2, 3 if isinstance(source, Site) else 2), np.nan, complex)
    for geometry, some in cells:
        # A side that absorbs has no far field.
        is_dark = (polar[some] < 90) & (geometry.index_below == 0)
        values[some[is_dark]], some = 0, some[~is_dark]
        if not len(some):
            continue
        degrees, of_probe = np.unique(polar[some], return_inverse=True)
        probes = Beams(geometry, -scipy.special.cosdg(degrees), abs(scipy.special.sindg(degrees)))
        sources: Points | Beams
        if isinstance(source, Site):
            starts, of_source = distinct(places, some)
            sources = Points(geometry, starts, magnetic, exponent(rtol))
            found = _own(sources, probes, of_source, of_probe, angle[some])
            found *= is_outside[some, None, None]
        else:
            degrees, of_source = np.unique(angles[some], return_inverse=True)
            sources, found = beams_at(geometry, degrees), np.zeros((1, 1, 1), complex)
        if geometry.spheres:
            found = found + transfer(sources, probes, of_source, of_probe, angle[some], rtol)
        arriving = sources.index[of_source] if isinstance(sources, Beams) else 1.0
        values[some] = found * np.sqrt(probes.index[of_probe] / arriving)[:, None, None]
    if isinstance(source, Site):
        turned(values, turn, -1)
    return cells.block(values) * (unit[..., None, None] * [[1], [-1]] / (4 * math.pi))


def _own(
    sources: Points, probes: Beams, of_source: np.ndarray, of_probe: np.ndarray, angle: Real
) -> Complex:
    """The beams' field at the dipoles with no spheres, on [cell, polarisation, ρ φ z]."""
    values = probes.field_by_cell(sources.places, of_source, of_probe, sources.curl).swapaxes(1, 2)
    phase = probes.q[of_probe] * sources.places.rho[of_source] * np.cos(angle)
    return turned(values, angle, -1) * np.exp(1j * phase)[:, None, None]
