"""Summing the fields of many sources, each on its own particle or on one that they share.

Particles that need about as many orders get their tables together, in batches that stay in the
processor's cache. Their sources follow in groups.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer
from sphstudy._kernels.sphere.faces import Packed
from sphstudy._kernels.sphere.green.layers import Layers, Waves
from sphstudy._kernels.sphere.green.sums import Frames, Group, Points, add_waves
from sphstudy._kernels.sphere.response import responses
from sphstudy._notices import report_nan

NO_WIDTH = "Some points are NaN: the particle is exactly on a resonance that has no width."

#: Orders times particles, or times sources, in a batch.
_BATCH = 2**14

#: From the tables, the sources' rows and particles, their layer and the number of orders, to their
#: direct waves: those of the parts across the axis and along it, as told by the flag `axial`.
Excitation = Callable[[Layers, Integer, Integer, int, int], Iterator[tuple[bool, Waves]]]


class Sources(NamedTuple):
    """A row for each."""

    particle: Integer  # Its row in `Packed`
    layer: Integer
    frames: Frames
    excite: Excitation
    magnetic: bool


def sum_series(packed: Packed, sources: Sources, points: Points, magnetic_field: bool) -> Complex:
    """The particles' own part of E or H, on [source, point, component, column].

    Points whose `layer` is −1 are NaN.
    """
    frames, is_mixed = sources.frames, sources.magnetic != magnetic_field
    if is_mixed:  # E and H of a dipole across the axis differ by a quarter turn about it.
        frames = frames._replace(moments=frames.moments @ [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    out = np.zeros((*points.r.shape, 3, frames.moments.shape[1]), complex)
    posed = points.layer >= 0
    n_maxes = points.n_max.max(axis=1, where=posed, initial=0)
    for layers, rows, particle in _groups(packed, sources, n_maxes):
        home, n_max = int(sources.layer[rows[0]]), int(n_maxes[rows].max())
        wanted = np.flatnonzero(np.bincount(points.layer[rows].ravel() + 1)[1:]).tolist()
        for axial, direct in sources.excite(layers, rows, particle, home, n_max):
            for i, waves in layers.spread(particle, home, direct, wanted):
                if magnetic_field or is_mixed:
                    waves = _of_field(waves, layers.epsilon[i, particle], magnetic_field, is_mixed)
                add_waves(layers[i], i, waves, Group(rows, particle, axial), points, frames, out)
    if not np.isfinite(out.view(float)).all():
        posed &= np.isfinite(out).all(axis=(2, 3))
        report_nan(NO_WIDTH)
    out[~posed] = complex(np.nan, np.nan)
    return out


def _of_field(waves: Waves, epsilon: Complex, magnetic_field: bool, is_mixed: bool) -> Waves:
    """The W and V of `sums`, from the electric and magnetic amplitudes a and b.

    E = N[a] + M[b] and H = −i N[b] − iε M[a]. The quarter turn changes the sign of V.
    """
    factors = np.ones((len(epsilon), 2, 1), complex)
    if magnetic_field:
        factors[:, 0, 0], factors[:, 1, 0] = -1j, -1j * epsilon
    factors[:, 1] *= -1 if is_mixed else 1
    kinds = [1, 0] if magnetic_field else [0, 1]
    return Waves(*(wave.take(kinds, axis=1) * factors for wave in waves))


def _groups(
    packed: Packed, sources: Sources, n_maxes: Integer
) -> Iterator[tuple[Layers, Integer, Integer]]:
    """Tables, rows of sources that are in the same layer, and their particles in those tables."""
    needs = np.zeros(len(packed.faces), np.int64)
    np.maximum.at(needs, sources.particle, n_maxes)
    rows = np.flatnonzero(n_maxes)
    rows = rows[np.argsort(sources.particle[rows], kind="stable")]
    starts = np.searchsorted(sources.particle[rows], np.arange(len(needs) + 1))
    for batch in _batches(needs):
        faces = packed.faces[batch]
        orders = responses(faces, int(needs[batch].max()))[:, 1:]
        layers = Layers(packed._replace(faces=faces), orders)
        sizes = starts[batch + 1] - starts[batch]
        particle = np.repeat(np.arange(len(batch)), sizes)
        own = rows[np.arange(len(particle)) + (starts[batch] - (sizes.cumsum() - sizes))[particle]]
        for home in np.unique(sources.layer[own]):
            for group in _batches(n_maxes[own] * (sources.layer[own] == home)):
                yield layers, own[group], particle[group]


def _batches(n_maxes: Integer) -> Iterator[Integer]:
    """Indices of the entries that are not 0, in batches of about equal `n_maxes`."""
    indices = np.flatnonzero(n_maxes)
    grades = (3 * np.log2(n_maxes[indices])).astype(np.int64)
    for grade in np.flatnonzero(np.bincount(grades)):
        alike = indices[grades == grade]
        size = 1 + _BATCH // int(n_maxes[alike].max())
        for start in range(0, len(alike), size):
            yield alike[start : start + size]
