"""A window of wavelengths in which to look for resonances, and the materials continued over it."""

import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials import Material, resolve, transparent
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.continuation import Window, of_function, of_material
from sphstudy._materials.energy import as_wavelength
from sphstudy._materials.lookup import find
from sphstudy._scene import metals
from sphstudy._scene.beside import Beside
from sphstudy._scene.particles import Sphere
from sphstudy._scene.quantities import Numbers, length
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure, describe_structure
from sphstudy._units import split_units

#: An input's name with this ending is that of its `Continuation`, which is None for a constant.
CONTINUED = " continued"

_WIDEST = 1e3


def describe_in_window(
    scene: Scene,
    between: Any,
    radius: Numbers,
    sphere: Sphere,
    medium: MaterialLike,
    beside: Beside,
) -> Structure[Any]:
    """The structure at the shortest wavelength, with options for the window and each material."""
    window = _window(between)
    for name, end in zip(("shortest", "longest"), window, strict=True):
        scene.label("between", name, coordinate := length(name, end))
        scene.options[name] = coordinate.variable
    try:
        structure = describe_structure(scene, window[0], radius, sphere, medium, beside)
        across = xr.DataArray(np.geomspace(*window, 65), dims="wavelength")
        transparent("medium", *resolve("medium", medium, across), across.variable, scene.solver)
        for name, given in scene.materials.items():
            scene.options[name + CONTINUED] = _continued(name, given, scene, window)
    except ValueError as error:
        if not str(error).startswith("wavelength"):
            raise
        raise ValueError(f"between = ({window[0]:g}, {window[1]:g}) nm, but {error}") from None
    for name, function in _surface_spectra(sphere, getattr(beside, "sphere", None)):
        continued = of_function(lambda nm: _lengths(name, function, nm), window, name)  # noqa: B023
        scene.options[name + CONTINUED] = xr.Variable((), np.array(continued, object))
    return structure


def _window(between: Any) -> Window:
    example = "Give two wavelengths in nm, the shorter first, such as (500, 900)."
    try:
        ends = as_wavelength(between)
        shortest, longest = values = np.asarray(ends)
    except (TypeError, ValueError):
        values = np.asarray(None)
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise TypeError(f"between = {reprlib.repr(between)} is not one window. {example}")
    if split_units(between)[1] or hasattr(ends, "coords"):
        shortest, longest = np.sort(values)  # Rising energies are falling wavelengths.
    if not 0 < shortest < longest <= _WIDEST * shortest < np.inf:
        fault = {-1: "is reversed", 0: "is empty"}.get(np.sign(longest - shortest))
        fault = fault or f"must be positive and finite, and span a factor of {_WIDEST:g} at most"
        raise ValueError(f"between = ({shortest:g}, {longest:g}) {fault}. {example}")
    return float(shortest), float(longest)


def _continued(name: str, given: Any, scene: Scene, window: Window) -> xr.Variable:
    if isinstance(given, Material) and given.is_constant:
        return xr.Variable((), np.array(None))
    items, known = np.asarray(given, object), {}
    for item in items.flat:
        if item not in known:
            material = item if isinstance(item, Material) else find(name, item)
            subject = f"{name}={material.name!r}"
            material._evaluate(np.array(window), "permittivity", subject)
            known[item] = of_material(material, window, subject, real=name == "medium")
    values = np.array([known[item] for item in items.flat], object).reshape(items.shape)
    return xr.Variable(scene.coordinates[name].dims, values)


def _surface_spectra(*particles: Any) -> Iterator[tuple[str, Any]]:
    """Feibelman's lengths that are functions, by the names of their inputs."""
    for prefix, particle in zip(("", "neighbour_"), particles, strict=True):
        parameters = getattr(getattr(particle, "core", particle), "parameters", {})
        yield from ((prefix + kind, given) for kind, given in parameters.items() if callable(given))


def _lengths(name: str, function: Any, nm: np.ndarray) -> np.ndarray:
    return metals.spectrum(name, function, xr.DataArray(nm)).values
