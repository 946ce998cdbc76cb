"""A block of particles as compiled code takes it: a record for each interface of each particle.

Permittivities are over the medium's and lengths are times its wavenumber k1, so a layer's own
argument is z = √ε·x.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Feibelman, Hydrodynamic, Particle

Records = NDArray[np.void]

_PLAIN = [
    ("size", float),  # x = k1·r
    ("inner", complex),  # ε within the interface ...
    ("outer", complex),  # ... and beyond it
    ("contrast", complex),  # inner − outer, formed before either is rounded
    ("total", complex),  # inner + outer, likewise
]
_LAYERED = [
    # Of the shell within the interface. `_second_solution` chooses its ζ.
    ("span", float),  # ln(r / r at its start)
    ("s_start", complex),  # s_0 = z ζ_{−1}/ζ_0 at its start ...
    ("s_end", complex),  # ... and at its end
    ("ratio", complex),  # ζ_0 at its end over ζ_0 at its start
    # Of the core; 0 where it is local.
    ("coupling", complex),  # ε/ε_b − 1
    ("longitudinal", complex),  # (k_L a)²
    ("d_perp", complex),  # d⊥/a
    ("d_par", complex),  # d∥/a
    *_PLAIN,  # Last, or numba would take one kind of record for a subtype of the other, and warn.
]

#: Stands in for a permittivity of exactly 0 in a layered particle: fields are divided by it.
_NEXT_TO_ZERO = -1e-30


class Packed(NamedTuple):
    faces: Records  # [particle, interface], outwards
    layered: bool  # Or nonlocal: anything but bare. Only then have the records a "span".
    nonlocal_core: bool


def pack(
    wavelength: Real,
    medium: Real,
    particle: Particle,
    by_row: Callable[[NDArray[Any]], NDArray[Any]],
    *,
    layered: bool = False,
) -> Packed:
    """The interfaces of a block's particles. `by_row` flattens one of its arrays, like `Matrix`.

    With `layered`, bare spheres too get the records of layered ones.
    """
    layered = layered or not particle.is_bare
    medium, wavelength = by_row(medium), by_row(wavelength)
    thickness = [by_row(array) for array in particle.thickness]
    epsilon = permittivities([by_row(array) for array in particle.epsilon], thickness, medium)
    faces = np.zeros((len(medium), len(epsilon) - 1), _LAYERED if layered else _PLAIN)
    radius = core = by_row(particle.radius)
    with np.errstate(all="ignore"):
        for j, face in enumerate(faces.T):
            inner, outer = epsilon[j : j + 2]
            for name, value in (
                ("inner", inner),
                ("outer", outer),
                ("contrast", inner - outer),
                ("total", inner + outer),
            ):
                face[name].real, face[name].imag = value.real / medium, value.imag / medium
            if j:
                start = faces["size"][:, j - 1]
                _second_solution(face, start, start * (thickness[j - 1] / radius))
                radius = radius + thickness[j - 1]
            face["size"] = np.sqrt(medium) * (radius / wavelength) * math.tau
        if isinstance(extra := particle.nonlocality, Hydrodynamic):
            faces["coupling"][:, 0] = by_row(extra.coupling)
            longitudinal = by_row(extra.k_l2) * core**2
            faces["longitudinal"][:, 0] = np.where(faces["coupling"][:, 0] == 0, 0, longitudinal)
        elif isinstance(extra, Feibelman):
            faces["d_perp"][:, 0] = by_row(extra.d_perp) / core
            faces["d_par"][:, 0] = by_row(extra.d_par) / core
    return Packed(faces, layered, extra is not None)


def permittivities(epsilon: list[Complex], thickness: list[Real], medium: Real) -> list[Complex]:
    """Those of the layers and then the medium. A shell of no thickness is of what follows it."""
    if thickness:
        epsilon = [np.where(own == 0, _NEXT_TO_ZERO, own) for own in epsilon]
    inwards = [medium.astype(complex)]
    for own, width in zip(epsilon[:0:-1], thickness[::-1], strict=True):
        inwards.append(np.where(width == 0, inwards[-1], own))
    return [epsilon[0], *inwards[::-1]]


def _second_solution(face: Records, start: Real, thickness: Real) -> None:
    """Choose what accompanies ψ in a shell, and give its order 0.

    That is the travelling wave ξ, but for a shell that absorbs weakly. There it is the standing
    wave χ, whose imaginary part comes from the absorption alone and so keeps all its digits.
    """
    index = np.sqrt(face["inner"])
    index = np.where(index.imag < 0, -index, index)
    first, last = index * start, index * (start + thickness)
    standing = (face["inner"].imag != 0) & (last.imag <= 1)
    face["span"] = np.log1p(thickness / start)
    face["s_start"] = first * np.where(standing, -np.tan(first), 1j)
    face["s_end"] = last * np.where(standing, -np.tan(last), 1j)
    face["ratio"] = np.where(standing, np.cos(last) / np.cos(first), np.exp(1j * index * thickness))


def is_complete(faces: Records) -> NDArray[np.bool_]:
    """For each particle, whether nothing that describes it is NaN or infinite."""
    return np.isfinite(faces.view(float)).all(axis=1)
