"""`self_field`: the field that the particle reflects back onto a dipole."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._methods.method import Values
from sphstudy._methods.validity import without_gain
from sphstudy._scene.arguments import series
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import RADIAL, Orientations, describe_emitter, orientations
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUT = Output("self_field", complex, "1", "self-field E/E₀")


@solver
def self_field(
    *,
    radius: Numbers,
    distance: Numbers | None = None,
    orientation: Orientations = RADIAL,
    sphere: Sphere,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    wavelength: Numbers | None = None,
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The quasi-static reflected field at a dipole, along it, over E0 = p / (4π ε0 ε1 a³).

    Here a is `radius`. For a bare sphere, with β_n = n(ε−1) / (n(ε+1) + 1), ε relative to the
    medium, and x = a²/(a+d)²::

        E⊥/E0 = Σ (n+1)² β_n x^(n+2)        E∥/E0 = Σ n(n+1)/2 β_n x^(n+2)

    Parameters
    ----------
    wavelength
        In vacuum, in nm. It may be left out if all materials are constant.
    method
        "auto" or, for one bare sphere, "spherical" (the multipole series) or "spheroidal".

    Returns
    -------
    xarray.DataArray
        The lazy, complex `self_field`.
    """
    scene = Scene(self_field, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside, static=True)
    emitter = describe_emitter(scene, structure, distance, None, orientations(orientation, None))
    scene.option(*series(method, terms))
    experiment = Experiment(structure, emitter)
    return solve(scene, experiment, [_OUTPUT], _block, records_model=True).self_field


def _block(solve: Callable[..., np.ndarray], block: Block, /, **options: Any) -> Values:
    field, medium = solve(block, **options), block.structure.medium
    if block.structure.sphere.is_bare or medium.imag.any():  # Else Im E is the absorption.
        return {"self_field": field}
    return without_gain(block, {"self_field": field}, field.imag * np.sign(medium.real), field.real)
