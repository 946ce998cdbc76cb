"""Materials: constants, models, the refractiveindex.info database and users' files."""

from sphstudy._materials.argument import resolve, transparent
from sphstudy._materials.base import Material
from sphstudy._materials.given import index, permittivity
from sphstudy._materials.lookup import material
from sphstudy._materials.models import drude, drude_lorentz

__all__ = [
    "Material",
    "drude",
    "drude_lorentz",
    "index",
    "material",
    "permittivity",
    "resolve",
    "transparent",
]
