"""Parameter studies of a point charge or light emitter near a sphere.

Lengths are in nm, the sphere is at the origin and the source is on the +z axis. Time goes as
exp(−iωt), so a lossy material has Im ε > 0. Solvers return lazy, labelled xarray objects.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from sphstudy import _hooks
from sphstudy._notices import AccuracyWarning, ModelWarning, SphstudyWarning
from sphstudy._version import __version__

_hooks.result_files = lambda: _import_module("sphstudy._saving.reusing")

# Names load on first use, so that `sphstudy --help` does not wait for xarray and numba.
_HOMES = {
    "Material": "_materials",
    "coated": "_materials.particles",
    "cross_sections": "_solvers.cross_sections",
    "decay_rate": "_solvers.rates",
    "drude": "_materials",
    "drude_lorentz": "_materials",
    "emission": "_solvers.rates",
    "energy": "_materials.energy",
    "enhancement": "_solvers.enhancement",
    "feibelman": "_materials.particles",
    "field": "_solvers.fields",
    "hydrodynamic": "_materials.particles",
    "index": "_materials",
    "load": "_saving",
    "material": "_materials",
    "mirror": "_materials.particles",
    "neighbour": "_materials.particles",
    "permittivity": "_materials",
    "potential": "_solvers.fields",
    "save": "_saving",
    "self_field": "_solvers.self_field",
    "size_corrected": "_materials.particles",
    "sweep": "_sweep",
}

__all__ = [
    "AccuracyWarning",
    "Material",
    "ModelWarning",
    "SphstudyWarning",
    "__version__",
    "coated",
    "cross_sections",
    "decay_rate",
    "drude",
    "drude_lorentz",
    "emission",
    "energy",
    "enhancement",
    "feibelman",
    "field",
    "harmonics",
    "hydrodynamic",
    "index",
    "load",
    "material",
    "mirror",
    "neighbour",
    "permittivity",
    "plotting",
    "potential",
    "save",
    "self_field",
    "size_corrected",
    "sweep",
]

if TYPE_CHECKING:
    from sphstudy import harmonics, plotting
    from sphstudy._materials import Material, drude, drude_lorentz, index, material, permittivity
    from sphstudy._materials.energy import energy
    from sphstudy._materials.particles import (
        coated,
        feibelman,
        hydrodynamic,
        mirror,
        neighbour,
        size_corrected,
    )
    from sphstudy._saving import load, save
    from sphstudy._solvers.cross_sections import cross_sections
    from sphstudy._solvers.enhancement import enhancement
    from sphstudy._solvers.fields import field, potential
    from sphstudy._solvers.rates import decay_rate, emission
    from sphstudy._solvers.self_field import self_field
    from sphstudy._sweep import sweep
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(_import_module(f"sphstudy.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return _import_module(f"sphstudy.{name}")
        raise AttributeError(f"module 'sphstudy' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
