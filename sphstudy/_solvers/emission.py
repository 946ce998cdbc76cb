"""`emission`: where the energy of a dipole emitter goes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials.argument import MaterialLike
from sphstudy._methods import solve
from sphstudy._methods.method import Values
from sphstudy._methods.validity import without_gain
from sphstudy._scene.beside import Beside
from sphstudy._scene.emitters import (
    ELECTRIC,
    RADIAL,
    Orientations,
    Point,
    describe_emitter,
    orientations,
)
from sphstudy._scene.experiment import Block, Experiment
from sphstudy._scene.optics import Objective, describe_cone
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, Words, extremes, number
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import describe_structure
from sphstudy._solvers.signatures import solver
from sphstudy._sweep import Chunks, Output, Reuse

_EMISSION = (
    Output("total", float, "1", "total rate Γ/Γ₀"),
    Output("radiative", float, "1", "radiative rate Γr/Γ₀"),
    Output("nonradiative", float, "1", "nonradiative rate Γnr/Γ₀"),
    Output("frequency_shift", float, "1", "frequency shift Δω/Γ₀"),
    Output("quantum_yield", float, "1", "quantum yield"),
)
_LIFETIME = Output("lifetime", float, "ns", "lifetime")
_ABSORBED = Output("absorbed", float, "1", "rate into the particle Γa/Γ₀")
_COLLECTED = Output("collected", float, "1", "collected rate Γc/Γ₀")


@solver
def emission(
    *,
    wavelength: Numbers,
    radius: Numbers | None = None,
    distance: Numbers | None = None,
    position: Numbers | Point | None = None,
    orientation: Orientations = RADIAL,
    dipole: Words = ELECTRIC,
    sphere: Sphere | None,
    beside: Beside = None,
    medium: MaterialLike = "vacuum",
    model: Words | None = None,
    intrinsic_yield: Numbers = 1.0,
    intrinsic_lifetime: Numbers | None = None,
    collect: Objective | None = None,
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
        The relative error allowed, in each quantity on its own. On a substrate that absorbs or
        guides light, that of `nonradiative` is relative to `total`.

    Returns
    -------
    xarray.Dataset
        Lazy: `total`, `radiative`, `nonradiative` and `frequency_shift` (of the angular frequency,
        negative to the red), all over Γ0, and `quantum_yield`. `radiative` reaches the far field;
        `nonradiative` is absorbed, or guided along a substrate. With `intrinsic_lifetime`,
        `lifetime` in ns. With a particle on a substrate, `absorbed`, the particle's part of
        `nonradiative`. With `collect`, `collected`, the objective's part of `radiative`.
    """
    scene = Scene(emission, rtol, chunks, reuse)
    structure = describe_structure(scene, wavelength, radius, sphere, medium, beside)
    moment = orientations(orientation, position)
    emitter = describe_emitter(scene, structure, distance, position, moment, dipole)
    experiment = Experiment(structure, emitter, cone=describe_cone(scene, collect))
    scene.option(_intrinsic_yield(intrinsic_yield), _intrinsic_lifetime(intrinsic_lifetime))
    outputs = [
        *_EMISSION,
        *[_LIFETIME] * (intrinsic_lifetime is not None),
        *[_ABSORBED] * bool(structure.particle and structure.substrate),
        *[_COLLECTED] * (collect is not None),
    ]
    extra = 10.0 * (len(outputs) - 1)
    return solve(scene, experiment, outputs, _block, model=model, extra_cost=extra)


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


def _block(
    solve: Callable[..., Values],
    block: Block,
    rtol: float,
    intrinsic_yield: np.ndarray,
    intrinsic_lifetime: np.ndarray | None = None,
) -> Values:
    rates = solve(block, rtol)
    loss = rates.get("absorbed", rates["nonradiative"])
    rates = without_gain(block, rates, loss, rates["radiative"])
    radiative, total = rates["radiative"], rates["radiative"] + rates["nonradiative"]
    with np.errstate(all="ignore"):
        every = total + (1 - intrinsic_yield) / intrinsic_yield
        # An emitter with no way to lose energy has yield 1, even where it is completely dark.
        rates["quantum_yield"] = np.where(every == radiative, 1.0, radiative / every)
        if intrinsic_lifetime is not None:
            rates["lifetime"] = intrinsic_lifetime / intrinsic_yield / every
    return rates | {"total": total, "frequency_shift": rates["shift"]}
