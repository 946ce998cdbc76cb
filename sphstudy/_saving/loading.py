"""`load`: open a result file, or the finished blocks of a run."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

from sphstudy._files import attributes
from sphstudy._files.blocks import Block, shape_of
from sphstudy._files.digests import take_digests
from sphstudy._files.library import hdf5
from sphstudy._files.metadata import check_metadata
from sphstudy._files.opening import decoded, open_result, reading
from sphstudy._files.provenance import lines, remember_sources
from sphstudy._files.restoring import parts_dimension, restored
from sphstudy._files.values import from_pairs, is_text
from sphstudy._saving.draft import Draft
from sphstudy._saving.paths import as_path, drafts, earlier_release
from sphstudy._sweep import gap, summarised


def load(path: str | os.PathLike[str], *, partial: bool = False) -> xr.Dataset:
    """Open a file that `save` or `sphstudy run` wrote, as a lazy Dataset.

    Names, complex values, labels, coordinates and attributes come back as they were saved, and the
    Dataset's attributes also hold the provenance. Nothing in the file is executed.

    Parameters
    ----------
    path
        The result file.
    partial
        Look at a run that is under way or was stopped: the blocks finished so far, and NaN (or
        empty text) elsewhere. Integers and booleans become floats for that. If there is no such
        run, the finished file is opened.

    Returns
    -------
    A Dataset, also where a DataArray was saved. Its `close()`, or a `with` block, frees the file.

    Raises
    ------
    FileNotFoundError
        If there is no finished file.
    BlockingIOError
        If another program has the file open for writing.
    ValueError
        If the file is damaged, not from sphstudy, or in a newer format.
    """
    file = as_path(path)
    unfinished = [d for d in drafts(file) if d.chunks] if partial or not file.exists() else []
    if partial and unfinished:
        try:
            return _load_unfinished(unfinished[0], file)
        except (OSError, ValueError, RuntimeError) as error:
            if unfinished[0].path.exists():  # Otherwise it has just finished.
                raise ValueError(f"The run of {path} cannot be read now ({error}).") from error
    if not file.exists():
        raise FileNotFoundError(
            f"{path} is not finished. Let its run end or resume it, or look at its finished blocks "
            "with sphstudy.load(path, partial=True)."
            if unfinished
            else f"There is no file {path}. {earlier_release(file)}".strip()
        )
    stored = open_result(file)
    try:
        dataset = restored(stored, file)
    except BaseException:
        stored.close()
        raise
    remember_sources(dataset)
    take_digests(dataset, str(file))
    dataset.set_close(stored.close)
    return dataset


def _load_unfinished(draft: Draft, target: Path) -> xr.Dataset:
    with suppress(PermissionError):  # On Windows, from the lock of a run that has checked it.
        check_metadata(draft.path)
    with reading(draft.path, live=True) as file, hdf5():
        stored = decoded(file)
        parts, lazy = parts_dimension(stored), {}
        for number, (name, chunks) in enumerate(draft.chunks.items()):
            variable = stored.variables[name]
            dtype = np.dtype(attributes.restore(variable.attrs)[1].get("dtype", variable.dtype))
            dtype = np.result_type(dtype, np.complex64) if parts in variable.dims else dtype
            dtype = np.dtype(float) if dtype.kind in "biu" else dtype
            key = f"unfinished-{os.urandom(16).hex()}"
            tasks = {
                (key, *block[1:]): (partial(_unfinished_block, draft, block, dtype, target),)
                for block in draft.places
                if block[0] == number
            }
            lazy[name] = da.Array(tasks, key, tuple(map(tuple, chunks)), dtype)
        dataset = restored(stored, draft.path, lazy)
    take_digests(dataset, "")  # Its blocks are checked as they are read.
    reasons = summarised(draft.notices.values(), complete=False)
    if warnings := lines([dataset.attrs.get("sphstudy_warnings", ""), *reasons]):
        dataset.attrs["sphstudy_warnings"] = warnings
    return dataset.assign_attrs(
        sphstudy_progress=f"{len(draft.sums)} of {len(draft.places)} blocks"
    )


def _unfinished_block(draft: Draft, block: Block, dtype: np.dtype, target: Path) -> np.ndarray:
    values, shape = None, shape_of(draft.places[block][1])
    if block in draft.sums and 0 not in shape:
        try:
            with reading(draft.path, live=True) as file:
                values = draft.read(block, file)
        except FileNotFoundError:
            raise FileNotFoundError(f"The run of {target} has moved on. Load it again.") from None
    if values is None:
        return np.full(shape, gap(dtype), dtype)
    if is_text(dtype):
        values = values.view(f"S{values.shape[-1]}")[..., 0]
        values = values if dtype.kind == "S" else np.asarray(np.char.decode(values, "utf-8"))
    return from_pairs(values) if dtype.kind == "c" else values.astype(dtype)
