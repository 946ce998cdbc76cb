"""`sphstudy info`: what a result holds and where it came from."""

from pathlib import Path

import click

from sphstudy._cli import _options


@click.command("info")
@_options.result
@click.option("--source", is_flag=True, help="Print only the study that made the result.")
def command(result: Path, source: bool) -> None:
    """Summarise a result and its provenance.

    Only coordinates and attributes are read, so a large file is as quick as a small one.
    """
    from sphstudy._cli._summary import summary
    from sphstudy._saving import load

    with load(result, partial=not result.exists()) as dataset:
        if not source:
            click.echo("\n".join(summary(dataset, result)))
        elif "sphstudy_study_source" in dataset.attrs:
            click.echo(str(dataset.attrs["sphstudy_study_source"]).encode(), nl=False)
        else:
            raise ValueError(f"{result} holds no study: only `sphstudy run` records one.")
