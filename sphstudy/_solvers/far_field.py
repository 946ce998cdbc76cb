"""`far_field`: the power and amplitude that leave a structure in each direction."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import is_opaque
from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import DIPOLES, ELECTRIC, Emitter, Point
from sphstudy._scene.experiment import Experiment, describe_source
from sphstudy._scene.optics import PlaneWave
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words, extremes, number
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

#: The words that ask for a mean of powers, which has no amplitude.
_AVERAGES = {"source": "isotropic", "incidence": "isotropic", "polarisation": "unpolarised"}

_COMPONENTS = {"component": ("theta", "phi")}
_OF_A_WAVE = (
    Output("power", float, "nm2/sr", "differential cross section"),
    Output("amplitude", complex, "nm", "scattering amplitude", dims=_COMPONENTS),
)
_OF_A_DIPOLE = (
    Output("power", float, "1/sr", "rate per solid angle over Γ₀"),
    Output("amplitude", complex, "1", "far-field amplitude", dims=_COMPONENTS),
)


@solver
def far_field(
    *,
    theta: Numbers,
    phi: Numbers = 0,
    source: Words | PlaneWave,
    wavelength: Numbers,
    radius: Numbers | None = None,
    distance: Numbers | None = None,
    position: Numbers | Point | None = None,
    dipole: Words = ELECTRIC,
    sphere: Sphere | None,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """The angular pattern of a scattered plane wave, or of a dipole's emission: full wave.

    Far away, a wave of unit amplitude is scattered as `amplitude` · exp(ikr)/r; through a
    substrate, times the root of the index that it came from over the one that it leaves in. A
    dipole's whole field, its direct wave included, is proportional to the same, with r from the
    origin. Its scale is that of a free electric dipole along z there, −√(3/8π) sin θ along θ.

    Parameters
    ----------
    theta
        The direction, in degrees from +z: 0 to 180. Below 90 it goes through a substrate.
    phi
        Its azimuth, in degrees from +x towards +y.
    source
        A dipole along "x", "y" or "z", or their mean, "isotropic"; on the axis also
        "perpendicular" (along z) or "parallel" (along x). Or a `plane_wave`; the word "plane_wave"
        is x̂ exp(i k1 z).
    rtol
        The error allowed in the amplitude, relative to the pattern's strongest.

    Returns
    -------
    xarray.Dataset
        Lazy. `power` per steradian is in nm² for a wave and over Γ0 for a dipole, and integrates to
        `scattering` or `radiative`; it is 0 on a side that absorbs. The complex `amplitude` has a
        last dimension `component`, theta and phi, whose squared moduli add up to `power`. A call
        with an isotropic or unpolarised source has no `amplitude`. The coordinates `index_above`
        and `index_below` are the refractive indices past and before θ = 90°, and NaN if it absorbs.
    """
    scene = Scene(far_field, rtol, chunks, reuse)
    scene.defaults_to_quasistatic = False
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    light = describe_source(scene, structure, source, DIPOLES, distance, position, dipole)
    experiment = Experiment(structure, light, direction=_direction(scene, theta, phi))
    given = scene.coordinates
    is_average = any(
        word in given[name].values.astype(str) for name, word in _AVERAGES.items() if name in given
    )
    outputs = _OF_A_DIPOLE if isinstance(light, Emitter) else _OF_A_WAVE
    result = solve(scene, experiment, outputs[: 1 if is_average else 2])
    below = structure.substrate.epsilon[-1] if structure.substrate else structure.medium
    sides = {"above": scene.inputs[structure.medium], "below": scene.inputs[below]}
    return result.assign_coords({f"index_{side}": _index(e) for side, e in sides.items()})


def _index(epsilon: xr.Variable) -> xr.Variable:
    """It has no long name, which would make `reuse` take it for an argument."""
    values = np.sqrt(np.where(is_opaque(epsilon.values), np.nan, epsilon.values.real))
    return xr.Variable(epsilon.dims, values, {"units": "1"})


def _direction(scene: Scene, theta: Numbers, phi: Numbers) -> tuple[Any, Any]:
    polar, azimuth = number("theta", theta), number("phi", phi)
    lowest, highest = extremes(polar.values)
    if lowest < 0 or highest > 180:
        raise ValueError(
            f"theta has the value {lowest if lowest < 0 else highest:g}, but is the angle from +z: "
            "keep it between 0 and 180 degrees. For a whole plane, give phi=[0, 180]."
        )
    if np.isinf(azimuth.values).any():
        raise ValueError("phi is infinite. Give degrees from the +x axis.")
    return scene.add("theta", polar), scene.add("phi", azimuth)
