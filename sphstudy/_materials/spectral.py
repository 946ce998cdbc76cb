"""Units of the spectral axis: wavelength, photon energy, wavenumber and frequency."""

import math
import re
import unicodedata

import numpy as np

from sphstudy._notices import did_you_mean

_C = 299792458e9  # nm/s

#: Photon energy times vacuum wavelength, in eV nm, from the constants that define the SI.
HC = 6.62607015e-34 * _C / 1.602176634e-19

_METRE = "(?:meter|metre)s?"
#: For each unit: f and p such that the wavelength in nm is f × value^p, and its spellings.
_UNITS = {
    "nm": (1.0, 1, f"nm|nano{_METRE}|нм"),
    "um": (1e3, 1, f"[uμ]m|μ|mum|mkm|microns?|micro{_METRE}|mikrometer|мкм"),
    "angstrom": (0.1, 1, "a|aa|angs?|angstro?e?ms?"),
    "mm": (1e6, 1, f"mm|milli{_METRE}"),
    "cm": (1e7, 1, f"cm|centi{_METRE}"),
    "m": (1e9, 1, f"m|{_METRE}"),
    "eV": (HC, -1, "ev|electronvolts?|эв"),
    "meV": (HC * 1e3, -1, "mev"),
    "keV": (HC / 1e3, -1, "kev"),
    "1/cm": (1e7, -1, "1/cm|/cm|cm-1|invcm|percm|см-1"),
    "1/um": (1e3, -1, "1/[uμ]m|[uμ]m-1"),
    "1/m": (1e9, -1, "1/m|m-1"),
    "Hz": (_C, -1, "hz|hertz"),
    "GHz": (_C / 1e9, -1, "ghz"),
    "THz": (_C / 1e12, -1, "thz|terahertz"),
    "rad/s": (2 * math.pi * _C, -1, "rad/s|rad/sec|rads-1"),
}
#: The dimension and long name of an axis in each unit that is no length. The usual units lead.
AXES = {
    **dict.fromkeys(["eV", "meV", "keV"], ("energy", "photon energy")),
    **dict.fromkeys(["THz", "GHz", "Hz"], ("frequency", "frequency")),
    "rad/s": ("frequency", "angular frequency"),
    **dict.fromkeys(["1/cm", "1/um", "1/m"], ("wavenumber", "wavenumber")),
}


def fold(text: str) -> str:
    """Text without case, accents and typographic variants: µ is μ, ε₁ is ε1 and Å is a."""
    plain = unicodedata.normalize("NFKD", text.casefold()).casefold().replace("−", "-")
    return "".join(letter for letter in plain if not unicodedata.combining(letter))


def unit_named(text: str) -> str | None:
    """The unit that this text spells, with or without brackets, if any."""
    if "MeV" in text:  # Without its case it would be meV.
        return None
    compact = re.sub(r"[\s()\[\]{}<>^$\\_]|\*\*", "", fold(text))
    return next((unit for unit, known in _UNITS.items() if re.fullmatch(known[2], compact)), None)


def checked_unit(unit: object) -> str:
    """The `unit` argument in our spelling."""
    if not isinstance(unit, str):
        raise TypeError(f"unit must be text such as 'nm' or 'eV', not {unit!r}.")
    if (known := unit_named(unit)) is None:
        raise ValueError(
            f"unit={unit!r} is not known.{did_you_mean(unit, _UNITS)} "
            f"Use one of {', '.join(_UNITS)}."
        )
    return known


def is_length(unit: str) -> bool:
    """Whether this unit measures wavelength itself."""
    return _UNITS[unit][1] == 1


def to_nm(values: np.ndarray, unit: str) -> np.ndarray:
    """Vacuum wavelengths in nm, from positive values in `unit`."""
    factor, power, _ = _UNITS[unit]
    with np.errstate(over="ignore"):
        return values * factor if power == 1 else factor / values
