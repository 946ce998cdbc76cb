"""Checking the arguments that solvers share. Each check returns the coordinate for its argument."""

import reprlib
from collections.abc import Callable, Collection
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import ROUNDING_FLOOR, SMALLEST_GAP
from sphstudy._materials import resolve
from sphstudy._notices import AccuracyWarning, did_you_mean, warn
from sphstudy._sweep import as_parameter, shared_sizes
from sphstudy._units import in_units

MOST_TERMS = 10_000_000
# Far outside anything physical, and far enough inside double precision that no power overflows.
_SHORTEST, _LONGEST, _LARGEST_PERMITTIVITY = 1e-30, 1e30, 1e100

_DESCRIPTIONS = {
    "wavelength": ("wavelength in vacuum", "nm"),
    "radius": ("sphere radius", "nm"),
    "distance": ("distance to the surface", "nm"),
    "x": ("x", "nm"),
    "y": ("y", "nm"),
    "z": ("z", "nm"),
    "orientation": ("dipole orientation", None),
    "source": ("source", None),
    "part": ("part of the solution", None),
    "model": ("model", None),
    "method": ("method", None),
    "terms": ("number of terms", "1"),
    "intrinsic_yield": ("intrinsic quantum yield", "1"),
}
#: The squared cosine and sine of the angle to the radius.
_ORIENTATIONS = {"perpendicular": (1.0, 0.0), "parallel": (0.0, 1.0), "isotropic": (1 / 3, 2 / 3)}


def number(name: str, value: Any) -> xr.DataArray:
    """Real numbers, in the argument's unit. NaN is allowed."""
    parameter = _described(name, in_units(name, value, _DESCRIPTIONS[name][1] or "1"))
    values = parameter.values
    if values.dtype.kind == "O" and all(isinstance(item, Real) for item in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "iuf":
        unit = parameter.attrs["units"]
        raise TypeError(
            f"{name} = {reprlib.repr(value if values.size == 1 else values.tolist())} is not "
            f"a real number or a list of them{'' if unit == '1' else ' in ' + unit}."
        )
    parameter.data = values.astype(float, copy=False)
    return parameter


def length(name: str, value: Any, *, signed: bool = False) -> xr.DataArray:
    """A length in nm: positive, unless it is a `signed` position."""
    parameter = number(name, value)
    lowest, highest = extremes(parameter.values)
    if lowest <= 0 and not signed:
        hint = " It is the gap between the source and the surface." if name == "distance" else ""
        raise ValueError(f"{name} must be positive, but has the value {lowest:g} nm.{hint}")
    if highest > _LONGEST or lowest < (-_LONGEST if signed else _SHORTEST):
        raise ValueError(
            f"{name} has the value {highest if highest > _LONGEST else lowest:g} nm. Keep lengths "
            f"between {_SHORTEST:g} and {_LONGEST:g} nm."
        )
    return parameter


def extremes(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest value, ignoring NaN."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def choice(name: str, value: Any, known: Collection[str]) -> xr.DataArray:
    """One of the `known` words, or several."""
    parameter = _described(name, value)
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
    parameter = _described("orientation", in_units("orientation", value, "degree"))
    values = parameter.values
    if values.dtype.kind in "iuf":
        parameter.data = values.astype(float)
        parameter.attrs = {"long_name": "dipole angle from the radius", "units": "degree"}
        weights = _weights_at(parameter.values)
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


def terms(value: Any, method: xr.DataArray) -> dict[str, xr.DataArray]:
    """The coordinate `terms` by its name, or nothing if the solver is to choose."""
    if value is None:
        return {}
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
    return {"terms": parameter}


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


def materials(
    sphere: Any, medium: Any, wavelength: xr.DataArray | None
) -> tuple[dict[str, xr.DataArray], xr.Variable, xr.Variable]:
    """The coordinates `sphere` and `medium`, and the two permittivities."""
    inner, outer = resolve("sphere", sphere, wavelength), resolve("medium", medium, wavelength)
    coordinates = {"sphere": inner[0], "medium": outer[0]}
    shared_sizes(coordinates if wavelength is None else {"wavelength": wavelength, **coordinates})
    if (outer[1].values == 0).any():
        raise ValueError("medium has ε = 0, in which a source has no finite field.")
    largest = max(map(abs, extremes(np.ravel(inner[1].values).view(float))))
    if largest > _LARGEST_PERMITTIVITY * extremes(abs(outer[1].values))[0]:
        raise ValueError(
            f"sphere has |ε| = {largest:g}, over {_LARGEST_PERMITTIVITY:g} times that of the "
            "medium. ss.permittivity(1e20) is a perfect conductor to all digits."
        )
    return coordinates, inner[1], outer[1]


def relative(sphere: np.ndarray, medium: np.ndarray) -> np.ndarray:
    """ε of the sphere over that of the medium, on a block. Equal ones give exactly 1."""
    if np.iscomplexobj(medium) and medium.imag.any():
        with np.errstate(invalid="ignore"):
            return np.where(sphere == medium, 1.0, sphere / medium)
    eps = np.empty(np.broadcast_shapes(sphere.shape, medium.shape), complex)
    np.divide(sphere.real, medium.real, out=eps.real)
    np.divide(sphere.imag, medium.real, out=eps.imag)
    return eps


def check_gap(radius: xr.DataArray, distance: xr.DataArray) -> None:
    """Refuse a distance over radius below the limit. Rounding at the limit is inside."""
    shared_sizes({"radius": radius, "distance": distance})
    if (lowest := smallest_gap(radius, distance)) < SMALLEST_GAP * (1 - 1e-9):
        raise ValueError(
            f"distance / radius goes down to {lowest:.3g}, below the limit of {SMALLEST_GAP:g}. "
            "Use a larger distance or a smaller radius; lengths are in nm."
        )


def smallest_gap(radius: xr.DataArray, distance: xr.DataArray) -> float:
    """The least distance over radius in a sweep."""
    return 1.0 / greatest(np.multiply, radius.variable, 1.0 / distance.variable)


def greatest(function: Callable[..., Any], *variables: xr.Variable) -> float:
    """The greatest `function(*variables)` over a sweep, if it rises with each; NaN is ignored.

    Dimensions that only one variable has are reduced first, so a grid is never spelled out.
    """
    dims = [dim for variable in variables for dim in variable.dims]
    shared = [dim for dim in dict.fromkeys(dims) if dims.count(dim) > 1]
    arrays = []
    for variable in variables:
        own = tuple(axis for axis, dim in enumerate(variable.dims) if dim not in shared)
        values = np.fmax.reduce(variable.values, axis=own) if own else variable.values
        if shared:
            kept = [dim for dim in variable.dims if dim in shared]
            values = xr.Variable(kept, values).set_dims(shared).values
        arrays.append(values)
    return float(np.fmax.reduce(function(*arrays), axis=None))


def _described(name: str, value: Any) -> xr.DataArray:
    parameter = as_parameter(name, value)
    long_name, units = _DESCRIPTIONS[name]
    parameter.attrs = {"long_name": long_name} | ({"units": units} if units else {})
    return parameter


def _hashable(item: Any) -> Any:
    item = item.item() if isinstance(item, np.generic) else item
    return item if isinstance(item, str | Real | None) else repr(item)
