"""NumPy's ranges, written as text. The text is parsed, and never run."""

import ast
import math
import re
from typing import Any

import numpy as np

_FUNCTIONS = {
    "linspace": ("start", "stop", "num", "endpoint"),
    "geomspace": ("start", "stop", "num", "endpoint"),
    "logspace": ("start", "stop", "num", "endpoint", "base"),
    "arange": ("start", "stop", "step"),
}
RANGE = re.compile(rf"(?:np\.|numpy\.)?({'|'.join(_FUNCTIONS)})\s*(\([^()]*\))")
#: Each value is recorded in the result's attributes.
_MOST_VALUES = 1_000_000


def evaluated(name: str, brackets: str) -> np.ndarray:
    """The values of a range, from the two groups of `RANGE`. An error's text lacks its subject."""
    try:
        arguments = _arguments(name, brackets)
        if (count := _count(name, arguments)) <= _MOST_VALUES:
            with np.errstate(all="raise", under="ignore"):
                values = getattr(np, name)(arguments.pop("start"), **arguments)
    except (ValueError, TypeError, KeyError, SyntaxError, ArithmeticError):
        example = {"arange": "400,901,5", "logspace": "-1,2,31"}.get(name, "0.1,20,50")
        raise ValueError(
            f"is not a range that NumPy takes. Give plain, finite numbers, as in {name}({example})"
            + ", with ends of one sign and not zero" * (name == "geomspace")
            + ". A unit goes after the bracket."
        ) from None
    if not count <= _MOST_VALUES:
        raise ValueError(f"has over {_MOST_VALUES:,} values. Give fewer, or make them in study().")
    if not values.size:
        raise ValueError("has no values. Check its ends, and its count or step.")
    return values


def _arguments(name: str, brackets: str) -> dict[str, Any]:
    call = ast.parse(name + brackets, mode="eval").body
    assert isinstance(call, ast.Call)
    given = list(map(ast.literal_eval, call.args))
    if name == "arange" and len(given) == 1 and not any(k.arg == "stop" for k in call.keywords):
        given.insert(0, 0)
    arguments = dict(zip(_FUNCTIONS[name][: len(given)], given, strict=True))
    for keyword in call.keywords:
        if keyword.arg in arguments or keyword.arg not in _FUNCTIONS[name]:
            raise TypeError(keyword.arg)
        arguments[keyword.arg] = ast.literal_eval(keyword.value)
    if not all(map(math.isfinite, arguments.values())):
        raise ValueError(arguments)
    if isinstance(num := arguments.get("num"), float) and num.is_integer():
        arguments["num"] = int(num)
    return arguments


def _count(name: str, arguments: dict[str, Any]) -> float:
    if name == "arange":
        return (arguments["stop"] - arguments["start"]) / arguments.get("step", 1)
    return arguments.get("num", 50)
