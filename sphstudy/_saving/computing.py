"""Computing blocks: the missing ones, and a finished one for changes that no fingerprint sees."""

import re
import sys
from collections.abc import Callable, Iterable
from math import prod
from typing import Any

import numpy as np
from dask.base import get_scheduler

from sphstudy._files.blocks import Block, shape_of
from sphstudy._files.layout import Layout
from sphstudy._files.values import is_text, padded, to_stored
from sphstudy._saving.graph import BlockError, Parcel
from sphstudy._saving.meter import meter
from sphstudy._saving.threads import run_on_threads
from sphstudy._sweep import Notice, collecting

Values = dict[Block, np.ndarray]

_REPEATS, _NOISE_FACTOR, _FEW_TASKS = 3, 1000, 256


def active_client() -> Any:
    """The Client on which dask would compute, or None."""
    client = getattr(get_scheduler(), "__self__", None) if "distributed" in sys.modules else None
    return client if hasattr(client, "run_on_scheduler") else None


def count_values(layout: Layout, blocks: Iterable[Block]) -> int:
    return sum(prod(shape_of(layout.places[block][1])) for block in blocks)


def compute(
    layout: Layout,
    client: Any,
    blocks: list[Block],
    keep: Callable[[Block, np.ndarray], None],
    progress: Callable[[float], None],
) -> None:
    """Give these blocks to `keep`, as they are stored. An error gets a note on where it arose."""
    arrays = [variable.data for variable in layout.lazy]

    def unpack(parcel: Parcel) -> None:
        for block, values in parcel.items():
            name, region = layout.places[block]
            keep(block, _checked(name, shape_of(region), arrays[block[0]].dtype, values))

    try:
        if client is None:
            return run_on_threads(arrays, blocks, unpack, progress)
        from sphstudy._saving.cluster import run_on_cluster

        return run_on_cluster(client, arrays, blocks, unpack, progress)
    except BlockError as failure:
        block, error = failure.args
    note = f"This happened in the block of {_whereabouts(layout, block)}."
    error.__notes__ = [note, *getattr(error, "__notes__", ())]
    raise error


def _checked(name: str, shape: tuple[int, ...], dtype: np.dtype, block: Any) -> np.ndarray:
    """Hold a block to what its array promised: a cast or a broadcast would hide wrong values."""
    values = np.asarray(block.filled(np.nan) if np.ma.is_masked(block) else block)
    if values.shape != shape:
        raise ValueError(f"A block of {name} has the shape {values.shape}, and not {shape}.")
    if is_text(dtype) and re.search("[\ud800-\udfff]", "".join(map(str, values.flat))):
        raise ValueError(f"{name} has text with no UTF-8 form. Call .compute() on it first.")
    if not is_text(dtype) or (dtype.kind in "US" and dtype.itemsize):
        exact = values.dtype != dtype and {values.dtype.kind, dtype.kind} <= set("iuUSO")
        if not (
            (values.astype(dtype) == values).all()
            if exact
            else np.can_cast(values.dtype, dtype, "same_kind")
        ):
            raise TypeError(
                f"A block of {name} holds {values.dtype} values, but its array is declared as "
                f"{dtype}. Declare the true dtype."
            )
    return to_stored(name, values.astype(dtype, copy=False))


def _whereabouts(layout: Layout, block: Block) -> str:
    variable, spans = layout.lazy[block[0]], []
    labels = [v for v in layout.variables if v.is_coordinate and not v.is_lazy]
    for dim, part in zip(variable.dims, layout.places[block][1], strict=True):
        along = [_span(v.name, v.data[part]) for v in labels if v.dims == (dim,)]
        spans += along or [_span(f"{dim} position", np.arange(part.start, part.stop))]
    return variable.name + (f" with {', '.join(spans)}" if spans else "")


def _span(name: str, labels: np.ndarray) -> str:
    ends = (np.sort(labels) if labels.dtype.kind in "iuf" else labels)[[0, -1]]
    first, last = (f"{end:g}" if isinstance(end, float | complex) else str(end) for end in ends)
    return f"{name} = {first}" if len(labels) == 1 else f"{name} = {first} to {last}"


def sample(
    layout: Layout, finished: Iterable[Block], read: Callable[[Block], np.ndarray | None]
) -> tuple[Values, Values]:
    """A finished block of each variable: those that are cheap to compute, and the others."""
    cheap: Values = {}
    costly: Values = {}
    finished = sorted(finished, reverse=True)
    for number, array in enumerate(variable.data for variable in layout.lazy):
        found: Values = {}
        own = [block for block in finished if block[0] == number]
        for block in own[:: (len(own) + 7) // 8 or 1]:
            if (values := read(block)) is not None and values.size:
                found = {block: values}
                if values.dtype.kind == "S" or np.nan_to_num(values).any():
                    break  # Zeros and NaN would outlast most changes.
        tasks = len(array.dask.cull({(array.name, *block[1:]) for block in found}))
        (cheap if tasks <= max(_FEW_TASKS, len(array.dask) / 8) else costly).update(found)
    return cheap, costly


def has_changed(layout: Layout, client: Any, stored: Values, had_failures: bool = False) -> bool:
    """Whether a block now has other values, by far more than they vary from call to call.

    A point that is NaN because the function raised an error, then or now, tells nothing.
    """
    notices: list[Notice] = []

    def again(blocks: Iterable[Block]) -> Values:
        values: Values = {}
        if blocks := list(blocks):
            title, size = "Checking a finished block", count_values(layout, blocks)
            noting = collecting(notices.append, client, [variable.data for variable in layout.lazy])
            with meter(title, size, 0) as progress, noting:
                compute(layout, client, blocks, values.__setitem__, progress)
        for block, new in values.items():
            if new.dtype.kind == "f":
                old = stored[block]
                failed = np.isnan(old) & had_failures
                if any(notice.failed for notice in notices) and not np.isnan(new).all():
                    failed |= np.isnan(new)
                values[block] = np.where(failed, old, new)
        return values

    fresh = again(stored)
    gaps = {b: gap for b in stored if (gap := _distance(fresh[b], stored[b]))}
    for _ in range(_REPEATS):
        other = again(gaps)
        gaps = {b: g for b, g in gaps.items() if _NOISE_FACTOR * _distance(other[b], fresh[b]) < g}
    return bool(gaps)


def _distance(a: np.ndarray, b: np.ndarray) -> float:
    """The largest difference beyond rounding, which depends on the processor."""
    if a.dtype.kind == "S":
        a, b = padded(a, b.shape[-1]), padded(b, a.shape[-1])
    if a.dtype.kind != "f":
        return 0.0 if np.array_equal(a, b) else np.inf
    eps, size = np.finfo(a.dtype).eps, np.abs(a[np.isfinite(a)]).max(initial=0)
    with np.errstate(all="ignore"):
        apart = ~np.isclose(a, b, rtol=eps**0.75, atol=eps * size, equal_nan=True)
        return float(np.nan_to_num(np.abs(a[apart] - b[apart]), nan=np.inf).max(initial=0))
