"""`decay_rate` and `emission`: how a dipole emitter decays near the particle."""

from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.particles import Mirror, Neighbour, Sphere
from sphstudy._materials.quantities import Numbers, Words, extremes, number
from sphstudy._solvers import arguments as check
from sphstudy._solvers.block import Block
from sphstudy._solvers.docstrings import with_parameters
from sphstudy._solvers.models import model_for, review
from sphstudy._solvers.scene import describe
from sphstudy._solvers.validity import is_nonlocal, without_gain
from sphstudy._sweep import Chunks, Output, Reuse

_DECAY_RATE = Output("decay_rate", float, "1", "decay rate Γ/Γ₀")
_EMISSION = (
    Output("total", float, "1", "total rate Γ/Γ₀"),
    Output("radiative", float, "1", "radiative rate Γr/Γ₀"),
    Output("nonradiative", float, "1", "nonradiative rate Γnr/Γ₀"),
    Output("frequency_shift", float, "1", "frequency shift Δω/Γ₀"),
    Output("quantum_yield", float, "1", "quantum yield"),
)
_LIFETIME = Output("lifetime", float, "ns", "lifetime")


@with_parameters
def decay_rate(
    *,
    wavelength: Numbers,
    radius: Numbers,
    distance: Numbers | None = None,
    position: Numbers | None = None,
    orientation: check.Orientations = ("perpendicular", "parallel"),
    dipole: Words = check.ELECTRIC,
    sphere: Sphere,
    beside: Neighbour | Mirror | None = None,
    medium: MaterialLike = "vacuum",
    model: Words | None = None,
    method: Words = "auto",
    terms: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.DataArray:
    """The decay rate Γ of a dipole, over its rate Γ0 in its own material alone.

    This is the Purcell factor, or the local density of states over that of the material. In the
    quasi-static model, with k1 the wavenumber in the medium and E/E0 the `self_field`::

        Γ/Γ0 = 1 + 3 Im(E/E0) / (2 (k1 a)³)

    That is the paper's rate, which leaves the radiative part at 1. It is therefore not the
    quasi-static `total` of `emission`, which has the enhanced radiative rate in its place. For
    `model="mie"` the two are the same.

    Parameters
    ----------
    method
        "auto", "spherical" (the multipole series) or, for the quasi-static model of one bare
        sphere, "spheroidal".

    Returns
    -------
    xarray.DataArray
        The lazy `decay_rate`.
    """
    scene = describe(
        "decay_rate", locals(), dipole=check.dipole(dipole), **check.series(method, terms)
    )
    return scene.sweep(_decay_rate, [_DECAY_RATE], **review(scene))[_DECAY_RATE.name]


@with_parameters
def emission(
    *,
    wavelength: Numbers,
    radius: Numbers,
    distance: Numbers | None = None,
    position: Numbers | None = None,
    orientation: check.Orientations = ("perpendicular", "parallel"),
    dipole: Words = check.ELECTRIC,
    sphere: Sphere,
    beside: Neighbour | Mirror | None = None,
    medium: MaterialLike = "vacuum",
    model: Words | None = None,
    intrinsic_yield: Numbers = 1.0,
    intrinsic_lifetime: Numbers | None = None,
    rtol: float = 1e-12,
    chunks: Chunks = "auto",
    reuse: Reuse = None,
) -> xr.Dataset:
    """Where the energy of a dipole goes, how long it lives, and how far its frequency moves.

    Γ0 is the radiative rate in the emitter's own material alone. With q0 the `intrinsic_yield` and
    τ0 the `intrinsic_lifetime`::

        total           = radiative + nonradiative
        quantum_yield   = radiative / (total + (1 − q0)/q0)
        lifetime        = τ0 / (q0·total + 1 − q0)

    In the quasi-static model of a bare sphere, with E/E0 the `self_field`, β = (ε−1)/(ε+2) and ε
    relative to the medium::

        radiative       = |1 + 2β a³/(a+d)³|² (⊥)  or  |1 − β a³/(a+d)³|² (∥)
        nonradiative    = 3 Im(E/E0) / (2 (k1 a)³)
        frequency_shift = −3 Re(E/E0) / (4 (k1 a)³)

    That `total` is therefore not the paper's `decay_rate`, which is 1 + nonradiative. For
    `model="mie"` the two are the same. `orientation="isotropic"` averages the rates before the
    yield and lifetime are formed, as for an emitter that turns faster than it decays.

    Parameters
    ----------
    intrinsic_yield
        The emitter's quantum yield in its own material alone, above 0 and at most 1.
    intrinsic_lifetime
        Its measured lifetime there, in ns.
    rtol
        The relative error allowed, in each quantity on its own.

    Returns
    -------
    xarray.Dataset
        Lazy: `total`, `radiative`, `nonradiative` (absorption in the particles) and
        `frequency_shift` (of the angular frequency, negative to the red), all over Γ0;
        `quantum_yield`; and, if `intrinsic_lifetime` is given, `lifetime` in ns.
    """
    scene = describe(
        "emission",
        locals(),
        dipole=check.dipole(dipole),
        intrinsic_yield=_intrinsic_yield(intrinsic_yield),
        intrinsic_lifetime=_intrinsic_lifetime(intrinsic_lifetime),
    )
    outputs = _EMISSION if intrinsic_lifetime is None else (*_EMISSION, _LIFETIME)
    return scene.sweep(_emission, outputs, **review(scene, extra=10.0 * (len(outputs) - 1)))


def _intrinsic_yield(value: Any) -> xr.DataArray:
    parameter = number("intrinsic_yield", value)
    lowest, highest = extremes(parameter.values)
    if lowest <= 0 or highest > 1:
        raise ValueError(
            f"intrinsic_yield has the value {lowest if lowest <= 0 else highest!r}, but must be "
            "above 0 and at most 1. Give a fraction, not a percentage."
        )
    return parameter


def _intrinsic_lifetime(value: Any) -> xr.DataArray | None:
    if value is None:
        return None
    parameter = number("intrinsic_lifetime", value)
    lowest, highest = extremes(parameter.values)
    if lowest <= 0 or highest == np.inf:
        raise ValueError(
            f"intrinsic_lifetime has the value {lowest if lowest <= 0 else highest:g} ns, but must "
            "be positive and finite. Give it in ns, such as 4."
        )
    return parameter


def _rates(block: Block, model: str, **rest: Any) -> tuple[np.ndarray, ...]:
    """Radiative rate, nonradiative rate and shift."""
    rates = model_for(model, in_gap=block.separation is not None).rates(block, **rest)
    return without_gain(block, rates[1], rates[0], *rates)


def _decay_rate(block: Block, model: str, method: str, **rest: Any) -> np.ndarray:
    if is_nonlocal(block):  # The absorption on its own shows whether the model has failed.
        radiative, nonradiative, _ = _rates(block, model, **rest)
        return nonradiative + (radiative if model == "mie" else 1.0)
    decay_rate = model_for(model, in_gap=block.separation is not None).decay_rate
    return decay_rate(block, method=method, **rest)


def _emission(
    block: Block,
    model: str,
    intrinsic_yield: np.ndarray,
    intrinsic_lifetime: np.ndarray | None = None,
    **rest: Any,
) -> tuple[np.ndarray, ...]:
    radiative, nonradiative, shift = _rates(block, model, **rest)
    total = radiative + nonradiative
    with np.errstate(all="ignore"):
        every = total + (1 - intrinsic_yield) / intrinsic_yield
        # An emitter with no way to lose energy has yield 1, even where it is completely dark.
        quantum_yield = np.where(every == radiative, 1.0, radiative / every)
        values = total, radiative, nonradiative, shift, quantum_yield
        if intrinsic_lifetime is None:
            return values
        return *values, intrinsic_lifetime / intrinsic_yield / every
