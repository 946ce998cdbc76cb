"""The limits and costs of the general full-wave method."""

import math

import numpy as np

from sphstudy._kernels.axial import limits as axial
from sphstudy._kernels.planar import limits as planar
from sphstudy._kernels.quasistatic import pair
from sphstudy._kernels.sphere.limits import LARGEST_REACH
from sphstudy._methods import limits
from sphstudy._methods.limits import check_limit
from sphstudy._methods.method import FULL_WAVE, Cost, variants
from sphstudy._scene.bounds import Bounds, greatest
from sphstudy._scene.emitters import Emitter
from sphstudy._scene.scene import Feature, Scene

#: k times the length of a structure that is averaged over its orientations.
_LONGEST_AVERAGED = 1000.0

#: Nanoseconds for the field at a point: without spheres, and for each m of theirs.
_POINT, _POINT_FOR_EACH_M = 3e3, 2e3


def review(scene: Scene, bounds: Bounds) -> Cost:
    limits.check_full_wave_series(scene, bounds)
    structure, source, k = bounds.structure, bounds.experiment.source, bounds.wavenumber
    for name, body in zip(("sphere", "neighbour"), structure.bodies, strict=False):
        limits.check_particle(bounds, body, name)
    if structure.neighbour:
        _check_dimer(bounds)
    radii = sum((body.outer_radius for body in structure.bodies), 0 * structure.separation)
    sizes = greatest(np.multiply, k, radii)
    length = greatest(lambda k, a, s: k * (a + s), k, radii, structure.separation)
    check_limit("k1 times the distance between the centres", length, LARGEST_REACH, "separation")
    either = "radius or neighbour_radius"
    check_limit("k1 times the sum of the two radii", sizes, axial.LARGEST_SIZES, either)
    if isinstance(source, Emitter):
        place = source.place(structure)
        reach = max(greatest(np.multiply, k, abs(part)) for part in place)  # type: ignore[arg-type]
        is_planar = structure.substrate or Feature.POINT in scene.features
        most = planar.FARTHEST if is_planar else LARGEST_REACH
        check_limit("k1 times the emitter's distance from the origin", reach, most, source.argument)
        length = max(length, reach)
    elif source is not None and source.is_isotropic.any():
        what = "k1 times the structure's length"
        check_limit(what, length, _LONGEST_AVERAGED, "separation", "an isotropic wave")
    if structure.substrate:
        _check_substrate(bounds, sizes, length)
    if not (length > 0 or (length == 0 and structure.substrate)):
        return Cost(1.0)
    return _cost(scene, bounds, sizes, length)


def _check_dimer(bounds: Bounds) -> None:
    source = bounds.experiment.source
    is_in_gap = isinstance(source, Emitter) and source.argument != "point"
    has_other = all(body.is_bare for body in bounds.structure.bodies) and (
        limits.closeness(bounds, np.minimum) * pair.SMALLEST_SEPARATION <= limits.ROUNDING
    )
    other = ", or model='quasistatic'" if has_other and is_in_gap else " or a smaller radius"
    closeness = limits.closeness(bounds, np.maximum)
    limits.check_separation(closeness, axial.SMALLEST_SEPARATION, "larger sphere", FULL_WAVE, other)
    if is_in_gap:
        limits.check_in_the_gap(bounds)


def _check_substrate(bounds: Bounds, size: float, length: float) -> None:
    structure, source, k = bounds.structure, bounds.experiment.source, bounds.wavenumber
    assert structure.substrate is not None
    where = "a substrate"
    check_limit("k1·radius", size, axial.LARGEST_SIZE_ON_SUBSTRATE, "radius", where)
    check_limit("k1·(radius + separation)", length, planar.FARTHEST, "separation", where)
    films = sum(greatest(np.multiply, k, thickness) for thickness in structure.substrate.thickness)
    check_limit("k1 times the thickness of the films", films, planar.FARTHEST, "thickness", where)
    for epsilon in structure.substrate.epsilon:
        limits.check_contrast(bounds, epsilon, "the substrate")
    if isinstance(source, Emitter) and source.argument == "distance" and not structure.particle:
        lowest = 1 / greatest(np.multiply, 1 / k, 1 / source.position.z)  # type: ignore[arg-type]
        if lowest * limits.ROUNDING < planar.NEAREST:
            raise ValueError(
                f"k1·distance goes down to {lowest:.3g}, below the limit of {planar.NEAREST:g} for "
                "a substrate. Lengths are in nm, not metres."
            )


def _cost(scene: Scene, bounds: Bounds, sizes: float, length: float) -> Cost:
    structure, source, *_ = experiment = bounds.experiment
    films = len(structure.substrate.thickness) if structure.substrate else 0
    point, setup = planar.cost(films, length, scene.rtol) if structure.substrate else (0.0, 0.0)
    exponent, count = 4 - math.log(scene.rtol), 1.0
    if structure.particle:
        is_alone = not (structure.neighbour or structure.substrate)
        closeness = 0.0 if is_alone else limits.closeness(bounds, np.add)
        closeness = min(closeness, 100.0) if structure.substrate else closeness
        if isinstance(source, Emitter):
            for_gap = exponent * (0.65 * closeness + 0.5) / (1 + bool(structure.substrate))
            orders, is_off_axis = sizes + 10 + for_gap, Feature.POINT in scene.features
            count = 2 + is_off_axis * (sizes + math.sqrt(orders * exponent) / 2)
        else:
            orders, count = sizes + 10 + exponent * math.sqrt(closeness) / 2, 1 + sizes / 3 + 2
        each, shared = axial.cost(sizes, length, orders, structure.substrate is not None)
        point, setup = point + count * each, setup + count * shared
    if experiment.stokes is not None:
        return Cost(1e8 + 10 * setup)
    if experiment.point is not None:  # A map's tiles cost more, the smaller they are.
        return Cost(_POINT + count * _POINT_FOR_EACH_M, 5 * (point + setup) + 1e7)
    if experiment.direction is not None:
        return Cost(300 * count, point + setup)
    return Cost(point / variants(scene), setup)
