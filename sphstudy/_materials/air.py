"""Data that refers to air, as in glass catalogues, turned into data that refers to vacuum."""

from dataclasses import dataclass

import numpy as np

from sphstudy._materials.curves import Analytic, Curve, Samples
from sphstudy._materials.formulas import Formula

#: Dry air at 15 °C and 101.325 kPa: P. E. Ciddor, Appl. Opt. 35, 1566 (1996), equation 1.
_STANDARD_AIR = Formula(6, 0.0, [(0.05792105, 238.0185), (0.00167917, 57.362)])
_OPAQUE = 185.0  # nm. Below this air absorbs, and the formula heads for a pole.


def to_vacuum(
    part: Samples | Analytic, *, air_wavelength: bool, relative: bool
) -> Samples | Analytic:
    """n or k against the vacuum wavelength λ = n_air λ_air, and if `relative` times n_air."""
    if isinstance(part, Analytic):
        low, high = _vacuum_wavelength(np.array(part.span)) if air_wavelength else part.span
        return Analytic(_InVacuum(part.curve, air_wavelength, relative), (float(low), float(high)))
    nm = _vacuum_wavelength(part.nm) if air_wavelength else part.nm
    return part._replace(nm=nm, values=part.values * _n_air(nm) if relative else part.values)


def _n_air(nm: np.ndarray) -> np.ndarray:
    return _STANDARD_AIR(np.maximum(nm, _OPAQUE))


def _vacuum_wavelength(in_air: np.ndarray) -> np.ndarray:
    nm = in_air
    for _ in range(4):  # Each step gains four digits.
        nm = in_air * _n_air(nm)
    return nm


@dataclass(frozen=True)
class _InVacuum:
    curve: Curve
    air_wavelength: bool
    relative: bool

    def __call__(self, nm: np.ndarray) -> np.ndarray:
        n_air = _n_air(nm)
        n = self.curve(nm / n_air if self.air_wavelength else nm)
        return n * n_air if self.relative else n
