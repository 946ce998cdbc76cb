"""`potential` and `field` of a point charge or dipole, outside and inside the sphere."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.quasistatic import fields as kernel
from sphstudy._solvers import arguments as check
from sphstudy._sweep import Output, apply

_POTENTIAL = Output("potential", complex, "1", "reduced potential")
_FIELD = Output("field", complex, "1", "field E/E₀", axis=("component", ("x", "y", "z")))


def potential(
    *,
    x: Any,
    y: Any,
    z: Any,
    source: Any,
    radius: Any,
    distance: Any,
    sphere: Any,
    medium: Any = "vacuum",
    wavelength: Any = None,
    part: Any = "total",
    method: Any = "auto",
    terms: Any = None,
    rtol: float = 1e-12,
    chunks: Any = "auto",
) -> xr.DataArray:
    """The quasi-static potential of a point source near a sphere.

    The unit is q / (4π ε0 ε1 a) for a charge, and p / (4π ε0 ε1 a (a+d)) for a dipole. With
    β_n = n(ε−1) / (n(ε+1) + 1), ε relative to the medium, and R_I = a²/(a+d), the reflected
    potential of a charge is::

        −Σ β_n (R_I/r)^(n+1) P_n(cos θ)

    outside the sphere. Inside, it is a/r times its value at the radius a²/r.

    Every argument but `rtol` and `chunks` can be swept: a list becomes a dimension, and DataArrays
    that share a dimension are zipped.

    Parameters
    ----------
    x, y, z
        The point, in nm from the sphere's centre. A point on the surface, up to rounding, is
        outside.
    source
        "charge", "perpendicular" (a dipole along z) or "parallel" (a dipole along x), on the z
        axis at `radius` + `distance`.
    radius, distance
        The sphere's radius a and the gap d from its surface to the source, in nm; d/a ≥ 1e-6.
    sphere, medium
        A material, a name such as "gold", or a path.
    wavelength
        In vacuum, in nm. It may be left out if both materials are constant.
    part
        "total", "source" (as if there were no sphere), or "reflected": total minus source, inside
        the sphere too. At the source itself only "reflected" is finite.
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
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.

    Returns
    -------
    A lazy, complex DataArray `potential`.
    """
    return _solve(_POTENTIAL, kernel.POTENTIAL_METHODS, **locals())


def field(
    *,
    x: Any,
    y: Any,
    z: Any,
    source: Any,
    radius: Any,
    distance: Any,
    sphere: Any,
    medium: Any = "vacuum",
    wavelength: Any = None,
    part: Any = "total",
    method: Any = "auto",
    terms: Any = None,
    rtol: float = 1e-12,
    chunks: Any = "auto",
) -> xr.DataArray:
    """The quasi-static electric field E = −∇φ of a point source near a sphere, over E0.

    E0 is q / (4π ε0 ε1 a²) for a charge, and p / (4π ε0 ε1 a³) for a dipole. The series of
    `potential` are differentiated analytically.

    Every argument but `rtol` and `chunks` can be swept: a list becomes a dimension, and DataArrays
    that share a dimension are zipped.

    Parameters
    ----------
    x, y, z
        The point, in nm from the sphere's centre. A point on the surface, up to rounding, is
        outside.
    source
        "charge", "perpendicular" (a dipole along z) or "parallel" (a dipole along x), on the z
        axis at `radius` + `distance`.
    radius, distance
        The sphere's radius a and the gap d from its surface to the source, in nm; d/a ≥ 1e-6.
    sphere, medium
        A material, a name such as "gold", or a path.
    wavelength
        In vacuum, in nm. It may be left out if both materials are constant.
    part
        "total", "source" (as if there were no sphere), or "reflected": total minus source, inside
        the sphere too. At the source itself only "reflected" is finite.
    method
        "auto", "spherical" (multipoles) or "spheroidal". A named series gives NaN, with a warning,
        where it cannot reach `rtol`.
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's series, with no error
        control. A sweep over `terms` takes one pass.
    rtol
        The error allowed, relative to the norm of the reflected field (or of the total, inside the
        sphere). Where that vanishes, relative to a tenth of its size nearby.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.

    Returns
    -------
    A lazy, complex DataArray `field`, whose last dimension `component` is x, y, z.
    """
    return _solve(_FIELD, kernel.FIELD_METHODS, **locals())


def _solve(output: Output, methods: tuple[str, ...], **given: Any) -> xr.DataArray:
    rtol = check.tolerance(given["rtol"])
    place = {name: check.length(name, given[name], signed=True) for name in "xyz"}
    place["source"] = check.choice("source", given["source"], kernel.SOURCES)
    place |= {name: check.length(name, given[name]) for name in ("radius", "distance")}
    check.check_gap(place["radius"], place["distance"])
    wavelength = given["wavelength"]
    spectrum = {} if wavelength is None else {"wavelength": check.length("wavelength", wavelength)}
    materials, inner, outer = check.materials(
        given["sphere"], given["medium"], spectrum.get("wavelength")
    )
    series = {
        "part": check.choice("part", given["part"], kernel.PARTS),
        "method": check.choice("method", given["method"], methods),
    }
    series |= check.terms(given["terms"], series["method"])
    return apply(
        _block,
        coordinates={**place, **materials, **spectrum, **series},
        # Materials come first, so that consecutive points share the series' coefficients.
        inputs={
            "sphere": inner,
            "medium": outer,
            **{name: parameter.variable for name, parameter in (place | series).items()},
        },
        outputs=[output],
        chunks=given["chunks"],
        cost=_cost(place, series),
        cumulative="terms",
        constants={"gradient": output is _FIELD, "rtol": rtol},
        attrs={"model": "quasistatic", "rtol": rtol},
    )[output.name]


def _cost(place: dict[str, xr.DataArray], series: dict[str, xr.DataArray]) -> float:
    """Nanoseconds for each value, roughly."""
    if "terms" in series:
        return 100.0 + 50.0 * float(series["terms"].values.max()) / series["terms"].size
    if np.isin(series["method"].values, ("auto", "spheroidal")).all():
        return 400.0
    ratio = 1.0 / check.smallest_gap(place["radius"], place["distance"])
    return 1000.0 + 10.0 * float(np.fmax(ratio, 0.0))


def _block(sphere: np.ndarray, medium: np.ndarray, **rest: Any) -> np.ndarray:
    return kernel.evaluate(epsilon=check.relative(sphere, medium), **rest)
