"""`cross_sections`: how much of a plane wave a structure scatters and absorbs."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._methods.method import Values
from sphstudy._methods.validity import without_gain
from sphstudy._scene.beside import Beside
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.optics import PLANE_WAVE, Objective, PlaneWave, describe_cone, describe_wave
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_ASYMMETRY = Output("asymmetry", float, "1", "asymmetry parameter")


@solver
def cross_sections(
    *,
    wavelength: Numbers,
    radius: Numbers,
    sphere: Sphere,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    source: str | PlaneWave = PLANE_WAVE,
    collect: Objective | None = None,
    efficiency: bool = False,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The powers that the particles take from a plane wave, over its intensity: full wave.

    Absorption is summed on its own, so it keeps its digits however weak it is. Extinction is what
    the beam loses, or on a substrate its reflected and transmitted parts. It is scattering plus
    absorption, unless a substrate absorbs or guides light.

    Parameters
    ----------
    efficiency
        Whether to divide by πR², with R the first particle's outer radius. It cannot be swept.
    rtol
        The relative error allowed, in each quantity on its own.

    Returns
    -------
    xarray.Dataset
        Lazy, in nm²: `extinction`, `scattering` (to the far field) and `absorption` (in the
        spheres); with `collect`, `collected`. A lone particle also has `backscattering` (4π times
        the differential cross section at 180°, as in radar) and `asymmetry`, the mean cosine of
        the scattering angle, which is 0 if nothing is scattered.
    """
    scene = Scene(cross_sections, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    wave, cone = describe_wave(scene, structure, source), describe_cone(scene, collect)
    if not isinstance(efficiency, bool | np.bool_):
        raise TypeError(f"efficiency = {efficiency!r} must be True or False; it cannot be swept.")
    names = ["extinction", "scattering", "absorption", *["backscattering"] * (beside is None)]
    unit, kind = ("1", "efficiency") if efficiency else ("nm2", "cross section")
    outputs = [Output(name, float, unit, f"{name} {kind}") for name in names]
    outputs += [_ASYMMETRY] * (beside is None)
    outputs += [Output("collected", float, unit, f"collected {kind}")] * (cone is not None)
    experiment, constants = Experiment(structure, wave, cone=cone), {"efficiency": bool(efficiency)}
    return solve(scene, experiment, outputs, _block, constants=constants)


def _block(solve: Callable[..., Values], block: Block, rtol: float, efficiency: bool) -> Values:
    values = solve(block, rtol, efficiency)
    return without_gain(block, values, values["absorption"], values["scattering"])
