"""The methods for resonances: one search for each structure, shared by its modes and emitters."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels.accuracy import is_opaque
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.modes import lone
from sphstudy._kernels.modes.roots import Box, Unresolved, newton_step, zeros
from sphstudy._kernels.particle import Particle, Vector
from sphstudy._methods.dispersive import Dispersive, each_structure
from sphstudy._methods.limits import check_particle
from sphstudy._methods.method import Cost, Values, weighted
from sphstudy._notices import report_nan
from sphstudy._scene.bounds import Bounds
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Scene
from sphstudy._scene.structure import Structure
from sphstudy._scene.window import CONTINUED

_LOWEST_QUALITY = 2
#: k1·R, and |k|·r in any layer.
_LARGEST_SIZES = 2e3, 1e4
#: |Im k1|·R of a wave that creeps round a large particle, shedding too fast to make a peak.
_FLEETING = 3


class Modes(NamedTuple):
    """Poles k, and a function from some of them and emitters' places to 1/V.

    That is on (direction, emitter, mode), and the directions go with the method's weights.
    """

    k: Complex
    inverse_volumes: Callable[[Complex, Vector], Complex]


def review_lone(scene: Scene, bounds: Bounds) -> Cost:
    body = bounds.structure.sphere
    size = check_particle(bounds, body, largest=_LARGEST_SIZES, solver=scene.solver)
    steps = np.fmax(size, 1) * (size + scene.options["order"].values.max())
    return Cost(1e3, len(body.epsilon) * float(np.fmax(1e6 + 200 * steps, 1e6)), _searched(scene))


def _searched(scene: Scene) -> list[str]:
    """The inputs that decide a search."""
    emitter = ("distance", "position", "emitter_", "moment_", "mode")
    return [name for name in (*scene.inputs, *scene.options) if not name.startswith(emitter)]


def solve_lone(
    names: Structure[Any], block: Block, rtol: float, order: Integer, multipole: str, **options: Any
) -> Values:
    weights = block.emitter.weights if block.source else ()
    search = partial(_of_lone, multipole == "magnetic")
    return _solve(search, names, block, order, weights, is_corrected=True, **options)


def _of_lone(magnetic: bool, structure: Dispersive, order: int, region: Box) -> Modes:
    def at(modes: Complex | None, k: Complex) -> tuple[Complex, Particle]:
        whole: Any = structure.at(k, modes)
        return whole.medium, whole.particle

    def inverse_volumes(k: Complex, place: Vector) -> Complex:
        values = lone.inverse_volumes(partial(at, k), order, magnetic, k, place.length)
        medium, particle = at(k, k.real.astype(complex))
        layer = particle.layer_at(place.length)
        epsilon = np.array(np.broadcast_arrays(k, medium, *particle.epsilon[::-1])[1:])
        is_core = layer[:, None] == len(particle.epsilon)
        return _where_clear(
            values, is_opaque(epsilon[layer]) | is_core & bool(particle.nonlocality)
        )

    f = lone.denominator(partial(at, None), order, magnetic)
    k = structure.without_artefacts(zeros(f, region, structure.holes(region)))
    for step in range(0 if not len(k) else 8 if structure.tables else 1):
        if step < 5:  # A table's mean over a line moves with the line.
            f = lone.denominator(partial(at, k), order, magnetic)
        k = newton_step(f, k)
    return Modes(k, inverse_volumes)


def _where_clear(values: Complex, absorbs: np.ndarray) -> Complex:
    if absorbs.any():
        report_nan(
            "Some mode volumes are NaN: the emitter is in an absorbing material or a nonlocal core."
        )
    return np.where(absorbs, np.nan, values)


def _solve(
    search: Callable[[Dispersive, int, Box], Modes],
    names: Structure[Any],
    block: Block,
    number: Integer,
    weights: tuple[Real, ...],
    *,
    is_corrected: bool,
    mode: Integer,
    shortest: Real,
    longest: Real,
    **options: Any,
) -> Values:
    continued = {name.removesuffix(CONTINUED): c for name, c in options.items() if c is not None}
    point = block.emitter.place(block.structure) if block.source else ()
    arrays = *block.structure.for_kernels().arrays, number, mode, *point, *weights
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    mode, *place = (np.broadcast_to(array, shape).ravel() for array in (mode, *point))
    poles = np.full(mode.size, complex(np.nan, np.nan))
    inverse = np.full((len(weights), mode.size), complex(np.nan, np.nan))
    window = Box(2 * np.pi / longest.item(), 2 * np.pi / shortest.item(), -0.5 / _LOWEST_QUALITY, 0)
    # The top keeps clear of narrow modes, and the sides leave room for a table to move them.
    region = Box(window.left / 1.0201, window.right * 1.0201, window.bottom * 1.0401, 0.01)
    for structure, own, cells in each_structure(names, block.structure, continued, number, shape):
        try:
            found = search(structure, own, region)
        except Unresolved:
            report_nan(
                "Some points are NaN: their modes are too many or too close together to be told "
                "apart. Use a narrower window for between."
            )
            continue
        k = _in_order(structure, found.k[window.holds(found.k)])
        cells = cells[mode[cells] < len(k)]
        if not len(cells):
            continue
        wanted, which = np.unique(mode[cells], return_inverse=True)
        poles[cells] = k[mode[cells]]
        structure.warn_of_misfit(k[wanted], is_corrected=is_corrected)
        if place:
            known = np.isfinite([axis[cells] for axis in place]).all(axis=0)
            cells, which = cells[known], which[known]
            points, at = np.unique([axis[cells] for axis in place], axis=1, return_inverse=True)
            if len(cells):
                values = found.inverse_volumes(k[wanted], Vector(*points))
                inverse[:, cells] = values[:, at.ravel(), which]
    result: Values = {
        "resonance": 2 * np.pi / poles.real.reshape(shape),
        "quality": np.abs(poles.real / (2 * poles.imag)).reshape(shape),
        "misfit": np.array(max((c.misfit for c in continued.values()), default=0.0)),
    }
    if weights:
        total = weighted(weights, lambda i: inverse[i].reshape(shape))
        result["mode_volume"] = np.where(np.abs(total) < 1e-300, np.inf, 1 / total)
    return result


def _in_order(structure: Dispersive, k: Complex) -> Complex:
    whole: Any = structure.at(k.real.astype(complex))
    decay = -k.imag * np.sqrt(whole.medium.real) * whole.particle.outer_radius
    return k[np.lexsort([k.real, decay > _FLEETING])]
