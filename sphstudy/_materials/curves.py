"""Optical constants as a file gives them, and the interpolation that makes a material of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from sphstudy._materials.base import Quantity, convert, describe_range
from sphstudy._materials.spectral import to_nm

INTERPOLATIONS = ("linear", "pchip")

#: A negative value this small is a zero, as a program wrote it.
_ROUNDING = 1e-14

Curve = Callable[[np.ndarray], np.ndarray]
Frame: TypeAlias = pd.DataFrame | pd.Series | xr.DataArray | xr.Dataset
#: Optical constants that are not named by a path: in memory, or in an open file.
Table: TypeAlias = Frame | IO[str] | IO[bytes]


class FileError(ValueError):
    """What is wrong with a file, or unclear in it. The caller adds the file's name."""


class Samples(NamedTuple):
    """One quantity at wavelengths in nm, in the order of the file, with the line of each."""

    nm: np.ndarray
    values: np.ndarray
    lines: np.ndarray

    @classmethod
    def on_axis(
        cls, axis: np.ndarray, unit: str, values: np.ndarray, lines: Sequence[int]
    ) -> "Samples":
        """Samples along a spectral axis in any unit."""
        nm = to_nm(np.where(axis > 0, axis, np.nan), unit)
        if (bad := ~((nm > 1e-12) & (nm < 1e18))).any():
            at = int(np.argmax(bad))
            raise FileError(
                f"line {lines[at]}: {axis[at]:g} {unit} is not a possible wavelength. "
                "Correct or delete that row."
            )
        return cls(nm, values, np.asarray(lines))

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest wavelength."""
        return float(self.nm.min()), float(self.nm.max())


class Analytic(NamedTuple):
    """n as a function of wavelength in nm, and the range in which it holds."""

    curve: Curve
    span: tuple[float, float]


class Contents(NamedTuple):
    """What a reader found: "n" and perhaps "k", or "eps1" and perhaps "eps2"; and a reference."""

    parts: dict[str, Samples | Analytic]
    reference: str
    takes_columns: bool = False


@dataclass(frozen=True)
class Dispersion:
    """A complex function of wavelength in nm, from its real and imaginary parts."""

    real: Curve
    imag: Curve | None
    quantity: Quantity
    span: tuple[float, float]
    method: str

    def __call__(self, nm: np.ndarray) -> np.ndarray:
        values = self.real(nm).astype(complex)
        if self.imag is not None:
            values.imag = self.imag(nm)
        return values


def assemble(contents: Contents, interpolation: str, allow_gain: bool) -> Dispersion:
    """Check a file's contents and interpolate them, where both parts are known."""
    parts = contents.parts
    names = ("n", "k") if "n" in parts or "k" in parts else ("eps1", "eps2")
    if names[0] not in parts:
        raise FileError(f"it holds only {names[1]}, and no {names[0]}. Choose data that has both.")
    for name, part in parts.items():
        if isinstance(part, Samples):
            _check_signs(name, part, allow_gain, contents.takes_columns)
    low = max(part.span[0] for part in parts.values())
    high = min(part.span[1] for part in parts.values())
    if low > high:
        covered = " and ".join(f"{k} from {describe_range(v.span)}" for k, v in parts.items())
        raise FileError(f"it gives {covered}, so there is no wavelength at which both are known.")
    tables = {
        name: _sorted(name, part) for name, part in parts.items() if isinstance(part, Samples)
    }
    quantity: Quantity = "index"
    if "eps1" in tables:
        nm = np.unique(np.concatenate([x[(x >= low) & (x <= high)] for x, _ in tables.values()]))
        eps = np.interp(nm, *tables["eps1"]).astype(complex)
        if "eps2" in tables:
            eps.imag = np.interp(nm, *tables["eps2"])
        if ((eps.real < 0) & (eps.imag <= 0)).any():  # n + ik would jump at the branch cut.
            quantity = "permittivity"
        else:
            index = convert(eps, "permittivity", "index")
            names, tables = ("n", "k"), {"n": (nm, index.real), "k": (nm, index.imag)}
    curves = {name: _interpolant(*table, interpolation) for name, table in tables.items()}
    method = f"{interpolation} interpolation of {' and '.join(curves)}" if curves else ""
    curves |= {name: part.curve for name, part in parts.items() if isinstance(part, Analytic)}
    return Dispersion(curves[names[0]], curves.get(names[1]), quantity, (low, high), method)


def _check_signs(name: str, samples: Samples, allow_gain: bool, takes_columns: bool) -> None:
    """Refuse a negative n, and a table that is all gain. A few rows of gain may be noise."""
    at = int(np.argmin(samples.values))
    found = f"line {samples.lines[at]}: {name} = {samples.values[at]:g} is negative"
    if name == "n" and samples.values[at] < 0:
        remedy = (
            "If the columns are permittivities, name them 'eps1' and 'eps2' in columns=, "
            "or 'eps' if complex."
        )
        raise FileError(
            f"{found}, which no non-magnetic material has. "
            + (remedy if takes_columns else "Choose other data.")
        )
    negative = samples.values < -_ROUNDING
    only_gain = negative.mean() > 0.5 and samples.values.max() <= 0
    if name in ("k", "eps2") and only_gain and not allow_gain:
        whole = "index" if name == "k" else "eps"
        remedy = (
            f"name that column '-{name}' in columns= to flip its sign, or "
            f"'{whole}*' if it is complex"
            if takes_columns
            else "flip its sign in the file"
        )
        raise FileError(
            f"{found}, so Im ε < 0. Probably the file follows the n − ik convention: {remedy}. "
            "If it is gain, pass allow_gain=True."
        )


def _sorted(name: str, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Rising wavelengths and their values. A repeated wavelength gets the mean of its values."""
    nm, which, counts = np.unique(samples.nm, return_inverse=True, return_counts=True)
    values = np.bincount(which, samples.values) / counts
    _check_one_data_set(name, samples, values[which], nm.size)
    return nm, np.where((values < 0) & (values > -_ROUNDING), 0.0, values)


def _check_one_data_set(name: str, samples: Samples, means: np.ndarray, distinct: int) -> None:
    """Refuse several samples in one table, which sorting and averaging would blend.

    Either most wavelengths come again with other values, or sorting turns smooth runs into a saw.
    """
    order = np.argsort(samples.nm, kind="stable")
    steps = np.abs(np.diff(samples.values[order]))
    noticeable = 0.005 * np.abs(samples.values).mean()
    conflicts = np.unique(samples.nm[np.abs(samples.values - means) > noticeable]).size
    saw = steps.sum() > max(3 * np.abs(np.diff(samples.values)).sum(), noticeable * steps.size)
    if saw or conflicts > max(distinct / 2, 1):
        at = int(np.argmax(steps if saw else steps * (np.diff(samples.nm[order]) == 0)))
        first, second = sorted(samples.lines[order[at : at + 2]])
        raise FileError(
            f"it seems to hold several data sets for the same wavelengths: compare {name} in line "
            f"{first} and line {second}. Save each set in a file of its own."
        )


def _interpolant(nm: np.ndarray, values: np.ndarray, interpolation: str) -> Curve:
    if interpolation == "linear" or nm.size < 3:
        return partial(_linear, nm, values)
    return partial(_pchip, nm, values)


def _linear(nodes: np.ndarray, values: np.ndarray, nm: np.ndarray) -> np.ndarray:
    return np.interp(nm, nodes, values)


def _pchip(nodes: np.ndarray, values: np.ndarray, nm: np.ndarray) -> np.ndarray:
    from scipy.interpolate import PchipInterpolator

    with np.errstate(over="ignore"):  # In the harmonic mean of tiny slopes, which is then zero.
        curve = PchipInterpolator(nodes, values)
    # Rounding must not carry a k that ends at zero below it.
    return np.clip(curve(nm), values.min(), values.max())
