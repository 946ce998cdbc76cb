"""One block of a scene, as plain arrays for the kernels."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.particle import Particle
from sphstudy._materials.particles import assemble

#: Starts the names of the inputs that belong to the scene's second wavelength.
SECOND = "second_"


class Block(NamedTuple):
    """Arrays of equal `ndim`, not broadcast. What the scene does not have is None."""

    particle: Particle
    medium: Any  # ε1: real wherever the medium has to be transparent
    wavelength: Any
    distance: Any  # From the outer surface; also set for a `position`, and then of either sign
    position: Any
    radial: Any  # cos² and ...
    lateral: Any  # ... sin² of the dipole's angle to the radius
    separation: Any
    neighbour: Particle | None
    mirror: Any  # Its permittivity
    second: Any  # The same block at the second wavelength
    room: Any  # Where the values will go; computing them there spares a copy

    @property
    def wavenumber(self) -> Real:
        """k1, in the medium."""
        return 2 * np.pi * np.sqrt(self.medium) / self.wavelength

    def relative(self, epsilon: Complex) -> Complex:
        """A permittivity over that of the medium. Equal ones give exactly 1."""
        if np.iscomplexobj(self.medium) and self.medium.imag.any():
            with np.errstate(invalid="ignore"):
                return np.where(epsilon == self.medium, 1.0, epsilon / self.medium)
        parts = epsilon[..., None].view(float)  # NumPy's complex division would round twice.
        return (parts / self.medium.real[..., None]).view(complex)[..., 0]

    def oriented(self, both: tuple[Any, Any]) -> Any:
        """A quantity for the dipoles of this block, from the perpendicular and the parallel one."""
        return self.radial * both[0] + self.lateral * both[1]


def on_block(
    kernel: Callable[..., Any], names: Collection[str], /, room: Any = None, **inputs: Any
) -> Any:
    """`kernel(block, **rest)`, where the inputs with these `names` make the block."""
    return kernel(_block({name: inputs.pop(name) for name in names}, room), **inputs)


def _block(inputs: Mapping[str, Any], room: Any = None) -> Block:
    particle = assemble("sphere", inputs, inputs["radius"])
    distance, position, separation = map(inputs.get, ("distance", "position", "separation"))
    if position is not None:
        distance = position - particle.outer_radius
    elif distance is None and separation is not None:
        distance = separation / 2
    neighbour = None
    if "neighbour_radius" in inputs:
        name = "neighbour" if "neighbour" in inputs else "sphere"
        neighbour = assemble(name, inputs, inputs["neighbour_radius"])
    first = {name: value for name, value in inputs.items() if not name.startswith(SECOND)}
    second = {name.removeprefix(SECOND): inputs[name] for name in inputs.keys() - first.keys()}
    return Block(
        particle=particle,
        medium=inputs["medium"],
        wavelength=inputs.get("wavelength"),
        distance=distance,
        position=position,
        radial=inputs.get("radial"),
        lateral=inputs.get("lateral"),
        separation=separation,
        neighbour=neighbour,
        mirror=inputs.get("mirror"),
        second=_block(first | second) if second else None,
        room=room,
    )
