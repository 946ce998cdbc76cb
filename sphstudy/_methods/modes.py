"""The methods for resonances: one search for each structure, shared by its modes and emitters."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sphstudy._kernels.accuracy import is_opaque
from sphstudy._kernels.arrays import Complex, Integer, Real
from sphstudy._kernels.modes import lone, pair
from sphstudy._kernels.modes.rational import SAME
from sphstudy._kernels.modes.roots import Box, Unresolved, newton_step, zeros
from sphstudy._kernels.particle import Particle, Vector
from sphstudy._methods import coupled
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
#: A mode of two bodies that is this good is given, even if `rtol` asks for more.
_GOOD_ENOUGH = 1e-4

_UNRESOLVED = (
    "Some points are NaN: the modes there are too many, too close together or too sharp to be told "
    "apart. A narrower window for between may help."
)


class Modes(NamedTuple):
    """The poles k in order, and a function from some of them and emitters' places to 1/V.

    That is on (direction, emitter, mode), and the directions go with the method's weights. A pole
    that is not accurate is NaN. If the last one is, more may follow.
    """

    k: Complex
    inverse_volumes: Callable[[Complex, Vector], Complex]


def review_lone(scene: Scene, bounds: Bounds) -> Cost:
    body = bounds.structure.sphere
    size = check_particle(bounds, body, largest=_LARGEST_SIZES, solver=scene.solver)
    steps = float(np.fmax(size, 1) * (np.fmax(size, 1) + scene.options["order"].values.max()))
    return Cost(1e3, len(body.epsilon) * (2e6 + 200 * steps), _searched(scene))


def review_pair(scene: Scene, bounds: Bounds) -> Cost:
    point, setup, _ = coupled.review(scene, bounds)
    return Cost(65 * point + 2e6 * bool(bounds.experiment.source), 100 * setup, _searched(scene))


def _searched(scene: Scene) -> list[str]:
    """The inputs that decide a search."""
    emitter = ("distance", "position", "emitter_", "moment_", "mode")
    return [name for name in (*scene.inputs, *scene.options) if not name.startswith(emitter)]


def solve_lone(
    names: Structure[Any], block: Block, rtol: float, order: Integer, multipole: str, **options: Any
) -> Values:
    weights = block.emitter.weights if block.source else ()
    search = partial(_of_lone, multipole == "magnetic")
    return _solve(search, names, block, order, weights, **options)


def _of_lone(magnetic: bool, structure: Dispersive, order: int, window: Box, last: int) -> Modes:
    def at(modes: Complex | None, k: Complex) -> tuple[Complex, Particle]:
        whole: Any = structure.at(k, modes)
        return whole.medium, whole.particle

    def inverse_volumes(k: Complex, place: Vector) -> Complex:
        values = lone.inverse_volumes(partial(at, k), order, magnetic, k, place.length)
        medium, particle = at(k, k.real.astype(complex))
        layer = particle.layer_at(place.length)
        epsilon = np.array(np.broadcast_arrays(k, medium, *particle.epsilon[::-1])[1:])
        is_nonlocal = (layer[:, None] == len(particle.epsilon)) & bool(particle.nonlocality)
        if (absorbs := is_opaque(epsilon[layer]) | is_nonlocal).any():
            report_nan(
                "Some mode volumes are NaN: the emitter is in an absorbing material or a nonlocal "
                "core."
            )
        return np.where(absorbs, np.nan, values)

    # The top keeps clear of narrow modes, and the sides leave room for a table to move them.
    region = Box(window.left / 1.0201, window.right * 1.0201, window.bottom * 1.0401, 0.01)
    f = lone.denominator(partial(at, None), order, magnetic)
    k = zeros(f, region, structure.holes(region))
    k = k[~structure.is_artefact(k)]
    # A table's mean over a line moves with the line, so it is taken anew for each step.
    for _ in range(0 if not len(k) else 8 if structure.tables else 1):
        before, k = k, newton_step(lone.denominator(partial(at, k), order, magnetic), k)
        if (np.abs(k - before) < 1e-3 * np.abs(k.imag) + 1e-14 * k.real).all():
            break
    k = np.where(k.imag < 1e-20 * k.real, k.real - 1j * np.abs(k.imag), k)  # No gain, but rounding
    k = k[window.holds(k)]
    return Modes(k[structure.counted(k)], inverse_volumes)


def solve_pair(
    names: Structure[Any], block: Block, rtol: float, azimuthal: Integer, **options: Any
) -> Values:
    weights: tuple[Real, ...] = ()
    if block.source:
        (x, y, _), (a, b, c) = block.emitter.position, block.emitter.moment
        cos2 = np.nan_to_num(x * x / (x * x + y * y), nan=1.0)
        weights = a * cos2 + b * (1 - cos2), a * (1 - cos2) + b * cos2, c
    return _solve(partial(_of_pair, rtol), names, block, azimuthal, weights, **options)


def _of_pair(rtol: float, structure: Dispersive, m: int, window: Box, last: int) -> Modes:
    """Samples are added until the modes up to the `last` one wanted are within `rtol`."""
    holes, allowed = structure.holes(window), min(max(rtol, _GOOD_ENOUGH), SAME / 2)
    k, at = np.empty(0, complex), np.empty(0)
    for k, error, at in pair.poles(structure.block, m, window):  # noqa: B007
        kept = window.holds(k) & ~structure.is_artefact(k)
        for hole in holes:
            kept &= ~hole.holds(k)
        order = np.flatnonzero(kept)[structure.counted(k[kept])]
        # Past a pole that only one fit has, no mode's number is known.
        order = order[: np.argmax(np.r_[error[order] > SAME, True]) + 1]
        k, error = np.where(error[order] > allowed, np.nan, k[order]), error[order]
        if (error[: last + 1] <= min(rtol, allowed)).all():
            break
    volumes = partial(pair.inverse_volumes, structure.block, m, at, 10 * allowed)
    return Modes(k, volumes)


def _solve(
    search: Callable[[Dispersive, int, Box, int], Modes],
    names: Structure[Any],
    block: Block,
    number: Integer,
    weights: tuple[Real, ...],
    *,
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
    for structure, own, cells in each_structure(names, block.structure, continued, number, shape):
        try:
            k, inverse_volumes = search(structure, own, window, mode[cells].max())
        except Unresolved:
            report_nan(_UNRESOLVED)
            continue
        if np.isnan(k[np.minimum(mode[cells], len(k) - 1)] if len(k) else 0).any():
            report_nan(_UNRESOLVED)
        cells = cells[np.isin(mode[cells], np.flatnonzero(~np.isnan(k)))]
        poles[cells] = k[mode[cells]]
        structure.warn_of_misfit(np.unique(poles[cells]))
        if place and len(cells := cells[np.isfinite(sum(axis[cells] for axis in place))]):
            wanted, which = np.unique(poles[cells], return_inverse=True)
            points, at = np.unique([axis[cells] for axis in place], axis=1, return_inverse=True)
            inverse[:, cells] = inverse_volumes(wanted, Vector(*points))[:, at.ravel(), which]
    result: Values = {
        "resonance": 2 * np.pi / poles.real.reshape(shape),
        "quality": np.abs(poles.real / (2 * poles.imag)).reshape(shape),
        "misfit": np.array(max((c.misfit for c in continued.values()), default=0.0)),
    }
    if weights:
        total = weighted(weights, lambda i: inverse[i].reshape(shape))
        result["mode_volume"] = np.where(np.abs(total) < 1e-300, np.inf, 1 / total)
    return result
