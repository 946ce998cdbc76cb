"""Emission of an electric dipole on the axis between two spheres, in the full wave.

`solve` couples the spheres of one pair for all its distances. Each sphere's own echo comes from
the single-sphere solver, for the whole block at once.
"""

import math
from functools import partial

import numpy as np

from sphstudy._kernels import mie
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.mie.dimer.side import Side, Sphere
from sphstudy._kernels.mie.dimer.system import solve
from sphstudy._kernels.mie.faces import Packed, pack
from sphstudy._kernels.mie.response import response
from sphstudy._kernels.particle import Oriented, Particle, Rates


def rates(
    wavelength: Real,
    medium: Real,
    particles: tuple[Particle, Particle],
    separation: Real,
    distance: Real,
    rtol: float,
    *,
    shift: bool = True,
) -> Rates:
    """The rates at `distance` from the first particle. A point with a NaN argument is NaN.

    The caller keeps the emitter in the gap and the arguments within `limits`.
    """
    described = [wavelength, medium, separation, *particles[0].arrays, *particles[1].arrays]
    matrix, distances = Matrix(described, [distance]), (distance, separation - distance)
    # By sphere; nonradiative rate and shift; orientation; row; column. The neighbour may screen
    # most of a sphere's own echo, so that is summed to rounding.
    own = np.zeros((2, 2, 2, *matrix.shape))
    for i, particle in enumerate(particles):
        alone = mie.rates(wavelength, medium, particle, EPSILON, distance=distances[i], shift=shift)
        for j, both in enumerate(filter(None, (alone.nonradiative, alone.shift))):
            own[i, j] = [matrix.by_cell(value) for value in both]

    packs = [pack(wavelength, medium, particle, matrix.by_row) for particle in particles]
    wavenumber = math.tau * np.sqrt(medium) / wavelength
    gaps = matrix.by_row(wavenumber * separation)
    paths = np.array([matrix.by_cell(wavenumber * length) for length in distances])
    # Zipped points may share a pair as well.
    _, pairs = np.unique(
        np.transpose([*map(matrix.by_row, described)]), axis=0, return_inverse=True
    )
    rows, columns = np.nonzero(np.isfinite(own).all(axis=(0, 1, 2)))
    order = np.argsort(labels := pairs.ravel()[rows], kind="stable")
    values = np.full((3, 2, *matrix.shape), np.nan)
    for points in filter(len, np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)):
        row, cells = rows[points[0]], (..., rows[points], columns[points])
        spheres = [Sphere(p.faces[row, -1]["size"], partial(_side, p, row)) for p in packs]
        values[cells] = solve(spheres, gaps[row], paths[cells], own[:, 0][cells], rtol)
    values[2] += own[:, 1].sum(axis=0)
    radiative, nonradiative, moved = (Oriented(*map(matrix.as_block, both)) for both in values)
    return Rates(radiative, nonradiative, moved if shift else None)


def _side(packed: Packed, row: int, top: int) -> Side:
    orders = response(packed, row, top)[1:]
    return Side(
        packed.faces[row, -1]["size"],
        orders["fall"].copy(),
        np.stack([orders["electric"], orders["magnetic"]], axis=1),
        np.stack([orders["electric_loss"], orders["magnetic_loss"]], axis=1),
    )
