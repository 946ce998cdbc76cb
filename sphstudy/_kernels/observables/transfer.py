"""The amplitudes that a structure's spheres carry from sources to probes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axial.beams import Beams
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.probes import NearField, azimuthal, far_field
from sphstudy._kernels.axial.solution import Solution, Solver, tolerance
from sphstudy._kernels.blocks import groups
from sphstudy._kernels.turns import turn

#: Where each source has probes of its own, this many are solved together.
_SOURCES = 32

#: With fewer probes than this, measuring is mostly Python.
_FEW_PROBES = 200


def transfer(
    sources: Points | Beams,
    probes: Points | Beams,
    of_source: Integer,
    of_probe: Integer,
    angle: Real,
    rtol: float,
) -> Complex:
    """On [cell, probe's component, source's], for cells that each name a source and a probe.

    `angle` is the azimuth from the one to the other. What a body alone would carry from a point to
    a point is left out.
    """
    if len(sources) <= _SOURCES or len(sources) * len(probes) <= 8 * len(angle):
        return _together(sources, probes, of_source, of_probe, angle, rtol)
    values = np.empty((len(angle), probes.width, sources.width), complex)
    for cells in groups(of_source // _SOURCES):
        some, first = np.unique(of_source[cells], return_inverse=True)
        others, second = np.unique(of_probe[cells], return_inverse=True)
        batch = sources.take(some), probes.take(others)
        values[cells] = _together(*batch, first, second, angle[cells], rtol)
    return values


@turn()
def _together(
    sources: Points | Beams,
    probes: Points | Beams,
    of_source: Integer,
    of_probe: Integer,
    angle: Real,
    rtol: float,
) -> Complex:
    measure: Callable[[Solution], Complex]
    if isinstance(probes, Points):
        measure = near = NearField(probes, sources, tolerance(rtol))
        radii = near.radii
    else:
        measure = partial(far_field, probes)
        radii = np.full((len(sources.geometry.spheres), 2), np.inf)
    solver = Solver(sources, rtol, radii)
    values = np.zeros((len(angle), probes.width, sources.width), complex)
    angles, of_angle = np.unique(angle, return_inverse=True)
    for solution in solver:
        item, component = np.divmod(solution.among_all, sources.width)
        items, item = np.unique(item, return_inverse=True)
        found = np.zeros((len(probes), probes.width, len(items), sources.width), complex)
        with turn(len(probes) < _FEW_PROBES):
            found[..., item, component] = measure(solution).reshape(len(probes), probes.width, -1)
        local = np.full(len(sources), -1)
        local[items] = np.arange(len(items))
        cells = slice(None) if local.min() == 0 else np.flatnonzero(local[of_source] >= 0)
        turns = azimuthal(solution.m, probes.is_odd, sources.is_odd, angles)
        factors = (1j * solution.weight * turns)[of_angle[cells]]
        values[cells] += found[of_probe[cells], :, local[of_source[cells]]] * factors
    values[~solver.is_sound()[of_source].all(axis=1)] = np.nan
    return values
