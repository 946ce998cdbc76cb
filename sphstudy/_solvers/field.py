"""`field`: that of a charge, a dipole or a plane wave, anywhere in a structure."""

import xarray as xr

from sphstudy._kernels.quasistatic import fields
from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._scene.arguments import Default, choice, series
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import AXES, ELECTRIC, Point
from sphstudy._scene.experiment import Experiment, describe_point, describe_source
from sphstudy._scene.optics import PlaneWave
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_ELECTRIC_FIELD = Default("E")


@solver
def field(
    *,
    x: Numbers,
    y: Numbers,
    z: Numbers,
    source: Words | PlaneWave,
    radius: Numbers | None = None,
    distance: Numbers | None = None,
    position: Numbers | Point | None = None,
    dipole: Words = ELECTRIC,
    sphere: Sphere | None,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    wavelength: Numbers | None = None,
    part: Words = "total",
    quantity: Words = _ELECTRIC_FIELD,
    model: Words | None = None,
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The electric or magnetic field of a point source or a plane wave, anywhere, over E0.

    E0 is a plane wave's own amplitude, q / (4π ε0 ε1 a²) for a charge, p / (4π ε0 ε1 a³) for an
    electric dipole and Z m / (4π a³) for a magnetic one. Here a is `radius`, or 1 nm with no
    particle, and Z is the medium's impedance, by which H is multiplied too. The quasi-static field
    is −∇φ, from the series of `potential`. The full wave has no charge.

    Parameters
    ----------
    source
        A dipole along "x", "y" or "z"; on the axis also "perpendicular" (along z), "parallel"
        (along x) or "charge". Or a `plane_wave`; the word "plane_wave" is x̂ exp(i k1 z).
    wavelength
        In vacuum, in nm. The quasi-static model needs none if both materials are constant.
    quantity
        "E" or "H".
    method
        "auto", "spherical" (multipoles) or, in the quasi-static model, "spheroidal". A named
        series gives NaN, with a warning, where it cannot reach `rtol`.
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's quasi-static series,
        with no error control. A sweep over `terms` takes one pass.
    rtol
        The error allowed, relative to the norm of the reflected field (or of the total, inside a
        body). Where that vanishes or lies in shadow, relative to its size nearby.

    Returns
    -------
    xarray.DataArray
        The lazy, complex `field`, whose last dimension `component` is x, y, z.
    """
    scene = Scene(field, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside, static=True)
    words = *fields.SOURCES, *AXES
    light = describe_source(scene, structure, source, words, distance, position, dipole)
    experiment = Experiment(structure, light, describe_point(scene, x, y, z))
    scene.option(choice("part", part, fields.PARTS), *series(method, terms, fields.FIELD_METHODS))
    if quantity is not _ELECTRIC_FIELD:
        scene.option(choice("quantity", quantity, ("E", "H")))
        scene.note(Feature.H_FIELD, scene.has("quantity", "H"))
    is_as_released = quantity is _ELECTRIC_FIELD and dipole is ELECTRIC and beside is None
    scene.defaults_to_quasistatic &= is_as_released
    has_e, has_h = scene.has("quantity", "E"), scene.has("quantity", "H")
    symbol = "E" if not has_h else "E, ZH" if has_e else "ZH"
    output = Output("field", complex, "1", f"field {symbol}/E₀", dims={"component": AXES})
    return solve(scene, experiment, [output], model=model, records_model=True).field
