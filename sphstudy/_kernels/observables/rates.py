"""The rates of a dipole anywhere in any structure."""

import math
from typing import Any

import numpy as np

from sphstudy._kernels import planar, sphere
from sphstudy._kernels.accuracy import EPSILON, ROUNDING_FLOOR, is_opaque
from sphstudy._kernels.arrays import Real
from sphstudy._kernels.axial.geometry import Geometry, Places
from sphstudy._kernels.axial.points import Points
from sphstudy._kernels.axial.solution import Solver, exponent
from sphstudy._kernels.axial.sums import Amplitudes
from sphstudy._kernels.observables.cells import Cells, Site, distinct, hosting
from sphstudy._kernels.observables.radiation import Objective, Radiation
from sphstudy._kernels.particle import Rates, Structure, Vector
from sphstudy._kernels.turns import turn


@turn()
def rates(
    structure: Structure,
    source: Site,
    magnetic: bool,
    objective: Objective | None,
    rtol: float,
    *,
    shift: bool = True,
) -> dict[str, Real]:
    """Over Γ0 in the dipole's own material, for dipoles along x, y and z on a last axis.

    They are `radiative`, `nonradiative`, `shift`, `absorbed` in the spheres, and `collected`.
    """
    structure, source, host = hosting(structure, source)
    own = _own(structure, source, magnetic, rtol, shift)
    total: Any = 1 + sum(o[0] + o[1] - 1 for o in own)
    cells = Cells(structure, [*source.arrays, total[..., 0], *(objective or ())])
    places = cells.places(source)
    unit = cells.flat(np.sqrt(host) ** (3 if magnetic else 1) / (6 * math.pi))
    spheres = own[: len(own) - bool(structure.stack)]
    own_losses = np.array([[cells.flat(o[1][..., j]) for j in range(3)] for o in spheres])
    own_losses = own_losses.reshape(-1, 3, cells.size).transpose(0, 2, 1) * unit[:, None]
    cones = objective and Objective(*map(cells.flat, objective))
    values, is_closed = np.full((5, cells.size, 3), np.nan), np.zeros((cells.size, 1), bool)
    for geometry, some in cells:
        distinct_places, which = distinct(places, some)
        apertures, of_cone = cones.among(some) if cones else (np.empty(0), np.full(len(some), -1))
        losses = np.empty((len(spheres), len(distinct_places.z), 3))
        losses[:, which] = own_losses[:, some]
        found = _solve(geometry, distinct_places, magnetic, apertures, losses, rtol)
        values[:4, some], values[4, some] = found[:4, which], found[4 + of_cone, which]
        is_closed[some] = geometry.is_conservative
    decay, coupled, absorbed, radiative, collected = map(cells.block, values / unit[:, None])
    if structure.stack and (last := structure.stack.epsilon[-1]).imag.any():
        # The far field is that of a lossless half-space, and must not add to the total.
        is_damped = (last.imag > 0) & ~is_opaque(last)
        radiative = np.minimum(
            radiative, np.where(is_damped[..., None], total + decay - absorbed, np.inf)
        )
    rest = np.maximum(total + decay - radiative, absorbed if structure.particle else 0)
    named = {
        "radiative": radiative,
        "nonradiative": np.where(cells.block(is_closed), absorbed, rest),
        "shift": sum(o[2] for o in own) + coupled,
        "absorbed": absorbed,
        "collected": collected,
    }
    return {name: _cartesian(both, source.azimuth) for name, both in named.items()}


def _cartesian(rates: Real, azimuth: Real) -> Real:
    """From dipoles along ρ, φ and z, between which there are no cross terms."""
    if not azimuth.any():
        return rates
    rho, phi, z = np.moveaxis(rates, -1, 0)
    cos2, sin2 = np.cos(azimuth) ** 2, np.sin(azimuth) ** 2
    return np.stack([cos2 * rho + sin2 * phi, sin2 * rho + cos2 * phi, z], axis=-1)


def _own(
    structure: Structure, source: Site, magnetic: bool, rtol: float, shift: bool
) -> list[Real]:
    """Of each body alone: radiative and nonradiative rate and shift, along ρ, φ, z on a last axis.

    The other body may screen most of that reflected field, so it is summed to rounding.
    """
    wavelength, medium, particle, neighbour, stack, _ = structure
    found, is_exact = [], source.distance is not None

    def add(rates: Rates, position: Vector, hidden: Any) -> None:
        r, rows = position.length, []
        cos2, sin2 = (position.z + (r == 0)) ** 2, position.x**2 + position.y**2
        cos2, sin2 = cos2 / (cos2 + sin2), sin2 / (cos2 + sin2)
        for both, free in zip(rates, (1.0, 0.0, 0.0), strict=True):
            pair = both or (0 * rates[0][0],) * 2
            along, across = (np.where(hidden, free, part) for part in pair)
            parts = sin2 * along + cos2 * across, across, cos2 * along + sin2 * across
            rows.append(np.stack(np.broadcast_arrays(*parts), axis=-1))
        found.append(np.array(rows))

    views: list[Any] = [(particle, source.position, source.distance, source.beyond > 0)]
    if neighbour:
        position = source.about_neighbour(structure)
        views.append((neighbour, position, -source.depth, source.inner > 0))
    for body, position, distance, hidden in views if particle else ():
        name, place = ("distance", distance) if is_exact else ("position", position.length)
        given: dict[str, Any] = {name: np.where(hidden, np.nan, place), "magnetic": magnetic}
        add(sphere.rates(wavelength, medium, body, EPSILON, shift=shift, **given), position, hidden)
    if stack:
        hidden, zero = source.inner > 0, np.zeros((1,) * source.depth.ndim)
        setting = wavelength, medium, stack, np.where(hidden, np.nan, source.depth)
        alone = planar.rates(*setting, rtol / 10, magnetic=magnetic, far=False)
        add(alone, Vector(zero, zero, zero), hidden)
    return found


def _solve(
    geometry: Geometry,
    places: Places,
    magnetic: bool,
    apertures: Real,
    own_losses: Real,
    rtol: float,
) -> Real:
    """Im and −Re/2 of the coupling's share in G, the power absorbed, and the powers radiated.

    They are by point and component. `own_losses` is what each sphere would absorb alone.
    """
    sources = Points(geometry, places, magnetic, exponent(rtol))
    sources.skips_phi, spheres, orders = True, len(geometry.spheres), 0
    solver = Solver(sources, rtol, np.full((spheres, 2), np.inf))
    radiation = Radiation(sources, apertures, exponent(rtol))
    green, absorbed = np.zeros(3 * len(sources), complex), np.zeros(3 * len(sources))
    own_losses = own_losses.reshape(spheres, len(green))
    beyond = own_losses.copy()  # In the orders that are not solved for
    for solution in solver if spheres else ():
        radiation.add(solution)
        columns, weight = solution.among_all, solution.weight
        for i, waves in enumerate(solution.spheres):
            green[columns] += 1j * weight * waves.sums["self_field"]
            absorbed[columns] += weight * waves.sums["loss"]
            beyond[i, columns] -= weight * waves.sums["own_loss"]
            orders = max(orders, waves.incident.shape[1])
            if sources.in_frame(i)[1].any():
                absorbed[columns] += weight * _beat(waves)
    # Where the other body screens a sphere, rounding in the difference would swamp what is left.
    rounding = (ROUNDING_FLOOR + EPSILON * orders / 2) * abs(own_losses)
    absorbed += np.where(abs(beyond) > rounding, beyond, 0.0).sum(axis=0)
    powers = radiation.power.reshape(len(green), -1).T
    values = np.array([green.imag, -green.real / 2, absorbed, *powers]).reshape(-1, len(sources), 3)
    values[:, ~solver.is_sound()] = np.nan
    values[:, places.rho == 0, 1] = values[:, places.rho == 0, 0]
    return values


def _beat(waves: Amplitudes) -> Any:
    """What a sphere absorbs as the wave of a dipole inside it beats with the incident one."""
    table, (direct, own, _) = waves.table, waves.light
    if own is None or not table.loss.any():
        return 0.0
    inside = own if direct is None else own + table.response * direct
    mie = table.response * table.xi_inverse[:, None] ** 2
    return np.einsum("cnk,cnk->c", waves.incident, inside - inside.conj() * (1 - 2 * mie)).real
