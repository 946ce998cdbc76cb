"""Reading an earlier result chunk by chunk, into the blocks of a new sweep."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product
from math import ceil
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._sweep.blocks import Piece, is_label
from sphstudy._sweep.graph import split


@dataclass(frozen=True)
class Earlier:
    """The variables of an earlier result, and for each of their dimensions where our points lie.

    The variables have the dimensions of `indices` in that order, and then their own.
    """

    values: Sequence[xr.Variable]
    indices: Mapping[Hashable, xr.Variable]

    def longest_chunks(self) -> dict[Hashable, int]:
        """Lengths with which a new block needs few old chunks, so that few are held at a time."""
        longest = {}
        for index, lengths in zip(self.indices.values(), self.values[0].chunks or (), strict=False):
            if index.ndim == 1 and len(lengths) > 1:
                touched = _touched(index.values, np.cumsum([0, *lengths]))
                longest[index.dims[0]] = ceil(index.size / len(touched))
        return longest

    def by_block(self, dims: Sequence[Hashable], lengths: Sequence[tuple[int, ...]]) -> Any:
        """A dask array whose "blocks" are the lists of Pieces, for blocks of these lengths."""
        import dask.array as da
        from dask.highlevelgraph import HighLevelGraph

        token = uuid4().hex  # dask's would be the same for an array and its transpose.
        arrays = self._in_common_chunks(token)
        starts = [np.cumsum([0, *along]) for along in arrays[0].chunks[: len(self.indices)]]
        indices = [split(index.set_dims(dims).values, lengths) for index in self.indices.values()]
        touched = [
            {block: _touched(index, edges) for block, index in blocks.items()}
            for blocks, edges in zip(indices, starts, strict=True)
        ]
        spans = [[dim in index.dims for dim in dims] for index in self.indices.values()]
        name = f"reuse-{token}"
        graph: dict[Any, Any] = {}
        for block in np.ndindex(*map(len, lengths)):
            own = [tuple(i * used for i, used in zip(block, span, strict=True)) for span in spans]
            shape = tuple(along[i] for along, i in zip(lengths, block, strict=True))
            where = [blocks[key] for blocks, key in zip(indices, own, strict=True)]
            pieces: dict[Any, Any] = {}
            for chunk in product(*(among[key] for among, key in zip(touched, own, strict=True))):
                corner = [int(edges[i]) for edges, i in zip(starts, chunk, strict=True)]
                keys = [(a.name, *chunk, *[0] * (a.ndim - len(chunk))) for a in arrays]
                task = partial(_piece, shape, where, corner)
                pieces[f"piece-{token}", *block, *chunk] = (task, *keys)
            graph |= {**pieces, (name, *block): (list, list(pieces))}
        layers = HighLevelGraph.from_collections(name, graph, arrays)
        meta = np.empty((0,) * len(dims), bool)
        return da.Array(layers, name, tuple((1,) * len(along) for along in lengths), meta=meta)

    def whole(self, sizes: Mapping[Hashable, int]) -> list[Piece]:
        """The Pieces of a sweep that is one block."""
        block = self.by_block(list(sizes), [(size,) for size in sizes.values()])
        return computed(block.to_delayed().ravel().tolist())[0]

    def _in_common_chunks(self, token: str) -> list[Any]:
        from dask.array.core import normalize_chunks

        first = self.values[0]
        wishes = tuple("auto" if dim in self.indices else -1 for dim in first.dims)
        lengths = first.chunks or normalize_chunks(wishes, first.shape, dtype=float)
        common = dict(zip(self.indices, lengths, strict=False))
        return [
            v.chunk(dict.fromkeys(v.dims, -1) | common, name=f"earlier{number}-{token}").data
            for number, v in enumerate(self.values)
        ]


def computed(arrays: Sequence[Any]) -> list[Any]:
    """The values of some arrays, read here and now unless a cluster holds them."""
    import dask

    on_cluster = "distributed" in sys.modules and sys.modules["distributed"].futures_of(arrays)
    return list(dask.compute(*arrays, scheduler=None if on_cluster else "synchronous"))


def is_known(values: Sequence[np.ndarray]) -> np.ndarray:
    """Which points, along the first axis, have no NaN, NaT or empty text in any variable."""
    gaps = (pd.isna(v) | (v == "") if is_label(v) else np.isnan(v) for v in values)
    return ~np.any([gap.any(axis=tuple(range(1, gap.ndim))) for gap in gaps], axis=0)


def _touched(index: np.ndarray, edges: np.ndarray) -> list[int]:
    """The numbers of the chunks in which these indices lie."""
    return np.unique(np.searchsorted(edges, index[index >= 0], "right") - 1).tolist()


def _piece(
    shape: tuple[int, ...], indices: list[np.ndarray], corner: list[int], *chunks: np.ndarray
) -> Piece:
    """What one chunk of each old variable, which starts at `corner`, knows of a new block."""
    inside, flat = [np.ones(shape, bool)], np.zeros((), np.intp)
    for index, start, length in zip(indices, corner, chunks[0].shape, strict=False):
        inside.append((start <= index) & (index < start + length))
        flat = flat * length + (index - start)
    mask = reduce(np.logical_and, inside)
    rows = np.broadcast_to(flat, shape)[mask]
    values = [np.reshape(chunk, (-1, *chunk.shape[len(corner) :]))[rows] for chunk in chunks]
    known = is_known(values)
    return Piece(np.flatnonzero(mask)[known], [value[known] for value in values])
