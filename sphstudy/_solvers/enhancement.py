"""`enhancement`: how much brighter a plane wave is around the particle."""

import numpy as np
import xarray as xr

from sphstudy._kernels.sphere import limits
from sphstudy._kernels.sphere.light import averages
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles import Sphere
from sphstudy._materials.quantities import Numbers, as_input, extremes, number
from sphstudy._solvers.block import Block
from sphstudy._solvers.docstrings import with_parameters
from sphstudy._solvers.full_wave import check_limit
from sphstudy._solvers.light import review_sizes
from sphstudy._solvers.scene import Scene, describe
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUTS = (
    Output("intensity", float, "1", "mean intensity enhancement"),
    Output("raman", float, "1", "mean Raman enhancement"),
    Output("hot_spot", float, "1", "hot-spot intensity enhancement"),
)
_NM_PER_CM = 1e7


@with_parameters
def enhancement(
    *,
    wavelength: Numbers,
    radius: Numbers,
    distance: Numbers = 0,
    sphere: Sphere,
    medium: MaterialLike = "vacuum",
    raman_shift: Numbers = 0,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The intensity of a plane wave around the particle, over that without it: full wave.

    The wave runs along z and is polarised along x. Means are over the shell of points at
    `distance` from the outer surface.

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
        wavelength; and `hot_spot`, |E|² on the x axis.
    """
    scene = describe("enhancement", locals(), raman_shift=number("raman_shift", raman_shift))
    bounds = scene.bounds
    orders = review_sizes(bounds, "enhancement")
    reach = bounds.reach
    check_limit("k1·(radius + distance)", reach, limits.LARGEST_REACH, "distance", "enhancement")
    _add_stokes(scene)
    nodes = 4 * orders.outside + 2 * float(np.fmax(reach, 0))
    cost = nodes * (150 + 10 * orders.outside) + 200 * len(bounds.particle.epsilon) * orders.inside
    return scene.sweep(_block, _OUTPUTS, cost=cost)


def _add_stokes(scene: Scene) -> None:
    laser, shift = scene.inputs["wavelength"], as_input(scene.coordinates["raman_shift"])
    kept = 1 - laser * shift / _NM_PER_CM  # Of a photon's energy
    lowest, highest = extremes(kept.values)
    if lowest <= 0 or highest > 2:
        bad = ((kept <= 0) | (kept > 2)).values
        nm, cm = (given.set_dims(kept.sizes).values[bad][0] for given in (laser, shift))
        raise ValueError(
            f"raman_shift = {cm:g} 1/cm exceeds the laser's own {_NM_PER_CM / nm:.6g} 1/cm at "
            f"{nm:g} nm. Give the shift from the laser line in 1/cm, such as 1600."
        )
    stokes = laser / kept
    try:
        scene.add_second_wavelength(xr.DataArray(stokes))
    except ValueError as error:
        shifts, ends = (
            " to ".join(dict.fromkeys(f"{end:.6g}" for end in extremes(given.values)))
            for given in (shift, stokes)
        )
        raise ValueError(
            f"raman_shift = {shifts} 1/cm puts the Stokes wavelength at {ends} nm, where the "
            f"materials are needed too: {error} Or change raman_shift."
        ) from None


def _block(block: Block, raman_shift: np.ndarray, rtol: float) -> tuple[np.ndarray, ...]:
    laser, stokes = (
        averages.Lit(b.wavelength, b.medium, b.particle) for b in (block, block.second)
    )
    return averages.enhancement(laser, stokes, block.distance, rtol)
