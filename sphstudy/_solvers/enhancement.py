"""`enhancement`: how much brighter a plane wave is around the particle."""

from typing import Any

import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.beside import Beside
from sphstudy._scene.experiment import Experiment
from sphstudy._scene.optics import PLANE_WAVE, PlaneWave, describe_wave
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, as_input, extremes, length, number
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure, describe_structure
from sphstudy._scene.tree import Leaf, fill
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse, shared_sizes

_OUTPUTS = (
    Output("intensity", float, "1", "mean intensity enhancement"),
    Output("raman", float, "1", "mean Raman enhancement"),
    Output("hot_spot", float, "1", "hot-spot intensity enhancement"),
)
_NM_PER_CM = 1e7


@solver
def enhancement(
    *,
    wavelength: Numbers,
    radius: Numbers,
    distance: Numbers = 0,
    sphere: Sphere,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    source: str | PlaneWave = PLANE_WAVE,
    raman_shift: Numbers = 0,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The intensity of a plane wave around the particle, over the wave's own: full wave.

    Means are over the shell of points at `distance` from the first particle's outer surface.

    Parameters
    ----------
    distance
        From the outer surface, in nm. At 0 the points are on its outer side.
    raman_shift
        In 1/cm. The Stokes wavenumber is the laser's less this, so a negative one is anti-Stokes.
        The materials must be known at that wavelength too.

    Returns
    -------
    xarray.Dataset
        Lazy: `intensity`, the mean of |E|²; `raman`, the mean of |E|² times |E|² at the Stokes
        wavelength; and `hot_spot`, |E|² along the wave's E for a lone particle, and on the +z
        axis with a second body.
    """
    scene = Scene(enhancement, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    wave = describe_wave(scene, structure, source)
    scene.option(length("distance", distance, zero=True))
    scene.label("raman_shift", "raman_shift", shift := number("raman_shift", raman_shift))
    shared_sizes(scene.coordinates)
    laser, other = scene.inputs["wavelength"], Scene(enhancement, 0.5, None, None)
    stokes = _stokes(laser, as_input(shift))
    other.wavelength = xr.DataArray(stokes)
    try:
        shifted = describe_structure(other, None, radius, sphere, medium, beside)
    except ValueError as error:
        shifts, ends = (
            " to ".join(dict.fromkeys(f"{end:.6g}" for end in extremes(given.values)))
            for given in (shift, stokes)
        )
        raise ValueError(
            f"raman_shift = {shifts} 1/cm puts the Stokes wavelength at {ends} nm, where the "
            f"materials are needed too: {error} Or change raman_shift."
        ) from None
    experiment = Experiment(structure, wave, stokes=_adopted(scene, other, shifted))
    return solve(scene, experiment, _OUTPUTS)


def _stokes(laser: xr.Variable, shift: xr.Variable) -> xr.Variable:
    kept = 1 - laser * shift / _NM_PER_CM  # Of a photon's energy
    lowest, highest = extremes(kept.values)
    if lowest <= 0 or highest > 2:
        bad = ((kept <= 0) | (kept > 2)).values
        nm, cm = (given.set_dims(kept.sizes).values[bad][0] for given in (laser, shift))
        raise ValueError(
            f"raman_shift = {cm:g} 1/cm exceeds the laser's own {_NM_PER_CM / nm:.6g} 1/cm at "
            f"{nm:g} nm. Give the shift from the laser line in 1/cm, such as 1600."
        )
    return laser / kept


def _adopted(scene: Scene, other: Scene, structure: Structure[Any]) -> Structure[Any]:
    """The `other` scene's structure, with leaves of its own wherever the two differ."""
    names = {}
    for name, values in other.inputs.items():
        is_shared = values.equals(scene.inputs[name])
        names[name] = Leaf(name) if is_shared else scene.leaf(f"stokes_{name}", values)
    return fill(structure, names)
