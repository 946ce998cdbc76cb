"""Emission of an electric dipole on the axis between two spheres, in the full wave.

`solve` couples the spheres of one pair for all its distances. Each sphere's own echo comes from
the single-sphere solver, for the whole block at once.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels import sphere as mie
from sphstudy._kernels.accuracy import EPSILON
from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.axial.side import Side, Sphere
from sphstudy._kernels.axial.system import solve
from sphstudy._kernels.particle import Oriented, Particle, Rates
from sphstudy._kernels.sphere.faces import Packed, pack
from sphstudy._kernels.sphere.response import response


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
    values = np.full((3, 2, *matrix.shape), np.nan)
    known = np.asarray(np.isfinite(own).all(axis=(0, 1, 2)))
    for rows, columns in _by_pair(matrix, described, known):
        row, cells = rows[0], (..., rows, columns)
        spheres = [Sphere(p.faces[row, -1]["size"], partial(_side, p, row)) for p in packs]
        values[cells] = solve(spheres, gaps[row], paths[cells], own[:, 0][cells], rtol)
    values[2] += own[:, 1].sum(axis=0)
    radiative, nonradiative, moved = (Oriented(*map(matrix.as_block, both)) for both in values)
    return Rates(radiative, nonradiative, moved if shift else None)


def _by_pair(
    matrix: Matrix, described: list[Real | Complex], wanted: NDArray[np.bool_]
) -> list[NDArray[np.intp]]:
    """The rows and columns of the `wanted` cells of each pair. Zipped rows may be the same pair."""
    table = np.transpose([matrix.by_row(array) for array in described])
    cells = np.array(np.nonzero(wanted))
    labels = np.unique(table, axis=0, return_inverse=True)[1].ravel()[cells[0]]
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    return np.split(cells[:, order], starts, axis=1)[1:]


def _side(packed: Packed, row: int, top: int) -> Side:
    orders = response(packed, row, top)[1:]
    return Side(
        packed.faces[row, -1]["size"],
        orders["xi_ratio"].copy(),
        np.stack([orders["electric"], orders["magnetic"]], axis=1),
        np.stack([orders["electric_loss"], orders["magnetic_loss"]], axis=1),
    )
