"""The descriptions of the parameters that solvers share, written once."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_SWEEPS = """\
Every argument but `rtol`, `chunks` and `reuse` can be swept: a list becomes a dimension, and
DataArrays that share a dimension are zipped.
"""

_PARAMETERS = {
    "x": "The point, in nm from the centre. One on a face, up to rounding, is on its outer side.",
    "y": "As `x`.",
    "z": "As `x`.",
    "wavelength": "In vacuum, in nm; or `energy(...)`, or a quantity in eV, THz or 1/cm.",
    "radius": "The sphere's radius a, in nm. For a `coated` particle, that of its core.",
    "distance": "The gap d from the outer surface to the source, in nm; at least 1e-6 of the outer "
    "radius. With `beside`, it is by default the middle of the gap.",
    "position": "In place of `distance`: the emitter's distance from the centre, in nm, from 0 up. "
    "It may lie in any transparent layer, or outside.",
    "orientation": '"perpendicular" or "parallel" to the surface, "isotropic", or degrees from the '
    "radius.",
    "dipole": '"electric" or "magnetic". Γ0 is that of the same kind.',
    "sphere": 'A material, a name such as "gold" or a path; or a particle from `coated`, '
    "`size_corrected`, `hydrodynamic` or `feibelman`.",
    "beside": "A second body, from `neighbour` or `mirror`. The emitter is on the axis in the gap.",
    "medium": "The material around the particle. Rates and the full wave need it transparent.",
    "part": '"total", "source" (as if there were no sphere), or "reflected": total minus source, '
    'inside the sphere too. At the source itself only "reflected" is finite.',
    "model": '"quasistatic", or "mie" for the full wave. If none is named, a source at a '
    "`distance` from one bare sphere of an ordinary material is quasi-static, with a "
    "`ModelWarning` if a rate is more than 5% off; all else takes the full wave where we have it.",
    "terms": "With a named `method`, sum the orders 0 to `terms` − 1 of the paper's quasi-static "
    "series, with no error control.",
    "rtol": "The relative error allowed.",
    "chunks": '"auto", a dict of chunk lengths by dimension, or None for a result in memory.',
    "reuse": "An earlier result or its file, whose values are taken where its coordinates match.",
}


def with_parameters(solver: F) -> F:
    """Complete a solver's section "Parameters", which need list only what is its own."""
    if solver.__doc__ is None:  # python -OO
        return solver
    summary, returns = inspect.cleandoc(solver.__doc__).split("\nReturns\n")
    summary, _, listed = summary.partition("\nParameters\n----------\n")
    own = dict(re.findall(r"^(\w+)\n((?: +.*\n)+)", listed, re.MULTILINE))
    entries = [
        f"{name}\n{own.get(name) or _indented(_PARAMETERS[name])}"
        for name in inspect.signature(solver).parameters
    ]
    section = "Parameters\n----------\n" + "".join(entries)
    solver.__doc__ = f"{summary}\n{_SWEEPS}\n{section}\nReturns\n{returns}\n"
    return solver


def _indented(text: str) -> str:
    return textwrap.indent(textwrap.fill(text, 92), "    ") + "\n"
