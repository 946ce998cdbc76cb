"""The structures of a block, one at a time, as functions of the complex vacuum wavenumber k."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels import particle as kernels
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.modes.roots import Box, Function, zeros
from sphstudy._materials.continuation import Continuation
from sphstudy._notices import report_nan
from sphstudy._scene.structure import Structure
from sphstudy._scene.tree import fill

#: Endless modes crowd towards a material's own pole. Those within this share of its half-width,
#: or else of its frequency, are the material's line itself.
_OF_ITS_WIDTH, _OF_ITS_FREQUENCY = 0.25, 1e-4

#: A mode that is nearer to a fit's pole than this share of its own half-width comes and goes with
#: the fit, if the misfit is above the second.
_OF_THE_FIT, _ROUGH = 0.6, 0.01

#: |Im k1|·R of a wave that creeps round a large particle, shedding too fast to make a peak.
_FLEETING = 3

#: The change of Q that is worth a warning.
_DOUBT = 0.03


class Dispersive(NamedTuple):
    """One structure. Its inputs are in `values`, unless they are `continued`."""

    names: Structure[Any]
    values: Mapping[str, Any]
    continued: Mapping[str, Continuation]

    def at(self, k: Complex, modes: Complex | None = None) -> kernels.Structure:
        """With `modes`, tables are met exactly at each of them."""
        own = {name: function(k, modes) for name, function in self.continued.items()}
        own[self.names.wavelength] = 2 * np.pi / k
        return fill(self.names, {**self.values, **own}).for_kernels()

    def block(self, k: Real | Complex) -> kernels.Structure:
        """With two axes, the last along k. For real k it is as the other kernels take it."""
        values = {name: np.reshape(value, (1, 1)) for name, value in self.values.items()}
        whole = self._replace(values=values).at(k[None].astype(complex))
        if np.iscomplexobj(k):
            return whole
        return whole._replace(wavelength=whole.wavelength.real, medium=whole.medium.real)

    @property
    def tables(self) -> list[Continuation]:
        return [function for function in self.continued.values() if function.samples]

    def holes(self, region: Box) -> list[Box]:
        """Around the poles of each ε, and those of k_L², where the bound electrons have ε = 0."""
        holes = [_around(p) for c in self.continued.values() for p in c.fit.poles if p.real > 0]
        wider = Box(region.left / 1.1, region.right * 1.1, region.bottom * 1.3, region.top)
        for body in ("particle", "neighbour"):
            if getattr(getattr(self.names, body), "response", None) == "hydrodynamic":
                bound = self._bound_electrons(body)
                if np.isfinite(bound(np.array([region.left + 0j]))[0]).all():
                    holes += map(_around, zeros(bound, wider, holes))
        return holes

    def _bound_electrons(self, body: str) -> Function:
        return lambda k: (1 / getattr(self.at(k), body).nonlocality.coupling, np.zeros(k.shape))

    def is_artefact(self, modes: Complex) -> np.ndarray:
        poles = [p for table in self.tables if table.misfit > _ROUGH for p in table.fit.poles]
        apart = np.abs(modes[:, None] - poles).min(axis=1, initial=np.inf)
        return apart < _OF_THE_FIT * np.abs(modes.imag)

    def counted(self, modes: Complex) -> Integer:
        """The order in which `mode` counts them."""
        whole: Any = self.at(modes.real.astype(complex))
        decay = -modes.imag * np.sqrt(whole.medium.real) * whole.particle.outer_radius
        return np.lexsort([modes.real, decay > _FLEETING])

    def warn_of_misfit(self, modes: Complex) -> None:
        is_lone = not (self.names.neighbour or self.names.substrate)
        for table in self.tables:
            if (table.doubt(modes, is_corrected=is_lone) > _DOUBT).any():
                report_nan(
                    f"{table.name} is not smooth: its fit has a misfit of up to "
                    f"{100 * table.misfit:.2g}%, which can move the quality of some modes by more "
                    f"than {_DOUBT:.0%}. Use smoother data or a model such as ss.drude_lorentz."
                )


def _around(pole: complex) -> Box:
    half = max(_OF_ITS_WIDTH * abs(pole.imag), _OF_ITS_FREQUENCY * pole.real)
    tilts = ((pole.imag + side) / pole.real for side in (-half, half))
    return Box(pole.real - half, pole.real + half, *tilts)


def each_structure(
    names: Structure[Any],
    structure: Structure[Any],
    continued: Mapping[str, Continuation],
    number: Integer,
    shape: tuple[int, ...],
) -> Iterator[tuple[Dispersive, int, Integer]]:
    """Each distinct structure and `number` without NaN, and its flat places in `shape`."""
    arrays = dict(_named(names, structure))
    table = np.stack(np.broadcast_arrays(number, *arrays.values()), axis=-1)
    rows, labels = np.unique(table.reshape(-1, table.shape[-1]), axis=0, return_inverse=True)
    labels = np.broadcast_to(labels.reshape(table.shape[:-1]), shape).ravel()
    places = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    for row, own in zip(rows, places, strict=True):
        if not np.isnan(row).any():
            values = {
                name: value if np.iscomplexobj(array) else value.real
                for (name, array), value in zip(arrays.items(), row[1:], strict=True)
            }
            yield Dispersive(names, values, continued), int(row[0].real), own


def _named(names: Any, values: Any) -> Iterator[tuple[str, Any]]:
    """The leaves of a tree, each with its value in the filled one."""
    if isinstance(values, np.ndarray):
        yield names, values
    elif isinstance(names, dict):
        yield from _named(tuple(names.values()), tuple(values.values()))
    elif isinstance(names, tuple):
        for pair in zip(names, values, strict=True):
            yield from _named(*pair)
