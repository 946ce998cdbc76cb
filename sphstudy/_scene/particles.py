"""A core and its shells: as the user describes them, and as a tree."""

from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias

from sphstudy._kernels.particle import Particle
from sphstudy._materials.argument import MaterialLike
from sphstudy._scene import metals
from sphstudy._scene.metals import Description, Metal
from sphstudy._scene.quantities import Numbers, described, length
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.tree import T

MOST_SHELLS = 100


@dataclass(frozen=True, eq=False)
class Coated(Description):
    """What `coated` returns: a core, and the material and thickness of each shell outwards."""

    core: MaterialLike | Metal
    shells: tuple[tuple[MaterialLike, Numbers], ...] = ()

    def __repr__(self) -> str:
        return f"ss.coated({self.core!r}, {len(self.shells)} shell{'s' * (len(self.shells) > 1)})"


#: What `sphere=` takes.
Sphere: TypeAlias = MaterialLike | Metal | Coated


def coated(core: Sphere, shell: MaterialLike, thickness: Numbers) -> Coated:
    """A particle with a shell, or a `substrate` with a film. Nest the call for up to 100.

    A solver's `radius` stays that of the core, and its `distance` is measured from the outer
    surface. Results get the coordinates `sphere`, `shell` and `thickness`, then `shell_2`,
    `thickness_2` and so on outwards. Every material and thickness can be swept.

    Parameters
    ----------
    core
        A material, a name such as "gold" or a path; a `size_corrected`, `hydrodynamic` or
        `feibelman` metal; or another coated particle.
    shell
        The shell's material, name or path.
    thickness
        In nm. It may be 0.

    Returns
    -------
    A particle for `sphere=`, or a material for `substrate`.

    Examples
    --------
    >>> coated("gold", shell="silica", thickness=[2, 5, 10])
    ss.coated('gold', 1 shell)
    """
    inside = core if isinstance(core, Coated) else Coated(core)
    if len(inside.shells) == MOST_SHELLS:
        raise ValueError(f"core has {MOST_SHELLS} shells, which is the limit. Use fewer.")
    check_material("shell", shell)
    length(_numbered("thickness", len(inside.shells) + 1), thickness, zero=True)
    return Coated(inside.core, (*inside.shells, (copy(shell), copy(thickness))))


def check_material(name: str, value: Any) -> None:
    """Refuse a particle where only a material will do."""
    if isinstance(value, Description):
        raise TypeError(
            f"{name} = {value!r}, but must be a plain material such as 'gold'. A substrate "
            "or a sphere can be coated, and in a sphere only its core can have a size-corrected or "
            "nonlocal response."
        )


class Body(NamedTuple, Generic[T]):
    """A core and its shells, listed outwards. The permittivities are the measured ones."""

    radius: T
    epsilon: tuple[T, ...]
    thickness: tuple[T, ...]
    response: str | None  # Of the core, as `Metal` has it ...
    parameters: dict[str, T]  # ... and the parameters that it takes

    @property
    def outer_radius(self) -> T:
        return sum(self.thickness, self.radius)

    @property
    def is_nonlocal(self) -> bool:
        return self.response in ("hydrodynamic", "feibelman")

    @property
    def is_bare(self) -> bool:
        return not self.thickness and not self.is_nonlocal

    def at(self, wavelength: T) -> Particle:
        """On a block: the particle as kernels take it."""
        measured, *shells = self.epsilon
        core, nonlocality = metals.core_response(measured, wavelength, self.radius, self.parameters)
        return Particle(self.radius, (core, *shells), self.thickness, nonlocality)


def describe_body(scene: Scene, argument: str, name: str, sphere: Sphere, radius: Any) -> Body[Any]:
    """The particle called `name`, "sphere" or "neighbour", whose radius is a leaf already."""
    particle = sphere if isinstance(sphere, Coated) else Coated(sphere)
    core, prefix = particle.core, "" if name == "sphere" else f"{name}_"
    if isinstance(core, Metal):
        if scene.wavelength is None and core.response != "feibelman":
            raise ValueError(f"{name} = {core!r} depends on wavelength. Pass wavelength= in nm.")
        epsilon, response = _material(scene, argument, name, core.material), core.response
        parameters = _metal(scene, argument, prefix, core)
    else:
        check_material(name, core)
        epsilon, response, parameters = _material(scene, argument, name, core), None, {}
    shells, thickness = describe_shells(scene, argument, prefix, particle)
    body = Body(radius, (epsilon, *shells), thickness, response, parameters)
    scene.note(Feature.LAYERED, len(thickness))
    scene.note(Feature.NONLOCAL, body.is_nonlocal)
    return body


def describe_shells(
    scene: Scene, argument: str, prefix: str, coating: Coated
) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """The permittivities and thicknesses, outwards."""
    epsilon, thickness = [], []
    for count, (shell, value) in enumerate(coating.shells, start=1):
        epsilon.append(_material(scene, argument, _numbered(f"{prefix}shell", count), shell))
        name = _numbered(f"{prefix}thickness", count)
        thickness.append(scene.length(argument, name, value, zero=True))
    return tuple(epsilon), tuple(thickness)


def _material(scene: Scene, argument: str, name: str, value: Any) -> Any:
    for item in value if isinstance(value, list | tuple) else ():
        if isinstance(item, Description):
            raise TypeError(
                f"{name} lists {item!r}, but a list holds plain materials only. Sweep inside "
                "the particle, as in ss.coated(['gold', 'silver'], 'silica', [0, 5]), or "
                "call the solver once for each."
            )
    return scene.material(argument, name, value)


def _metal(scene: Scene, argument: str, prefix: str, core: Metal) -> dict[str, Any]:
    response = described(f"{prefix}response", core.response)
    response.attrs["references"] = metals.REFERENCES[core.response]
    scene.label(argument, f"{prefix}response", response)
    parameters = {}
    for kind, given in core.parameters.items():
        name, is_spectrum = prefix + kind, callable(given)
        value = metals.spectrum(name, given, scene.wavelength) if is_spectrum else given
        coordinate = metals.parameter(kind, name, value)
        parameters[kind] = scene.add(None if is_spectrum else argument, coordinate)
    return parameters


def _numbered(name: str, count: int) -> str:
    return name if count == 1 else f"{name}_{count}"
