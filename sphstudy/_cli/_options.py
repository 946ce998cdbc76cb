"""Arguments that the commands on result files share."""

from pathlib import Path

import click

result = click.argument("result", metavar="RESULT.nc", type=click.Path(path_type=Path))
sel = click.option(
    "--sel",
    multiple=True,
    metavar="NAME=VALUE",
    help="Keep a label or the nearest number; also A,B,C or a range LOW:HIGH. Repeatable.",
)
isel = click.option(
    "--isel",
    multiple=True,
    metavar="DIM=INDEX",
    help="Keep positions, counted from 0; also I,J,K or START:STOP:STEP. Repeatable.",
)
var = click.option("--var", multiple=True, metavar="NAME", help="Keep this variable. Repeatable.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace the output file if it exists.")
partial = click.option(
    "--partial",
    is_flag=True,
    help="Read the finished blocks of a run that is under way or was stopped. The rest is NaN.",
)
