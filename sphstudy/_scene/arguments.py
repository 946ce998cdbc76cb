"""Checking words, angles and series settings. Each check returns a coordinate."""

import inspect
import reprlib
from collections.abc import Callable, Collection
from functools import wraps
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import ROUNDING_FLOOR
from sphstudy._notices import AccuracyWarning, did_you_mean, warn
from sphstudy._scene.quantities import as_labels, converted, described, whole

F = TypeVar("F", bound=Callable[..., Any])

MOST_TERMS = 10_000_000


class Default(str):
    """A word that the user did not type. It gets no coordinate, so results join earlier ones."""


def with_spelling(function: F) -> F:
    """Let the error for an unknown keyword say which one was meant."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*args: Any, **given: Any) -> Any:
        for name in given.keys() - known.keys():
            remedy = did_you_mean(name, known)
            if name == "model":
                remedy = f" {function.__name__} has only one model; leave it out."
            elif "source" in known and did_you_mean(name, ["incidence", "polarisation"]):
                remedy = " Give source=ss.plane_wave(incidence, polarisation)."
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {name!r}.{remedy}"
            )
        return function(*args, **given)

    return cast(F, checked)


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


def words_or_degrees(
    name: str, value: Any, words: Collection[str], meaning: str
) -> tuple[xr.DataArray, np.ndarray]:
    """The coordinate of an angle that may also be one of `words`, and the degrees, else NaN."""
    parameter = described(name, converted(name, value, "degree"))
    values = parameter.values
    if values.dtype.kind in "iuf":
        parameter.data, degrees = as_labels(values), values.astype(float)
        parameter.attrs["units"] = "degree"
    else:
        items = [_hashable(item) for item in values.flat]
        known = {item: _degrees(name, item, words, meaning) for item in set(items)}
        degrees = np.reshape([known[item] for item in items], values.shape)
        labels = [item if isinstance(item, str) else f"{item:.15g}" for item in items]
        parameter.data = np.reshape(labels, values.shape)
        parameter.attrs.pop("units", None)
    if np.isinf(degrees).any():
        raise ValueError(f"{name} is infinite. Give {meaning}.")
    return parameter, degrees


def _degrees(name: str, item: Any, words: Collection[str], meaning: str) -> float:
    try:
        # Angles among words are labelled as text, and a result's labels can be passed back.
        return np.nan if item in words else float(str(item) if isinstance(item, bool) else item)
    except (TypeError, ValueError):
        raise (ValueError if isinstance(item, str) else TypeError)(
            f"{name} = {item!r} is not one of {', '.join(map(repr, words))}, or {meaning}."
            + did_you_mean(str(item), words)
        ) from None


def series(
    method: Any, terms: Any, known: Collection[str] = ("auto", "spherical", "spheroidal")
) -> tuple[xr.DataArray, xr.DataArray | None]:
    """The coordinates `method` and, unless the solver is to choose, `terms`."""
    method = choice("method", method, known)
    return method, None if terms is None else _terms(terms, method)


def _terms(value: Any, method: xr.DataArray) -> xr.DataArray:
    if (method.values == "auto").any():
        raise ValueError(
            f"terms = {reprlib.repr(value)} needs a named method, such as method='spheroidal'. "
            "With method='auto', leave out terms and set rtol."
        )
    return whole("terms", value, 1, MOST_TERMS)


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
