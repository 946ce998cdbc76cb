"""The long name and unit of each argument that labels a result."""

import re

_DESCRIPTIONS = {
    "wavelength": ("wavelength in vacuum", "nm"),
    "radius": ("sphere radius", "nm"),
    "thickness": ("shell thickness", "nm"),
    "distance": ("distance to the surface", "nm"),
    "position": ("distance from the centre", "nm"),
    "separation": ("separation of the surfaces", "nm"),
    "x": ("x", "nm"),
    "y": ("y", "nm"),
    "z": ("z", "nm"),
    "emitter_x": ("emitter's x", "nm"),
    "emitter_y": ("emitter's y", "nm"),
    "emitter_z": ("emitter's z", "nm"),
    "incidence": ("angle of incidence", "degree"),
    "polarisation": ("polarisation", None),
    "numerical_aperture": ("numerical aperture", "1"),
    "side": ("side of the objective", None),
    "theta": ("polar angle", "degree"),
    "phi": ("azimuth", "degree"),
    "order": ("multipole order", "1"),
    "quantity": ("kind of field", None),
    "orientation": ("dipole orientation", None),
    "dipole": ("kind of dipole", None),
    "source": ("source", None),
    "part": ("part of the solution", None),
    "model": ("model", None),
    "method": ("method", None),
    "terms": ("number of terms", "1"),
    "intrinsic_yield": ("intrinsic quantum yield", "1"),
    "intrinsic_lifetime": ("intrinsic lifetime", "ns"),
    "raman_shift": ("Raman shift", "1/cm"),
    "shortest": ("shortest wavelength searched", "nm"),
    "longest": ("longest wavelength searched", "nm"),
    "mode": ("number of the mode", "1"),
    "azimuthal": ("azimuthal number", "1"),
    "multipole": ("kind of multipole", None),
    "response": ("response of the core", None),
    "plasma_energy": ("plasma energy", "eV"),
    "damping": ("damping of the free electrons", "eV"),
    "fermi_velocity": ("Fermi velocity", "m/s"),
    "diffusion": ("diffusion constant", "m^2/s"),
    "factor": ("surface scattering factor", "1"),
    "d_perp": ("Feibelman length d⊥", "nm"),
    "d_par": ("Feibelman length d∥", "nm"),
}
#: What else can be a dimension: materials, and the stand-ins for a wavelength.
_UNDESCRIBED = {"sphere", "medium", "shell", "neighbour", "substrate", "mirror"}
_UNDESCRIBED |= {"energy", "frequency", "wavenumber"}

_PARTS = re.compile(r"(?:(neighbour|substrate|mirror)_)?(.*?)(?:_(\d+))?\Z", re.DOTALL)


def is_argument(name: str) -> bool:
    stem = _PARTS.findall(name)[0][1]
    return stem in _DESCRIPTIONS or stem in _UNDESCRIBED


def attributes(name: str) -> dict[str, str]:
    """`long_name` and `units`, also for such names as `thickness_2` and `neighbour_radius`."""
    whose, stem, count = _PARTS.findall(name)[0]
    if stem in _UNDESCRIBED:
        return {}
    long_name, units = _DESCRIPTIONS[stem]
    if count:
        long_name = f"{stem} of shell {count}"
    if whose:
        long_name = long_name.replace("shell", "shell" if whose == "neighbour" else "film")
        long_name = f"{whose}'s {long_name.removeprefix('sphere ')}"
    return {"long_name": long_name} | ({"units": units} if units else {})
