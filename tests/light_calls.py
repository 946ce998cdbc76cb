"""Calling the solvers of light with the arguments of the oracle and of reference/light.json."""

from pathlib import Path

import numpy as np
import xarray as xr

import sphstudy as ss

REFERENCE = Path(__file__).parent / "reference"


def case(radius, sphere, *shells, wavelength=500, medium=1):
    """Each shell is a permittivity and a thickness."""
    return {
        "wavelength": wavelength,
        "radius": radius,
        "sphere": sphere,
        "medium": medium,
        "shell": [epsilon for epsilon, _ in shells],
        "thickness": [width for _, width in shells],
    }


EVERYDAY = {
    "gold": case(40, -11.4 + 1.2j, wavelength=633, medium=1.7689),
    "silver at its resonance": case(20, -3.6 + 0.2j, wavelength=390, medium=1.8),
    "silicon": case(90, 15 + 0.15j, wavelength=590),
    "coated gold": case(25, -11.4 + 1.2j, (2.12, 5), wavelength=633, medium=1.7689),
    "nanoshell": case(60, 2.12, (-24 + 1.5j, 8), wavelength=800, medium=1.7689),
    "three shells": case(30, -9 + 1j, (2.1, 10), (-9 + 1j, 12), (3 + 0.2j, 4)),
}
HARD = {
    "sin x is 0": case(1000, 2.25),
    "sin z is 0 on every face": case(250, 4, (9, 250), (1, 250)),
    "ψ_1 is 0": case(4.493409457909064 * 500 / (2 * np.pi), 2.25, (1, 30), (3, 20)),
    "thick metal shell": case(50, 2.25, (-24 + 1.5j, 400)),
    "tiny and nearly clear": case(1e-4, 2.12 + 1e-9j),
    "tiny and coated": case(1e-4, -7 + 1e-9j, (2 + 1e-12j, 1e-4)),
    "ε is 0": case(40, 0),
    "ε is 0 in core and shell": case(40, 0, (0, 5)),
    "ε is −1": case(20, -1),
    "lossless quadrupole": case(10, -1.5),
    "faint": case(300, 1 + 1e-9),
    "gain": case(80, 3 - 0.2j, (2 - 0.1j, 20)),
    "whispering": case(400, 16 + 1e-7j),
}


def solve(solver, sphere, medium=1, shell=(), thickness=(), **rest):
    """In memory, from permittivities."""
    particle = ss.permittivity(sphere, allow_gain=True)
    for model in {"hydrodynamic", "feibelman"} & rest.keys():
        particle = getattr(ss, model)(particle, **rest.pop(model))
    for epsilon, width in zip(shell, thickness, strict=True):
        particle = ss.coated(particle, ss.permittivity(epsilon, allow_gain=True), width)
    return solver(sphere=particle, medium=ss.permittivity(medium), chunks=None, **rest)


def field_at(points, model="mie", **rest):
    """An array [point, component]."""
    x, y, z = (xr.DataArray(column, dims="point") for column in np.array(points, float).T)
    return solve(ss.field, x=x, y=y, z=z, model=model, **rest).values


def faces_of(particle):
    return np.cumsum([particle["radius"], *particle["thickness"]])


def directions(theta, phi=0.7):
    """Unit vectors [angle, component]."""
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def worst(found, exact):
    """The greatest error of a field, relative to its norm."""
    return np.max(np.linalg.norm(found - exact, axis=-1) / np.linalg.norm(exact, axis=-1))
