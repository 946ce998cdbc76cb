"""Numbers that can be computed with, but were almost surely meant in other units.

Constant permittivities have no scale, so lengths are judged only beside a real material.
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from sphstudy._materials import resolve
from sphstudy._scene.particles import Body
from sphstudy._scene.quantities import extremes
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.structure import Structure

_ATOM = 0.13  # nm, about the radius of a metal's atom
_NUCLEUS = 1e-6  # nm
_SLOWEST = 3e3  # m/s; a metal's Fermi velocity in km/s is less.


def suspect_units(scene: Scene, names: Structure[Any], bounds: Structure[xr.Variable]) -> list[str]:
    """Texts of warnings about the particle, or else about what is beside it."""
    for body, outline in zip(names.bodies, bounds.bodies, strict=True):
        if found := [*_of_particle(scene, body, outline)]:
            return found
    lengths = [*names.substrate.thickness, names.separation] if names.substrate else []
    found = [*_next_to_nothing(scene, lengths)]
    return found if found and _has_scale(scene, [*scene.materials]) else []


def optical_constants(scene: Scene) -> list[str]:
    """Texts of warnings about a charge at rest, whose materials have their values for light."""
    if Feature.CHARGE not in scene.features or scene.wavelength is not None:
        return []
    return [
        f"{name}='water' has its optical ε = 1.77, but a charge at rest sees about 80. For "
        f"electrostatics pass {name}=ss.permittivity(80); to keep this value, ss.index(1.33)."
        for name in scene.materials
        if (scene.coordinates[name].values.astype(str) == "water").any()
    ]


def _of_particle(scene: Scene, names: Body[Any], body: Body[xr.Variable]) -> Iterator[str]:
    materials = [*names.epsilon, "medium"]
    if (core := extremes(body.radius.values)[0]) < _ATOM:
        is_whole = extremes(body.outer_radius.values)[0] < _ATOM
        if body.response or _has_scale(scene, materials if is_whole else materials[:1]):
            finding = f"{names.radius} goes down to {core:.3g} nm, which is smaller than an atom."
            yield _in_nm(finding, core)
        return
    surface = names.parameters.values() if body.response == "feibelman" else ()
    found = [*_next_to_nothing(scene, [*names.thickness, *surface])]
    if found and (body.response or _has_scale(scene, materials)):
        yield from found
    velocity = names.parameters.get("fermi_velocity")
    if velocity and 0 < (most := _greatest(scene, velocity)) < _SLOWEST:
        yield (
            f"{velocity} is at most {most:.3g} m/s, far below that of any metal. Give it in m/s, "
            "such as 1.4e6 for gold, or give 0 to leave out its effect."
        )


def _next_to_nothing(scene: Scene, lengths: list[str]) -> Iterator[str]:
    """Such a length may be swept down to nothing, so only its greatest value counts."""
    for name in lengths:
        if 0 < (most := _greatest(scene, name)) < _NUCLEUS:
            yield _in_nm(f"{name} is at most {most:.3g} nm, which is next to nothing.", most)


def _greatest(scene: Scene, name: str) -> float:
    return extremes(abs(scene.inputs[name].values))[1]


def _in_nm(finding: str, length: float) -> str:
    unit, factor = ("metres", "1e9") if length < 1e-5 else ("µm", "1000")
    return (
        f"{finding} All lengths and wavelengths are in nm: if yours are in {unit}, multiply them "
        f"by {factor}."
    )


def _has_scale(scene: Scene, materials: list[str]) -> bool:
    try:
        for name in materials:
            resolve("material", scene.materials[name], None)
    except ValueError:  # It was resolved with a wavelength already, and so it needs one.
        return True
    return False
