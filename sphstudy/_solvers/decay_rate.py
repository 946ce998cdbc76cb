"""`decay_rate`: how fast a dipole emitter decays."""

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
from sphstudy._scene.emitters import (
    ELECTRIC,
    RADIAL,
    Orientations,
    Point,
    describe_emitter,
    orientations,
)
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUT = Output("decay_rate", float, "1", "decay rate Γ/Γ₀")


@solver
def decay_rate(
    *,
    wavelength: Numbers,
    radius: Numbers | None = None,
    distance: Numbers | None = None,
    position: Numbers | Point | None = None,
    orientation: Orientations = RADIAL,
    dipole: Words = ELECTRIC,
    sphere: Sphere | None,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    model: Words | None = None,
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The decay rate Γ of a dipole, over its rate Γ0 in its own material alone.

    This is the Purcell factor, or the local density of states over that of the material. In the
    quasi-static model, with k1 the wavenumber in the medium and E/E0 the `self_field`::

        Γ/Γ0 = 1 + 3 Im(E/E0) / (2 (k1 a)³)

    That is the paper's rate, which leaves the radiative part at 1. It is therefore not the
    quasi-static `total` of `emission`, which has the enhanced radiative rate in its place. For
    `model="mie"` the two are the same.

    Parameters
    ----------
    method
        "auto", "spherical" (the multipole series) or, for the quasi-static model of one bare
        sphere, "spheroidal".

    Returns
    -------
    xarray.DataArray
        The lazy `decay_rate`.
    """
    scene = Scene(decay_rate, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    moment = orientations(orientation, position)
    emitter = describe_emitter(scene, structure, distance, position, moment, dipole)
    scene.option(*series(method, terms))
    return solve(scene, Experiment(structure, emitter), [_OUTPUT], _block, model=model).decay_rate


def _block(solve: Callable[..., Values], block: Block, /, **options: Any) -> np.ndarray:
    rates = solve(block, **options)
    if "total" in rates:
        return rates["total"]
    rates = without_gain(block, rates, rates["nonradiative"], rates["radiative"])
    return rates["radiative"] + rates["nonradiative"]
