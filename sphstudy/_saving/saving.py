"""`save`: compute the blocks that are missing, then write the file and give it its name."""

import os
import shutil
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from math import prod
from typing import Any

import dask
import numpy as np
import xarray as xr
from dask.base import get_scheduler
from dask.local import get_sync
from dask.system import CPU_COUNT

from sphstudy._notices import AccuracyWarning, warn
from sphstudy._saving import netcdf
from sphstudy._saving.blocks import Block, regions, shaped, size_text, span
from sphstudy._saving.checkpoint import Checkpoint, progress_bytes
from sphstudy._saving.fingerprint import fingerprint
from sphstudy._saving.graph import Engine, TaskError, plan
from sphstudy._saving.layout import Stored, as_dataset, lay_out
from sphstudy._saving.meter import Meter, say
from sphstudy._saving.paths import as_target, refuse_existing
from sphstudy._saving.provenance import global_attributes
from sphstudy._saving.threads import run_on_threads


def save(
    result: xr.DataArray | xr.Dataset, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write a labelled result to a NetCDF-4 file that follows CF 1.11.

    A lazy result is computed block by block, so it may be larger than memory. The blocks run on
    the active dask.distributed Client if there is one, and otherwise on threads. They collect in
    the folder `path` + ".partial", and the file appears only when it is complete. After a failure
    or a kill, saving the same result again computes only what is missing.

    Parameters
    ----------
    result
        Any DataArray or Dataset, lazy or in memory. A DataArray without a name is called "result".
    path
        The file to write, usually ending in ".nc". Its folder must exist.
    overwrite
        Replace an existing file, once the new one is complete.

    Raises
    ------
    FileExistsError
        If the file exists and `overwrite` is false.
    OSError
        If the result cannot fit on the disk, or another run is writing the same file.

    See Also
    --------
    load : Opens the file again.
    """
    job = Job(result, path)
    refuse_existing(job.target, overwrite, "pass overwrite=True")
    job.check_space()  # Reading the tasks of a sweep that is far too large takes long.
    with job.checkpoint.locked():
        refuse_existing(job.target, overwrite, "pass overwrite=True")
        job.prepare()
        job.compute(active_engine(), eager=False)
        job.publish()


def active_engine() -> Engine:
    """The user's Client, or else as many threads as dask would use."""
    get = get_scheduler() if "distributed" in sys.modules or dask.config.get("scheduler", 0) else 0
    client: Any = getattr(get, "__self__", None)
    if hasattr(client, "run_on_scheduler"):
        from sphstudy._saving.cluster import run_on_cluster

        return partial(run_on_cluster, client)
    count = 1 if get is get_sync else dask.config.get("num_workers", None) or CPU_COUNT
    return partial(run_on_threads, count)


class Job:
    """One result on its way to one file: `prepare`, `compute` and `publish` it under the lock.

    `facts` go into the provenance. `context` is anything else that tells this work from other work.
    """

    def __init__(
        self, result: Any, path: Any, facts: Mapping[str, str] | None = None, context: Any = None
    ) -> None:
        self.dataset = as_dataset(result)
        self.target = as_target(path)
        self.layout = lay_out(self.dataset)
        self.facts, self.context = dict(facts or {}), context
        self.missing: list[Block] = []
        self.cramped = False

    @cached_property
    def checkpoint(self) -> Checkpoint:
        # A result in memory has no progress to tell apart, so only a study needs it read.
        known = self.layout.lazy or self.context is not None
        digest = fingerprint(self.layout, self.context) if known else "0" * 32
        return Checkpoint(self.target, digest)

    @cached_property
    def blocks(self) -> dict[Block, tuple[slice, ...]]:
        return {
            (number, *position): region
            for number, variable in enumerate(self.layout.lazy)
            for position, region in regions(variable.data.chunks)
        }

    def check_space(self) -> int:
        """Refuse a result that cannot fit, even in place of saved progress. Returns its size."""
        size = netcdf.file_bytes(self.layout)
        free = shutil.disk_usage(self.target.parent).free
        if size > free + (reusable := progress_bytes(self.target)):
            raise OSError(
                f"The result takes {size_text(size)}, but the disk of {self.target.parent} has "
                f"only {size_text(free + reusable)} free. Make room, choose another folder, or "
                "make the sweep smaller."
            )
        return size

    def prepare(self) -> None:
        """Find the blocks that are missing, and make room for them."""
        checkpoint, size = self.checkpoint, self.check_space()
        self.missing = [block for block in self.blocks if checkpoint.read(block) is None]
        if kept := len(self.blocks) - len(self.missing):
            say(f"Resuming {self.target.name}: {kept} of {len(self.blocks)} blocks are finished.")
        elif checkpoint.others():
            say(
                f"Starting {self.target.name} afresh: the saved progress is from other code, "
                "inputs or versions."
            )
        itemsizes = [variable.data.dtype.itemsize for variable in self.layout.lazy]
        needed = size + sum(self._values(block) * itemsizes[block[0]] for block in self.missing)
        if 1.05 * needed > shutil.disk_usage(self.target.parent).free:
            checkpoint.discard(own=False, others=True)
            self.cramped = 1.05 * needed > shutil.disk_usage(self.target.parent).free
        if self.blocks:
            with self._writing():
                netcdf.write(checkpoint.draft, self.layout, self._attributes(), lambda _: ())
                checkpoint.begin({v.name: v.data.chunks for v in self.layout.lazy})

    def compute(self, engine: Engine, *, eager: bool) -> None:
        """Compute and keep the missing blocks. An error gets a note that says where it arose."""
        with _warning_once(self.checkpoint):
            if not self.missing:
                return
            work = plan(self.layout.lazy, self.missing)
            total, left = (sum(map(self._values, some)) for some in (self.blocks, self.missing))
            step = left / sum(map(work.weight, work.tasks))
            try:
                with Meter(self.target.name, total, total - left, eager=eager) as meter:
                    engine(work, self._keep, lambda weight: meter.advance(weight * step))
                return
            except TaskError as failure:
                error, where = failure.error, self._where(work.block_after(failure.key))
            error.add_note(f"This happened in {where}. {self.kept()}")
            raise error

    def publish(self) -> None:
        """Gather the blocks into the file, and only then let it replace anything."""
        total = sum(map(self._values, self.blocks))
        with self._writing(), Meter(f"Writing {self.target.name}", total, 0, eager=False) as meter:
            pieces = partial(self._pieces, meter)
            netcdf.write(self.checkpoint.draft, self.layout, self._attributes(), pieces)
            if self.target.exists():
                shutil.copymode(self.target, self.checkpoint.draft)
            os.replace(self.checkpoint.draft, self.target)
        self.checkpoint.discard(own=True, others=True)

    def kept(self) -> str:
        """A sentence on what a run that stops now leaves."""
        if not (count := sum(map(self.checkpoint.has_whole, self.blocks))):
            return "No block was finished."
        return (
            f"{count} of {len(self.blocks)} blocks are kept in {self.checkpoint.folder.name}, and "
            "the same run will resume from them."
        )

    def _attributes(self) -> dict[str, Any]:
        facts = self.facts | {"warnings": "\n".join(self.checkpoint.warnings())}
        if self.context is not None:
            facts["fingerprint"] = self.checkpoint.fingerprint
        return global_attributes(self.dataset, facts)

    def _values(self, block: Block) -> int:
        return prod(part.stop - part.start for part in self.blocks[block])

    def _keep(self, block: Block, values: np.ndarray) -> None:
        with self._writing():
            self.checkpoint.write(block, values)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            failure = OSError(
                f"Could not write {self.target}: {reason}. Finished blocks are kept; put that "
                "right and run again."
            )
            failure.errno = error.errno
            raise failure from error

    def _pieces(self, meter: Meter, variable: Stored) -> netcdf.Pieces:
        number = next(i for i, lazy in enumerate(self.layout.lazy) if lazy is variable)
        for position, region in regions(variable.data.chunks):
            block = (number, *position)
            if (content := self.checkpoint.read(block)) is None:
                raise OSError(f"the saved block {self.checkpoint.path(block)} is damaged")
            # Text is read twice, first for its width.
            if self.cramped and variable.data.dtype.kind not in "USOT":
                self.checkpoint.path(block).unlink()
            if content.size:
                yield region, shaped(content, region, variable.data.dtype)
            meter.advance(self._values(block))

    def _where(self, block: Block) -> str:
        variable = self.layout.lazy[block[0]]
        labels = [v for v in self.layout.variables if v.name not in self.dataset.data_vars]
        spans = []
        for dim, part in zip(variable.dims, self.blocks[block], strict=True):
            along = [v for v in labels if v.dims == (dim,) and not v.is_lazy]
            spans += [span(v.name, v.data[part]) for v in along]
            if not along:
                spans.append(span(f"{dim} position", np.arange(part.start, part.stop)))
        return f"the block of {variable.name}" + (f" with {', '.join(spans)}" if spans else "")


@contextmanager
def _warning_once(checkpoint: Checkpoint) -> Iterator[None]:
    """Show each reason for NaN once, whichever workers or earlier runs met it, and record it."""
    seen, lock = checkpoint.warnings(), threading.Lock()
    for message in seen:
        warn(message, AccuracyWarning)
    show = warnings.showwarning

    def show_new(message: Warning | str, category: type[Warning], *more: Any) -> None:
        if issubclass(category, AccuracyWarning):
            with lock:
                if str(message) in seen:
                    return
                seen.append(str(message))
                checkpoint.keep_warnings(seen)
        show(message, category, *more)

    warnings.showwarning = show_new  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = show
