"""Numbers that can be computed with, but were almost surely meant in other units.

Constant permittivities have no scale, so lengths are judged only beside a real material.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials import resolve
from sphstudy._materials.particles import Body
from sphstudy._materials.quantities import extremes
from sphstudy._solvers.bounds import Outline

_ATOM = 0.13  # nm, about the radius of a metal's atom
_NUCLEUS = 1e-6  # nm
_SLOWEST = 3e3  # m/s; a metal's Fermi velocity in km/s is less.


def slips(
    name: str, body: Body, outline: Outline, inputs: Mapping[str, xr.Variable], medium: Any
) -> Iterator[str]:
    """Texts of warnings about one particle, whose radius is the argument `name`.

    A thickness or a nonlocal parameter may be swept down to nothing, so only its greatest value
    counts. Too small a one would quietly give the result of the bare or local sphere.
    """
    materials = [*body.materials.values(), medium]
    if (core := np.fmin.reduce(outline.radius.values, axis=None)) < _ATOM:
        is_whole = extremes(outline.outer_radius.values)[0] < _ATOM
        if _has_scale(body, materials if is_whole else materials[:1]):
            yield _in_nm(f"{name} goes down to {core:.3g} nm, which is smaller than an atom.", core)
        return
    for length in (*body.shells, f"{body.prefix}d_perp", f"{body.prefix}d_par"):
        if 0 < (most := _greatest(length, inputs)) < _NUCLEUS and _has_scale(body, materials):
            yield _in_nm(f"{length} is at most {most:.3g} nm, which is next to nothing.", most)
    if 0 < (most := _greatest(velocity := f"{body.prefix}fermi_velocity", inputs)) < _SLOWEST:
        yield (
            f"{velocity} is at most {most:.3g} m/s, far below that of any metal. Give it in m/s, "
            "such as 1.4e6 for gold, or give 0 to leave out its effect."
        )


def _greatest(name: str, inputs: Mapping[str, xr.Variable]) -> float:
    return extremes(abs(inputs[name].values))[1] if name in inputs else 0.0


def _in_nm(finding: str, length: float) -> str:
    unit, factor = ("metres", "1e9") if length < 1e-5 else ("µm", "1000")
    return (
        f"{finding} All lengths and wavelengths are in nm: if yours are in {unit}, multiply them "
        f"by {factor}."
    )


def _has_scale(body: Body, materials: list[Any]) -> bool:
    if body.response:
        return True
    try:
        for material in materials:
            resolve("material", material, None)
    except ValueError:  # It was resolved with a wavelength already, and so it needs one.
        return True
    return False
