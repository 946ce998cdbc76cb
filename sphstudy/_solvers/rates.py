"""`decay_rate` and `emission`: how a dipole emitter decays near the sphere."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.quasistatic.self_field import METHODS
from sphstudy._materials import transparent
from sphstudy._solvers import arguments as check
from sphstudy._solvers.models import MODELS, Block, Sweep
from sphstudy._sweep import Output, apply, shared_sizes

_DECAY_RATE = Output("decay_rate", float, "1", "decay rate Γ/Γ₀")
_EMISSION = (
    Output("total", float, "1", "total rate Γ/Γ₀"),
    Output("radiative", float, "1", "radiative rate Γr/Γ₀"),
    Output("nonradiative", float, "1", "nonradiative rate Γnr/Γ₀"),
    Output("frequency_shift", float, "1", "frequency shift Δω/Γ₀"),
    Output("quantum_yield", float, "1", "quantum yield"),
)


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

    That is the paper's rate, which leaves the radiative part at 1. It is therefore not the
    quasi-static `total` of `emission`, which has the enhanced radiative rate in its place. For
    `model="mie"` the two are the same.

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
        "quasistatic", or "mie" for the full-wave result, which takes k1·a from 1e-6 to 500,
        k1(a+d) up to 1e6, |k2|·a up to 2e5 and |ε2/ε1| up to 1e10.
    method
        "auto", "spherical" (the multipole series) or, in the quasi-static model, "spheroidal".
    terms
        With a named method, sum the orders 0 to `terms` − 1 of the paper's series, with no error
        control. Only for the quasi-static model.
    rtol
        The relative error allowed.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.

    Returns
    -------
    A lazy DataArray `decay_rate`.
    """
    method = check.choice("method", method, METHODS)
    series = {"method": method, **check.terms(terms, method)}
    setting = wavelength, radius, distance, orientation, sphere, medium, model
    return _solve(_decay_rate, [_DECAY_RATE], *setting, series, rtol, chunks)[_DECAY_RATE.name]


def emission(
    *,
    wavelength: Any,
    radius: Any,
    distance: Any,
    orientation: Any = ("perpendicular", "parallel"),
    sphere: Any,
    medium: Any = "vacuum",
    model: Any = "quasistatic",
    intrinsic_yield: Any = 1.0,
    rtol: float = 1e-12,
    chunks: Any = "auto",
) -> xr.Dataset:
    """Where the energy of a dipole near a sphere goes, and how far its frequency moves.

    Γ0 is the radiative rate in the medium alone. In the quasi-static model, with E/E0 the
    `self_field`, β = (ε−1)/(ε+2) and ε relative to the medium::

        radiative       = |1 + 2β a³/(a+d)³|² (⊥)  or  |1 − β a³/(a+d)³|² (∥)
        nonradiative    = 3 Im(E/E0) / (2 (k1 a)³)
        frequency_shift = −3 Re(E/E0) / (4 (k1 a)³)

    and in both models, with q0 the `intrinsic_yield`::

        total           = radiative + nonradiative
        quantum_yield   = radiative / (total + (1 − q0)/q0)

    The quasi-static `total` is therefore not the paper's `decay_rate`, which is 1 + nonradiative.
    For `model="mie"` the two are the same.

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
        "isotropic" averages the rates before the quantum yield is formed, as for an emitter that
        turns faster than it decays.
    sphere, medium
        A material, a name such as "gold", or a path. The medium must be transparent.
    model
        "quasistatic", or "mie" for the full-wave result, which takes k1·a from 1e-6 to 500,
        k1(a+d) up to 1e6, |k2|·a up to 2e5 and |ε2/ε1| up to 1e10.
    intrinsic_yield
        The emitter's quantum yield in the medium alone, above 0 and at most 1.
    rtol
        The relative error allowed, in each quantity on its own.
    chunks
        "auto", a dict of chunk lengths by dimension, or None for a result in memory.

    Returns
    -------
    A lazy Dataset: `total`, `radiative`, `nonradiative` (absorption in the sphere) and
    `frequency_shift` (of the angular frequency, negative to the red), all over Γ0, and
    `quantum_yield`.
    """
    intrinsic_yield = check.number("intrinsic_yield", intrinsic_yield)
    lowest, highest = check.extremes(intrinsic_yield.values)
    if lowest <= 0 or highest > 1:
        raise ValueError(
            f"intrinsic_yield has the value {lowest if lowest <= 0 else highest!r}, but must be "
            "above 0 and at most 1. Give a fraction, not a percentage."
        )
    setting = wavelength, radius, distance, orientation, sphere, medium, model
    return _solve(
        _emission, _EMISSION, *setting, {"intrinsic_yield": intrinsic_yield}, rtol, chunks
    )


def _solve(
    kernel: Callable[..., Any],
    outputs: Any,
    wavelength: Any,
    radius: Any,
    distance: Any,
    orientation: Any,
    sphere: Any,
    medium: Any,
    model: Any,
    own: dict[str, xr.DataArray],
    rtol: float,
    chunks: Any,
) -> xr.Dataset:
    """Check the arguments that both solvers have, and sweep them with a solver's `own`."""
    rtol = check.tolerance(rtol)
    wavelength = check.length("wavelength", wavelength)
    radius, distance = check.length("radius", radius), check.length("distance", distance)
    lengths = {"wavelength": wavelength, "radius": radius, "distance": distance}
    orientation, radial, lateral = check.orientation(orientation)
    materials, inner, outer = check.materials(sphere, medium, wavelength)
    outer = transparent("medium", materials["medium"], outer)
    model = check.choice("model", model, MODELS)
    coordinates = {**lengths, "orientation": orientation, **materials, "model": model, **own}
    shared_sizes(coordinates)
    check.check_gap(radius, distance)

    wavenumber = 2 * np.pi * outer**0.5 / wavelength.variable
    series = own if "method" in own else {"method": xr.DataArray("auto")}
    cost = 0.0
    # In reverse, so that a refusal by the Mie model comes before the advice to use it.
    for name in reversed(MODELS):
        used = xr.Variable(model.dims, model.values == name)
        if used.values.any():
            # Zipped with other arguments, a model answers only for its own points.
            seen = wavenumber if used.values.all() else wavenumber.where(used)
            sweep = Sweep(seen, inner, outer, radius, distance, series, used)
            cost = max(cost, MODELS[name].review(sweep))
    return apply(
        kernel,
        coordinates=coordinates,
        inputs={
            "wavelength": wavelength.variable,
            "sphere": inner,
            "medium": outer,
            "radius": radius.variable,
            "distance": distance.variable,
            "radial": radial,
            "lateral": lateral,
            **{name: given.variable for name, given in {"model": model, **own}.items()},
        },
        outputs=outputs,
        chunks=chunks,
        cost=cost + 10.0 * (len(outputs) - 1),
        cumulative="terms",
        constants={"rtol": rtol},
        attrs={"rtol": rtol},
    )


def _decay_rate(model: str, rtol: float, **inputs: Any) -> np.ndarray:
    block = Block(*map(inputs.pop, Block._fields))
    return MODELS[model].decay_rate(block, rtol, **inputs)


def _emission(
    model: str, intrinsic_yield: np.ndarray, rtol: float, **inputs: np.ndarray
) -> tuple[np.ndarray, ...]:
    radiative, nonradiative, shift = MODELS[model].rates(Block(**inputs), rtol)
    total = radiative + nonradiative
    with np.errstate(all="ignore"):
        every = total + (1 - intrinsic_yield) / intrinsic_yield
        # An emitter with no way to lose energy has yield 1, even where it is completely dark.
        quantum_yield = np.where(every == radiative, 1.0, radiative / every)
    return total, radiative, nonradiative, shift, quantum_yield
