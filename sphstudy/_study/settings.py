"""A study's settings: from the command line's text, and into the provenance."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np


def parsed(name: str, text: str, default: Any) -> Any:
    """A setting from the command line: a Python literal, or else text."""
    try:
        value = ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        words = {"true": True, "false": False, "none": None}
        if text.lower() in words and not isinstance(default, str):
            return words[text.lower()]
        if text.lower().lstrip("+-") in ("inf", "nan") and not isinstance(default, str):
            return float(text)
        listed = text.startswith("[") and text.endswith("]")
        if listed or ("," in text and isinstance(default, list | tuple)):
            items = (text[1:-1] if listed else text).split(",")
            first = default[0] if isinstance(default, list | tuple) and default else default
            return [parsed(name, item.strip(), first) for item in items]
        if isinstance(default, int | float | complex):
            raise ValueError(
                f"--set {name}={text} is not like its default, {default!r}. Give a Python value, "
                f"such as 25, 2.5e-3, True or [10,25], or quote text: --set \"{name}='{text}'\"."
            ) from None
        return text
    if type(default) is int and isinstance(value, float) and "." not in text and value.is_integer():
        return int(value)  # 1e6 for a count
    return value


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
