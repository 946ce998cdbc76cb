"""Names and attributes as NetCDF and CF allow them, and the notes that bring the originals back."""

import json
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

#: The attribute that holds, as JSON, whatever had to change for a variable or file to be stored.
NOTES = "sphstudy_restore"

# Readers act on these, so one inherited from another file would change the values.
_ACTED_ON = {"add_offset", "coordinates", "dtype", "missing_value", "scale_factor", NOTES}
_ACTED_ON |= {"valid_max", "valid_min", "valid_range"}
_ACTED_ON |= {"CLASS", "DIMENSION_LIST", "NAME", "REFERENCE_LIST"}  # HDF5's own.
_LONGEST_NAME = 200


class Names:
    """Distinct names of letters, digits and underscores. A name that is valid stays as it is."""

    def __init__(self, originals: Iterable[Hashable]) -> None:
        originals = list(originals)
        self._stored: dict[Hashable, str] = {n: str(n) for n in originals if _valid(n) == n}
        self._taken = set(self._stored.values())
        self._stored |= {n: self.new(n) for n in dict.fromkeys(originals) if n not in self._stored}

    def __getitem__(self, original: Hashable) -> str:
        return self._stored[original]

    def spare(self, wish: Hashable) -> str:
        """A name like `wish` that nothing has."""
        name = stem = _valid(wish)
        number = 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        return name

    def new(self, wish: Hashable) -> str:
        """Take a spare name."""
        self._taken.add(name := self.spare(wish))
        return name


def may_stand_for(stored: Hashable, original: Hashable) -> bool:
    """Whether a variable or a dimension called `original` can have got this name in a file."""
    ending = r"(_\d+)?(_(index|real|imag)(_\d+)?)?" if len(str(stored)) < _LONGEST_NAME else ".*"
    return bool(re.fullmatch(_valid(original) + ending, str(stored)))


def _valid(name: Hashable) -> str:
    def spelt(letter: re.Match[str]) -> str:
        words = unicodedata.name(letter[0], "").lower().replace("lamda", "lambda").split()
        return words[-1] if words[:1] == ["greek"] else letter[0]

    text = unicodedata.normalize("NFKD", str(name))
    text = re.sub(r"[^\0-\x7f]", spelt, re.sub("[\u0300-\u036f]", "", text))
    text = re.sub("[^A-Za-z0-9_]+", "_", text).lstrip("_")[:_LONGEST_NAME]
    return text if text[:1].isalpha() else f"v{text}"


def storable_text(text: str) -> str:
    """Text without the characters that end a C string or have no UTF-8 form."""
    return text.replace("\0", r"\0").encode("utf-8", "backslashreplace").decode()


def store(
    attrs: Mapping[Any, Any],
    defaults: Mapping[str, Any],
    forced: Mapping[str, Any],
    notes: Mapping[str, Any],
) -> dict[str, Any]:
    """Attributes that NetCDF takes: `attrs` over `defaults`, under `forced`, with notes to undo."""
    names = Names(attrs)
    stored, originals, added = {}, [], []
    for name, value in attrs.items():
        if names[name] in _ACTED_ON or names[name] in forced or str(name).startswith("_"):
            originals.append([to_json(name), to_json(value)])
            continue
        stored[names[name]] = _readable(value)
        if names[name] != name or not _survives(value):
            originals.append([to_json(name), to_json(value)])
            added.append(names[name])
    added += [name for name in {**defaults, **forced} if name not in stored]
    notes = {**notes, "attrs": originals, "added": added}
    if notes := {key: value for key, value in notes.items() if value != []}:
        stored[NOTES] = json.dumps(notes)
    return {**defaults, **forced, **stored}


def restore(stored: Mapping[Any, Any]) -> tuple[dict[Any, Any], dict[str, Any]]:
    """The attributes that were given to `store`, and its notes."""
    notes = json.loads(stored.get(NOTES, "{}"))
    attrs = {k: v for k, v in stored.items() if k != NOTES and k not in notes.get("added", ())}
    return attrs | {from_json(k): from_json(v) for k, v in notes.get("attrs", ())}, notes


def _is_numeric(value: Any) -> bool:
    """Whether this is a number, or a row of them, of a type that NetCDF has."""
    items = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, int | float | np.number | np.ndarray) for item in items):
        return False
    if items is value and any(np.ndim(item) for item in items):
        return False
    array = np.asarray(value)
    known = array.dtype.kind in "iu" or array.dtype in (np.float32, np.float64)
    return known and array.dtype.isnative and array.ndim <= 1 and array.size > 0


def _survives(value: Any) -> bool:
    if isinstance(value, str):
        return storable_text(value) == value
    if isinstance(value, np.ndarray):
        return value.size > 1 and _is_numeric(value)
    return not isinstance(value, list | tuple) and _is_numeric(value)


def _readable(value: Any) -> Any:
    return value if _is_numeric(value) else storable_text(str(value))


def to_json(value: Any) -> Any:
    """Plain JSON in which an object marks a type. What is of no known type becomes its text."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufcUMm":
        array = np.asarray(value)
        if array.dtype.kind in "Mm":
            return {"array": [to_json(array.astype(np.int64).tolist()), array.dtype.str]}
        if array.dtype.char not in "gG":
            return {"array": [to_json(array.tolist()), array.dtype.str]}
    if isinstance(value, np.ndarray):
        return to_json(value.tolist())
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, complex):
        return {"complex": to_json([value.real, value.imag])}
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if isinstance(value, list):
        return [to_json(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": to_json(list(value))}
    if isinstance(value, Mapping):
        return {"dict": [to_json(list(item)) for item in value.items()]}
    if isinstance(value, pd.Interval):
        return {"interval": to_json([value.left, value.right, value.closed])}
    return str(value)


def from_json(value: Any) -> Any:
    """The reverse of `to_json`."""
    if isinstance(value, list):
        return [from_json(item) for item in value]
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    return _BUILDERS[kind](from_json(content))


_BUILDERS: dict[str, Any] = {
    "array": lambda content: np.array(*content)[()],
    "bytes": bytes.fromhex,
    "complex": lambda content: complex(*content),
    "dict": dict,
    "float": float,
    "interval": lambda content: pd.Interval(*content),
    "tuple": tuple,
}
