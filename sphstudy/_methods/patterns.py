"""The methods that are tuned for what leaves one particle: patterns, objectives and multipoles."""

from typing import Any

import numpy as np

from sphstudy._kernels.sphere.patterns.directions import for_perpendicular, over_cone, towards
from sphstudy._kernels.sphere.patterns.expansion import Lit
from sphstudy._kernels.sphere.patterns.shares import last_share, shares
from sphstudy._kernels.sphere.patterns.sums import last_orders, patterns
from sphstudy._methods import sphere
from sphstudy._methods.limits import check_limit
from sphstudy._methods.method import Cost, Values
from sphstudy._methods.validity import without_gain
from sphstudy._scene.bounds import Bounds
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.experiment import Block
from sphstudy._scene.scene import Feature, Scene

#: k1(a + d). A dipole's direct wave takes that many orders, and an objective their square.
_LARGEST_REACH = 2e4

#: The most orders that `multipoles` runs through.
_MOST_ORDERS = 1e6


def _lit(block: Block) -> Lit:
    given, source = sphere.alone(block.structure), block.source
    if isinstance(source, Emitter):
        return Lit(*given, source.distance(block.structure), source.is_magnetic)
    return Lit(*given)


def _review(scene: Scene, bounds: Bounds) -> tuple[float, Cost]:
    """The orders that radiate, and the cost of the totals."""
    if isinstance(bounds.experiment.source, Emitter):
        cost, reach = sphere.review_rates(scene, bounds), bounds.reach
        solver = f"{scene.solver}{' with collect' * (Feature.OBJECTIVE in scene.features)}"
        check_limit("k1·(radius + distance)", reach, _LARGEST_REACH, "distance", solver)
    else:
        cost, reach = sphere.review_cross_sections(scene, bounds), bounds.size
    return float(np.fmax(reach + 8 * np.cbrt(reach), 0)) + 5, cost


def _for_each_expansion(scene: Scene, point: float, orders: float, totals: Cost) -> Cost:
    shared = {"theta", "phi", "order", "incidence", "is_isotropic", "share_of_p"}
    own = {name for name in scene.inputs.keys() - shared if not name.startswith("moment_")}
    return Cost(point, totals.point + totals.setup + 60 * orders, own)


def review_far_field(scene: Scene, bounds: Bounds) -> Cost:
    orders, totals = _review(scene, bounds)
    return _for_each_expansion(scene, 10 + orders / 3, orders, totals)


def review_collected(scene: Scene, bounds: Bounds) -> Cost:
    orders, totals = _review(scene, bounds)
    nodes = (10 if Feature.TILTED in scene.features else 1) * orders
    return totals._replace(point=totals.point + 60 * orders + nodes * (20 + orders))


def review_multipoles(scene: Scene, bounds: Bounds) -> Cost:
    (orders, totals), asked = _review(scene, bounds), scene.options["order"].values
    gap = 1 / bounds.nearness if isinstance(bounds.experiment.source, Emitter) else None
    most = float(asked[asked <= last_share(orders, gap)].max(initial=0))
    check_limit("order", most, _MOST_ORDERS, "order", "a dipole so near to the surface")
    return _for_each_expansion(scene, 100.0, most, totals)


def _combined(block: Block, of_sources: Any, trailing: int = 0) -> np.ndarray:
    """For the block's source, from a value for each of `expansions`, with `trailing` own axes."""
    if not isinstance(block.source, Emitter):
        return of_sources[0]
    radial, lateral = (weight[(..., *[None] * trailing)] for weight in block.emitter.weights)
    return radial * of_sources[0] + lateral * of_sources[1]


def _without_gain(block: Block, rtol: float, values: Values) -> Values:
    """NaN where the totals are, because a nonlocal model makes the loss negative."""
    if not block.structure.sphere.is_nonlocal:
        return values
    if isinstance(block.source, Emitter):
        totals = sphere.solve_decay_rate(block, rtol)
        loss, scale = totals["nonradiative"], totals["radiative"]
    else:
        totals = sphere.solve_cross_sections(block, rtol, efficiency=False)
        loss, scale = totals["absorption"], totals["scattering"]
    one = without_gain(block, {"one": 1 + 0 * loss}, loss, scale)["one"]
    return {name: (one.T * own.T).T for name, own in values.items()}


def solve_far_field(block: Block, rtol: float) -> Values:
    assert block.direction is not None
    lit, source = _lit(block), block.source
    if isinstance(source, Emitter):
        x, y = source.moment[:2]
        at = towards(*block.direction, 0 * x, np.where(x == y, 0.5, x), lit.magnetic)
        found = patterns(lit, [for_perpendicular(at, lit.magnetic, is_cone=False), at], rtol)
    else:
        found = patterns(lit, [towards(*block.direction, *block.wave[::2], False)], rtol)
    power, amplitude = (
        _combined(block, each, i) for i, each in enumerate(zip(*found, strict=True))
    )
    if not isinstance(source, Emitter) and block.wave.is_isotropic.any():
        scattering = sphere.solve_cross_sections(block, rtol, efficiency=False)["scattering"]
        power = np.where(block.wave.is_isotropic, scattering / (4 * np.pi) + 0 * power, power)
    return _without_gain(block, rtol, {"power": power, "amplitude": amplitude})


def _half_angle(block: Block) -> np.ndarray:
    """Its sine."""
    assert block.cone is not None
    return np.minimum(block.cone.numerical_aperture / np.sqrt(block.structure.medium), 1)


def _collected(block: Block, rtol: float, incidence: np.ndarray, p: np.ndarray) -> np.ndarray:
    assert block.cone is not None
    lit, axis = _lit(block), np.where(block.cone.is_below, abs(incidence), 180 - abs(incidence))
    at = over_cone(_half_angle(block), axis, p, int(last_orders(lit, rtol).max(initial=1)))
    sources = [at] if lit.distance is None else [for_perpendicular(at, False, is_cone=True), at]
    return _combined(block, [pattern.power for pattern in patterns(lit, sources, rtol)])


def solve_cross_sections(block: Block, rtol: float, efficiency: bool) -> Values:
    values, wave = sphere.solve_cross_sections(block, rtol, efficiency), block.wave
    # A cone about the beam does not feel the polarisation.
    p = wave.p if (wave.incidence % 180 != 0).any() else np.ones((1,) * wave.p.ndim)
    collected = _collected(block, rtol, wave.incidence, p)
    collected /= np.pi * block.structure.sphere.outer_radius**2 if efficiency else 1
    if wave.is_isotropic.any():
        share = np.sin(np.arcsin(_half_angle(block)) / 2) ** 2
        collected = np.where(wave.is_isotropic, share * values["scattering"], collected)
    return values | {"collected": collected}


def solve_emission(block: Block, rtol: float) -> Values:
    values, zero = sphere.solve_emission(block, rtol), np.zeros((1,) * block.structure.medium.ndim)
    return values | {"collected": _collected(block, rtol, zero, zero) + 0 * values["radiative"]}


def solve_multipoles(block: Block, rtol: float, order: np.ndarray) -> Values:
    coefficient, *powers = shares(_lit(block), order)
    outgoing, absorbed = (_combined(block, of_sources, 1) for of_sources in powers)
    if isinstance(block.source, Emitter):
        values = {"radiative": outgoing, "nonradiative": absorbed}
    else:
        nan = 0 * block.wave.incidence[..., None]
        outgoing, absorbed = outgoing + nan, absorbed + nan
        values = {"extinction": outgoing + absorbed, "scattering": outgoing, "absorption": absorbed}
    return _without_gain(block, rtol, values | {"coefficient": coefficient})
