"""Potentials and fields on arrays of equal `ndim` that broadcast together."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sphstudy._kernels.arrays import Complex, Real
from sphstudy._kernels.axes import Matrix
from sphstudy._kernels.quasistatic.fields import methods
from sphstudy._kernels.quasistatic.fields.geometry import (
    CHARGE,
    PARALLEL,
    SOURCES,
    Mask,
    bare_source,
    locate,
)
from sphstudy._kernels.quasistatic.fields.weights import Weights, local_size
from sphstudy._kernels.quasistatic.resonance import without_resonances
from sphstudy._notices import report_nan

#: Values handled at a time, so that the temporary arrays stay in the processor's cache.
_BATCH = 8192

#: Beyond this |ε| the sphere is a conductor to all digits, and (nε)² would soon overflow.
_LARGEST_EPSILON = 1e60

ON_SOURCE = (
    "Some points are NaN: they lie on the source, where the total has no finite value. "
    'part="reflected" is finite there.'
)
_CANCELS = (
    'Some points are NaN: method="{}" loses too many digits there to reach rtol, as it does near '
    'ε = −1 and among the resonances. Use method="auto", or a larger rtol.'
)
_OUT_OF_REACH = "Some points are NaN: rounding keeps every method from rtol. Use a larger rtol."
_NO_PARTIAL_SUM = (
    'Some points are NaN: the terms of method="{}" are infinite or overflow at and near ε = −1. '
    'Use method="spherical", or leave out `terms`.'
)
_NAN = complex(np.nan, np.nan)


def evaluate(
    x: Real,
    y: Real,
    z: Real,
    radius: Real,
    distance: Real,
    epsilon: Complex,
    *,
    source: str,
    part: str,
    method: str,
    gradient: bool,
    rtol: float,
    terms: Any = None,
) -> Complex:
    """The potential, or with `gradient` the field along a last axis of length 3.

    Lengths are in any one unit, and `epsilon` is relative to the medium. They are not divided by
    the radius beforehand, as that would round away part of a small gap.
    """
    inputs = [x, y, z, radius, distance, epsilon]
    # A row for each point and a column for each of its `terms`: one pass serves them all.
    matrix = Matrix(inputs, [x if terms is None else terms])
    rows = 3 if gradient else 1
    values = np.empty((*matrix.shape, rows), complex)
    terms = None if terms is None else matrix.by_cell(terms)
    with np.errstate(all="ignore"):
        for where, batch in _batches(inputs, _BATCH // matrix.shape[1] + 1):
            counts = None if terms is None else terms[where]
            found = _evaluate(batch, SOURCES[source], rows, part, method, rtol, counts)
            values[where] = np.moveaxis(found, 0, -1)
    values = matrix.as_block(values)
    return values if gradient else values[..., 0]


def _batches(arrays: Any, size: int) -> Iterator[tuple[slice, list[Any]]]:
    """Consecutive runs of the flattened arrays, without building those."""
    flags: Any = ["external_loop", "buffered", "zerosize_ok"]
    types = [float] * 5 + [complex]
    start = 0
    for batch in np.nditer(arrays, flags, op_dtypes=types, order="C", buffersize=size):
        yield slice(start, start := start + len(batch[0])), [np.array(column) for column in batch]


def _evaluate(
    batch: list[Any], source: int, rows: int, part: str, method: str, rtol: float, terms: Any
) -> Any:
    """Values [row, point, j] for one batch."""
    *place, epsilon = batch
    if part == "source":
        bare, on_source = bare_source(source, rows, *place)
        if on_source.any():
            report_nan(ON_SOURCE)
        return np.where(np.isnan(bare), _NAN, bare)[..., None]

    usable = ~(np.isnan(without_resonances(epsilon, place[4] / place[3])) | np.isnan(sum(place)))
    if not usable.all():
        values = np.full((rows, len(usable), 1 if terms is None else terms.shape[1]), _NAN)
        if usable.any():
            batch = [column[usable] for column in batch]
            terms = None if terms is None else terms[usable]
            values[:, usable] = _evaluate(batch, source, rows, part, method, rtol, terms)
        return values

    # Inside, the source and its reflection can nearly cancel, so the total has its own weights.
    own_total = part == "total" and terms is None and method in ("auto", "spherical", "spheroidal")
    values, direct = _response(place, epsilon, source, rows, own_total, method, rtol, terms)
    if part == "total":
        bare, on_source = bare_source(source, rows, *place)
        values += np.where(direct, 0, bare)[..., None]
        if on_source.any():
            report_nan(ON_SOURCE)
            values[:, on_source] = _NAN
    return values


def _response(
    place: list[Real],
    epsilon: Complex,
    source: int,
    rows: int,
    own_total: bool,
    method: str,
    rtol: float,
    terms: Any,
) -> tuple[Complex, Mask]:
    """The reflected part, but the total at the points that the mask marks."""
    at, frame = locate(*place)
    direct = frame.inside & own_total
    scale = frame.field_scale if rows > 1 else frame.potential_scale
    image = place[3] / (place[3] + place[4])
    if rows > 1 and source != CHARGE:
        scale = scale * image
    modulus = abs(epsilon)
    if modulus.max() > _LARGEST_EPSILON:
        shrink = np.minimum(1, _LARGEST_EPSILON / modulus)
        epsilon = np.where(shrink > 0, epsilon * shrink, _LARGEST_EPSILON)
        scale = np.where(direct, scale * shrink, scale)
    weights = Weights(epsilon + 1, np.where(direct, -2, epsilon - 1), np.where(direct, -1 + 0j, 0))
    size = local_size(source, rows, at, weights)
    problem = methods.Problem(source, rows, at, frame, epsilon, weights, size)

    if terms is None:
        # The total can be as little as d/a of its parts, or 1/|ε| just outside a good conductor.
        loss = np.maximum(place[3] / place[4], np.where(direct, 0, modulus))
        margin = 10 / np.clip(loss, 10, 1e4) if own_total else 1.0
        values = methods.converged(method, problem, rtol, margin)[..., None]
        reason = _OUT_OF_REACH if method == "auto" else _CANCELS.format(method)
    else:
        values = methods.truncated(method, problem, terms.astype(np.int64))
        reason = _NO_PARTIAL_SUM.format(method)
    if not np.isfinite(values).all():
        values[:, ~np.isfinite(values).all(axis=0)] = _NAN
        report_nan(reason)
    values *= scale[:, None]
    if rows == 1 and source != PARALLEL:
        # Order 0, which only the total has, is a constant inside the sphere.
        values += (direct * (image if source == CHARGE else -image))[:, None]
    return values, direct
