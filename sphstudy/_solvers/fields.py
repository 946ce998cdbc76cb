"""`potential` and `field` of a charge, a dipole or a plane wave, in and around the particle."""

import reprlib
from collections.abc import Callable, Collection
from functools import partial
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

_PLANE_WAVE = "plane_wave"
_POTENTIAL = Output("potential", complex, "1", "reduced potential")
_FIELD = Output("field", complex, "1", "field E/E₀", dims={"component": ("x", "y", "z")})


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
    scene = _describe("potential", locals(), kernel.SOURCES, kernel.POTENTIAL_METHODS)
    return _solve(scene, _POTENTIAL, partial(_quasistatic, gradient=False))


@with_parameters
def field(
    *,
    x: Numbers,
    y: Numbers,
    z: Numbers,
    source: Words,
    radius: Numbers,
    distance: Numbers | None = None,
    sphere: Sphere,
    medium: MaterialLike = "vacuum",
    wavelength: Numbers | None = None,
    part: Words = "total",
    model: Words | None = None,
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The electric field of a point source or a plane wave, in and around the particle, over E0.

    E0 is q / (4π ε0 ε1 a²) for a charge and p / (4π ε0 ε1 a³) for a dipole, with a the `radius`,
    and a plane wave's own amplitude. The quasi-static field is −∇φ, from the series of `potential`
    differentiated analytically. The full wave also takes shells, and has no charge.

    Parameters
    ----------
    source
        "charge", "perpendicular" (a dipole along z) or "parallel" (a dipole along x), on the +z
        axis at `distance` from the outer surface; or "plane_wave", x̂ exp(i k1 z).
    distance
        The gap d from the outer surface to the source, in nm: at least 1e-6 of the outer radius,
        and 1e-4 for the full wave. A plane wave has none.
    wavelength
        In vacuum, in nm. The quasi-static model needs none if both materials are constant.
    model
        "quasistatic", or "mie" for the full wave. If none is named, a point source near a bare
        sphere of an ordinary material is quasi-static, and all else takes the full wave.
    method
        "auto", "spherical" (multipoles) or, in the quasi-static model, "spheroidal". A named
        series gives NaN, with a warning, where it cannot reach `rtol`.
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's quasi-static series,
        with no error control. A sweep over `terms` takes one pass.
    rtol
        The error allowed, relative to the norm of the reflected field (or of the total, inside the
        sphere). Where that vanishes or lies in shadow, relative to its size nearby.

    Returns
    -------
    xarray.DataArray
        The lazy, complex `field`, whose last dimension `component` is x, y, z.
    """
    scene = _describe("field", locals(), (*kernel.SOURCES, _PLANE_WAVE), kernel.FIELD_METHODS)
    return _solve(scene, _FIELD, _field)


def _describe(
    solver: str, given: dict[str, Any], sources: Collection[str], methods: Collection[str]
) -> Scene:
    source = check.choice("source", given["source"], sources)
    _check_distance(source.values == _PLANE_WAVE, given["distance"])
    return describe(
        solver,
        given,
        **{name: length(name, given[name], signed=True) for name in "xyz"},
        source=source,
        part=check.choice("part", given["part"], kernel.PARTS),
        **check.series(given["method"], given["terms"], methods),
    )


def _check_distance(is_wave: np.ndarray, distance: Any) -> None:
    if is_wave.any() and not is_wave.all():
        raise ValueError(
            "source lists 'plane_wave', which has no distance, beside a point source, which needs "
            "one. Make one call for each."
        )
    if is_wave.any() and distance is not None:
        raise ValueError(
            f"distance = {reprlib.repr(distance)} is given, but source='plane_wave' has none. "
            "Leave out distance; x, y and z say where the field is wanted."
        )
    if not is_wave.any() and distance is None:
        raise TypeError("distance is missing. Give the source's, in nm from the outer surface.")


def _solve(scene: Scene, output: Output, block: Callable[..., np.ndarray]) -> xr.DataArray:
    models = scene.models
    options: dict[str, Any] = {"cost": 0.0}
    if "mie" in models:  # Imported late, so that the quasi-static field waits for no other kernel.
        from sphstudy._solvers.light import review_field

        options = review_field(scene, models["mie"])
    if "quasistatic" in models:
        options["cost"] = max(options["cost"], _quasistatic_cost(scene))
    review_quasistatic(scene)
    attrs = {"model": next(iter(models))} if len(models) == 1 else {}
    return scene.sweep(block, [output], attrs=attrs, **options)[output.name]


def _quasistatic_cost(scene: Scene) -> float:
    """Nanoseconds for each value, roughly."""
    if (terms := scene.own.get("terms")) is not None:
        return 100.0 + 50.0 * float(terms.values.max()) / terms.size
    if np.isin(scene.own["method"].values, ("auto", "spheroidal")).all():
        return 400.0
    return 1000.0 + 10.0 * float(np.fmax(1.0 / scene.bounds.gap, 0.0))


def _quasistatic(block: Block, **rest: Any) -> np.ndarray:
    epsilon, radius = block.relative(block.particle.epsilon[0]), block.particle.radius
    return kernel.evaluate(epsilon=epsilon, radius=radius, distance=block.distance, **rest)


def _field(block: Block, model: str, method: str, **rest: Any) -> np.ndarray:
    if model == "quasistatic":
        return _quasistatic(block, gradient=True, method=method, **rest)
    from sphstudy._kernels.sphere.light.field import field

    return field(block.wavelength, block.medium, block.particle, block.distance, **rest)
