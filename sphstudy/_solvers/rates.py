"""`decay_rate`: how fast a dipole emitter decays near the sphere."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels import self_field as quasistatic
from sphstudy._materials import transparent
from sphstudy._notices import ModelWarning, warn
from sphstudy._solvers import arguments as check
from sphstudy._solvers.self_field import series_cost
from sphstudy._sweep import Output, apply, shared_sizes

_DECAY_RATE = Output("decay_rate", float, "1", "decay rate Γ/Γ₀")
_MODELS = ("quasistatic",)
_LARGEST_QUASISTATIC_SIZE = 1.0


def decay_rate(
    *,
    wavelength: Any,
    radius: Any,
    distance: Any,
    orientation: Any = ("perpendicular", "parallel"),
    sphere: Any,
    medium: Any = "vacuum",
    model: Any = "quasistatic",
    method: Any = "auto",
    terms: Any = None,
    rtol: float = 1e-12,
    chunks: Any = "auto",
) -> xr.DataArray:
    """The decay rate Γ of a dipole near a sphere, over its rate Γ0 in the medium alone.

    In the quasi-static model, with k1 the wavenumber in the medium and E/E0 the `self_field`::

        Γ/Γ0 = 1 + 3 Im(E/E0) / (2 (k1 a)³)

    Every argument but `rtol` and `chunks` can be swept: a list becomes a dimension, and DataArrays
    that share a dimension are zipped.

    Parameters
    ----------
    wavelength
        In vacuum, in nm.
    radius, distance
        The sphere's radius a and the gap d from its surface to the dipole, in nm; d/a ≥ 1e-6.
    orientation
        "perpendicular" or "parallel" to the surface, "isotropic", or degrees from the radius.
    sphere, medium
        A material, a name such as "gold", or a path. The medium must be transparent.
    model
        "quasistatic".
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
    A lazy DataArray `decay_rate`.
    """
    rtol = check.tolerance(rtol)
    wavelength = check.length("wavelength", wavelength)
    radius, distance = check.length("radius", radius), check.length("distance", distance)
    lengths = {"wavelength": wavelength, "radius": radius, "distance": distance}
    orientation, radial, lateral = check.orientation(orientation)
    materials, inner, outer = check.materials(sphere, medium, wavelength)
    outer = transparent("medium", materials["medium"], outer)
    model = check.choice("model", model, _MODELS)
    method = check.choice("method", method, quasistatic.METHODS)
    series = {"method": method, **check.terms(terms, method)}
    coordinates = {**lengths, "orientation": orientation, **materials, "model": model, **series}
    shared_sizes(coordinates)
    check.check_gap(radius, distance)
    wavenumber = 2 * np.pi * outer**0.5 / wavelength.variable
    _warn_if_retarded(wavenumber, radius, distance)
    return apply(
        _block,
        coordinates=coordinates,
        inputs={
            "wavenumber": wavenumber,
            "sphere": inner,
            "medium": outer,
            "radius": radius.variable,
            "distance": distance.variable,
            "radial": radial,
            "lateral": lateral,
            **{name: given.variable for name, given in series.items()},
        },
        outputs=[_DECAY_RATE],
        chunks=chunks,
        cost=series_cost([wavenumber, inner], radius, distance, series),
        whole=series["terms"].dims if "terms" in series else (),
        constants={"rtol": rtol},
        attrs={"rtol": rtol},
    )[_DECAY_RATE.name]


def _warn_if_retarded(
    wavenumber: xr.Variable, radius: xr.DataArray, distance: xr.DataArray
) -> None:
    size = check.greatest(
        lambda k, a, d: k * (a + d), wavenumber, radius.variable, distance.variable
    )
    if size > _LARGEST_QUASISTATIC_SIZE:
        warn(
            f"k1·(radius + distance) reaches {size:.3g}, but the quasi-static model needs it well "
            "below 1. Use model='mie' for the full-wave result.",
            ModelWarning,
        )


def _block(
    wavenumber: np.ndarray,
    sphere: np.ndarray,
    medium: np.ndarray,
    radius: np.ndarray,
    distance: np.ndarray,
    **rest: Any,
) -> np.ndarray:
    eps = check.relative(sphere, medium)
    return quasistatic.decay_rate(eps, distance / radius, size=(wavenumber, radius), **rest)
