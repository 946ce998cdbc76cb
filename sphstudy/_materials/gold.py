"""The analytic model of the built-in gold."""

import math
import sys
from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

_Reals = TypeVar("_Reals", float, np.ndarray)

#: A, a and h of each, as in `_parts`.
CRITICAL_POINTS = ((1.27, 1 / 470, 1 / 1900), (1.1, 1 / 325, 1 / 1060))

_BLOCK = 4096  # Wavelengths at a time, so that the temporaries stay in the cache.
_LONG = 200_000  # From here on a compiled loop repays the time to load it.


def gold(nm: np.ndarray) -> np.ndarray:
    """ε of gold: a Drude term and two critical points (Etchegoin, Le Ru and Meyer)."""
    values = np.empty(nm.size, dtype=complex)
    # It would not repay starting numba.
    if nm.size >= _LONG and getattr(sys.modules.get("sphstudy._jit"), "is_started", False):
        _compiled_fill()(np.require(nm, requirements=["C", "W"]), values.view(float))
        return values
    for start in range(0, nm.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        values.real[part], values.imag[part] = _parts(nm[part])
    return values


def continued(nm: np.ndarray) -> np.ndarray:
    """The same at complex wavelengths."""
    real, imag = _parts(nm)
    return real + 1j * imag


def _parts(nm: _Reals) -> tuple[_Reals, _Reals]:
    """Re ε and Im ε in real arithmetic, which takes a fraction of the time of complex division.

    With w = 1/λ, a = 1/λ_j, h = 1/γ_j and the phase −π/4, the two poles of a critical point add
    up to √2 A a (a + h − iw) / (a² + h² − w² − 2ihw).
    """
    w = 1 / nm
    w2 = w * w
    free = (1.54 / 177.5**2) / (w2 + 14500.0**-2)
    real = 1.54 - free
    imag = free * nm * (1 / 14500)
    for amplitude, a, h in CRITICAL_POINTS:
        detuning = (a * a + h * h) - w2
        weight = (math.sqrt(2) * amplitude * a) / (detuning * detuning + (4 * h * h) * w2)
        real += weight * ((a + h) * detuning + (2 * h) * w2)
        imag += weight * w * (2 * h * (a + h) - detuning)
    return real, imag


def _fill(nm: np.ndarray, out: np.ndarray) -> None:
    """Re ε and Im ε of each wavelength, side by side in `out`."""
    for at in range(nm.size):
        out[2 * at], out[2 * at + 1] = _parts(nm[at])


@cache
def _compiled_fill() -> Callable[[np.ndarray, np.ndarray], None]:
    """It rounds as NumPy does, so the length of an array has no effect on its values."""
    from numba.extending import register_jitable

    from sphstudy._jit import compiled_exact

    register_jitable(error_model="numpy")(_parts)
    return compiled_exact(_fill)
