"""A result as a tidy CSV table, made piece by piece."""

import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import product

import numpy as np
import xarray as xr

from sphstudy.plotting._labels import format_value, units_of

_VALUES_READ = 2_000_000
_VALUES_FORMATTED = 200_000


def table_sizes(result: xr.Dataset) -> dict[Hashable, int]:
    """The dimensions over which the rows run, slowest first."""
    arrays = sorted(result.data_vars.values(), key=lambda array: -array.ndim)
    return {dim: size for array in arrays for dim, size in array.sizes.items()}


def numbered(result: xr.Dataset) -> xr.Dataset:
    """Positions for the dimensions that have no coordinate, so that a selection keeps them."""
    bare = [dim for dim in result.dims if dim not in result.coords]
    return result.assign_coords({dim: result[dim].variable for dim in bare})


def table(result: xr.Dataset) -> Iterator[tuple[int, str]]:
    """The header, then a row for each point, as pieces of text with their numbers of rows."""
    sizes = table_sizes(result)
    result = result.drop_dims([dim for dim in result.dims if dim not in sizes])
    others = [name for name in result.coords if name not in sizes]
    others.sort(key=lambda name: result[name].ndim == 0)
    names = [*sizes, *others, *result.data_vars]
    yield 0, ",".join(map(_text, _header(result, names))) + "\n"

    # Index coordinates are left behind: slicing them would cost more than formatting does.
    plain = xr.Dataset(
        {str(i): result[name].variable.to_base_variable() for i, name in enumerate(names)}
    )
    for block in _pieces(plain, sizes, _VALUES_READ // len(result.data_vars)):
        block = block.compute()
        for piece in _pieces(
            block, {d: block.sizes[d] for d in sizes}, _VALUES_FORMATTED // len(names)
        ):
            shape = {dim: piece.sizes[dim] for dim in sizes}
            columns = [_column(variable, shape) for variable in piece.variables.values()]
            rows = map(",".join, zip(*columns, strict=True))
            yield math.prod(shape.values()), "\n".join(rows) + "\n"


def _header(result: xr.Dataset, names: list[Hashable]) -> Iterator[str]:
    for name in names:
        array = result[name]
        units = f" [{units_of(array)}]" if units_of(array) and array.dtype.kind in "iufc" else ""
        for part in ("_real", "_imag") if array.dtype.kind == "c" else ("",):
            while part and f"{name}{part}" in names:
                part += "_"
            yield f"{name}{part}{units}"


def _pieces(data: xr.Dataset, sizes: Mapping[Hashable, int], most: int) -> Iterator[xr.Dataset]:
    """Consecutive runs of at most `most` rows."""
    steps = {}
    for dim in reversed(list(sizes)):
        steps[dim] = max(1, min(sizes[dim], most))
        most //= sizes[dim]
    for starts in product(*(range(0, size, steps[dim]) for dim, size in sizes.items())):
        yield data.isel({d: slice(at, at + steps[d]) for d, at in zip(sizes, starts, strict=True)})


def _column(variable: xr.Variable, shape: Mapping[Hashable, int]) -> list[str]:
    """A cell for each row. Each value is formatted once, however often it is repeated."""
    values = variable.values.ravel()
    if values.dtype.kind == "c":
        cells = [f"{value.real!r},{value.imag!r}" for value in values.tolist()]
    elif values.dtype.kind in "biuf":
        cells = list(map(repr, values.tolist()))
    else:
        cells = [_text(format_value(value, 17)) for value in values]
    laid_out = xr.Variable(variable.dims, np.array(cells, dtype=object).reshape(variable.shape))
    return laid_out.set_dims(dict(shape)).values.ravel().tolist()


def _text(text: str) -> str:
    """A cell that a spreadsheet takes as text, never as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n")):
        text = f"'{text}"
    # Spreadsheets in some languages split at semicolons and tabs too.
    if not text or any(mark in text for mark in ',;"\t\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text
