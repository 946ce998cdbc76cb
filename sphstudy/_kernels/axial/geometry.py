"""One structure at one wavelength, places in it, and the light that falls on its spheres."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.planar.films import Films
from sphstudy._kernels.sphere.faces import Packed
from sphstudy._kernels.sphere.response import response
from sphstudy._special.riccati import last_order

#: An order radiates until |ξ_n(x)|² has risen by e to this power.
_RADIATING = 80.0


class TMatrix(NamedTuple):
    """A sphere's diagonal T-matrix is −a_n, −b_n. Rows are orders, scaled by |ξ_n(x)|."""

    xi_ratio: Real  # |ξ_{n−1} / ξ_n|
    xi_inverse: Real  # 1 / |ξ_n|
    response: Complex  # a_n |ξ_n|² and b_n |ξ_n|²
    loss: Real  # (Re a_n − |a_n|²) |ξ_n|², and the same of b_n


class Sphere:
    """A particle in its own frame, whose axis points at the other body."""

    def __init__(self, packed: Packed, row: int) -> None:
        self.packed, self.row, self.faces = packed, row, packed.faces[row]
        self.size = float(self.faces["size"][-1])
        self._table: TMatrix | None = None

    def xi_ratio(self, n_max: int) -> Real:
        table = self._table
        if table is None or len(table.loss) < n_max:
            table = self.orders(n_max)
        return table.xi_ratio[:n_max]

    def orders(self, n_max: int, m: int = 0) -> TMatrix:
        """From max(m, 1) to `n_max`."""
        if self._table is None or len(self._table.loss) < n_max:
            rows = response(self.packed, self.row, n_max)[1:]
            self._table = TMatrix(
                rows["xi_ratio"].copy(),
                rows["xi_inverse"].copy(),
                np.column_stack([rows["electric"], rows["magnetic"]]),
                np.column_stack([rows["electric_loss"], rows["magnetic_loss"]]),
            )
        return TMatrix._make(column[max(m, 1) - 1 : n_max] for column in self._table)


class Geometry:
    """One or two `spheres`, or one and `films`, with a `gap` between; or the films alone."""

    def __init__(self, spheres: list[Sphere], films: Films | None, gap: float) -> None:
        self.spheres, self.films, self.gap = spheres, films, gap
        #: The z at which the second body starts, and of a second sphere's centre.
        self.face = gap + (spheres[0].size if spheres else 0.0)
        self.length = self.face + sum(sphere.size for sphere in spheres[1:])

    @cached_property
    def index_below(self) -> float:
        """That of the half-space on +z, or 0 if it has no far field."""
        if self.films is None:
            return 1.0
        return float(np.sqrt(self.films.epsilon[-1].real)) if self.films.is_open else 0.0

    @cached_property
    def densest(self) -> float:
        """The largest index with which any wave travels."""
        layers = [sphere.faces["inner"] for sphere in self.spheres]
        index = np.sqrt(np.concatenate([*layers, self.films.epsilon if self.films else [1 + 0j]]))
        return float(index.real[3 * abs(index.imag) < index.real].max(initial=1.0))

    @property
    def is_conservative(self) -> bool:
        """Whether all power that the spheres do not absorb is certain to reach the far field."""
        return self.films is None or self.films.is_conservative

    def radiating(self, sphere: Sphere) -> int:
        """The last order that radiates."""
        return int(last_order(sphere.size * max(self.index_below, 1.0), _RADIATING)) + 4


class Light(NamedTuple):
    """What sources bring to one sphere, on [column, order, kind]. None is nothing."""

    direct: Complex | None  # s: the regular waves that come straight from a point in the medium
    own: Complex | None  # e: the outgoing waves if the sphere were alone with that point
    background: Complex | None  # b: the regular waves that a beam or the bare substrate brings


class Places(NamedTuple):
    """Where points lie."""

    rho: Real
    z: Real
    depth: Real  # Past the second body's surface, along the axis
    inner: Integer  # The layer of the first particle; 0 is outside it
    beyond: Integer  # The same in the second body

    def take(self, some: Integer | slice) -> "Places":
        return Places._make(array[some] for array in self)
