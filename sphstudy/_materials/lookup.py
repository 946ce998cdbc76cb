"""From a name or a path to a material."""

import os

from sphstudy._materials.base import Material
from sphstudy._materials.names import BUILT_IN
from sphstudy._notices import did_you_mean


def material(name_or_path: str | os.PathLike[str]) -> Material:
    """A material by name."""
    return find("name_or_path", name_or_path)


def find(argument: str, name: str | os.PathLike[str]) -> Material:
    """The material that `argument` names."""
    if name in BUILT_IN:
        return BUILT_IN[str(name)]
    raise ValueError(
        f"{argument}={name!r} is not a known material.{did_you_mean(str(name), BUILT_IN)}"
    )
