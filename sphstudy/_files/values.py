"""How an array of each NumPy type becomes one of a type that CF knows, and comes back."""

from typing import Any

import numpy as np

_TIME_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


def is_text(dtype: np.dtype) -> bool:
    return dtype.kind in "USOT"


def stored_type(name: object, dtype: np.dtype) -> np.dtype:
    """The type in the file. Complex numbers take two of it, and text as many as it needs."""
    if is_text(dtype):
        return np.dtype("S1")
    if dtype.kind in "Mm":
        return np.dtype("i8")
    if dtype.kind == "b":
        return np.dtype("i1")
    if dtype.kind in "iu":
        return dtype.newbyteorder("=")
    if dtype.kind in "fc" and (size := np.finfo(dtype).dtype.itemsize) <= 8:
        return np.dtype(f"f{max(size, 4)}")
    raise TypeError(
        f"{name!r} has the dtype {dtype}, which NetCDF cannot hold. Convert it with .astype(float) "
        "or .astype(complex), or split it into several variables."
    )


def type_attributes(dtype: np.dtype) -> dict[str, str]:
    """The attributes from which other readers learn the type."""
    if dtype.kind in "Mm":
        units = _TIME_UNITS[np.datetime_data(dtype)[0]]
        if dtype.kind == "m":
            return {"units": units}
        return {"units": f"{units} since 1970-01-01", "calendar": "proleptic_gregorian"}
    if dtype.kind == "b":
        return {"dtype": "bool"}
    return {"_Encoding": "utf-8"} if dtype.kind in "UOT" else {}


def to_stored(name: object, values: np.ndarray) -> np.ndarray:
    """A C-ordered array, with a last axis for the parts of a complex number or for characters."""
    dtype = stored_type(name, values.dtype)
    if dtype.kind == "S":
        if values.dtype.kind != "S":
            texts = [_text(item).encode("utf-8", "backslashreplace") for item in values.flat]
            values = np.array(texts, dtype="S").reshape(values.shape)
        return np.ascontiguousarray(values[..., None]).view(dtype)
    if values.dtype.kind == "c":
        native = values.dtype.newbyteorder("=")
        return np.ascontiguousarray(values[..., None], native).view(dtype)
    return np.asarray(values, dtype, order="C")


def padded(stored: np.ndarray, width: int) -> np.ndarray:
    """Stored text with room for at least `width` characters. Numbers stay as they are."""
    if stored.dtype.kind != "S" or stored.shape[-1] >= width:
        return stored
    return stored.view(f"S{stored.shape[-1]}").astype(f"S{width}").view("S1")


def _text(item: Any) -> str:
    """Missing labels, such as `idxmax` gives, are empty."""
    return "" if item is None or (isinstance(item, float) and np.isnan(item)) else str(item)


def from_pairs(pairs: np.ndarray) -> np.ndarray:
    """Complex numbers from a last axis of two. Arithmetic would spread a NaN to the other part."""
    return np.ascontiguousarray(pairs).view(np.result_type(pairs, np.complex64))[..., 0]
