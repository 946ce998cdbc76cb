"""The finished blocks of a run, as a Dataset with gaps."""

import os
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from sphstudy._saving import attributes
from sphstudy._saving.blocks import Block, regions, shaped
from sphstudy._saving.checkpoint import Checkpoint
from sphstudy._saving.opening import open_result
from sphstudy._saving.restoring import parts_dimension, restored
from sphstudy._saving.values import from_pairs


def load_unfinished(checkpoint: Checkpoint, chunks: dict[str, Any]) -> xr.Dataset:
    substitutes, finished, total = {}, 0, 0
    with open_result(checkpoint.outline) as stored:
        parts = parts_dimension(stored)
        for number, (name, lengths) in enumerate(chunks.items()):
            variable = stored.variables[name]
            dtype = np.dtype(attributes.restore(variable.attrs)[1].get("dtype", variable.dtype))
            if parts in variable.dims:
                dtype = np.result_type(dtype, np.complex64)
            key, tasks = f"unfinished-{os.urandom(16).hex()}", {}
            for position, region in regions(lengths):
                block = (number, *position)
                source = checkpoint if checkpoint.has_whole(block) else None
                tasks[key, *position] = (partial(_unfinished_block, source, block, region, dtype),)
                finished, total = finished + (source is not None), total + 1
            meta = np.empty((0,) * len(lengths), _with_gaps(dtype))
            substitutes[name] = da.Array(tasks, key, tuple(map(tuple, lengths)), meta=meta)
        dataset = restored(stored, substitutes, checkpoint.outline)
        # The outline goes when the run ends.
        for variable in dataset.variables.values():
            if not any(variable.data is array for array in substitutes.values()):
                variable.load()
    return dataset.assign_attrs(sphstudy_progress=f"{finished} of {total} blocks")


def _with_gaps(dtype: np.dtype) -> np.dtype:
    """A type that can say that a value is missing."""
    return np.dtype(float) if dtype.kind in "biu" else dtype


def _unfinished_block(
    checkpoint: Checkpoint | None, block: Block, region: tuple[slice, ...], dtype: np.dtype
) -> np.ndarray:
    shape = [part.stop - part.start for part in region]
    content = None if checkpoint is None or 0 in shape else checkpoint.read(block)
    if content is None:
        if checkpoint is not None and not checkpoint.has_whole(block):
            raise FileNotFoundError(f"The run of {checkpoint.target} has moved on. Load it again.")
        gaps = {"c": complex(np.nan, np.nan), "M": "NaT", "m": "NaT"} | dict.fromkeys("USO", "")
        return np.full(shape, gaps.get(dtype.kind, np.nan), _with_gaps(dtype))
    values = shaped(content, region, dtype)
    if dtype.kind in "USO":
        values = values.view(f"S{values.shape[-1]}")[..., 0]
        values = values if dtype.kind == "S" else np.asarray(np.char.decode(values, "utf-8"))
    return from_pairs(values) if dtype.kind == "c" else values.astype(_with_gaps(dtype))
