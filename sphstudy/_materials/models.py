"""Drude and Drude–Lorentz models."""

import math
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sphstudy._materials.base import Material, describe_number
from sphstudy._materials.given import check_name
from sphstudy._materials.spectral import HC
from sphstudy._units import in_units


def drude(
    plasma_energy: float, damping: float, eps_inf: float = 1.0, *, name: str | None = None
) -> Material:
    """A free-electron metal: ε = ε∞ − Ep² / (E² + iγE) at photon energy E.

    Parameters
    ----------
    plasma_energy : float
        Ep = ħωp in eV, unscreened: Re ε crosses zero near Ep/√ε∞.
    damping : float
        γ in eV, ħ over the collision time.
    eps_inf : float
        ε∞, the permittivity far above the plasma energy.
    name : str, optional
        The label in results. By default it shows the parameters.

    Returns
    -------
    Material

    Examples
    --------
    >>> drude(9.0, 0.02, eps_inf=4)
    <Material 'drude(9, 0.02, eps_inf=4)', any wavelength>
    """
    return drude_lorentz(plasma_energy, damping, (), eps_inf, name=name)


def drude_lorentz(
    plasma_energy: float,
    damping: float,
    oscillators: Iterable[tuple[float, float, float]],
    eps_inf: float = 1.0,
    *,
    name: str | None = None,
) -> Material:
    """Free electrons and oscillators: ε = ε∞ − Ep²/(E² + iγE) + Σ Δε Ej² / (Ej² − E² − iγj E).

    Parameters
    ----------
    plasma_energy : float
        Ep = ħωp in eV. Zero leaves the oscillators alone, as for a polar crystal or a dye.
    damping : float
        γ in eV, ħ over the collision time.
    oscillators : sequence of (strength, energy, damping)
        For each oscillator the pure number Δε, then Ej and γj in eV. Where a source gives weights
        f, with f Ep² in the numerator, Δε = f Ep²/Ej².
    eps_inf : float
        ε∞, the permittivity far above every resonance.
    name : str, optional
        The label in results. By default it shows the parameters.

    Returns
    -------
    Material
    """
    check_name(name)
    try:
        triples = [(strength, energy, width) for strength, energy, width in oscillators]
    except (TypeError, ValueError):
        raise TypeError(
            "oscillators must be a list of (strength, energy, damping), such as "
            f"[(1.1, 2.7, 0.4)], not {reprlib.repr(oscillators)}."
        ) from None
    model = _DrudeLorentz(
        _parameter("plasma_energy", plasma_energy, "eV"),
        _parameter("damping", damping, "eV"),
        tuple(
            (
                _parameter(f"the strength in oscillators[{j}]", strength, "1"),
                _parameter(f"the energy in oscillators[{j}]", energy, "eV"),
                _parameter(f"the damping in oscillators[{j}]", width, "eV"),
            )
            for j, (strength, energy, width) in enumerate(triples)
        ),
        _parameter("eps_inf", eps_inf, "1"),
    )
    free = f"{describe_number(model.plasma_energy)}, {describe_number(model.damping)}"
    background = "" if model.eps_inf == 1 else f", eps_inf={describe_number(model.eps_inf)}"
    if triples:
        listed = ", ".join(f"({', '.join(map(describe_number, one))})" for one in model.oscillators)
        call = f"drude_lorentz({free}, [{listed}]{background})"
        label = call if len(triples) == 1 else f"drude_lorentz({free}, {len(triples)} oscillators)"
    else:
        label = call = f"drude({free}{background})"
    return Material(name or label, f"sphstudy.{call}, with energies in eV", model)


def _parameter(name: str, value: Any, unit: str) -> float:
    number = np.asarray(in_units(name, value, unit))
    if number.ndim or number.dtype.kind not in "iuf":
        raise TypeError(
            f"{name} must be one real number, not {reprlib.repr(value)}. To sweep it, pass a list "
            "of materials as sphere= or medium=."
        )
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and not negative, but is {value}.")
    if unit == "eV" and number > 1e4:
        raise ValueError(
            f"{name} is {float(number):g}, far too large for an energy in eV. "
            "Multiply a frequency in rad/s by 6.582e-16, or a wavenumber in 1/cm by 1.2398e-4."
        )
    return float(number)


@dataclass(frozen=True)
class _DrudeLorentz:
    plasma_energy: float
    damping: float
    oscillators: tuple[tuple[float, float, float], ...]
    eps_inf: float

    def __call__(self, nm: np.ndarray) -> np.ndarray:
        energy = HC / nm
        values = self.eps_inf - self.plasma_energy**2 / (energy * (energy + 1j * self.damping))
        for strength, centre, width in self.oscillators:
            denominator = (centre - energy) * (centre + energy) - 1j * width * energy
            with np.errstate(divide="ignore", invalid="ignore"):  # The caller reports a pole.
                values += strength * centre**2 / denominator
        return values
