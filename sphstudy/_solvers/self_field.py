"""`self_field`: the field that the sphere reflects back onto a dipole."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.quasistatic import self_field as kernel
from sphstudy._solvers import arguments as check
from sphstudy._sweep import Output, apply

_OUTPUT = Output("self_field", complex, "1", "self-field E/E₀")


def self_field(
    *,
    radius: Any,
    distance: Any,
    orientation: Any = ("perpendicular", "parallel"),
    sphere: Any,
    medium: Any = "vacuum",
    wavelength: Any = None,
    method: Any = "auto",
    terms: Any = None,
    rtol: float = 1e-12,
    chunks: Any = "auto",
) -> xr.DataArray:
    """The quasi-static reflected field at a dipole, along it, over E0 = p / (4π ε0 ε1 a³).

    With β_n = n(ε−1) / (n(ε+1) + 1), ε relative to the medium, and x = a²/(a+d)²::

        E⊥/E0 = Σ (n+1)² β_n x^(n+2)        E∥/E0 = Σ n(n+1)/2 β_n x^(n+2)

    Every argument but `rtol` and `chunks` can be swept: a list becomes a dimension, and DataArrays
    that share a dimension are zipped.

    Parameters
    ----------
    radius, distance
        The sphere's radius a and the gap d from its surface to the dipole, in nm; d/a ≥ 1e-6.
    orientation
        "perpendicular" or "parallel" to the surface, "isotropic", or degrees from the radius.
    sphere, medium
        A material, a name such as "gold", or a path.
    wavelength
        In vacuum, in nm. It may be left out if both materials are constant.
    method
        "auto", "spherical" (the multipole series) or "spheroidal".
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's series, with no error
        control.
    rtol
        The relative error allowed.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.

    Returns
    -------
    A lazy, complex DataArray `self_field`.
    """
    rtol = check.tolerance(rtol)
    radius, distance = check.length("radius", radius), check.length("distance", distance)
    check.check_gap(radius, distance)
    orientation, radial, lateral = check.orientation(orientation)
    spectrum = {} if wavelength is None else {"wavelength": check.length("wavelength", wavelength)}
    materials, inner, outer = check.materials(sphere, medium, spectrum.get("wavelength"))
    method = check.choice("method", method, kernel.METHODS)
    series = {"method": method, **check.terms(terms, method)}
    geometry = {"radius": radius, "distance": distance}
    return apply(
        _block,
        coordinates={**geometry, "orientation": orientation, **materials, **spectrum, **series},
        inputs={
            "sphere": inner,
            "medium": outer,
            **{name: given.variable for name, given in geometry.items()},
            "radial": radial,
            "lateral": lateral,
            **{name: given.variable for name, given in series.items()},
        },
        outputs=[_OUTPUT],
        chunks=chunks,
        cost=series_cost([inner, outer], radius, distance, series),
        cumulative="terms",
        constants={"rtol": rtol},
        attrs={"model": "quasistatic", "rtol": rtol},
    )[_OUTPUT.name]


def series_cost(
    materials: list[xr.Variable],
    radius: xr.DataArray,
    distance: xr.DataArray,
    series: dict[str, xr.DataArray],
) -> float:
    """Nanoseconds for each value of the self-field, roughly."""
    if "terms" in series:
        return 10.0 + 10.0 * float(series["terms"].values.max()) / series["terms"].size
    if (series["method"].values == "spherical").any():
        return 50.0 + float(np.fmax(1.0 / check.smallest_gap(radius, distance), 0.0))
    spectral = {dim for material in materials for dim in material.dims}
    return 2.0 if spectral and spectral.isdisjoint(radius.dims + distance.dims) else 40.0


def _block(
    sphere: np.ndarray, medium: np.ndarray, radius: np.ndarray, distance: np.ndarray, **rest: Any
) -> np.ndarray:
    return kernel.self_field(check.relative(sphere, medium), distance / radius, **rest)
