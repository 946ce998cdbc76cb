"""A study's settings: from the command line's text, back into words, and into the provenance."""

import ast
import re
import textwrap
from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np

from sphstudy._study.ranges import RANGE, evaluated
from sphstudy._units import factor_between

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_WITH_UNIT = re.compile(rf"({_NUMBER}|.*[\])])\s*((?![eE][+-]?\d|[jJ]$)[^\W\d_]+)", re.DOTALL)
#: 1,000 and 0,05 are no lists that anyone would write. 1,500 is a list or a number.
_LEADING_ZERO = re.compile(r"\d,0\d")
_THOUSANDS = re.compile(r"[+-]?(\d{1,2}),\d{3}(\.\d*)?\s*[^\W\d]*")
#: Words in the names of settings that are not lengths in nm.
_NOT_IN_NM = {
    *("count", "factor", "index", "points", "ratio", "scale", "seed", "terms", "yield"),
    *("angle", "energy", "lifetime", "um", "mm"),
}
_LITERAL_ERRORS = (ValueError, SyntaxError, TypeError, MemoryError, RecursionError)
_MOST_SHOWN = 8


def parsed(name: str, text: str, default: Any) -> Any:
    """A setting from the command line: a Python literal, a range, a length, or else text."""
    try:
        _refuse_ambiguous(text.strip(), default)
        return _like(default, _value(name, text, default))
    except ValueError as error:
        raise ValueError(f"--set {name}={text} {error}") from None


def _refuse_ambiguous(text: str, default: Any) -> None:
    if not re.match(r"[-+\d\[(]", text) and not RANGE.match(text):
        return
    if isinstance(_example(default), str) or "'" in text or '"' in text:
        return
    grouped = _THOUSANDS.fullmatch(text)
    if _LEADING_ZERO.search(text) or (grouped and (len(grouped[1]) == 1 or not _is_list(default))):
        raise ValueError(
            "is ambiguous. Write a number without commas, as 1000 or 0.05, and a list in "
            "brackets, as [1,500]."
        )


def _value(name: str, text: str, default: Any) -> Any:
    bare, example = text.strip(), _example(default)
    try:
        value = ast.literal_eval(bare)
    except _LITERAL_ERRORS:
        pass
    else:  # 1e20 for a count
        whole = isinstance(value, float) and "." not in text and value.is_integer()
        return int(value) if whole and type(default) is int else value
    if not isinstance(example, str):
        words = {"true": True, "false": False, "none": None}
        if bare.lower() in words:
            return words[bare.lower()]
        if bare.lower().lstrip("+-") in ("inf", "nan"):
            return float(bare)
        if call := RANGE.fullmatch(bare):
            return evaluated(*call.groups())
        if (length := _length(name, bare, default)) is not None:
            return length
    listed = bare.startswith("[") and bare.endswith("]")
    several = "," in bare and (_is_list(default) or isinstance(default, Number))
    if listed or (several and not ("(" in bare and isinstance(example, Number))):
        items = [item.strip() for item in (bare[1:-1] if listed else bare).split(",")]
        values = [_value(name, item, example) for item in items]
        units = {bool(_WITH_UNIT.fullmatch(item)) for item in items}
        if len(units) > 1 and not any(isinstance(value, str) for value in values):
            raise ValueError("gives only some values a unit. Write it as [10,25]nm, say.")
        return values
    # A list of numbers may give way to a word, as angles do to "isotropic".
    is_word = bare[:1].isalpha() and "(" not in bare
    if isinstance(default if is_word else example, Number):
        raise ValueError(
            f"is not like its default, {shown(default)}. Give a value such as 25, 2.5e-3, True, "
            "[10,25], linspace(400,900,101) or, for a length, 10nm. Text needs inner quotes."
        )
    return text


def _length(name: str, text: str, default: Any) -> Any:
    """The value in nm, if it is numbers followed by a unit of length."""
    match = _WITH_UNIT.fullmatch(text)
    if not match or _NOT_IN_NM & set(name.lower().split("_")):
        return None
    if (factor := factor_between(match[2], "nm")) is None:
        if not isinstance(_example(default), Number):
            return None
        raise ValueError(
            f"ends in {match[2]!r}, which is not a unit of length, and no other is converted. "
            f"Give it in the unit of its default, {shown(default)}, and leave the unit out."
        )
    numbers = _value(name, match[1], 0.0)
    has_units = _WITH_UNIT.search(RANGE.sub("", match[1]))
    if has_units or np.asarray(numbers).dtype.kind not in "iuf":
        raise ValueError("is no length. Give real numbers and then one unit, as in [10,25]nm.")
    if factor == 1:
        return numbers
    # 0.035 um must be 35 nm, and not 35.00000000000001.
    nm = np.vectorize(lambda number: float(f"{number * factor:.15g}"), [float])(numbers)
    return nm if isinstance(numbers, np.ndarray) else nm.tolist()


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", None) == 1


def _items(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray | np.generic):
        return value.ravel().tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _example(default: Any) -> Any:
    """The default, or its first item."""
    return next(iter(_items(default)), None)


def _like(default: Any, value: Any) -> Any:
    """Numbers of the default's own type where that loses nothing, so 25 and 25.0 are one study."""
    kinds, items = set(map(type, _items(default))), _items(value)
    if not kinds or not kinds <= {int, float}:
        return value
    if not all(type(item) in (int, float) and abs(item) < 2**53 for item in items):
        return value
    kind = int if kinds == {int} and all(item == int(item) for item in items) else float
    if isinstance(value, np.ndarray):  # As in NumPy, a linspace is never of integers.
        return value if kind is int else value.astype(float)
    return type(value)(map(kind, items)) if isinstance(value, list | tuple) else kind(value)


def shown(value: Any) -> str:
    """A setting on one short line, from which a number, text and a list can be told apart."""
    described, value = not isinstance(value, str), recorded(value)
    if not isinstance(value, list):
        return textwrap.shorten(str(value), 100) if described else repr(value)
    if len(value) <= _MOST_SHOWN:
        return f"[{', '.join(map(shown, value))}]"
    return f"[{', '.join(map(shown, value[:3]))}, ..., {shown(value[-1])}] ({len(value):,} values)"


def recorded(value: Any) -> Any:
    """A setting as JSON has it, or else its description."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [recorded(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(recorded, value), key=str)
    if isinstance(value, Mapping):
        return {str(key): recorded(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    # An address in memory would make each run look like another study.
    return re.sub(" at 0x[0-9a-fA-F]+", "", str(value))
