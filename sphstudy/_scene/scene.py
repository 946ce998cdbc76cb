"""What a call has said so far: its coordinates, its inputs, and what sort of case it is."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._materials import resolve
from sphstudy._materials.argument import MaterialLike
from sphstudy._scene.arguments import tolerance
from sphstudy._scene.quantities import as_input, length
from sphstudy._scene.tree import Leaf
from sphstudy._sweep import Chunks, Reuse


class Feature(Enum):
    """What a call can add to the paper's case, in words, and how to take it away again."""

    LAYERED = "a layered particle", "leave out the shells"
    NONLOCAL = "a nonlocal core", "give the metal as a plain material"
    NEIGHBOUR = "a neighbour", "leave out beside"
    SUBSTRATE = "a substrate", "leave out beside"
    FILMS = "films on the substrate", "leave out the films"
    NO_PARTICLE = "a substrate alone", "give a sphere and its radius"
    INSIDE = "an emitter inside the particle", "keep the emitter outside"
    POINT = "an emitter at any point", "give a distance in place of the point"
    MAGNETIC = "a magnetic dipole", "use dipole='electric'"
    CHARGE = "a charge", "use source='perpendicular' or source='parallel'"
    WAVE = "a plane wave", "use source='perpendicular' with a distance"
    TILTED = "a tilted source", "put the source on the axis"
    H_FIELD = "the magnetic field", "use quantity='E'"
    OBJECTIVE = "an objective", "leave out collect"


class Scene:
    """Each part of a call checks its own arguments, adds them here, and gets their leaves."""

    def __init__(
        self, solver: Callable[..., Any], rtol: float, chunks: Chunks, reuse: Reuse
    ) -> None:
        self.solver, self.rtol = solver.__name__, tolerance(rtol)
        self.chunks, self.reuse = chunks, reuse
        self._arguments = list(inspect.signature(solver).parameters)
        self._labels: defaultdict[str | None, dict[str, xr.DataArray]] = defaultdict(dict)
        #: The values of the leaves. Consecutive points of a block share the first ones.
        self.inputs: dict[str, xr.Variable] = {}
        #: Inputs that the solver takes beside the tree, by name.
        self.options: dict[str, xr.Variable] = {}
        #: The wavelengths at which materials are evaluated. A static problem has none.
        self.wavelength: xr.DataArray | None = None
        #: Whether the solver can do without a wavelength, and so without a transparent medium.
        self.is_static = False
        #: Each material as it was given, by the name of its leaf.
        self.materials: dict[str, MaterialLike] = {}
        self.features: set[Feature] = set()
        #: Whether the call is quasi-static unless it names a model, as in the first releases.
        self.defaults_to_quasistatic = True
        #: Texts of the `ModelWarning`s to give, once no error can follow.
        self.cautions: list[str] = []

    @property
    def coordinates(self) -> dict[str, xr.DataArray]:
        """Everything that decides a value, in the order of the signature."""
        groups = (self._labels[argument] for argument in (*self._arguments, None))
        return {name: labels for group in groups for name, labels in group.items()}

    def label(self, argument: str | None, name: str, coordinate: xr.DataArray) -> None:
        """Record a coordinate. One of no `argument` follows others, and so comes last."""
        self._labels[argument][name] = coordinate

    def labelled_by(self, argument: str | None) -> list[str]:
        return list(self._labels[argument])

    def leaf(self, name: str, values: xr.Variable | float | str) -> Any:
        self.inputs[name] = values if isinstance(values, xr.Variable) else xr.Variable((), values)
        return Leaf(name)

    def add(self, argument: str | None, coordinate: xr.DataArray) -> Any:
        """A coordinate that is an input as it stands."""
        self.label(argument, name := str(coordinate.name), coordinate)
        return self.leaf(name, as_input(coordinate))

    def length(self, argument: str, name: str, value: Any, **allowed: bool) -> Any:
        return self.add(argument, length(name, value, **allowed))

    def material(self, argument: str, name: str, value: MaterialLike) -> Any:
        """The leaf is its permittivity."""
        self.materials[name] = value
        coordinate, epsilon = resolve(name, value, self.wavelength)
        self.label(argument, name, coordinate)
        return self.leaf(name, epsilon)

    def option(self, *coordinates: xr.DataArray | None) -> None:
        """Arguments of the solver's own. None stands for one that is left out."""
        for coordinate in coordinates:
            if coordinate is not None:
                self.label(name := str(coordinate.name), name, coordinate)
                self.options[name] = as_input(coordinate)

    def has(self, name: str, word: str) -> bool:
        """Whether the option `name` is `word` anywhere in the sweep."""
        return name in self.options and bool((self.options[name].values == word).any())

    def note(self, feature: Feature, present: Any = True) -> None:
        if np.any(present):
            self.features.add(feature)
