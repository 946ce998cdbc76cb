"""Parameter studies of a point charge or light emitter near a sphere.

Lengths are in nm, the sphere is at the origin and the source is on the +z axis. Time goes as
exp(−iωt), so a lossy material has Im ε > 0. Solvers return lazy, labelled xarray objects.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from sphstudy import _hooks
from sphstudy._notices import AccuracyWarning, ModelWarning, SphstudyWarning
from sphstudy._notices import did_you_mean as _did_you_mean
from sphstudy._version import __version__

_hooks.result_files = lambda: _import_module("sphstudy._saving.reusing")

# Names load on first use, so that `sphstudy --help` does not wait for xarray and numba.
_HOMES = {
    "Material": "_materials",
    "coated": "_scene.particles",
    "cross_sections": "_solvers.cross_sections",
    "decay_rate": "_solvers.decay_rate",
    "drude": "_materials",
    "drude_lorentz": "_materials",
    "emission": "_solvers.emission",
    "energy": "_materials.energy",
    "enhancement": "_solvers.enhancement",
    "far_field": "_solvers.far_field",
    "feibelman": "_scene.metals",
    "field": "_solvers.field",
    "green": "_solvers.green",
    "hydrodynamic": "_scene.metals",
    "index": "_materials",
    "load": "_saving",
    "material": "_materials",
    "mirror": "_scene.beside",
    "multipoles": "_solvers.multipoles",
    "neighbour": "_scene.beside",
    "objective": "_scene.optics",
    "permittivity": "_materials",
    "plane_wave": "_scene.optics",
    "point": "_scene.emitters",
    "potential": "_solvers.potential",
    "resonances": "_solvers.resonances",
    "save": "_saving",
    "self_field": "_solvers.self_field",
    "size_corrected": "_scene.metals",
    "substrate": "_scene.beside",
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
    "far_field",
    "feibelman",
    "field",
    "green",
    "harmonics",
    "hydrodynamic",
    "index",
    "load",
    "material",
    "mirror",
    "multipoles",
    "neighbour",
    "objective",
    "permittivity",
    "plane_wave",
    "plotting",
    "point",
    "potential",
    "resonances",
    "save",
    "self_field",
    "size_corrected",
    "substrate",
    "sweep",
]

if TYPE_CHECKING:
    from sphstudy import harmonics, plotting
    from sphstudy._materials import Material, drude, drude_lorentz, index, material, permittivity
    from sphstudy._materials.energy import energy
    from sphstudy._saving import load, save
    from sphstudy._scene.beside import mirror, neighbour, substrate
    from sphstudy._scene.emitters import point
    from sphstudy._scene.metals import feibelman, hydrodynamic, size_corrected
    from sphstudy._scene.optics import objective, plane_wave
    from sphstudy._scene.particles import coated
    from sphstudy._solvers.cross_sections import cross_sections
    from sphstudy._solvers.decay_rate import decay_rate
    from sphstudy._solvers.emission import emission
    from sphstudy._solvers.enhancement import enhancement
    from sphstudy._solvers.far_field import far_field
    from sphstudy._solvers.field import field
    from sphstudy._solvers.green import green
    from sphstudy._solvers.multipoles import multipoles
    from sphstudy._solvers.potential import potential
    from sphstudy._solvers.resonances import resonances
    from sphstudy._solvers.self_field import self_field
    from sphstudy._sweep import sweep
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(_import_module(f"sphstudy.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return _import_module(f"sphstudy.{name}")
        hint = _did_you_mean(name, __all__)
        raise AttributeError(f"module 'sphstudy' has no attribute {name!r}.{hint}")

    def __dir__() -> list[str]:
        return __all__
