"""Running a study to its result file and picture."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from math import prod
from pathlib import Path
from typing import Any

from sphstudy._saving import load, paths
from sphstudy._saving.computing import active_client
from sphstudy._saving.meter import size_text
from sphstudy._saving.saving import Job
from sphstudy._study.study import Study


class Run:
    """A study with its settings, and the files that it makes."""

    def __init__(self, study: Study, settings: Mapping[str, str], output: Path, command: str):
        self.study, self.output = study, output
        self.picture = output.with_name(f"{output.name.removesuffix('.nc')}.png")
        if output.suffix.lower() in (".py", ".png") or output.resolve() == study.path.resolve():
            raise ValueError(f"The output {output} would be NetCDF. Give a name ending in .nc.")
        result = study.result(settings)
        self.job = Job(result, output, study.facts() | {"command": command}, study.identity())

    def outline(self) -> list[str]:
        """The dimensions, chunks and size, as lines of text."""
        dataset = self.job.dataset
        sizes = ", ".join(f"{dim} {size}" for dim, size in dataset.sizes.items())
        lines = [f"Dimensions: {sizes or 'none'}"]
        for name, variable in dataset.data_vars.items():
            line = f"{name}: {variable.dtype}, {variable.size:,} values, "
            if variable.chunks is None:
                lines.append(line + "already in memory")
                continue
            shape, count = variable.data.chunksize, variable.data.npartitions
            sides = " x ".join(f"{dim} {n}" for dim, n in zip(variable.dims, shape, strict=True))
            size = size_text(prod(shape) * variable.dtype.itemsize)
            chunks = f"{count:,} chunk{'s' * (count != 1)} of up to {size}"
            lines.append(line + chunks + (f" ({sides})" if sides else ""))
        return [*lines, f"Size: {size_text(self.job.size)} in {self.output}"]

    def save(self, workers: int | None, scheduler: str | None, overwrite: bool) -> bool:
        """Run or resume. False if the same study had already finished."""
        job = self.job
        if overwrite or not job.target.exists():
            job.check_space()  # Reading the tasks of a sweep that is far too large takes long.
        elif not paths.folder_of(job.target).exists():
            return not self._is_finished(scheduler)
        with paths.locked(job.target):
            if not overwrite and job.target.exists():
                return not self._is_finished(scheduler)
            job.write(_connection(workers, scheduler), overwrite)
        return True

    def _is_finished(self, scheduler: str | None) -> bool:
        """True if the existing file is this study's. Any other is an error."""
        try:
            with load(self.job.target) as existing:
                attrs = existing.attrs
        except ValueError:
            attrs = {}
        if attrs.get("sphstudy_fingerprint") == self.job.identity:
            if self.job.agrees_with_file(_connection(None, scheduler)):
                return True
            reason = "has other values than the study gives now, as after a change to what it reads"
        elif "sphstudy_study" not in attrs:
            reason = "is not a finished study"
        elif attrs.get("sphstudy_study_source") != self.job.facts["study_source"]:
            reason = f"comes from another text of {attrs['sphstudy_study']}"
        elif attrs.get("sphstudy_settings") != self.job.facts["settings"]:
            reason = f"has other settings, {attrs.get('sphstudy_settings')}"
        else:
            reason = "has other inputs (a file, a module, random numbers), attributes or versions"
        raise FileExistsError(
            f"{self.output} exists and {reason}. Choose another name with -o, or replace it with "
            "--overwrite."
        )

    def needs_picture(self, is_new: bool) -> bool:
        """Whether the study has a `plot` that is missing, or older than its result or its code."""
        if not callable(getattr(self.study.module, "plot", None)):
            return False
        if is_new or not self.picture.exists():
            return True
        changed = max(path.stat().st_mtime for path in (self.job.target, self.study.path))
        return self.picture.stat().st_mtime < changed

    def draw(self) -> None:
        import matplotlib

        matplotlib.use("Agg")
        from matplotlib import pyplot
        from matplotlib.figure import Figure

        draft = self.picture.with_name(f".{self.picture.name}.draft")
        with load(self.job.target) as result:
            drawn = self.study.module.plot(result)
            # xarray's plots return axes, artists or a grid, all of which know their figure.
            artist = drawn[0] if isinstance(drawn, list | tuple) and drawn else drawn
            figure = getattr(artist, "figure", None) or getattr(artist, "fig", None)
            if not isinstance(figure, Figure):
                raise TypeError(
                    f"plot() in {self.study.path.name} returned {type(drawn).__name__}. It must "
                    "return a matplotlib Figure."
                )
            try:
                figure.savefig(draft, format="png", dpi=max(figure.dpi, 200))
                os.replace(draft, self.picture)
            finally:
                draft.unlink(missing_ok=True)
                pyplot.close(figure)


def _connection(workers: int | None, scheduler: str | None) -> AbstractContextManager[Any]:
    if not workers and not scheduler:
        return nullcontext(active_client())
    from sphstudy._study.workers import connected

    return connected(workers, scheduler)
