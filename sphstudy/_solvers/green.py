"""`green`: the dyadic Green's function between any two points."""

import xarray as xr

from sphstudy._kernels.quasistatic.fields import PARTS
from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.arguments import choice
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import AXES, Point, describe_emitter
from sphstudy._scene.experiment import Experiment, describe_point
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUT = Output(
    "green", complex, "1/nm", "Green's tensor", dims={"component": AXES, "source": AXES}
)


@solver
def green(
    *,
    x: Numbers,
    y: Numbers,
    z: Numbers,
    position: Numbers | Point | None = None,
    wavelength: Numbers,
    radius: Numbers | None = None,
    distance: Numbers | None = None,
    sphere: Sphere | None,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    part: Words = "total",
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The Green's tensor G from a dipole p at `position` to the point x, y, z: full wave.

    The field is E = ω²μ0 G p. Where the two points coincide, the infinite real part of the uniform
    material's G is left out, so one call gives the whole matrix of N emitters. There, with k the
    wavenumber in that material::

        total = 6π/k · Im G          frequency_shift = −3π/k · Re G

    Parameters
    ----------
    position
        The dipole's place, in any transparent material: a `point`, or its z in nm, from 0 up.
    distance
        In place of `position`, for a dipole on the axis: as in `emission`.
    rtol
        The error allowed, relative to the norm of what the structure adds to the tensor.

    Returns
    -------
    xarray.DataArray
        The lazy, complex `green` in 1/nm. Its last dimensions are `component`, of the field, and
        `source`, of the dipole.
    """
    scene = Scene(green, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    emitter = describe_emitter(scene, structure, distance, position, None)
    experiment = Experiment(structure, emitter, describe_point(scene, x, y, z))
    scene.option(choice("part", part, PARTS))
    return solve(scene, experiment, [_OUTPUT]).green
