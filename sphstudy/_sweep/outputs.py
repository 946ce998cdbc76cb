"""What a sweep returns, declared as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

_DTYPE_NAMES = {"bool", "int", "int32", "int64", "float", "float32", "float64"}
_DTYPE_NAMES |= {"complex", "complex64", "complex128"}


@dataclass(frozen=True)
class Output:
    """One variable of a result. `axis` is a last dimension of its own: a name and its labels."""

    name: str
    dtype: DTypeLike | None
    units: str | None = None
    long_name: str | None = None
    axis: tuple[str, tuple[str, ...]] | None = None

    @property
    def attrs(self) -> dict[str, str]:
        described = {"long_name": self.long_name, "units": self.units}
        return {key: text for key, text in described.items() if text is not None}

    @property
    def own_sizes(self) -> dict[str, int]:
        return {} if self.axis is None else {self.axis[0]: len(self.axis[1])}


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
    if unknown := set(description) - {"units", "dtype", "long_name"}:
        raise ValueError(
            f"outputs[{name!r}] has {sorted(unknown)}; it takes 'units', 'dtype' and 'long_name'."
        )
    dtype = description.get("dtype")
    try:
        dtype = None if dtype is None else np.dtype(dtype)
    except TypeError:
        raise TypeError(f"outputs[{name!r}] has {dtype!r}, which is not a dtype.") from None
    return Output(name, dtype, description.get("units"), description.get("long_name"))
