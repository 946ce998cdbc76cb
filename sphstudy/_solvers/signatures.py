"""What the public solvers share in their help: the parameters' descriptions, written once."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from sphstudy._scene.arguments import with_spelling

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
    "distance": "The gap d along +z from the outer surface to the source, in nm; at least 1e-6 of "
    "the outer radius. It goes on through a substrate's films, and with `beside` is by default the "
    "middle of the gap. With no particle, it is the height above the substrate.",
    "position": "In place of `distance`: a `point`, or the emitter's z from the centre, in nm and "
    "0 or more. It may lie in any transparent material.",
    "orientation": '"perpendicular" or "parallel" to the surface, "isotropic", degrees from the '
    'radius, or "x", "y" or "z". At a `point`, only those three (the default) or "isotropic".',
    "dipole": '"electric" or "magnetic". Γ0 is that of the same kind.',
    "source": 'A `plane_wave`. The word "plane_wave" is x̂ exp(i k1 z).',
    "collect": "An `objective`, for the variable `collected`.",
    "sphere": 'A material, a name such as "gold" or a path; or a particle from `coated`, '
    "`size_corrected`, `hydrodynamic` or `feibelman`. None leaves a substrate alone.",
    "beside": "A second body on the +z axis, from `neighbour` or `substrate`.",
    "medium": "The material around the particle. Rates and the full wave need it transparent.",
    "part": '"total", "source" (as if there were no spheres), or "reflected": total minus source, '
    "inside a sphere too.",
    "model": '"quasistatic", or "mie" for the full wave. If none is named, the '
    "paper's case is quasi-static, with a `ModelWarning` if that is more than 5% off: a "
    "perpendicular or parallel dipole, or a charge, at a `distance` from one bare sphere. All else "
    "takes the full wave, as does naming an axis or an objective, or in `field` a `quantity` or "
    "`dipole`.",
    "terms": "With a named `method`, sum the orders 0 to `terms` − 1 of the paper's quasi-static "
    "series, with no error control.",
    "rtol": "The relative error allowed.",
    "chunks": '"auto", a dict of chunk lengths by dimension, or None for a result in memory.',
    "reuse": "An earlier result or its file, whose values are taken where its coordinates match.",
}


def solver(function: F) -> F:
    """Complete the section "Parameters", which need list only what is the solver's own."""
    signature = inspect.signature(function)
    plain = [given.replace(annotation=given.empty) for given in signature.parameters.values()]
    function.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
    if function.__doc__ is None:  # python -OO
        return with_spelling(function)
    summary, returns = inspect.cleandoc(function.__doc__).split("\nReturns\n")
    summary, _, listed = summary.partition("\nParameters\n----------\n")
    own = dict(re.findall(r"^(\w+)\n((?: +.*\n)+)", listed, re.MULTILINE))
    entries = [
        f"{name}\n{own.get(name) or _indented(_PARAMETERS[name])}" for name in signature.parameters
    ]
    section = "Parameters\n----------\n" + "".join(entries)
    function.__doc__ = f"{summary}\n{_SWEEPS}\n{section}\nReturns\n{returns}\n"
    return with_spelling(function)


def _indented(text: str) -> str:
    return textwrap.indent(textwrap.fill(text, 92), "    ") + "\n"
