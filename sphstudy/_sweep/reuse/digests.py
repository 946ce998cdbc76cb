"""Digests of what decides a solver's values beside its coordinates: above all, the materials.

A result carries them in the `encoding` of its variables. xarray keeps that through selections, and
unlike an attribute or a coordinate it takes no part in comparing, merging or exporting.
"""

import re
import sys
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from operator import and_
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
import xxhash

from sphstudy._sweep.reuse.matching import MISSING, locate

_UNKNOWN = np.uint32(0)
# 36 bits of a number count, so that labels which differ by rounding nearly always give one digest.
_DROPPED_BITS = 16

Variables = Mapping[str, xr.Variable]


class Digest(NamedTuple):
    """Of the inputs with these names, at each point of the dimensions that they share."""

    names: Sequence[str]
    values: xr.Variable


class Origin(str):
    """A variable's `encoding["source"]`, the one entry that xarray's writers always pass over.

    The text is the path of its file, if it has one. `labels` are the coordinates of the arguments.
    The digests at those labels are `stored`, or else made from `inputs` when they are needed.
    """

    labels: Variables
    inputs: Variables
    stored: Sequence[Digest]

    @classmethod
    def of(
        cls, path: str, labels: Variables, inputs: Variables, stored: Sequence[Digest] = ()
    ) -> "Origin":
        origin = cls(path)
        origin.labels, origin.inputs, origin.stored = labels, inputs, stored
        return origin

    def __deepcopy__(self, memo: Any) -> "Origin":
        return self

    def mark(self, variables: Sequence[xr.Variable]) -> None:
        for variable in variables:
            variable.encoding["source"] = self

    def digests_at(self, coords: Mapping[Any, xr.Variable]) -> list[Digest]:
        """At the points of a result that was selected, or joined with others whose are unknown."""
        if not self.labels.keys() <= coords.keys():
            return []
        groups: dict[frozenset[Hashable] | str, list[str]] = {}
        inputs = {n: v for n, v in self.inputs.items() if not _is_coordinate(n, v, self.labels)}
        for name, variable in inputs.items():
            # Scalars stay apart, since a later sweep may have each along a dimension of its own.
            groups.setdefault(frozenset(variable.dims) or name, []).append(name)
        digests = [*self.stored, *(Digest(n, _digest(n, inputs)) for n in groups.values())]
        own = {name: v.to_base_variable() for name, v in self.labels.items()}
        if all(labels.equals(coords[name]) for name, labels in own.items()):
            return digests
        own = {name: v if v.ndim else v.set_dims(f"one {name}") for name, v in own.items()}
        indices = locate({name: coords[name] for name in own}, own)
        found = [index >= 0 for index in indices.values() if index.values.min() < 0]
        return [
            Digest(names, _at(values, indices) * reduce(and_, found, True))
            for names, values in digests
        ]


def origin_of(array: xr.DataArray) -> Origin | None:
    """Its own, or else that of its coordinates, which outlasts `where` and arithmetic."""
    sources = (v.encoding.get("source") for v in (array, *array.coords.variables.values()))
    return next((source for source in sources if isinstance(source, Origin)), None)


def with_constants(inputs: Variables, constants: Mapping[str, Any]) -> dict[str, xr.Variable]:
    """The inputs, and the constants as text. `rtol` is left out, because a tighter one will do."""
    with np.printoptions(threshold=sys.maxsize, floatmode="unique", legacy="1.25"):
        texts = {n: re.sub(r" at 0x\w+", "", repr(v)) for n, v in constants.items() if n != "rtol"}
    return {**inputs, **{name: xr.Variable((), text) for name, text in texts.items()}}


def unchanged(
    indices: Mapping[Hashable, xr.Variable], digests: Sequence[Digest], inputs: Variables
) -> dict[Hashable, xr.Variable] | None:
    """`indices` into an earlier result, less the points at which it had other inputs than these."""
    kept = dict(indices)
    for names, values in (digest for digest in digests if inputs.keys() >= set(digest.names)):
        had = _at(values, indices)
        is_same, is_unknown = had == _digest(names, inputs), had == _UNKNOWN
        for dim in values.dims:
            is_same = is_same | (indices[dim] == MISSING)
        # Once an input is seen to have changed, a part without digests is no longer believed.
        if (is_same | is_unknown).values.all():
            continue
        if not is_same.values.any():
            return None
        # Any one index can rule a point out. That which has the dimensions stays smallest.
        dim = max(kept, key=lambda dim: len(set(kept[dim].dims) & set(is_same.dims)))
        kept[dim] = kept[dim].where(is_same, MISSING)
    return kept


def unvouched(digests: Sequence[Digest], inputs: Variables, labels: Variables) -> set[Hashable]:
    """The dimensions along which an input could have changed without these digests showing it."""
    known = {name for names, values in digests if values.values.all() for name in names}
    others = (v for n, v in inputs.items() if n not in known and not _is_coordinate(n, v, labels))
    return {dim for variable in others for dim in variable.dims}


def _is_coordinate(name: str, variable: xr.Variable, labels: Variables) -> bool:
    """A single value that equals another argument's does so by chance."""
    return any(variable.equals(v) for n, v in labels.items() if n == name or variable.ndim)


def _at(values: xr.Variable, indices: Mapping[Hashable, xr.Variable]) -> xr.Variable:
    along = [indices[dim] for dim in values.dims]
    sizes = {dim: size for index in along for dim, size in index.sizes.items()}
    return xr.Variable(sizes, values.values[tuple(i.set_dims(sizes).values for i in along)])


def _digest(names: Sequence[str], inputs: Variables) -> xr.Variable:
    """32 bits for each point, whatever the order of the dimensions and the types of the numbers."""
    total = xr.Variable((), np.uint32(0))
    for name in names:
        values = inputs[name].values.ravel()
        if values.dtype.kind in "biufc":
            parts = values.astype(complex).view(float) + 0.0  # No −0
            bits = np.where(np.isnan(parts), np.nan, parts).view(np.uint64)
            words = ((bits + 2 ** (_DROPPED_BITS - 1)) >> _DROPPED_BITS).reshape(-1, 2).T
        else:
            codes, texts = pd.factorize(values.astype(str))
            words = np.array([_hash(text) for text in texts], np.uint64)[None, codes]
        state = np.full(values.size, _hash(name), np.uint64)
        for word in words:
            state = _mixed(state ^ word)
        total = total ^ xr.Variable(
            inputs[name].dims, state.astype(np.uint32).reshape(inputs[name].shape)
        )
    return total.clip(min=_UNKNOWN + 1)


def _hash(text: str) -> int:
    return xxhash.xxh3_64_intdigest(text.encode(errors="backslashreplace"))


def _mixed(state: np.ndarray) -> np.ndarray:
    """The last step of SplitMix64, after which each bit depends on all."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ (state >> shift)) * np.uint64(factor)
    return state ^ (state >> 31)
