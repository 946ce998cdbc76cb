"""`resonances`: the wavelength, quality and volume of a structure's modes."""

import reprlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._methods.method import Values
from sphstudy._scene.arguments import choice
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import RADIAL, Orientations, Point, describe_emitter, orientations
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words, whole
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.window import describe_in_window
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_RESONANCE = Output("resonance", float, "nm", "resonance wavelength")
_QUALITY = Output("quality", float, "1", "quality factor")
_VOLUME = Output("mode_volume", complex, "nm3", "mode volume")
_MISFIT = Output("misfit", float, "1", "misfit of the materials")
_LARGEST = 100_000


@solver
def resonances(
    *,
    between: Numbers,
    radius: Numbers,
    sphere: Sphere,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    order: Numbers | None = None,
    multipole: Words | None = None,
    azimuthal: Numbers | None = None,
    mode: Numbers = 0,
    distance: Numbers | None = None,
    position: Numbers | Point | None = None,
    orientation: Orientations = RADIAL,
    rtol: float = 1e-4,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The modes of a structure: the poles ω̃ of its full-wave response, with a quality of 2 or more.

    Near one, the Green's function at an emitter, in a material of permittivity ε, is::

        p̂·G·p̂ ≈ c² / (2ε ω̃ V (ω̃ − ω))

    so that the mode adds (3/4π²)(λ/n)³ Q Re(1/V) to Γ/Γ0 at its peak. Modes that differ only in m
    (with a second body, in its sign) count as one, and their 1/V are added.

    A table of optical constants is replaced by a smooth fit, with an `AccuracyWarning` where its
    misfit can move Q by more than 3%.

    Parameters
    ----------
    between
        The window: the shortest and the longest wavelength in vacuum, in nm, or two energies. It
        cannot be swept, and becomes the coordinates `shortest` and `longest`.
    sphere
        A material, a name such as "gold" or a path; or a particle from `coated`,
        `size_corrected`, `hydrodynamic` or `feibelman`.
    order
        For a lone particle: n, which is 1 (the default) for a dipole.
    multipole
        For a lone particle: "electric" (TM, the default) or "magnetic" (TE).
    azimuthal
        With `beside`: |m|, by default 0.
    mode
        Counts the modes in the window from the longest wavelength, from 0. Those of a large
        particle that fade before light has run a third of its radius come last.
    distance
        For `mode_volume`: the emitter's gap along +z from the outer surface, in nm.
    rtol
        For two bodies: the error aimed at in ω̃, over its half-width. A mode that is worse than
        both this and 1e-4 is NaN. A lone particle's modes are always exact to rounding.

    Returns
    -------
    xarray.Dataset
        Lazy, and NaN where there is no such mode: `resonance`, 2πc/Re ω̃ in nm; `quality`,
        Re ω̃/(−2 Im ω̃); and with an emitter the complex `mode_volume` V in nm³, which is infinite
        where the mode has no field along the dipole. `misfit` is the largest relative error in the
        window of any material's fit, and 0 if all are analytic.
    """
    scene = Scene(resonances, rtol, chunks, reuse)
    if sphere is None:
        raise TypeError("sphere = None, but resonances are those of a particle. Give a sphere.")
    structure = describe_in_window(scene, between, radius, sphere, medium, beside)
    if beside is None:
        reason = "a lone particle's modes do not depend on it. Give order and multipole"
        _refuse(reason, azimuthal=azimuthal)
        kind = "electric" if multipole is None else multipole
        scene.option(_whole("order", order, 1), choice("multipole", kind, ("electric", "magnetic")))
    else:
        reason = "a second body mixes all orders and both kinds. Give azimuthal, the number m"
        _refuse(reason, order=order, multipole=multipole)
        scene.option(_whole("azimuthal", azimuthal, 0))
    scene.option(_whole("mode", mode, 0))
    emitter = None
    if distance is not None or position is not None or orientation is not RADIAL:
        moment = orientations(orientation, position)
        emitter = describe_emitter(scene, structure, distance, position, moment)
    outputs = [_RESONANCE, _QUALITY, *[_VOLUME] * (emitter is not None), _MISFIT]
    return solve(scene, Experiment(structure, emitter), outputs, partial(_block, structure))


def _refuse(reason: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise ValueError(f"{name} = {reprlib.repr(value)} is given, but {reason}, instead.")


def _whole(name: str, value: Any, least: int) -> xr.DataArray:
    return whole(name, least if value is None else value, least, _LARGEST)


def _block(
    names: Structure[Any], solve: Callable[..., Values], block: Block, rtol: float, **options: Any
) -> Values:
    with np.errstate(all="ignore"):
        return solve(names, block, rtol, **options)
