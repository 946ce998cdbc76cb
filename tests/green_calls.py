"""Calling the kernels of a lone particle's fields with the cases of `light_calls`."""

from itertools import product

import numpy as np
from light_calls import EVERYDAY, HARD, case
from oracles.green import Green

from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle, Vector
from sphstudy._kernels.sphere.green import dipole

GOLD = -11.4 + 1.2j
NONLOCAL = {
    "hydrodynamic": case(25, GOLD) | {"hydrodynamic": (-3 + 0.2j, -40 + 3j)},
    "hydrodynamic and coated": case(25, GOLD, (2 + 1e-3j, 20), (3, 15))
    | {"hydrodynamic": (-3 + 0.2j, -40 + 3j)},
    "Feibelman and coated": case(25, GOLD, (2, 30)) | {"feibelman": (-0.4 + 0.2j, 0.05 + 0.01j)},
}
CASES = EVERYDAY | HARD | NONLOCAL


def lit(particle, ndim=1):
    """The kernels' first three arguments. Any value of the case may be an array already."""

    def arrays(values, kind=float):
        return tuple(np.array(value, kind, ndmin=ndim) for value in values)

    core = None
    for name, kind in (("hydrodynamic", Hydrodynamic), ("feibelman", Feibelman)):
        core = kind(*arrays(particle[name], complex)) if name in particle else core
    wavelength, medium, radius = arrays(particle[key] for key in ("wavelength", "medium", "radius"))
    epsilon = arrays([particle["sphere"], *particle["shell"]], complex)
    return wavelength, medium, Particle(radius, epsilon, arrays(particle["thickness"]), core)


def vector(points):
    """From an array whose last axis is the component."""
    return Vector(*np.moveaxis(np.array(points, float), -1, 0))


def wavenumber(particle):
    return 2 * np.pi * particle["medium"] ** 0.5 / particle["wavelength"]


def materials(particle):
    """ε over the medium's, by `Particle.layer_at`."""
    epsilon = [particle["medium"], *particle["shell"][::-1], particle["sphere"]]
    return np.array(epsilon, complex) / particle["medium"]


def oracle(particle, orders):
    epsilon = [particle["sphere"], *particle["shell"], particle["medium"]]
    core = {name: particle[name] for name in ("hydrodynamic", "feibelman") if name in particle}
    shape = particle["radius"], particle["thickness"]
    return Green(particle["wavelength"], *shape, epsilon, orders, **core)


def tensors(particle, sources, points):
    """The particle's own part on [source, point, field (E, H), source (P, M), component, axis]."""
    places = vector(np.array(sources)[:, None]), vector(np.array(points)[None])
    found = [
        dipole(*lit(particle, 2), *places, 1e-13, magnetic_field=field, magnetic_source=source)
        for field, source in product((False, True), repeat=2)
    ]
    return np.stack(found, axis=2).reshape(len(sources), len(points), 2, 2, 3, 3)


def uniform(epsilon, offset):
    """The four tensors in one material, for a point at k1·`offset` from the source."""
    k, length = np.sqrt(epsilon + 0j), np.linalg.norm(offset)
    z, along = k * length, np.outer(offset, offset) / length**2
    wave = np.exp(1j * z) / (4 * np.pi * length)
    same = wave * (np.eye(3) - along + (3 * along - np.eye(3)) * (1 - 1j * z) / z**2)
    curl = wave * (1j * z - 1) / length**2 * np.cross(np.eye(3), offset)
    return np.array([[same, 1j * curl], [-1j * curl, epsilon * same]])


def whole(particle, sources, points):
    """`tensors`, with the uniform part where it was left out."""
    found, body = tensors(particle, sources, points), lit(particle)[2]
    homes, layers = (body.layer_at(vector(places).length) for places in (sources, points))
    for i, j in zip(*np.nonzero(homes[:, None] == layers), strict=True):
        offset = wavenumber(particle) * np.subtract(points[j], sources[i])
        found[i, j] += uniform(materials(particle)[homes[i]], offset)
    return found


def error(found, exact):
    """The greatest error of a tensor, relative to its norm."""
    size = np.linalg.norm(exact, axis=(-2, -1))
    return np.max(np.linalg.norm(found - exact, axis=(-2, -1)) / np.where(size == 0, 1, size))
