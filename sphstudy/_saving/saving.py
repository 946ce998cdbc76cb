"""`save`: compute the blocks that are missing into the draft, and then give it its name."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._files.blocks import Block
from sphstudy._files.layout import as_dataset, lay_out
from sphstudy._files.library import uninterrupted
from sphstudy._files.opening import read_block, reading, replace
from sphstudy._files.provenance import global_attributes
from sphstudy._files.system import is_systems_fault
from sphstudy._files.writing import file_bytes
from sphstudy._notices import AccuracyWarning, warn
from sphstudy._saving import paths
from sphstudy._saving.computing import active_client, compute, count_values, has_changed, sample
from sphstudy._saving.draft import Draft
from sphstudy._saving.fingerprint import digest, fingerprint
from sphstudy._saving.meter import meter, say, size_text
from sphstudy._sweep import collecting, summarised

_MANY_TASKS, _MOST_CHUNKS = 20_000, 500_000


def save(
    result: xr.DataArray | xr.Dataset, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write a labelled result to a NetCDF-4 file that follows CF 1.11.

    A lazy result is computed block by block, so it may be larger than memory. The blocks run on
    the active dask.distributed Client if there is one, and otherwise on threads. They go into a
    draft in the folder `path` + ".partial", and the file appears only when it is complete. After a
    failure or a kill, saving the same result again checks one finished block and computes the rest.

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
    paths.refuse_existing(job.target, overwrite)
    job.check_space()
    with paths.locked(job.target):
        paths.refuse_existing(job.target, overwrite)
        job.write(nullcontext(active_client()), overwrite)


class Job:
    """One result on its way to one file.

    `facts` go into the provenance. `study` is what tells a study from others that compute alike.
    """

    def __init__(
        self, result: Any, path: Any, facts: Mapping[str, str] | None = None, study: Any = None
    ) -> None:
        self.dataset, self.target = as_dataset(result), paths.as_target(path)
        self.layout, self.facts, self.study = lay_out(self.dataset), dict(facts or {}), study
        self.size = file_bytes(self.layout)
        self.draft = Draft(paths.folder_of(self.target) / "none")
        self.warned: dict[str, object] = {}

    @cached_property
    def fingerprint(self) -> str:
        """Of the values. A result in memory has no progress, so only a study needs it read."""
        if (tasks := max((len(v.data.dask) for v in self.layout.lazy), default=0)) > _MANY_TASKS:
            say(f"Planning {tasks:,} tasks for {self.target.name}. Larger chunks would be quicker.")
        return fingerprint(self.layout, self.study) if tasks or self.study else "0" * 32

    @cached_property
    def identity(self) -> str:
        """Of the finished file. Attributes count only here, as a resumed run writes them anew."""
        attrs = [self.dataset.attrs, *(variable.attrs for variable in self.layout.variables)]
        return digest([self.fingerprint, attrs])

    def check_space(self) -> None:
        """Refuse a result that cannot fit, even if all saved progress is its own, or be planned."""
        free = shutil.disk_usage(self.target.parent).free + paths.room_taken(self.target)
        if self.size > free:
            raise OSError(
                f"The result takes {size_text(self.size)}, but the disk of {self.target.parent} "
                f"has only {size_text(free)} free. Make room, choose another folder, or make the "
                "sweep smaller."
            )
        if (count := max((v.data.npartitions for v in self.layout.lazy), default=0)) > _MOST_CHUNKS:
            raise ValueError(
                f"The result has {count:,} chunks, and planning them would take minutes. Give "
                f"chunks='auto', or larger chunks so that there are at most {_MOST_CHUNKS:,}."
            )

    def write(self, connection: AbstractContextManager[Any], overwrite: bool) -> None:
        """Under the lock: resume or begin, compute with the client that this gives, and publish."""
        try:
            with connection if self.layout.lazy else nullcontext() as client:
                if not self._resume(client):
                    self._begin()
                self._fill(client)
            with self._writing():
                self.draft.seal(self.layout, self._attributes())
        except BaseException as error:
            notes = getattr(error, "__notes__", [""])
            if notes[0].startswith("This happened"):
                notes[0] += f" {self._kept()}"
            elif isinstance(error, KeyboardInterrupt):
                error.add_note(self._kept())
            raise
        finally:
            self.draft.close()
        if not overwrite and os.path.lexists(self.target):
            raise FileExistsError(
                f"{self.target} was made by another program during this run, and is left alone. "
                f"Move it away, or overwrite it. {self._kept() if self.draft.sums else ''}".strip()
            )
        with self._writing(), uninterrupted():
            if self.target.exists():
                shutil.copymode(self.target, self.draft.path)
            replace(self.draft.path, self.target)
            for spent in paths.drafts(self.target):
                spent.discard()
        self._warn(summarised(self.draft.notices.values()))

    def agrees_with_file(self, connection: AbstractContextManager[Any]) -> bool:
        """Whether a block of the finished file, computed again, has the same values."""
        places = self.layout.places
        with reading(self.target) as file:
            cheap, costly = sample(self.layout, places, lambda b: read_block(file, *places[b]))
        if costly and not cheap:
            say(f"No block of {self.target.name} is checked, as each needs much of the study.")
        with connection if cheap else nullcontext() as client:
            return not has_changed(self.layout, client, cheap)

    def _resume(self, client: Any) -> bool:
        if notice := paths.earlier_release(self.target):
            say(notice)
        reason = "is from other code, inputs or versions"
        for draft in (draft for draft in paths.drafts(self.target, self.fingerprint) if draft.sums):
            self.draft = draft
            try:
                with self._writing():
                    draft.open(self.layout, {})
            except (OSError, RuntimeError) as error:
                if is_systems_fault(error):
                    raise
                reason = "is damaged"
            else:
                cheap, costly = sample(self.layout, draft.sums, draft.read)
                had_failures = any(notice.failed for notice in draft.notices.values())
                if not has_changed(self.layout, client, cheap or costly, had_failures):
                    count = f"{len(draft.sums)} of {len(draft.places)}"
                    say(f"Resuming {self.target.name}: {count} blocks are finished.")
                    return True
                reason = "differs from what the same block gives now, so code or input has changed"
            draft.close()
        if any(draft.sums for draft in paths.drafts(self.target)):
            say(f"Starting {self.target.name} afresh: the saved progress {reason}.")
        return False

    def _begin(self) -> None:
        name = f"draft-{self.fingerprint}-{os.urandom(4).hex()}"
        self.draft = Draft(paths.folder_of(self.target) / name)
        paths.discard_empty(self.target)
        free = shutil.disk_usage(self.target.parent).free
        if self.size > free and (taken := paths.room_taken(self.target)):
            raise OSError(
                f"The result takes {size_text(self.size)}, but only {size_text(free)} is free "
                f"beside the {size_text(taken)} of saved blocks in {self.draft.folder.parent}, "
                "which this run cannot take up. Make room, finish their run with the call that "
                "began it, or delete that folder."
            )
        with self._writing():
            self.draft.open(self.layout, self._attributes())

    def _fill(self, client: Any) -> None:
        layout, draft = self.layout, self.draft
        if not (missing := [block for block in layout.places if block not in draft.sums]):
            return
        total, left = count_values(layout, layout.places), count_values(layout, missing)
        if self.study:
            count = f"{len(missing):,} block{'s' * (len(missing) != 1)}"
            say(f"Computing {count} of {self.target.name} ({size_text(self.size)}).")

        def keep(block: Block, stored: np.ndarray) -> None:
            with self._writing():
                draft.keep(block, stored)
            self._warn(draft.reasons)

        self._warn(draft.reasons)
        noting = collecting(draft.note, client, [variable.data for variable in layout.lazy])
        with meter(self.target.name, total, total - left) as reach, noting:
            compute(layout, client, missing, keep, reach)

    def _kept(self) -> str:
        """A sentence on what a run that stops now leaves."""
        if not self.draft.sums:
            return "No block was finished."
        return (
            f"{len(self.draft.sums)} of {len(self.draft.places)} blocks are kept in "
            f"{self.draft.folder.parent.name}, and the same run will resume from them."
        )

    def _warn(self, lines: Iterable[str]) -> None:
        for line in lines:
            if self.warned.setdefault(line, mine := object()) is mine:  # Once, whichever thread.
                warn(line, AccuracyWarning)

    def _attributes(self) -> dict[str, Any]:
        facts = self.facts | {"warnings": "\n".join(summarised(self.draft.notices.values()))}
        return global_attributes(
            self.dataset, facts | {"fingerprint": self.study and self.identity}
        )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            failure = OSError(
                f"Could not write {self.target}: {error.strerror or error}. Finished blocks are "
                "kept; put that right and run again."
            )
            failure.errno = error.errno
            raise failure from error
