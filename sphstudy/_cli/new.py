"""`sphstudy new`: a starter study."""

import shlex
from pathlib import Path

import click

from sphstudy._cli import _options
from sphstudy._cli._output import writing

_STARTER = '''\
"""Decay rate of an emitter near a gold sphere in water."""

import numpy as np

import sphstudy as ss


def study(radius=25, sphere="gold", medium="water", model="mie"):
    """The arguments are settings: change one with `sphstudy run ... --set radius=40`."""
    # Lengths are in nm. Any argument that is a list or an array becomes a dimension.
    return ss.decay_rate(
        wavelength=np.linspace(400, 900, 251),
        radius=radius,
        distance=[1, 3, 10],  # From the emitter to the surface.
        orientation=["perpendicular", "parallel"],
        sphere=sphere,  # `sphstudy materials` lists the names.
        medium=medium,
        model=model,  # "mie" is the full wave; "quasistatic" is faster, for small gaps and spheres.
    )


def plot(result):
    """Optional: the picture that `sphstudy run` draws from the saved Dataset."""
    return ss.plotting.spectrum(result["decay_rate"]).figure
'''


@click.command("new")
@click.argument("study", metavar="NAME.py", type=click.Path(path_type=Path))
@_options.overwrite
def command(study: Path, overwrite: bool) -> None:
    """Write a starter study, ready to run and to edit."""
    if study.is_dir():
        raise ValueError(f"{study} is a folder; name a file, such as {study / 'gold.py'}.")
    if study.suffix != ".py":
        study = study.with_name(f"{study.name}.py")
    with writing(study, overwrite) as temporary:
        temporary.write_text(_STARTER, encoding="utf-8")
    click.echo(f"Wrote {study}. Run it with: sphstudy run {shlex.quote(str(study))}")
