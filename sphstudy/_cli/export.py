"""`sphstudy export`: a result as a CSV table."""

import functools
import math
from pathlib import Path

import click

from sphstudy._cli import _encoding, _options
from sphstudy._cli._output import output_path, writing


@click.command("export")
@_options.result
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, allow_dash=True),
    help="The table, or - for standard output. By default RESULT.csv, or RESULT-2.csv if that "
    "exists.",
)
@_options.sel
@_options.isel
@_options.var
@_options.partial
@_options.overwrite
def command(
    result: Path,
    output: Path | None,
    sel: tuple[str, ...],
    isel: tuple[str, ...],
    var: tuple[str, ...],
    partial: bool,
    overwrite: bool,
) -> None:
    """Write a result as a CSV table, with a row for each point."""
    from tqdm import tqdm

    from sphstudy._cli._input import open_result
    from sphstudy._cli._select import select
    from sphstudy._cli._table import numbered, table, table_sizes

    piped = str(output) == "-"
    say = functools.partial(_encoding.say, err=piped)
    with open_result(result, partial, say) as stored:
        dataset = numbered(stored)
        if piped:
            for _, text in table(select(dataset, var, sel, isel, say)):
                click.echo(text.encode(), nl=False)
            return
        output = output_path(output, result, ".csv", overwrite)
        chosen = select(dataset, var, sel, isel, say)
        rows = math.prod(table_sizes(chosen).values())
        if all(array.size < rows for array in chosen.data_vars.values()):
            click.echo("The variables have different dimensions, so values repeat. See --var.")
        with (
            writing(output, overwrite) as temporary,
            temporary.open("w", encoding="utf-8", newline="") as file,
            tqdm(total=rows, unit=" rows", unit_scale=True, delay=2, disable=None) as progress,
        ):
            for count, text in table(chosen):
                file.write(text)
                progress.update(count)
    click.echo(f"Wrote {output}: {rows:,} row{'s' * (rows != 1)}")
