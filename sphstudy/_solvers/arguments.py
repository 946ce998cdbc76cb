"""Checking words, orientations and series settings. Each check returns a coordinate."""

import reprlib
from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import ROUNDING_FLOOR
from sphstudy._materials.quantities import Numbers, Words, as_labels, converted, described, number
from sphstudy._notices import AccuracyWarning, did_you_mean, warn

MOST_TERMS = 10_000_000

#: "perpendicular", "parallel", "isotropic" or degrees from the radius; or several to sweep.
Orientations: TypeAlias = Words | Numbers | Sequence[str | float]

#: The squared cosine and sine of the angle to the radius.
_ORIENTATIONS = {"perpendicular": (1.0, 0.0), "parallel": (0.0, 1.0), "isotropic": (1 / 3, 2 / 3)}


class _Default(str):
    """A word that the user did not type."""


ELECTRIC = _Default("electric")


def choice(name: str, value: Any, known: Collection[str]) -> xr.DataArray:
    """One of the `known` words, or several."""
    parameter = described(name, value)
    for word in dict.fromkeys(map(_hashable, parameter.values.flat)):
        if word not in known:
            raise (ValueError if isinstance(word, str) else TypeError)(
                f"{name} = {word!r} is not one of {', '.join(map(repr, known))}."
                + did_you_mean(str(word), known)
            )
    parameter.data = parameter.values.astype(str)
    return parameter


def orientation(value: Any) -> tuple[xr.DataArray, xr.Variable, xr.Variable]:
    """The coordinate, and the weights of the perpendicular and the parallel dipole."""
    parameter = described("orientation", converted("orientation", value, "degree"))
    values = parameter.values
    if values.dtype.kind in "iuf":
        parameter.data = as_labels(values)
        parameter.attrs = {"long_name": "dipole angle from the radius", "units": "degree"}
        weights = _weights_at(values.astype(float))
    else:
        items = [_hashable(item) for item in values.flat]
        known = {item: _weights_of(item) for item in set(items)}
        weights = np.transpose([known[item] for item in items]).reshape(2, *values.shape)
        labels = [item if isinstance(item, str) else f"{item:.15g}" for item in items]
        parameter.data = np.reshape(labels, values.shape)
    dims = parameter.dims
    return parameter, xr.Variable(dims, weights[0]), xr.Variable(dims, weights[1])


def _weights_of(item: Any) -> Any:
    if item in _ORIENTATIONS:
        return _ORIENTATIONS[item]
    try:
        # Angles among names are labelled as text, and a result's labels can be passed back.
        degrees = float(None if isinstance(item, bool) else item)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise (ValueError if isinstance(item, str) else TypeError)(
            f"orientation = {item!r} is not one of {', '.join(map(repr, _ORIENTATIONS))}, or "
            "degrees from the radial direction." + did_you_mean(str(item), _ORIENTATIONS)
        ) from None
    return _weights_at(np.array(degrees))


def _weights_at(degrees: np.ndarray) -> np.ndarray:
    if np.isinf(degrees).any():
        raise ValueError("orientation is infinite. Give degrees from the radial direction.")
    turn = np.abs(degrees) % 180.0
    return np.sin(np.radians([90.0 - turn, turn])) ** 2  # Exact at 0 and at 90.


def dipole(value: Any) -> xr.DataArray | None:
    """The coordinate, if the kind is named. Without it, results join those of the first release."""
    return None if value is ELECTRIC else choice("dipole", value, ("electric", "magnetic"))


def series(
    method: Any, terms: Any, known: Collection[str] = ("auto", "spherical", "spheroidal")
) -> dict[str, xr.DataArray | None]:
    """The coordinates `method` and, unless the solver is to choose, `terms`."""
    method = choice("method", method, known)
    return {"method": method, "terms": None if terms is None else _terms(terms, method)}


def _terms(value: Any, method: xr.DataArray) -> xr.DataArray:
    if (method.values == "auto").any():
        raise ValueError(
            f"terms = {reprlib.repr(value)} needs a named method, such as method='spheroidal'. "
            "With method='auto', leave out terms and set rtol."
        )
    parameter = number("terms", value)
    values = parameter.values
    if (bad := ~((values >= 1) & (values <= MOST_TERMS) & (values == np.floor(values)))).any():
        raise ValueError(
            f"terms must be whole numbers from 1 to {MOST_TERMS:,}, but has {values[bad][0]:g}."
        )
    parameter.data = values.astype(np.int64)
    return parameter


def tolerance(rtol: Any) -> float:
    """The relative tolerance."""
    if isinstance(rtol, bool) or not isinstance(rtol, Real):
        raise TypeError(f"rtol = {rtol!r} must be one number, such as 1e-12; it cannot be swept.")
    if not 0 < float(rtol) < 1:
        raise ValueError(f"rtol = {rtol!r} must lie between 0 and 1, such as 1e-12.")
    if float(rtol) < ROUNDING_FLOOR:
        warn(
            f"rtol = {rtol:g} may not be reached: the series are summed that far, but rounding in "
            f"double precision can leave errors of up to {ROUNDING_FLOOR:g}.",
            AccuracyWarning,
        )
    return float(rtol)


def _hashable(item: Any) -> Any:
    item = item.item() if isinstance(item, np.generic) else item
    return item if isinstance(item, str | Real | None) else repr(item)
