"""Running a study to its result file and picture."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from math import prod
from pathlib import Path

from sphstudy._saving import netcdf
from sphstudy._saving.blocks import size_text
from sphstudy._saving.loading import load
from sphstudy._saving.meter import say
from sphstudy._saving.saving import Job, active_engine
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
        return [*lines, f"Size: {size_text(netcdf.file_bytes(self.job.layout))} in {self.output}"]

    def save(self, workers: int | None, scheduler: str | None, overwrite: bool) -> bool:
        """Run or resume. False if the same study had already finished."""
        job = self.job
        if overwrite or not job.target.exists():
            job.check_space()  # Reading the tasks of a sweep that is far too large takes long.
        elif not job.checkpoint.folder.exists():
            return not self._is_finished()
        with job.checkpoint.locked():
            if not overwrite and job.target.exists() and self._is_finished():
                job.checkpoint.discard(own=True, others=False)
                return False
            job.prepare()
            if job.missing:
                size, count = size_text(netcdf.file_bytes(job.layout)), len(job.missing)
                say(f"Computing {count:,} block{'s' * (count != 1)} of {self.output} ({size}).")
            try:
                self._compute(workers, scheduler)
            except KeyboardInterrupt as interrupt:
                interrupt.add_note(job.kept())
                raise
            job.publish()
        return True

    def _compute(self, workers: int | None, scheduler: str | None) -> None:
        with ExitStack() as stack:
            engine = active_engine()
            if (workers or scheduler) and self.job.missing:
                from sphstudy._saving.cluster import connected, run_on_cluster

                engine = partial(run_on_cluster, stack.enter_context(connected(workers, scheduler)))
            self.job.compute(engine, eager=True)

    def _is_finished(self) -> bool:
        """True if the existing file is this study's. Any other is an error."""
        try:
            with load(self.job.target) as existing:
                attrs = existing.attrs
        except ValueError:
            attrs = {}
        if attrs.get("sphstudy_fingerprint") == self.job.checkpoint.fingerprint:
            return True
        if "sphstudy_study" not in attrs:
            reason = "is not a finished study"
        elif attrs.get("sphstudy_study_source") != self.job.facts["study_source"]:
            reason = f"comes from another text of {attrs['sphstudy_study']}"
        elif attrs.get("sphstudy_settings") != self.job.facts["settings"]:
            reason = f"has other settings, {attrs.get('sphstudy_settings')}"
        else:
            reason = "has other inputs (a file, a module or random numbers) or package versions"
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
