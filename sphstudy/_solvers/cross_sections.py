"""`cross_sections`: how much of a plane wave the particle scatters and absorbs."""

import numpy as np
import xarray as xr

from sphstudy._kernels.sphere.light.efficiencies import efficiencies
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles import Sphere
from sphstudy._materials.quantities import Numbers
from sphstudy._solvers.block import Block
from sphstudy._solvers.docstrings import with_parameters
from sphstudy._solvers.light import review_sizes
from sphstudy._solvers.scene import describe
from sphstudy._solvers.validity import without_gain
from sphstudy._sweep import Chunks, Output, Reuse

_NAMES = ("extinction", "scattering", "absorption", "backscattering")
_AREAS = [Output(name, float, "nm2", f"{name} cross section") for name in _NAMES]
_EFFICIENCIES = [Output(name, float, "1", f"{name} efficiency") for name in _NAMES]
_ASYMMETRY = Output("asymmetry", float, "1", "asymmetry parameter")


@with_parameters
def cross_sections(
    *,
    wavelength: Numbers,
    radius: Numbers,
    sphere: Sphere,
    medium: MaterialLike = "vacuum",
    efficiency: bool = False,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The particle's cross sections for a plane wave, from the full-wave (Mie) series.

    Absorption is summed on its own, so it keeps its digits however weak it is, and extinction is
    scattering plus absorption. With R the outer radius, k1·R may be from 1e-6 to 2e4.

    Parameters
    ----------
    efficiency
        Whether to divide the cross sections by πR². It cannot be swept.
    rtol
        The relative error allowed, in each quantity on its own.

    Returns
    -------
    xarray.Dataset
        Lazy: `extinction`, `scattering`, `absorption` and `backscattering` (4π times the
        differential cross section at 180°, as in radar), in nm²; and `asymmetry`, the mean cosine
        of the scattering angle, which is 0 if nothing is scattered.
    """
    scene = describe("cross_sections", locals())
    if not isinstance(efficiency, bool | np.bool_):
        raise TypeError(f"efficiency = {efficiency!r} must be True or False; it cannot be swept.")
    orders, particle = review_sizes(scene.bounds, "cross_sections"), scene.bounds.particle
    steps = 3 * orders.outside + orders.inside
    return scene.sweep(
        _block,
        [*(_EFFICIENCIES if efficiency else _AREAS), _ASYMMETRY],
        cost=100 + steps * (3 if particle.is_bare else 30 * len(particle.epsilon)),
        constants={"efficiency": bool(efficiency)},
    )


def _block(block: Block, efficiency: bool, rtol: float) -> tuple[np.ndarray, ...]:
    found = efficiencies(block.wavelength, block.medium, block.particle, rtol)
    unit = 1.0 if efficiency else np.pi * block.particle.outer_radius**2
    scattering, absorption, backscattering = (unit * values for values in found[:3])
    values = scattering + absorption, scattering, absorption, backscattering, found.asymmetry
    return without_gain(block, absorption, scattering, *values)
