"""`sphstudy info`: what a result holds and where it came from."""

from pathlib import Path

import click

from sphstudy._cli import _options


@click.command("info")
@_options.result
@click.option("--source", is_flag=True, help="Print only the study that made the result.")
@click.option("--verify", is_flag=True, help="Read all values, and fail if any has changed.")
def command(result: Path, source: bool, verify: bool) -> None:
    """Summarise a result and its provenance.

    Without --verify only coordinates and attributes are read, so a large file is quick.
    """
    from sphstudy._cli._summary import summary
    from sphstudy._saving import load

    with load(result, partial=not result.exists()) as dataset:
        verdict = [_verified(result, dataset.attrs)] if verify else []
        if not source:
            click.echo("\n".join([*summary(dataset, result), *verdict]))
        elif "sphstudy_study_source" in dataset.attrs:
            click.echo(str(dataset.attrs["sphstudy_study_source"]).encode(), nl=False)
        else:
            raise ValueError(f"{result} holds no study: only `sphstudy run` records one.")


def _verified(result: Path, attrs: dict[str, str]) -> str:
    from sphstudy._files.checksums import changed_variables

    if "sphstudy_checksums" not in attrs:
        raise ValueError(
            f"{result} is not finished, so it has no checksums yet."
            if "sphstudy_progress" in attrs
            else f"{result} has no checksums, so it cannot be verified: sphstudy 0.1.0 and xarray "
            "write none. ss.save(ss.load(OLD), NEW) makes a copy that has them."
        )
    if changed := changed_variables(result, attrs["sphstudy_checksums"]):
        raise ValueError(
            f"{result} has changed since it was written: the checksums of {', '.join(changed)} "
            "do not match. Unless that was meant, as for a slice, copy it or compute it again."
        )
    return "\nVerified: every value matches its checksum."
