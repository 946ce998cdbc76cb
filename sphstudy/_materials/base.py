"""The Material class, and the checks that every material's values pass through."""

import math
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sphstudy._materials.energy import as_wavelength
from sphstudy._materials.spectral import HC

Quantity = Literal["permittivity", "index"]
LONG_NAMES = {"permittivity": "relative permittivity", "index": "refractive index"}

#: A wavelength this close to the end of a range, relatively, is that end with a rounding error.
_EDGE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Material:
    """An isotropic, non-magnetic material.

    Make one with `material`, `permittivity`, `index`, `drude` or `drude_lorentz`. Time goes as
    exp(−iωt): the index is n + ik, and k and Im ε are positive where the material absorbs.

    Attributes
    ----------
    name : str
        The label that the material gets in results.
    reference : str
        Where the values come from. Results keep it in the `references` attribute of their
        `sphere` or `medium` coordinate.
    wavelength_range : (float, float)
        The vacuum wavelengths, in nm, between which it may be evaluated.
    """

    name: str
    reference: str
    #: A constant, or a function of a 1-D array of wavelengths in nm, all within the range.
    _model: complex | Callable[[np.ndarray], np.ndarray]
    _quantity: Quantity = "permittivity"
    wavelength_range: tuple[float, float] = (0.0, math.inf)
    _allow_gain: bool = False
    #: The path of its file as it was given, which tells apart files of the same name.
    _path: str = ""
    #: Whether the model is known to be finite and without gain all through its range.
    _proven: bool = False

    @property
    def is_constant(self) -> bool:
        """Whether the material needs no wavelength."""
        return not callable(self._model)

    @overload
    def permittivity(self, wavelength: xr.DataArray) -> xr.DataArray: ...
    @overload
    def permittivity(self, wavelength: float | None = None) -> complex: ...
    @overload
    def permittivity(self, wavelength: Sequence[float] | np.ndarray) -> np.ndarray: ...
    def permittivity(
        self, wavelength: ArrayLike | None = None
    ) -> complex | np.ndarray | xr.DataArray:
        """The complex permittivity ε, relative to vacuum.

        Parameters
        ----------
        wavelength : float, array or DataArray
            Vacuum wavelength in nm, or a length, energy, frequency or wavenumber with its unit.
            A constant material needs none.

        Returns
        -------
        complex, array or DataArray
            Shaped and labelled like `wavelength`, and NaN where that is NaN.

        Raises
        ------
        ValueError
            If a wavelength is outside `wavelength_range`.
        """
        return self._like(wavelength, "permittivity")

    @overload
    def index(self, wavelength: xr.DataArray) -> xr.DataArray: ...
    @overload
    def index(self, wavelength: float | None = None) -> complex: ...
    @overload
    def index(self, wavelength: Sequence[float] | np.ndarray) -> np.ndarray: ...
    def index(self, wavelength: ArrayLike | None = None) -> complex | np.ndarray | xr.DataArray:
        """The complex refractive index n + ik = √ε, with n ≥ 0.

        Parameters
        ----------
        wavelength : float, array or DataArray
            Vacuum wavelength in nm, or a length, energy, frequency or wavenumber with its unit.
            A constant material needs none.

        Returns
        -------
        complex, array or DataArray
            Shaped and labelled like `wavelength`, and NaN where that is NaN.

        Raises
        ------
        ValueError
            If a wavelength is outside `wavelength_range`.
        """
        return self._like(wavelength, "index")

    def __repr__(self) -> str:
        extent = "constant" if self.is_constant else describe_range(self.wavelength_range)
        return f"<Material {self.name!r}, {extent}>"

    def _like(self, wavelength: Any, quantity: Quantity) -> Any:
        if wavelength is None:
            return self._evaluate(None, quantity, repr(self.name))[()]
        converted = as_wavelength(wavelength)
        nm = np.asarray(converted)
        if nm.dtype.kind not in "iuf":
            raise TypeError(
                f"wavelength must be real numbers in nm, not {reprlib.repr(wavelength)}."
            )
        values = self._evaluate(nm, quantity, repr(self.name))
        if self.is_constant:
            self._within_range(nm, repr(self.name))
            values = np.where(np.isnan(nm), complex(math.nan, math.nan), values)
        if isinstance(wavelength, xr.DataArray):
            attrs = {"long_name": f"{LONG_NAMES[quantity]} of {self.name}", "units": "1"}
            return xr.DataArray(values, converted.coords, converted.dims, quantity, attrs)
        return values[()]

    def _evaluate(self, nm: np.ndarray | None, quantity: Quantity, subject: str) -> np.ndarray:
        """Checked values: 0-d for a constant, else shaped like `nm`. Errors name `subject`."""
        if not callable(self._model):
            return convert(np.asarray(self._model, dtype=complex), self._quantity, quantity)
        if nm is None:
            raise ValueError(
                f"{subject} depends on wavelength, but no wavelength is given. Pass wavelength= "
                "in nm, or use a constant material such as ss.permittivity(-11.4+1.2j)."
            )
        inside, known = self._within_range(nm, subject)
        values = np.asarray(self._model(inside) if inside.size else (), dtype=complex)
        if not self._proven:
            check_values(values, self._quantity, subject, self._allow_gain, inside)
        values = convert(values, self._quantity, quantity)
        if known is None:
            return values.reshape(nm.shape)
        padded = np.full(nm.shape, complex(math.nan, math.nan))
        padded[known] = values
        return padded

    def _within_range(self, nm: np.ndarray, subject: str) -> tuple[np.ndarray, np.ndarray | None]:
        """The wavelengths that are not NaN, flattened, and their mask unless that is all."""
        inside, known = np.asarray(nm, dtype=float).ravel(), None
        if not inside.size:
            raise ValueError("wavelength is empty; give at least one value, in nm.")
        least, most = inside.min(), inside.max()
        if math.isnan(least):
            known = np.asarray(~np.isnan(nm))
            inside = inside[known.ravel()]
            if not inside.size:
                return inside, known
            least, most = inside.min(), inside.max()
        if least <= 0 or most == math.inf:
            bad = least if least <= 0 else most
            raise ValueError(f"wavelength must be positive and finite, in nm, but holds {bad:g}.")
        low, high = self.wavelength_range
        if low <= least and most <= high:
            return inside, known
        low_edge, high_edge = low * (1 - _EDGE), high * (1 + _EDGE)
        if low_edge <= least and most <= high_edge:
            return np.clip(inside, low, high), known
        hints = [
            f"if yours are in {unit}, multiply by {factor:g}"
            for unit, factor in (("µm", 1e3), ("metres", 1e9))
            if low_edge <= least * factor <= high_edge or low_edge <= most * factor <= high_edge
        ]
        if most < 30 and low_edge <= HC / most and HC / least <= high_edge:
            hints.append("if they are energies in eV, pass ss.energy(values)")
        remedy = "Keep within it, or choose other data: `sphstudy materials WORD` lists ranges."
        remedy = f"Wavelengths are in nm: {'; '.join(hints)}." if hints else remedy
        raise ValueError(
            f"wavelength {least if least < low_edge else most:.9g} nm is outside the range of "
            f"{subject}, {describe_range(self.wavelength_range)}. {remedy}"
        )


def describe_range(wavelength_range: tuple[float, float]) -> str:
    """A range of wavelengths in words."""
    low, high = wavelength_range
    return "any wavelength" if (low, high) == (0, math.inf) else f"{low:.7g} to {high:.7g} nm"


def describe_number(value: complex, digits: int | None = None) -> str:
    """A number as Python reads it back: exactly, or rounded to some digits."""
    value = complex(value)
    real, imag = (
        repr(part + 0.0).removesuffix(".0") if digits is None else f"{part:.{digits}g}"
        for part in (value.real, abs(value.imag))
    )
    return real if value.imag == 0 else f"{real}{'-' if value.imag < 0 else '+'}{imag}j"


def convert(values: np.ndarray, given: Quantity, wanted: Quantity) -> np.ndarray:
    """Turn a complex index into a permittivity, or the reverse."""
    if given == wanted:
        return values
    # Adding zero clears a negative zero, which would put a lossless metal across the branch cut.
    return np.asarray(values * values if given == "index" else np.sqrt(values + 0j))


def check_values(
    values: np.ndarray,
    quantity: Quantity,
    subject: str,
    allow_gain: bool,
    nm: np.ndarray | None = None,
) -> None:
    """Refuse infinite values, a negative n, and gain unless it is allowed. NaN passes."""

    def first(bad: np.ndarray) -> str:
        at = int(np.argmax(bad))
        where = "" if nm is None else f" at {nm.flat[at]:.7g} nm"
        symbol = "ε" if quantity == "permittivity" else "n + ik"
        return f"{subject} has {symbol} = {describe_number(values.flat[at], 6)}{where}"

    if not np.isfinite(values).all() and (bad := np.isinf(values)).any():
        raise ValueError(
            f"{first(bad)}, which is not finite. For a perfect conductor use a large value, "
            "such as ss.permittivity(-1e8)."
        )
    if quantity == "index" and (bad := values.real < 0).any():
        raise ValueError(
            f"{first(bad)}, but n cannot be negative in a non-magnetic material. If these are "
            "permittivities, use ss.permittivity(...)."
        )
    if not allow_gain and (bad := values.imag < 0).any():
        raise ValueError(
            f"{first(bad)}, so Im ε < 0, which means gain. Probably the values follow the n − ik "
            "convention, while here loss is n + ik: take their complex conjugate. (In measured "
            "data it may be noise instead.) To accept gain, pass allow_gain=True to "
            "ss.permittivity, ss.index or ss.material."
        )
