"""`load`: open a result file, or the finished blocks of a run."""

import os

import xarray as xr

from sphstudy._saving.checkpoint import Checkpoint
from sphstudy._saving.opening import open_result
from sphstudy._saving.paths import as_path
from sphstudy._saving.restoring import restored
from sphstudy._saving.unfinished import load_unfinished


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
    ValueError
        If the file is damaged, not from sphstudy, or in a newer format.
    """
    file = as_path(path)
    unfinished = Checkpoint.latest(file)
    if partial and unfinished:
        try:
            return load_unfinished(*unfinished)
        except (OSError, ValueError):
            if Checkpoint.latest(file):  # Otherwise it has just finished.
                raise
    if not file.exists():
        raise FileNotFoundError(
            f"{path} is not finished. Let its run end or resume it, or look at its finished blocks "
            "with sphstudy.load(path, partial=True)."
            if unfinished
            else f"There is no file {path}."
        )
    stored = open_result(file)
    try:
        dataset = restored(stored, {}, file)
    except BaseException:
        stored.close()
        raise
    dataset.set_close(stored.close)
    return dataset
