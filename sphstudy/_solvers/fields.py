"""`potential` and `field` of a point charge or dipole, outside and inside the sphere."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.quasistatic import fields as kernel
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles import Sphere
from sphstudy._materials.quantities import Numbers, Words, length
from sphstudy._solvers import arguments as check
from sphstudy._solvers.block import Block
from sphstudy._solvers.docstrings import with_parameters
from sphstudy._solvers.scene import Scene, describe
from sphstudy._solvers.validity import review_quasistatic
from sphstudy._sweep import Chunks, Output, Reuse

_POTENTIAL = Output("potential", complex, "1", "reduced potential")
_FIELD = Output("field", complex, "1", "field E/E₀", axis=("component", ("x", "y", "z")))


@with_parameters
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
    return _solve(_POTENTIAL, kernel.POTENTIAL_METHODS, locals())


@with_parameters
def field(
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
    """The quasi-static electric field E = −∇φ of a point source near a sphere, over E0.

    E0 is q / (4π ε0 ε1 a²) for a charge, and p / (4π ε0 ε1 a³) for a dipole. The series of
    `potential` are differentiated analytically.

    Parameters
    ----------
    source
        "charge", "perpendicular" (a dipole along z) or "parallel" (a dipole along x), on the z
        axis at `radius` + `distance`.
    wavelength
        In vacuum, in nm. It may be left out if both materials are constant.
    method
        "auto", "spherical" (multipoles) or "spheroidal". A named series gives NaN, with a warning,
        where it cannot reach `rtol`.
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's series, with no error
        control. A sweep over `terms` takes one pass.
    rtol
        The error allowed, relative to the norm of the reflected field (or of the total, inside the
        sphere). Where that vanishes, relative to a tenth of its size nearby.

    Returns
    -------
    xarray.DataArray
        The lazy, complex `field`, whose last dimension `component` is x, y, z.
    """
    return _solve(_FIELD, kernel.FIELD_METHODS, locals())


def _solve(output: Output, methods: tuple[str, ...], given: dict[str, Any]) -> xr.DataArray:
    length("distance", given["distance"])
    scene = describe(
        output.name,
        given,
        **{name: length(name, given[name], signed=True) for name in "xyz"},
        source=check.choice("source", given["source"], kernel.SOURCES),
        part=check.choice("part", given["part"], kernel.PARTS),
        **check.series(given["method"], given["terms"], methods),
    )
    review_quasistatic(scene)
    return scene.sweep(
        _block,
        [output],
        cost=_cost(scene),
        constants={"gradient": output is _FIELD},
        attrs={"model": "quasistatic"},
    )[output.name]


def _cost(scene: Scene) -> float:
    """Nanoseconds for each value, roughly."""
    if (terms := scene.own.get("terms")) is not None:
        return 100.0 + 50.0 * float(terms.values.max()) / terms.size
    if np.isin(scene.own["method"].values, ("auto", "spheroidal")).all():
        return 400.0
    return 1000.0 + 10.0 * float(np.fmax(1.0 / scene.bounds.gap, 0.0))


def _block(block: Block, **rest: Any) -> np.ndarray:
    epsilon, radius = block.relative(block.particle.epsilon[0]), block.particle.radius
    return kernel.evaluate(epsilon=epsilon, radius=radius, distance=block.distance, **rest)
