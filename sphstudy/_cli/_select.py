"""The options --var, --sel and --isel."""

import re
from cmath import isnan
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from math import copysign

import numpy as np
import xarray as xr

from sphstudy._notices import did_you_mean
from sphstudy.plotting._labels import describe_values, format_value, setting, units_of

#: How far past the end of a coordinate a number may lie, relative to that end.
_MARGIN = 0.05
#: The same for a coordinate with one value, which need not be typed in full.
_ROUNDING = 1e-3


def select(
    result: xr.Dataset,
    variables: Sequence[str],
    sel: Sequence[str],
    isel: Sequence[str],
    say: Callable[[str], None],
) -> xr.Dataset:
    """The part of a result that the options name. No data are read."""
    for name in variables:
        _check_name("--var", name, list(result.data_vars))
    if variables:
        result = result[list(dict.fromkeys(variables))]
    if not result.data_vars:
        raise ValueError("The file holds no variables.")
    for dim, size in result.sizes.items():
        if size == 0:
            raise ValueError(f"The file holds no values: its dimension {dim} is empty.")
    # Where only positions label a dimension, they must outlast the selection.
    labelled = {array.dims for array in result.coords.values()}
    bare = [dim for dim in result.dims if (dim,) not in labelled and (sel or isel)]
    for dim in bare:
        positions = result[dim].variable.copy(deep=False)
        positions.attrs = {"long_name": f"{dim} (position)"}
        result = result.assign_coords({dim: positions})
    for request in isel:
        dim, text = _split("--isel", request, list(result.dims))
        result = result.isel({dim: _positions(request, text, result.sizes[dim])})
    for request in sel:
        name, text = _split("--sel", request, list({**result.coords, **result.sizes}))
        result = _by_value(result, name, text, say)
    return result


def _check_name(option: str, name: str, known: list[Hashable]) -> None:
    if name not in known:
        names = list(map(str, known))
        raise ValueError(
            f"{option}: there is no {name!r} to choose from, only: {', '.join(names) or 'nothing'}."
            + did_you_mean(name, names)
        )


def _split(option: str, request: str, known: list[Hashable]) -> tuple[str, str]:
    name, equals, text = request.partition("=")
    if not equals:
        raise ValueError(f"{option} {request}: write NAME=VALUE, such as {option} radius=2.")
    _check_name(option, name.strip(), known)
    return name.strip(), text


def _positions(request: str, text: str, size: int) -> int | slice | list[int]:
    try:
        if ":" in text:
            part = slice(*(int(word) if word.strip() else None for word in text.split(":")))
            if range(size)[part]:
                return part
        else:
            positions = [range(size)[int(word)] for word in text.split(",")]
            return positions if len(positions) > 1 else positions[0]
    except (IndexError, TypeError, ValueError):
        pass
    raise ValueError(f"--isel {request}: give whole numbers from 0 to {size - 1}.")


def _by_value(result: xr.Dataset, name: str, text: str, say: Callable[[str], None]) -> xr.Dataset:
    coordinate = result[name]
    if coordinate.ndim > 1:
        dims = " and ".join(map(str, coordinate.dims))
        raise ValueError(f"--sel {name}: it varies along {dims}; choose along those with --isel.")
    coordinate = coordinate.compute()
    if coordinate.dtype.kind not in "iufc":
        found = _labels(coordinate, text)
    elif ":" in text:
        found = _between(coordinate, text)
    else:
        found = np.concatenate([_nearest(coordinate, word, say) for word in text.split(",")])
    if coordinate.ndim == 0:
        return result
    found = found[np.sort(np.unique(found, return_index=True)[1])]
    if found.size == 1:
        return result.isel({coordinate.dims[0]: found[0]})
    contiguous = (np.diff(found) == 1).all()
    return result.isel(
        {coordinate.dims[0]: slice(found[0], found[-1] + 1) if contiguous else found}
    )


def _labels(coordinate: xr.DataArray, text: str) -> np.ndarray:
    labels = np.array([format_value(value, 10) for value in coordinate.values.ravel()])
    # A label may itself hold commas.
    words = [text] if text in labels else [word.strip() for word in text.split(",")]
    for word in words:
        if word not in labels:
            raise ValueError(
                f"--sel {coordinate.name}={word}: the file has {describe_values(coordinate)}."
                + did_you_mean(word, map(str, set(labels)))
            )
    return np.concatenate([np.flatnonzero(labels == word) for word in words])


def _number(coordinate: xr.DataArray, word: str) -> complex | float:
    units = units_of(coordinate)
    digits = word.strip().removesuffix(units).strip()
    with suppress(ValueError):
        if coordinate.dtype.kind == "c":
            return complex(re.sub("i$", "j", digits))
        # A float would not tell long integers apart, such as seeds.
        return int(digits) if re.fullmatch(r"[-+]?\d{1,20}", digits) else float(digits)
    raise ValueError(
        f"--sel {coordinate.name}={word}: give a finite number{f' in {units}' if units else ''}, "
        f"or a label; the file has {describe_values(coordinate)}."
    )


def _between(coordinate: xr.DataArray, text: str) -> np.ndarray:
    if coordinate.dtype.kind == "c":
        raise ValueError(
            f"--sel {coordinate.name}={text}: complex values have no order; use --isel."
        )
    first, _, last = text.partition(":")
    low = _number(coordinate, first).real if first.strip() else -np.inf
    high = _number(coordinate, last).real if last.strip() else np.inf
    low, high = sorted([low, high])
    values = coordinate.values.ravel()
    # An end such as 0.3 must keep the grid point 0.30000000000000004.
    slack = 4 * float(np.finfo(np.result_type(values, np.float32)).eps)
    low, high = low * (1 - copysign(slack, low)), high * (1 + copysign(slack, high))
    found = np.flatnonzero((values >= low) & (values <= high))
    if not found.size:
        raise ValueError(
            f"--sel {coordinate.name}={text} holds no point; "
            f"the file has {describe_values(coordinate)}."
        )
    return found


def _nearest(coordinate: xr.DataArray, word: str, say: Callable[[str], None]) -> np.ndarray:
    wanted = _number(coordinate, word)
    values = coordinate.values.ravel()
    if (same := np.isnan(values) if isnan(wanted) else values == wanted).any():
        return np.flatnonzero(same)
    known, wanted = values[np.isfinite(values)], wanted + 0.0
    if not (
        known.size and all(_in_reach(part(known), part(wanted)) for part in (np.real, np.imag))
    ):
        raise ValueError(
            f"--sel {coordinate.name}={word} is out of range; "
            f"the file has {describe_values(coordinate)}."
        )
    nearest = known[np.abs(known - wanted).argmin()]
    if abs(nearest - wanted) > 1e-12 * abs(wanted):
        say(f"Nearest to {word.strip()}: {setting(coordinate, format_value(nearest, 10))}")
    return np.flatnonzero(values == nearest)


def _in_reach(values: np.ndarray, wanted: float) -> bool:
    low, high = float(values.min()), float(values.max())
    end = min(max(wanted, low), high)
    return abs(wanted - end) <= max(min(_MARGIN * abs(end), high - low), _ROUNDING * abs(end))
