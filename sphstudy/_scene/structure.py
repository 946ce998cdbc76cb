"""The structure: a medium, a particle, and a neighbour or a substrate beside it."""

from typing import Any, Generic, NamedTuple

import numpy as np
import xarray as xr

from sphstudy._kernels import particle as kernels
from sphstudy._materials.argument import MaterialLike
from sphstudy._materials.spectral import AXES
from sphstudy._names import attributes
from sphstudy._scene.beside import Beside, HalfSpace, Neighbour
from sphstudy._scene.particles import Body, Sphere, check_material, describe_body, describe_shells
from sphstudy._scene.quantities import Numbers, extremes, length
from sphstudy._scene.scene import Feature, Scene
from sphstudy._scene.tree import Leaf, T

_LARGEST_PERMITTIVITY = 1e100  # Beyond it, powers overflow.


class Substrate(NamedTuple, Generic[T]):
    """Films and then the half-space, listed along +z."""

    epsilon: tuple[T, ...]
    thickness: tuple[T, ...]


class Structure(NamedTuple, Generic[T]):
    """A static problem has the wavelength NaN. Without two bodies, the separation is 0."""

    wavelength: T
    medium: T  # Its permittivity: real wherever it has to be transparent
    particle: Body[T] | None
    neighbour: Body[T] | None
    substrate: Substrate[T] | None
    separation: T

    @property
    def sphere(self) -> Body[T]:
        """The particle, for a method that needs one."""
        assert self.particle is not None
        return self.particle

    @property
    def bodies(self) -> list[Body[T]]:
        return [body for body in (self.particle, self.neighbour) if body]

    @property
    def wavenumber(self) -> T:
        """|k1|, in the medium."""
        return 2 * np.pi * abs(self.medium) ** 0.5 / self.wavelength

    def relative(self, epsilon: T) -> Any:
        """On a block: a permittivity over that of the medium. Equal ones give exactly 1."""
        if np.iscomplexobj(self.medium) and self.medium.imag.any():
            with np.errstate(invalid="ignore"):
                return np.where(epsilon == self.medium, 1.0, epsilon / self.medium)
        parts = epsilon[..., None].view(float)  # NumPy's complex division would round twice.
        return (parts / self.medium.real[..., None]).view(complex)[..., 0]

    def for_kernels(self) -> kernels.Structure:
        """On a block."""
        first, second = (b.at(self.wavelength) if b else None for b in self[2:4])
        face = self.separation + (first.outer_radius if first else 0)
        stack = kernels.Stack(face, *self.substrate) if self.substrate else None
        return kernels.Structure(*self[:2], first, second, stack, self.separation)


def describe_structure(
    scene: Scene,
    wavelength: Numbers | None,
    radius: Numbers | None,
    sphere: Sphere | None,
    medium: MaterialLike,
    beside: Beside = None,
    *,
    static: bool = False,
) -> Structure[Any]:
    """Check the arguments. A `static` solver can do without a wavelength."""
    if not isinstance(beside, Neighbour | HalfSpace | None):
        raise TypeError(
            f"beside = {beside!r} is not a second body. Give ss.neighbour(separation) or "
            "ss.substrate(material), with lists inside them to sweep."
        )
    scene.is_static, spectrum = static, _spectrum(scene, wavelength, static=static)
    check_material("medium", medium)
    particle = neighbour = substrate = None
    if sphere is None:
        _check_no_particle(radius, beside)
        scene.note(Feature.NO_PARTICLE)
    else:
        particle = describe_body(scene, "sphere", "sphere", sphere, Leaf("radius"))
    epsilon = scene.material("medium", "medium", medium)
    if particle:
        if radius is None:
            raise TypeError(
                "radius is missing: None is not a real number. Give the sphere's in nm, or "
                "sphere=None for a substrate alone."
            )
        scene.length("radius", "radius", radius)
        scene.defaults_to_quasistatic &= particle.response is None or isinstance(beside, HalfSpace)
    if isinstance(beside, HalfSpace):
        substrate = _substrate(scene, beside)
    if beside is None or particle is None:
        separation = scene.leaf("zero", 0.0)
    else:
        separation = scene.length("beside", "separation", beside.separation, zero=bool(substrate))
        if isinstance(beside, Neighbour):
            neighbour = _neighbour(scene, beside, particle)
    _check_permittivities(scene)
    return Structure(spectrum, epsilon, particle, neighbour, substrate, separation)


def _spectrum(scene: Scene, value: Any, *, static: bool) -> Any:
    """The coordinate `wavelength`, and beside it a single energy that it was given as."""
    if scene.wavelength is not None:  # A second wavelength, which labels nothing
        return scene.leaf("wavelength", scene.wavelength.variable)
    if value is None and static:
        return scene.leaf("static", np.nan)
    wavelength = length("wavelength", value)
    leaf = scene.add("wavelength", wavelength)
    for name, _ in AXES.values() if wavelength.ndim == 0 else ():
        if name in wavelength.coords:
            scene.label("wavelength", name, xr.DataArray(wavelength[name].variable))
    scene.wavelength = wavelength.astype(float) if wavelength.dtype == np.float32 else wavelength
    return leaf


def _check_no_particle(radius: Any, beside: Beside) -> None:
    if not isinstance(beside, HalfSpace):
        raise TypeError(
            "sphere = None leaves a substrate alone, but there is none. Give a sphere such as "
            "'gold', or beside=ss.substrate(...)."
        )
    if radius is not None:
        raise ValueError(
            f"radius = {radius!r} is given, but sphere = None. Leave out radius, or give a sphere."
        )
    if length("separation", beside.separation, zero=True).values.any():
        raise ValueError(
            f"separation = {beside.separation!r} is measured from the sphere, but sphere = None. "
            "Leave out separation: the substrate's face is then at z = 0."
        )


def _substrate(scene: Scene, given: HalfSpace) -> Substrate[Any]:
    half_space = scene.material("beside", given.name, given.layers.core)  # type: ignore[arg-type]
    films, thickness = describe_shells(scene, "beside", f"{given.name}_", given.layers)
    scene.note(Feature.SUBSTRATE)
    scene.note(Feature.FILMS, len(films))
    scene.defaults_to_quasistatic &= given.name == "mirror"
    return Substrate((*films[::-1], half_space), thickness[::-1])


def _neighbour(scene: Scene, given: Neighbour, first: Body[Any]) -> Body[Any]:
    """What it takes from the first particle is labelled on the same dimensions."""
    scene.note(Feature.NEIGHBOUR)
    scene.defaults_to_quasistatic = False
    taken = [] if given.radius is not None else ["radius"]
    if given.sphere is None:
        neighbour = first
        taken += [*scene.labelled_by("sphere"), *scene.labelled_by(None)]
    else:
        neighbour = describe_body(scene, "beside", "neighbour", given.sphere, first.radius)
    if given.radius is not None:
        radius = scene.length("beside", "neighbour_radius", given.radius)
        neighbour = neighbour._replace(radius=radius)
    for leader in taken:
        own, name = scene.coordinates[leader], f"neighbour_{leader}".removesuffix("_sphere")
        long_name = own.attrs["long_name"].replace(leader, name, 1)
        attrs = {"long_name": long_name} if leader in scene.materials else attributes(name)
        scene.label(None, name, xr.DataArray(own.data, dims=own.dims, attrs=own.attrs | attrs))
    return neighbour


def _check_permittivities(scene: Scene) -> None:
    least = extremes(abs(scene.inputs["medium"].values))[0]
    if least == 0:
        raise ValueError("medium has ε = 0, in which a source has no finite field.")
    for name in scene.materials.keys() - {"medium"}:
        largest = max(map(abs, extremes(np.ravel(scene.inputs[name].values).view(float))))
        if largest > _LARGEST_PERMITTIVITY * least:
            raise ValueError(
                f"{name} has |ε| = {largest:g}, over {_LARGEST_PERMITTIVITY:g} times that of the "
                "medium. For a perfect conductor, use ss.permittivity(-1e8)."
            )
