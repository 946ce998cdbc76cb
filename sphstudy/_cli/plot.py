"""`sphstudy plot`: a picture of any result."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sphstudy._cli import _options
from sphstudy._cli._encoding import say
from sphstudy._cli._output import output_path, writing

if TYPE_CHECKING:
    from sphstudy.plotting._values import Part, Scale

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")


@click.command("plot")
@_options.result
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A .png, .pdf or .svg file. By default RESULT.png, or RESULT-2.png if that exists.",
)
@_options.sel
@_options.isel
@_options.var
@click.option("--x", metavar="NAME", help="The coordinate on the horizontal axis.")
@click.option("--y", metavar="NAME", help="The coordinate on the vertical axis of a map.")
@click.option(
    "--show",
    type=click.Choice(["real", "imag", "abs", "phase"]),
    help="The part of complex values to draw.",
)
@click.option(
    "--scale",
    type=click.Choice(["auto", "linear", "log", "symlog"]),
    default="auto",
    help="The scale of the values.",
)
@_options.partial
@_options.overwrite
def command(
    result: Path,
    output: Path | None,
    sel: tuple[str, ...],
    isel: tuple[str, ...],
    var: tuple[str, ...],
    x: str | None,
    y: str | None,
    show: "Part | None",
    scale: "Scale",
    partial: bool,
    overwrite: bool,
) -> None:
    """Draw a result as lines, a map or panels.

    Dimensions that do not fit in the picture are held at one value, which is printed.
    """
    from sphstudy._cli._figure import draw
    from sphstudy._cli._input import open_result
    from sphstudy._cli._select import select

    with open_result(result, partial, say) as dataset:
        output = output_path(output, result, ".png", overwrite)
        kind = output.suffix[1:].lower()
        if kind not in _FORMATS:
            raise ValueError(f"-o {output}: end the name with one of .{', .'.join(_FORMATS)}.")
        chosen = select(dataset, var, sel, isel, say)
        figure = draw(chosen, say, x=x, y=y, show=show, scale=scale)
    with writing(output, overwrite) as temporary:
        figure.savefig(temporary, format=kind, dpi=200)
    click.echo(f"Wrote {output}")
