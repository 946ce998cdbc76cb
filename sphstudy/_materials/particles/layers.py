"""A core and its shells: as the user describes them, as a sweep holds them, and on one block."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import xarray as xr

from sphstudy._kernels.arrays import Real
from sphstudy._kernels.particle import Particle
from sphstudy._materials.argument import MaterialLike, resolve
from sphstudy._materials.particles import metals
from sphstudy._materials.particles.metals import Description, Metal
from sphstudy._materials.quantities import Numbers, as_input, described, length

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
    """A particle with a shell. Nest the call for more shells, up to 100.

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
    A particle for `sphere=`.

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
            f"{name} = {value!r}, but must be a plain material such as 'gold'. Only a sphere "
            "can have shells, and only its core a size-corrected or nonlocal response."
        )


@dataclass
class Body:
    """A particle in a sweep, apart from its radius. Its inputs' names start with `prefix`."""

    prefix: str
    response: str | None
    coordinates: dict[str, xr.DataArray] = field(default_factory=dict)
    #: Coordinates that follow the wavelength, and so have no say in the order of dimensions.
    derived: dict[str, xr.DataArray] = field(default_factory=dict)
    inputs: dict[str, xr.Variable] = field(default_factory=dict)
    #: Each layer's material as it was given, by the name of its permittivity in `inputs`.
    materials: dict[str, MaterialLike] = field(default_factory=dict)
    #: The names of the thicknesses in `inputs`.
    shells: list[str] = field(default_factory=list)

    @property
    def is_nonlocal(self) -> bool:
        return self.response in ("hydrodynamic", "feibelman")

    def _add_material(self, name: str, value: Any, wavelength: xr.DataArray | None) -> None:
        for item in value if isinstance(value, list | tuple) else ():
            if isinstance(item, Description):
                raise TypeError(
                    f"{name} lists {item!r}, but a list holds plain materials only. Sweep inside "
                    "the particle, as in ss.coated(['gold', 'silver'], 'silica', [0, 5]), or "
                    "call the solver once for each."
                )
        self.materials[name] = value
        self.coordinates[name], self.inputs[name] = resolve(name, value, wavelength)


def resolve_body(name: str, sphere: Sphere, wavelength: xr.DataArray | None) -> Body:
    """The coordinates and kernel inputs for the argument `name`, "sphere" or "neighbour"."""
    particle = sphere if isinstance(sphere, Coated) else Coated(sphere)
    core, prefix = particle.core, _prefix(name)
    body = Body(prefix, core.response if isinstance(core, Metal) else None)
    if isinstance(core, Metal):
        if wavelength is None and core.response != "feibelman":
            raise ValueError(f"{name} = {core!r} depends on wavelength. Pass wavelength= in nm.")
        body._add_material(name, core.material, wavelength)
        body.coordinates[f"{prefix}response"] = described(f"{prefix}response", core.response)
        for kind, value in core.parameters.items():
            place = body.derived if callable(value) else body.coordinates
            value = metals.spectrum(prefix + kind, value, wavelength) if callable(value) else value
            place[prefix + kind] = metals.parameter(kind, prefix + kind, value)
            body.inputs[prefix + kind] = as_input(place[prefix + kind])
    else:
        check_material(name, core)
        body._add_material(name, core, wavelength)
    for count, (shell, thickness) in enumerate(particle.shells, start=1):
        body._add_material(_numbered(f"{prefix}shell", count), shell, wavelength)
        body.shells.append(label := _numbered(f"{prefix}thickness", count))
        body.coordinates[label] = length(label, thickness, zero=True)
        body.inputs[label] = as_input(body.coordinates[label])
    return body


def assemble(name: str, inputs: Mapping[str, Any], radius: Real) -> Particle:
    """On a block: the particle that `resolve_body` gave these inputs for."""
    prefix = _prefix(name)
    given = {kind: inputs[prefix + kind] for kind in metals.PARAMETERS if prefix + kind in inputs}
    core, nonlocality = metals.core_response(inputs[name], inputs.get("wavelength"), radius, given)
    epsilon, thickness = [core], []
    while (shell := _numbered(f"{prefix}shell", len(epsilon))) in inputs:
        thickness.append(inputs[_numbered(f"{prefix}thickness", len(epsilon))])
        epsilon.append(inputs[shell])
    return Particle(radius, tuple(epsilon), tuple(thickness), nonlocality)


def _prefix(name: str) -> str:
    return "" if name == "sphere" else f"{name}_"


def _numbered(name: str, count: int) -> str:
    return name if count == 1 else f"{name}_{count}"
