"""`self_field`: the field that the particle reflects back onto a dipole."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles import Mirror, Neighbour, Sphere
from sphstudy._materials.quantities import Numbers, Words
from sphstudy._solvers import arguments as check
from sphstudy._solvers.block import Block
from sphstudy._solvers.docstrings import with_parameters
from sphstudy._solvers.models import model_for, review
from sphstudy._solvers.scene import describe
from sphstudy._solvers.validity import is_nonlocal, without_gain
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUT = Output("self_field", complex, "1", "self-field E/E₀")


@with_parameters
def self_field(
    *,
    radius: Numbers,
    distance: Numbers | None = None,
    orientation: check.Orientations = ("perpendicular", "parallel"),
    sphere: Sphere,
    beside: Neighbour | Mirror | None = None,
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
    scene = describe("self_field", locals(), **check.series(method, terms))
    options = review(scene)
    return scene.sweep(_block, [_OUTPUT], attrs={"model": "quasistatic"}, **options)[_OUTPUT.name]


def _block(block: Block, **rest: Any) -> np.ndarray:
    field = model_for("quasistatic", in_gap=block.separation is not None).self_field(block, **rest)
    if not is_nonlocal(block) or block.medium.imag.any():  # Else Im E is the absorption.
        return field
    return without_gain(block, field.imag * np.sign(block.medium.real), field.real, field)[0]
