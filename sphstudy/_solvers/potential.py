"""`potential`: that of a charge or a dipole, in and around a sphere."""

import xarray as xr

from sphstudy._kernels.quasistatic import fields
from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.arguments import choice, series
from sphstudy._scene.emitters import describe_emitter, sources
from sphstudy._scene.experiment import Experiment, describe_point
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_OUTPUT = Output("potential", complex, "1", "reduced potential")


@solver
def potential(
    *,
    x: Numbers,
    y: Numbers,
    z: Numbers,
    source: Words,
    radius: Numbers,
    distance: Numbers,
    sphere: Sphere,
    medium: MaterialLike = "vacuum",
    wavelength: Numbers | None = None,
    part: Words = "total",
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The quasi-static potential of a point source near a sphere.

    The unit is q / (4π ε0 ε1 a) for a charge, and p / (4π ε0 ε1 a (a+d)) for a dipole. With
    β_n = n(ε−1) / (n(ε+1) + 1), ε relative to the medium, and R_I = a²/(a+d), the reflected
    potential of a charge is::

        −Σ β_n (R_I/r)^(n+1) P_n(cos θ)

    outside the sphere. Inside, it is a/r times its value at the radius a²/r.

    Parameters
    ----------
    source
        "charge", "perpendicular" (a dipole along z) or "parallel" (a dipole along x), on the z
        axis at `radius` + `distance`.
    wavelength
        In vacuum, in nm. It may be left out if both materials are constant.
    method
        "auto", or a series: "spherical" (multipoles), "image" (point images in closed form),
        "logarithmic" (the leading line image as well) or "spheroidal". A named series gives NaN,
        with a warning, where it cannot reach `rtol`.
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's series, with no error
        control. A sweep over `terms` takes one pass.
    rtol
        The error allowed, relative to the reflected part (or to the total, inside the sphere).
        Where that passes through zero, relative to a tenth of its size nearby.

    Returns
    -------
    xarray.DataArray
        The lazy, complex `potential`.
    """
    scene = Scene(potential, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, static=True)
    moment = sources(source, None, fields.SOURCES)
    emitter = describe_emitter(scene, structure, distance, None, moment)
    experiment = Experiment(structure, emitter, describe_point(scene, x, y, z))
    scene.option(choice("part", part, fields.PARTS))
    scene.option(*series(method, terms, fields.POTENTIAL_METHODS))
    return solve(scene, experiment, [_OUTPUT], records_model=True).potential
