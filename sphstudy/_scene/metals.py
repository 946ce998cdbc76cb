"""The metal of a core, where its measured permittivity is not the whole story."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Feibelman, Hydrodynamic
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.spectral import HC
from sphstudy._names import attributes
from sphstudy._scene.quantities import Numbers, extremes, number
from sphstudy._units import in_units

#: Complex lengths in nm, or a function that gives them for an array of wavelengths in nm.
SurfaceLength: TypeAlias = complex | Sequence[complex] | Numbers | Callable[[np.ndarray], Any]

_C = 299792458.0  # m/s
_HBAR = HC / (2 * math.pi * _C * 1e9)  # eV s

#: The largest value of each parameter that is not a mistake of units, and an ordinary one.
_LIMITS = {
    "plasma_energy": (1e3, "8.1"),
    "damping": (1e3, "0.047"),
    "fermi_velocity": (_C, "1.4e6"),
    "diffusion": (1.0, "8.62e-4"),
    "factor": (1e6, "1"),
}

#: The source of each model. They reach a result's file with those of its materials.
REFERENCES = {
    "size_corrected": "size_corrected: U. Kreibig and C. v. Fragstein, Z. Phys. 224, 307 (1969)",
    "hydrodynamic": "hydrodynamic: R. Ruppin, Phys. Rev. Lett. 31, 1434 (1973); with diffusion, "
    "N. A. Mortensen et al., Nat. Commun. 5, 3809 (2014)",
    "feibelman": "feibelman: P. J. Feibelman, Prog. Surf. Sci. 12, 287 (1982); for a sphere, "
    "P. A. D. Gonçalves et al., Nat. Commun. 11, 366 (2020)",
}


class Description:
    """Something that describes more than a material, and so cannot stand for one."""


@dataclass(frozen=True, eq=False)
class Metal(Description):
    """What `size_corrected`, `hydrodynamic` and `feibelman` return; `response` says which."""

    response: str
    material: MaterialLike
    parameters: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"ss.{self.response}({self.material!r}, ...)"


def size_corrected(
    material: MaterialLike,
    *,
    plasma_energy: Numbers,
    damping: Numbers,
    fermi_velocity: Numbers,
    factor: Numbers = 1,
) -> Metal:
    """A metal core whose free electrons also scatter off its surface.

    Their damping ħγ gains `factor`·ħv_F/`radius`, and the rest of the measured permittivity is
    kept (Kreibig and v. Fragstein, Z. Phys. 224, 307). The response stays local. Every argument can
    be swept.

    Parameters
    ----------
    material
        The bulk metal: a material, a name such as "gold", or a path.
    plasma_energy, damping
        ħω_p and ħγ of the free electrons in the bulk, in eV. For gold, 8.1 and 0.047.
    fermi_velocity
        v_F in m/s. For gold, 1.4e6.
    factor
        The constant A of surface scattering, of order 1.

    Returns
    -------
    A particle for `sphere=`, or a core for `coated`.
    """
    electrons = {"plasma_energy": plasma_energy, "damping": damping}
    return _metal(
        "size_corrected", material, **electrons, fermi_velocity=fermi_velocity, factor=factor
    )


def hydrodynamic(
    material: MaterialLike,
    *,
    plasma_energy: Numbers,
    damping: Numbers,
    fermi_velocity: Numbers,
    diffusion: Numbers = 0,
) -> Metal:
    """A nonlocal metal core in the hydrodynamic model, or in GNOR if `diffusion` is above 0.

    The free electrons carry longitudinal waves and do not cross the surface. What is left of the
    measured permittivity without them, ε_b, stays local (Ruppin, Phys. Rev. Lett. 31, 1434;
    Mortensen et al., Nat. Commun. 5, 3809). Every argument can be swept.

    Parameters
    ----------
    material
        The bulk metal: a material, a name such as "gold", or a path.
    plasma_energy, damping
        ħω_p and ħγ of the free electrons, in eV. For gold, 8.1 and 0.047.
    fermi_velocity
        v_F in m/s. For gold, 1.4e6.
    diffusion
        D in m²/s. For gold, 8.62e-4.

    Returns
    -------
    A particle for `sphere=`, or a core for `coated`.
    """
    electrons = {"plasma_energy": plasma_energy, "damping": damping}
    return _metal(
        "hydrodynamic", material, **electrons, fermi_velocity=fermi_velocity, diffusion=diffusion
    )


def feibelman(material: MaterialLike, *, d_perp: SurfaceLength, d_par: SurfaceLength = 0) -> Metal:
    """A metal core with Feibelman's surface response, to first order in its two lengths.

    The theory (Feibelman, Prog. Surf. Sci. 12, 287; Gonçalves et al., Nat. Commun. 11, 366) fails
    at gaps below a few |d⊥|. Every argument can be swept.

    Parameters
    ----------
    material
        The bulk metal: a material, a name such as "gold", or a path.
    d_perp, d_par
        d⊥ and d∥: complex lengths in nm, or functions of an array of wavelengths in nm. A positive
        real part is spill-out. They belong to the metal and to what touches it.

    Returns
    -------
    A particle for `sphere=`, or a core for `coated`.
    """
    return _metal("feibelman", material, d_perp=d_perp, d_par=d_par)


def _metal(response: str, material: MaterialLike, **parameters: Any) -> Metal:
    if isinstance(material, Description):
        raise TypeError(
            f"material = {material!r}, but ss.{response} takes a plain material such as 'gold'. "
            f"A core has one response; to add shells, use ss.coated(ss.{response}(...), ...)."
        )
    for name, value in parameters.items():
        if name in _LIMITS or not callable(value):
            parameter(name, name, value)
    return Metal(response, material, {name: copy(value) for name, value in parameters.items()})


def parameter(kind: str, name: str, value: Any) -> xr.DataArray:
    """The checked coordinate `name`, for a parameter of this `kind`."""
    coordinate = number(name, value, real=kind in _LIMITS)
    if kind not in _LIMITS:
        if np.isinf(coordinate.values).any():
            raise ValueError(f"{name} is infinite. Give a length in nm, such as -0.4+0.2j.")
        return coordinate
    (lowest, highest), (limit, example) = extremes(coordinate.values), _LIMITS[kind]
    if lowest < 0 or highest > limit:
        unit = "" if kind == "factor" else f" {coordinate.attrs['units']}"
        raise ValueError(
            f"{name} has the value {lowest if lowest < 0 else highest:g}, but must lie between 0 "
            f"and {limit:g}{unit}. For gold it is about {example}{unit}."
        )
    return coordinate


def spectrum(name: str, function: Callable[..., Any], wavelength: xr.DataArray | None) -> Any:
    """The lengths that a user's function gives, on the dimensions of `wavelength`."""
    if wavelength is None:
        raise ValueError(f"{name} is a function of wavelength. Pass wavelength= in nm.")
    nm = wavelength.values.astype(float).ravel()
    values = np.asarray(in_units(name, function(nm), "nm"))
    if values.shape not in ((), nm.shape):
        raise ValueError(
            f"The function for {name} returned shape {values.shape} for {nm.size} wavelengths. "
            "It must return one length in nm for each."
        )
    values = np.broadcast_to(values, nm.shape).reshape(wavelength.shape)
    return xr.DataArray(values, dims=wavelength.dims, attrs=attributes(name))


def core_response(
    epsilon: Complex, wavelength: Any, radius: Real, given: Mapping[str, Any]
) -> tuple[Complex, Hydrodynamic | Feibelman | None]:
    """On a block: the core's permittivity and nonlocality, from the `parameters` that it has."""
    if "d_perp" in given:
        return epsilon, Feibelman(*(given[name].astype(complex) for name in Feibelman._fields))
    if not given:
        return epsilon, None
    omega, gamma, v_f = HC / wavelength, given["damping"], given["fermi_velocity"]  # ħω, ħγ
    with np.errstate(all="ignore"):
        free = given["plasma_energy"] ** 2 / (omega * (omega + 1j * gamma))  # ε_b − ε
        if "factor" in given:
            extra = 1j * given["factor"] * _HBAR * v_f / (radius * 1e-9)
            return epsilon + free * extra / (omega + 1j * gamma + extra), None
        # (ħβ)² in eV² nm², with β² = 3v_F²/5 + D(γ − iω)
        beta2 = 1e18 * _HBAR * (0.6 * _HBAR * v_f**2 + given["diffusion"] * (gamma - 1j * omega))
        k_l2 = omega * (omega + 1j * gamma) * (epsilon / (epsilon + free)) / beta2
        local = beta2 == 0
        return epsilon, Hydrodynamic(
            np.where(local, 0j, -free / (epsilon + free)), np.where(local, -1 + 0j, k_l2)
        )
