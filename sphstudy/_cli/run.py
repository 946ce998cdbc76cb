"""`sphstudy run`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sphstudy._cli._signals import interrupted

if TYPE_CHECKING:
    from sphstudy._study.running import Run
    from sphstudy._study.study import Study


@click.command("run")
@click.argument("file", metavar="STUDY.py", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    metavar="OUT.nc",
    type=click.Path(path_type=Path),
    help="The result file.  [default: the study's name, in the current folder]",
)
@click.option(
    "--set",
    "assignments",
    metavar="NAME=VALUE",
    multiple=True,
    help="Change a keyword argument of study(): a Python literal, linspace(A,B,N), geomspace, "
    "arange, a length such as 10nm, or text. May be repeated.",
)
@click.option("--workers", metavar="N", type=int, help="Compute in N local processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on a running dask cluster.")
@click.option("--overwrite", is_flag=True, help="Replace a finished result.")
@click.option("--dry-run", is_flag=True, help="Print dimensions, size and chunks, and stop.")
def command(
    file: Path,
    output: Path | None,
    assignments: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    dry_run: bool,
) -> None:
    """Run or resume a study.

    Writes OUT.nc, and OUT.png if the study has plot(). Computes on threads, unless --workers or
    --scheduler is given. After an interruption, the same command continues from the finished
    blocks.
    """
    if workers is not None and scheduler is not None:
        raise ValueError("Give either --workers or --scheduler, not both.")
    if workers is not None and workers < 1:
        raise ValueError(f"--workers is {workers}. Give 1 or more, or leave it out for threads.")
    if scheduler is not None and not scheduler.strip():
        raise ValueError("--scheduler is empty. Give an address such as tcp://HOST:8786.")
    if not file.is_file():
        raise FileNotFoundError(f"There is no study file {file}. `sphstudy new` writes one.")
    settings = dict(map(_setting, assignments))
    words = ["sphstudy", "run", str(file), *(f"--set={text}" for text in assignments)]
    options = {"output": output, "workers": workers, "scheduler": scheduler}
    words += [f"--{name}={value}" for name, value in options.items() if value is not None]
    words += ["--overwrite"] * overwrite

    from sphstudy._study.running import Run
    from sphstudy._study.study import Study

    study, run = Study(file), None
    with study.opened():
        try:
            run = Run(study, settings, output or Path(f"{file.stem}.nc"), shlex.join(words))
            for line in study.understood.values():
                click.echo(line)
            if dry_run:
                click.echo("\n".join(run.outline()))
                run.job.check_space()
            else:
                _finish(run, run.save(workers, scheduler, overwrite))
        except Exception as error:
            if isinstance(error, BrokenPipeError) or interrupted():
                raise
            if run is None and assignments and study.understood:
                typed = " ".join(f"--set {text}" for text in assignments)
                error.add_note(
                    f"({typed} gave {'; '.join(study.understood[name] for name in settings)}.)"
                )
            raise _reported(study, error) from error


def _setting(assignment: str) -> tuple[str, str]:
    name, equals, text = assignment.partition("=")
    if not equals or not name.strip():
        raise ValueError(f"--set {assignment} is not NAME=VALUE, as in --set radius=25.")
    return name.strip(), text


def _finish(run: "Run", is_new: bool) -> None:
    if is_new:
        click.echo(f"Wrote {run.output}")
    else:
        click.echo(f"{run.output} is already finished; --overwrite computes it again.")
    if run.needs_picture(is_new):
        try:
            run.draw()
        except Exception as error:
            error.add_note(f"{run.output} is complete. Run again to draw the picture alone.")
            raise
        click.echo(f"Wrote {run.picture}")


def _reported(study: "Study", error: Exception) -> BaseException:
    """Print a traceback for the user's own code. Anything else becomes one line."""
    if (text := study.blame(error)) is not None:
        click.echo(text.rstrip(), err=True)
        return SystemExit(1)
    expected = isinstance(error, ValueError | TypeError | OSError) and str(error)
    message = str(error) if expected else f"{type(error).__name__}: {error}"
    if notes := getattr(error, "__notes__", ()):
        message = " ".join([f"{message.rstrip('.')}.", *notes])
    return click.ClickException(" ".join(message.split()))
