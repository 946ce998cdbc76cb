"""The outgoing multipoles about a particle's centre, scaled so that their squares are powers.

A plane wave gives i √(2π(2n+1))/k times a_n and b_n (Bohren and Huffman, §4.4). An electric dipole
on the axis at y = k1·r gives, with its direct wave (Chew, J. Chem. Phys. 87, 1355, 1987),

    perpendicular:  √(3/2 (2n+1) n(n+1)) (−i)^(n+1) (ψ_n − a_n ξ_n)/y²
    parallel:       √(3/4 (2n+1)) (−i)^(n−1) (ψ_n′ − a_n ξ_n′)/y   (electric)
                    √(3/4 (2n+1)) (−i)^n (ψ_n − b_n ξ_n)/y         (magnetic)

For a magnetic dipole the two kinds change places.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._jit import borrowing
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.axes import Matrix, flat
from sphstudy._kernels.particle import Particle
from sphstudy._kernels.sphere.faces import Records, is_complete, pack
from sphstudy._kernels.sphere.green.series import NO_WIDTH
from sphstudy._kernels.sphere.response import responses
from sphstudy._notices import report_nan
from sphstudy._special.complexes import norm, scaled
from sphstudy._special.riccati import recurrence_start, step_outgoing, step_u

#: Rows times orders that are expanded at once.
_ROOM = 2**15

#: A wave this weak is dropped: arithmetic on subnormal numbers is slow.
_NEGLIGIBLE = 1e-100


class Lit(NamedTuple):
    """A block of particles under a plane wave, or with a dipole at a `distance` outside."""

    wavelength: Real
    medium: Real
    particle: Particle
    distance: Real | None = None
    magnetic: bool = False

    @property
    def arrays(self) -> list[NDArray[Any]]:
        own = [self.wavelength, self.medium, *self.particle.arrays]
        return own if self.distance is None else [*own, self.distance]

    @property
    def wavenumber(self) -> Real:
        return math.tau * np.sqrt(self.medium) / self.wavelength

    @property
    def gap(self) -> Real | float:
        """d/R."""
        return 0.0 if self.distance is None else self.distance / self.particle.outer_radius

    @property
    def reach(self) -> Real:
        """k1 times the radius within which everything lies."""
        return self.wavenumber * self.particle.outer_radius * (1 + self.gap)


class Expansion(NamedTuple):
    """Some rows of a block. The sources are the wave, or a perpendicular and a parallel dipole."""

    rows: Integer
    outgoing: Complex  # [source, row, order from 1, electric or magnetic]
    absorbed: Real  # Likewise
    orders: Records  # [particle, order from 0], of type ORDER
    particles: Integer  # That of each row


@borrowing
def _scatter(orders: Records, k: Real, outgoing: Complex, absorbed: Real) -> None:
    for i in range(len(k)):
        for n in range(1, orders.shape[1]):
            order = orders[i, n]
            weight = math.sqrt(math.tau * (2 * n + 1)) / k[i] * order.xi_inverse
            factor = complex(0, weight * order.xi_inverse)
            outgoing[0, i, n - 1, 0] = factor * order.electric
            outgoing[0, i, n - 1, 1] = factor * order.magnetic
            absorbed[0, i, n - 1, 0] = weight * weight * order.electric_loss
            absorbed[0, i, n - 1, 1] = weight * weight * order.magnetic_loss


@borrowing
def _radiate(
    orders: Records,
    particles: Integer,
    reach: Real,
    magnetic: bool,
    u: Real,
    outgoing: Complex,
    absorbed: Real,
) -> None:
    """ξ_n(y) is over |ξ_n(x)|. ψ_n(y) goes up by its ratios, from a ψ_0 that matches them."""
    n_max, own = orders.shape[1] - 1, 1 if magnetic else 0
    for i in range(len(reach)):
        y, ratio = reach[i], 0j
        for n in range(recurrence_start(n_max, complex(y * y)), -1, -1):
            ratio = step_u(float(n), complex(y * y), ratio)
            u[min(n, n_max)] = ratio.real
        sine, cosine, inverse = math.sin(y), math.cos(y), 1 / y
        psi = 1 / (sine + cosine * (inverse - y * u[0]))
        xi, below, turn = complex(sine, -cosine), complex(y * cosine, y * sine), 1 + 0j
        for n in range(1, n_max + 1):
            order, previous, psi = orders[particles[i], n], psi, psi * y * u[n - 1]
            over_y, times_y = complex(order.xi_ratio * inverse), complex(order.xi_ratio * y)
            xi, below = step_outgoing(float(n), over_y, times_y, xi, below)
            if norm(xi) < _NEGLIGIBLE**2:
                xi = below = 0j
            if math.fabs(psi) < _NEGLIGIBLE:
                psi = 0.0
            a, a_loss, b, b_loss = (
                (order.magnetic, order.magnetic_loss, order.electric, order.electric_loss)
                if magnetic
                else (order.electric, order.electric_loss, order.magnetic, order.magnetic_loss)
            )
            a, b = scaled(a, order.xi_inverse), scaled(b, order.xi_inverse)
            slope, direct = scaled(below - scaled(xi, float(n)), inverse), previous - n * psi / y
            lateral = math.sqrt(0.75 * (2 * n + 1)) * inverse
            axial = lateral * math.sqrt(2.0 * n * (n + 1)) * inverse
            outgoing[0, i, n - 1, own] = scaled(turn, axial) * (a * xi - psi)
            outgoing[1, i, n - 1, own] = scaled(turn, lateral) * (direct - a * slope)
            turn = complex(turn.imag, -turn.real)
            outgoing[1, i, n - 1, 1 - own] = scaled(turn, lateral) * (psi - b * xi)
            absorbed[0, i, n - 1, own] = axial * axial * a_loss * norm(xi)
            absorbed[1, i, n - 1, own] = lateral * lateral * a_loss * norm(slope)
            absorbed[1, i, n - 1, 1 - own] = lateral * lateral * b_loss * norm(xi)


def expansions(lit: Lit, matrix: Matrix, n_max: Integer) -> Iterator[Expansion]:
    """Of the rows of `matrix`, each up to its `n_max` or more. Those with a NaN are left out."""
    shape = np.broadcast_shapes(*(a.shape for a in lit._replace(distance=None).arrays))
    faces = pack(*lit[:3], lambda array: flat(array, shape)).faces
    particle = matrix.by_row(np.arange(len(faces)).reshape(shape))
    gap, k = matrix.by_row(np.asarray(lit.gap)), matrix.by_row(lit.wavenumber)
    left = np.flatnonzero(is_complete(faces)[particle] & ~np.isnan(gap))
    step = 1 + _ROOM // int(n_max.max(initial=1))
    for rows in (left[first : first + step] for first in range(0, len(left), step)):
        used, particles = np.unique(particle[rows], return_inverse=True)
        count = int(n_max[rows].max(initial=1))
        orders, size = responses(faces[used], count), faces["size"][particle[rows], -1]
        outgoing = np.zeros((1 if lit.distance is None else 2, len(rows), count, 2), complex)
        absorbed = np.zeros(outgoing.shape)
        if lit.distance is None:
            _scatter(orders, k[rows], outgoing, absorbed)
        else:
            reach, work = size + size * gap[rows], np.empty(count + 1)
            _radiate(orders, particles, reach, lit.magnetic, work, outgoing, absorbed)
        if not np.isfinite(outgoing.view(float)).all():
            failed = ~np.isfinite(outgoing).all(axis=(0, 2, 3))
            outgoing[:, failed] = absorbed[:, failed] = np.nan
            report_nan(NO_WIDTH)
        yield Expansion(rows, outgoing, absorbed, orders, particles)
