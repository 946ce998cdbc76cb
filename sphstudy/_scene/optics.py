"""The light that arrives, and the objective that collects what leaves."""

from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._materials import transparent
from sphstudy._scene.arguments import Default, choice, with_spelling, words_or_degrees
from sphstudy._scene.emitters import Orientations
from sphstudy._scene.metals import Description
from sphstudy._scene.quantities import Numbers, Words, described, extremes, number
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.tree import T

PLANE_WAVE = Default("plane_wave")

#: The share of p in the power.
_POLARISATIONS = {"p": 1.0, "s": 0.0, "unpolarised": 0.5}


@dataclass(frozen=True, eq=False, repr=False)
class PlaneWave(Description):
    """What `plane_wave` returns."""

    incidence: Orientations
    polarisation: Words

    def __repr__(self) -> str:
        return "ss.plane_wave(...)"


@dataclass(frozen=True, eq=False, repr=False)
class Objective(Description):
    """What `objective` returns."""

    numerical_aperture: Numbers
    side: Words

    def __repr__(self) -> str:
        return "ss.objective(...)"


@with_spelling
def plane_wave(incidence: Orientations = 0, polarisation: Words = "p") -> PlaneWave:
    """A plane wave of unit amplitude, with phase 0 at the origin.

    Results get the coordinates `incidence` and `polarisation`. Both can be swept.

    Parameters
    ----------
    incidence
        Its direction, in degrees from +z towards +x, measured in the half-space from which it
        comes. At 0 it falls from the medium onto a substrate; past 90 it comes from below. With
        no substrate, "isotropic" averages powers over all directions and polarisations.
    polarisation
        "p" for E = (cos, 0, −sin), "s" for E along y, or "unpolarised" for the mean power.

    Returns
    -------
    A source for `source=`.
    """
    _incidence(incidence), choice("polarisation", polarisation, _POLARISATIONS)
    return PlaneWave(copy(incidence), copy(polarisation))


@with_spelling
def objective(numerical_aperture: Numbers, side: Words = "above") -> Objective:
    """A cone about the z axis, in which the far field is collected.

    Results get the coordinates `numerical_aperture` and `side`. Both can be swept.

    Parameters
    ----------
    numerical_aperture
        n·sin of its half-angle, with the index n of that side. Past n it takes the half-space.
    side
        "above", towards −z in the medium, or "below", towards +z and through any substrate. A
        side that absorbs collects 0.

    Returns
    -------
    A measurement for `collect=`.
    """
    _aperture(numerical_aperture), choice("side", side, ("above", "below"))
    return Objective(copy(numerical_aperture), copy(side))


class Wave(NamedTuple, Generic[T]):
    incidence: T  # In degrees
    is_isotropic: T  # Where it is, the incidence is 0.
    p: T  # The share of p in the power; the rest is s.


class Cone(NamedTuple, Generic[T]):
    numerical_aperture: T
    is_below: T


def describe_wave(
    scene: Scene, structure: Structure[Any], source: Any, *, averages: bool = True
) -> Wave[Any]:
    """From `plane_wave` or its word. Only a solver of powers can take `averages`."""
    scene.note(Feature.WAVE)
    scene.defaults_to_quasistatic = False
    if not isinstance(source, PlaneWave):
        if source is not PLANE_WAVE:
            scene.label("source", "source", _word(source))
        return Wave(scene.leaf("zero", 0.0), scene.leaf("no", False), scene.leaf("one", 1.0))
    incidence, degrees = _incidence(source.incidence)
    polarisation = choice("polarisation", source.polarisation, _POLARISATIONS)
    isotropic = np.asarray(incidence.values.astype(str) == "isotropic")
    p = np.vectorize(_POLARISATIONS.get)(polarisation.values)
    if not averages and (isotropic.any() or (p == 0.5).any()):
        word = "incidence = 'isotropic'" if isotropic.any() else "polarisation = 'unpolarised'"
        raise ValueError(
            f"{word} is an average of powers, but {scene.solver} gives an amplitude. Give angles "
            "and polarisation=['p', 's'], and average the squares."
        )
    if structure.substrate:
        _check_on_substrate(scene, structure, xr.Variable(incidence.dims, degrees), isotropic.any())
    scene.note(Feature.TILTED, (degrees % 180 != 0) | isotropic)
    scene.label("source", "incidence", incidence)
    scene.label("source", "polarisation", polarisation)
    share = xr.Variable(polarisation.dims, p)
    if isotropic.any():  # Turning a structure every way turns the polarisation too.
        share = share.set_dims({**polarisation.sizes, **incidence.sizes})
        share = share.where(~xr.Variable(incidence.dims, isotropic), 0.5)
    return Wave(
        scene.leaf("incidence", xr.Variable(incidence.dims, np.where(isotropic, 0.0, degrees))),
        scene.leaf("is_isotropic", xr.Variable(incidence.dims, isotropic)),
        scene.leaf("share_of_p", share),
    )


def describe_cone(scene: Scene, collect: Any) -> Cone[Any] | None:
    if collect is None:
        return None
    if not isinstance(collect, Objective):
        raise TypeError(f"collect = {collect!r} is not an objective. Give ss.objective(0.8).")
    scene.note(Feature.OBJECTIVE)
    aperture = scene.add("collect", _aperture(collect.numerical_aperture))
    scene.label("collect", "side", side := choice("side", collect.side, ("above", "below")))
    return Cone(aperture, scene.leaf("is_below", xr.Variable(side.dims, side.values == "below")))


def is_wave(source: Any) -> bool:
    """Whether `source` is a plane wave rather than a point source."""
    if isinstance(source, PlaneWave):
        return True
    words = described("source", source).values
    found = [isinstance(word, PlaneWave) or word == "plane_wave" for word in words.flat]
    if any(found) and not all(found):
        raise ValueError(
            "source lists 'plane_wave', which has no distance, beside a point source, which needs "
            "one. Make one call for each."
        )
    return all(found)


def _word(source: Any) -> xr.DataArray:
    try:
        return choice("source", source, ["plane_wave"])
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{error} Give one ss.plane_wave(incidence, polarisation), with lists inside to sweep."
        ) from None


def _incidence(value: Any) -> tuple[xr.DataArray, np.ndarray]:
    found = words_or_degrees("incidence", value, ["isotropic"], "degrees from the +z axis")
    if (largest := extremes(abs(found[1]))[1]) > 180:
        raise ValueError(f"incidence reaches {largest:g} degrees. Keep it between -180 and 180.")
    return found


def _aperture(value: Any) -> xr.DataArray:
    coordinate = number("numerical_aperture", value)
    if (lowest := extremes(coordinate.values)[0]) <= 0:
        raise ValueError(f"numerical_aperture must be positive, such as 0.8, but is {lowest:g}.")
    return coordinate


def _check_on_substrate(
    scene: Scene, structure: Structure[Any], degrees: xr.Variable, isotropic: Any
) -> None:
    assert structure.substrate is not None
    if isotropic:
        raise ValueError(
            "incidence = 'isotropic' averages a particle or dimer over its orientations, which a "
            "substrate fixes. Give angles in degrees."
        )
    if (abs(abs(degrees.values) - 90) < 1e-6).any():
        raise ValueError(
            "incidence = 90 is grazing: such a wave never meets the substrate. Give an angle below "
            "90 degrees for light from the medium, or above 90 for light from the substrate."
        )
    if (from_below := abs(degrees) > 90).any():
        name = structure.substrate.epsilon[-1]
        asked = "a wave from below (incidence past 90 degrees)"
        epsilon = scene.inputs[name].where(from_below)
        transparent(name, scene.coordinates[name], epsilon, scene.inputs["wavelength"], asked)
