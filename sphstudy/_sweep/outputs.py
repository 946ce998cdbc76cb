"""What a sweep returns, declared as data."""

import reprlib
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike

from sphstudy._sweep.parameters import as_parameter

_DTYPE_NAMES = {"bool", "int", "int32", "int64", "float", "float32", "float64"}
_DTYPE_NAMES |= {"complex", "complex64", "complex128"}


@dataclass(frozen=True, eq=False)
class Output:
    """One variable of a result. `dims` are last dimensions of its own, with their labels."""

    name: str
    dtype: DTypeLike | None
    units: str | None = None
    long_name: str | None = None
    dims: Mapping[str, Any] = field(default_factory=dict)

    @property
    def attrs(self) -> dict[str, str]:
        described = {"long_name": self.long_name, "units": self.units}
        return {key: text for key, text in described.items() if text is not None}

    @property
    def own_sizes(self) -> dict[str, int]:
        return {dim: len(labels) for dim, labels in self.dims.items()}


def own_labels(
    outputs: Sequence[Output], taken: Collection[Hashable]
) -> dict[Hashable, xr.Variable]:
    """The coordinates of the outputs' own dimensions. The sweep has `taken` some names."""
    labels: dict[Hashable, xr.Variable] = {}
    for output in outputs:
        for name in (output.name, *output.dims):
            if name in taken:
                raise ValueError(
                    f"The result needs the name {name!r}, which an argument or one of its "
                    "coordinates has taken. Rename that one."
                )
        for dim, given in output.dims.items():
            attrs = {"long_name": dim, **getattr(given, "attrs", {})}
            own = xr.Variable(dim, np.asarray(given), attrs)
            if not labels.setdefault(dim, own).equals(own) or any(o.name == dim for o in outputs):
                raise ValueError(f"outputs uses {dim!r} for two different things. Rename one.")
    return labels


def declared(outputs: Any) -> tuple[Output, ...]:
    """The `outputs` argument of `sweep`, in any of its forms."""
    if outputs is None:
        return ()
    names = [outputs] if isinstance(outputs, str) else outputs
    valid = isinstance(names, Mapping | Sequence) and all(isinstance(n, str) for n in names)
    if not valid or not 0 < len(set(names)) == len(names):
        raise TypeError(
            f"outputs = {outputs!r} is not understood. Give distinct names, or a dict such as "
            "{'area': {'units': 'nm2', 'dtype': float}}."
        )
    return tuple(_output(n, outputs[n] if isinstance(outputs, Mapping) else None) for n in names)


def _output(name: str, description: Any) -> Output:
    if not isinstance(description, Mapping):
        parts = description if isinstance(description, tuple | list) else [description]
        description = {
            "units" if isinstance(part, str) and part not in _DTYPE_NAMES else "dtype": part
            for part in parts
            if part is not None
        }
    if unknown := set(description) - {"units", "dtype", "long_name", "dims"}:
        raise ValueError(
            f"outputs[{name!r}] has {sorted(unknown)}; it takes 'units', 'dtype', 'long_name' "
            "and 'dims'."
        )
    dtype = description.get("dtype")
    try:
        dtype = None if dtype is None else np.dtype(dtype)
    except TypeError:
        raise TypeError(f"outputs[{name!r}] has {dtype!r}, which is not a dtype.") from None
    if dtype is not None and dtype.kind in "UT":  # No block knows how long the others' texts are.
        dtype = np.dtype(object)
    elif dtype is not None and dtype.kind in "Mm":  # xarray has no unit above the second.
        is_open = np.datetime_data(dtype)[0] == "generic"
        dtype = np.promote_types(dtype, f"{dtype.kind}8[{'us' if is_open else 's'}]")
    dims = _dims(name, description.get("dims", {}))
    return Output(name, dtype, description.get("units"), description.get("long_name"), dims)


def _dims(name: str, given: Any) -> dict[str, xr.Variable]:
    if isinstance(given, Mapping) and all(isinstance(dim, str) for dim in given):
        dims = {dim: as_parameter(dim, labels).variable for dim, labels in given.items()}
        if all(labels.ndim == 1 for labels in dims.values()):
            return dims
    raise TypeError(
        f"outputs[{name!r}] has the dims {reprlib.repr(given)}. Give a list of labels for each "
        "dimension, as in {'dims': {'angle': [0, 45, 90]}}."
    )
