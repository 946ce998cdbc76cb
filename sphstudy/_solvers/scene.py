"""The one checked description of particle, medium and emitter, which every solver builds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import SMALLEST_GAP
from sphstudy._materials import resolve, transparent
from sphstudy._materials.particles import Body, Mirror, Neighbour, resolve_body
from sphstudy._materials.particles.layers import check_material
from sphstudy._materials.quantities import as_input, attributes, extremes, length
from sphstudy._materials.spectral import AXES
from sphstudy._notices import ModelWarning, warn
from sphstudy._solvers import arguments as check
from sphstudy._solvers import cases
from sphstudy._solvers.block import SECOND, on_block
from sphstudy._solvers.bounds import Bounds, bounds_of
from sphstudy._solvers.slips import slips
from sphstudy._sweep import Output, apply, shared_sizes

_LARGEST_PERMITTIVITY = 1e100  # Beyond it, powers overflow.
_STATIC_SOLVERS = ("self_field", "potential", "field")


@dataclass
class Scene:
    """A call's checked arguments. `describe` makes one, and `sweep` turns it into a result."""

    solver: str
    arguments: Mapping[str, Any]  # As the user gave them
    rtol: float
    particle: Body
    neighbour: Body | None = None  # The same object as `particle` if it follows that
    #: Everything that decides a value, in the order of the result's dimensions.
    coordinates: dict[str, xr.DataArray] = field(default_factory=dict)
    #: What becomes the kernel's `Block`.
    inputs: dict[str, xr.Variable] = field(default_factory=dict)
    #: What the kernel gets beside it, by name: the solver's own arguments.
    own: dict[str, xr.Variable] = field(default_factory=dict)
    #: Texts of the `ModelWarning`s that `sweep` gives, once no error can follow.
    cautions: list[str] = field(default_factory=list)

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self.inputs, self.coordinates, self.particle, self.neighbour)

    @property
    def models(self) -> dict[str, xr.Variable]:
        """Each model that the call uses, and where it does. The full wave comes first."""
        model = self.coordinates["model"]
        masks = {name: model.values == name for name in reversed(cases.MODELS)}
        return {name: xr.Variable(model.dims, mask) for name, mask in masks.items() if mask.any()}

    @property
    def is_model_named(self) -> bool:
        return self.arguments.get("model") is not None

    def has(self, name: str, word: str) -> bool:
        """Whether the argument `name` is `word` anywhere in the sweep."""
        return name in self.own and bool((self.own[name].values == word).any())

    def add_second_wavelength(self, wavelength: xr.DataArray) -> None:
        """Evaluate the particle and medium again, for the kernel's `block.second`."""
        body = resolve_body("sphere", self.arguments["sphere"], wavelength)
        medium = transparent("medium", *resolve("medium", self.arguments["medium"], wavelength))
        second = {"wavelength": wavelength.variable, "medium": medium, **body.inputs}
        self.inputs |= {SECOND + name: variable for name, variable in second.items()}

    def sweep(
        self,
        kernel: Callable[..., Any],
        outputs: Sequence[Output],
        *,
        constants: Mapping[str, Any] | None = None,
        attrs: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """The labelled result of `kernel(block, rtol=, **own, **constants)`.

        The `options` are those of `_sweep.apply`, among them `cost`.
        """
        remembered = {"sphstudy_warnings": "\n".join(self.cautions)} if self.cautions else {}
        result = apply(
            partial(on_block, kernel, tuple(self.inputs)),
            coordinates=self.coordinates,
            inputs=self.inputs | self.own,
            outputs=outputs,
            chunks=self.arguments["chunks"],
            reuse=self.arguments["reuse"],
            cumulative="terms",
            constants={"rtol": self.rtol, **(constants or {})},
            attrs={**(attrs or {}), "rtol": self.rtol, **remembered},
            **options,
        )
        for text in self.cautions:
            warn(text, ModelWarning)
        return result


def describe(solver: str, arguments: Mapping[str, Any], **own: xr.DataArray | None) -> Scene:
    """Check the arguments that solvers share, and choose the model.

    `arguments` are all of the call's, in the order of the signature. `own` has the checked
    coordinates of those that only this solver knows, or None where one is left out. A solver with
    an argument `model` finds that among the kernel's own inputs too.
    """
    given = dict(arguments)  # A debugger may refresh the caller's `locals()`.
    rtol, spectrum = check.tolerance(given["rtol"]), _spectrum(solver, given["wavelength"])
    wavelength = spectrum.get("wavelength")
    if wavelength is not None and wavelength.dtype == np.float32:
        wavelength = wavelength.astype(float)
    check_material("medium", given["medium"])
    scene = Scene(solver, given, rtol, resolve_body("sphere", given["sphere"], wavelength))
    medium, epsilon = resolve("medium", given["medium"], wavelength)
    # Materials come first among the inputs, so that consecutive points share their tables.
    if wavelength is not None:
        scene.inputs["wavelength"] = wavelength.variable
    scene.inputs |= {"sphere": scene.particle.inputs["sphere"], "medium": epsilon}
    scene.inputs |= scene.particle.inputs
    groups = {"wavelength": spectrum, "sphere": scene.particle.coordinates}
    groups |= {"medium": {"medium": medium}, **_geometry(scene, wavelength)}
    groups |= {name: {name: value} for name, value in own.items() if value is not None}
    scene.own = {name: as_input(value) for name, value in own.items() if value is not None}
    if scene.is_model_named:
        groups["model"] = {"model": check.choice("model", given["model"], cases.MODELS)}
    for name in given:
        scene.coordinates |= groups.get(name, {})
    for body in filter(None, (scene.particle, scene.neighbour)):
        scene.coordinates |= body.derived
    if scene.neighbour is not None:
        _follow(scene)
    shared_sizes(scene.coordinates)

    _check_permittivities(scene)
    _choose_model(scene)
    if solver not in _STATIC_SOLVERS or "mie" in scene.models:
        scene.inputs["medium"] = transparent("medium", medium, epsilon)
        vars(scene).pop("bounds", None)
    if "distance" in scene.inputs and solver != "enhancement":
        check_gap(scene.bounds)
    _check_units(scene)
    return scene


def check_gap(bounds: Bounds) -> None:
    """Refuse a distance over radius below the limit. Rounding at the limit is inside."""
    if (lowest := bounds.gap) < SMALLEST_GAP * (1 - 1e-9):
        raise ValueError(
            f"distance / radius goes down to {lowest:.3g}, below the limit of {SMALLEST_GAP:g}. "
            "Use a larger distance or a smaller radius; lengths are in nm."
        )


def _spectrum(solver: str, value: Any) -> dict[str, xr.DataArray]:
    """The coordinate `wavelength`, and beside it a single energy that it was given as."""
    if value is None and solver in _STATIC_SOLVERS:
        return {}
    wavelength = length("wavelength", value)
    axes = {name for name, _ in AXES.values()} if wavelength.ndim == 0 else ()
    beside = {
        name: xr.DataArray(wavelength[name].variable) for name in axes if name in wavelength.coords
    }
    return {"wavelength": wavelength, **beside}


def _geometry(scene: Scene, wavelength: xr.DataArray | None) -> dict[str, dict[str, xr.DataArray]]:
    """Add the places of bodies and emitter to the inputs; return each argument's coordinates."""
    given = scene.arguments
    places = [name for name in ("distance", "position") if given.get(name) is not None]
    if len(places) == 2:
        raise ValueError(
            "Both distance and position are given. Give one: distance from the outer surface, or "
            "position from the centre."
        )
    if not places and "beside" in given and given["beside"] is None:
        other = ", or position from the centre" * ("position" in given)
        raise TypeError(f"distance is missing. Give it in nm from the outer surface{other}.")
    groups = {}
    for name in ("radius", *places):
        zero = name == "position" or (name, scene.solver) == ("distance", "enhancement")
        groups[name] = {name: length(name, given[name], zero=zero)}
        scene.inputs[name] = as_input(groups[name][name])
    if given.get("beside") is not None:
        groups["beside"] = _second_body(scene, given["beside"], wavelength)
    if "orientation" in given:
        label, scene.inputs["radial"], scene.inputs["lateral"] = check.orientation(
            given["orientation"]
        )
        groups["orientation"] = {"orientation": label}
    return groups


def _second_body(
    scene: Scene, beside: Any, wavelength: xr.DataArray | None
) -> dict[str, xr.DataArray]:
    if not isinstance(beside, Neighbour | Mirror):
        raise TypeError(
            f"beside = {beside!r} is not a second body. Give ss.neighbour(separation) or "
            "ss.mirror(material, separation), with lists inside them to sweep."
        )
    found = {"separation": length("separation", beside.separation)}
    scene.inputs["separation"] = as_input(found["separation"])
    if isinstance(beside, Mirror):
        label, scene.inputs["mirror"] = resolve("mirror", beside.material, wavelength)
        return {"mirror": label, **found}
    scene.neighbour = scene.particle
    if beside.sphere is not None:
        scene.neighbour = resolve_body("neighbour", beside.sphere, wavelength)
        found |= scene.neighbour.coordinates
        scene.inputs |= scene.neighbour.inputs
    scene.inputs["neighbour_radius"] = scene.inputs["radius"]
    if beside.radius is not None:
        found["neighbour_radius"] = length("neighbour_radius", beside.radius)
        scene.inputs["neighbour_radius"] = as_input(found["neighbour_radius"])
    return found


def _follow(scene: Scene) -> None:
    """Label what the neighbour takes from the first particle, on the same dimensions."""
    taken = [] if "neighbour_radius" in scene.coordinates else ["radius"]
    if scene.neighbour is scene.particle:
        taken += [*scene.particle.coordinates, *scene.particle.derived]
    for leader in taken:
        first, name = scene.coordinates[leader], f"neighbour_{leader}".removesuffix("_sphere")
        long_name = first.attrs["long_name"].replace(leader, name, 1)
        attrs = {"long_name": long_name} if leader in scene.particle.materials else attributes(name)
        scene.coordinates[name] = xr.DataArray(
            first.data, dims=first.dims, attrs=first.attrs | attrs
        )


def _check_permittivities(scene: Scene) -> None:
    least = extremes(abs(scene.inputs["medium"].values))[0]
    if least == 0:
        raise ValueError("medium has ε = 0, in which a source has no finite field.")
    names = [*scene.particle.materials, *(scene.neighbour or scene.particle).materials, "mirror"]
    for name in scene.inputs.keys() & names:
        largest = max(map(abs, extremes(np.ravel(scene.inputs[name].values).view(float))))
        if largest > _LARGEST_PERMITTIVITY * least:
            raise ValueError(
                f"{name} has |ε| = {largest:g}, over {_LARGEST_PERMITTIVITY:g} times that of the "
                "medium. For a perfect conductor, use ss.permittivity(-1e8)."
            )


def _choose_model(scene: Scene) -> None:
    bodies = [scene.particle, scene.neighbour or scene.particle]
    placed = "position" in scene.inputs
    found = {
        "layered": any(body.shells for body in bodies),
        "nonlocal": any(body.is_nonlocal for body in bodies),
        "inside": placed and extremes(scene.bounds.distance.values)[0] <= 0,
        "magnetic": scene.has("dipole", "magnetic"),
        "neighbour": scene.neighbour is not None,
        "mirror": "mirror" in scene.inputs,
        "charge": scene.has("source", "charge"),
        "plane wave": scene.has("source", "plane_wave"),
    }
    features = {name for name, present in found.items() if present}
    if scene.is_model_named:
        for model in scene.models:
            cases.check_model(scene.solver, model, features)
    else:
        is_paper = not (features or placed or scene.particle.response)
        model = cases.default_model(scene.solver, features, is_paper=is_paper)
        scene.coordinates["model"] = check.choice("model", model, cases.MODELS)
    if "model" in scene.arguments:
        scene.own["model"] = scene.coordinates["model"].variable
    if "mie" in scene.models and "wavelength" not in scene.inputs:
        raise ValueError("The full wave needs a wavelength. Pass wavelength= in nm.")


def _check_units(scene: Scene) -> None:
    """Add a caution for each slip of units, in the particle or else in its neighbour."""
    bounds, given = scene.bounds, (scene.inputs, scene.arguments["medium"])
    found = [*slips("radius", scene.particle, bounds.particle, *given)]
    if not found and scene.neighbour and bounds.neighbour:
        found += slips("neighbour_radius", scene.neighbour, bounds.neighbour, *given)
    scene.cautions += found
