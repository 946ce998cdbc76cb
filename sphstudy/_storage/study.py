"""A study file: running its code, giving it its settings, and telling it from other studies."""

import ast
import inspect
import json
import linecache
import re
import sys
import tokenize
import traceback
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import xarray as xr

from sphstudy._notices import did_you_mean
from sphstudy._storage.fingerprint import is_installed

_MODULE = "__study__"
_PACKAGE = Path(__file__).resolve().parent.parent


class Study:
    """The file's code is never importable, so its functions travel to workers by value."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        try:
            with tokenize.open(path) as file:
                self.source = file.read()
        except (SyntaxError, UnicodeError):
            raise ValueError(f"{path} is not Python text in UTF-8, so it is no study.") from None
        self.module = types.ModuleType(_MODULE)
        self.module.__file__ = str(self.path)
        self.settings: dict[str, Any] = {}
        self._helpers: list[types.ModuleType] = []

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Let the study import the modules beside it, as a script could."""
        folder, bytecode = str(self.path.resolve().parent), sys.dont_write_bytecode
        self._earlier = set(sys.modules)
        sys.path.insert(0, folder)
        # Cached bytecode would miss an edit that keeps the length and falls in the same second.
        sys.dont_write_bytecode = True
        try:
            yield
        finally:
            sys.dont_write_bytecode = bytecode
            sys.path.remove(folder)
            for helper in self._helpers:
                cloudpickle.unregister_pickle_by_value(helper)
            for helper in self._modules_beside():
                del sys.modules[helper.__name__]
            self._helpers = []

    def _modules_beside(self) -> list[types.ModuleType]:
        found = []
        for name in set(sys.modules) - self._earlier:
            file = getattr(module := sys.modules[name], "__dict__", {}).get("__file__")
            if file and file.endswith(".py") and module.__name__ == name and self.owns(file):
                found.append(module)
        return found

    def owns(self, filename: str) -> bool:
        """Whether this is the study file, or the user's code in its folder."""
        file = Path(filename).resolve()
        if file == self.path.resolve():
            return True
        inside = file.is_relative_to(self.path.resolve().parent) and file.is_file()
        return inside and not is_installed(file) and not file.is_relative_to(_PACKAGE)

    def result(self, given: Mapping[str, str]) -> xr.DataArray | xr.Dataset:
        """Run the file, and call its `study` with settings given as text."""
        code = compile(self.source, str(self.path), "exec", dont_inherit=True)
        linecache.checkcache(str(self.path))
        sys.modules[_MODULE] = self.module  # A dataclass looks its module up.
        try:
            exec(code, vars(self.module))
            function = getattr(self.module, "study", None)
            if not callable(function):
                raise ValueError(
                    f"{self.path.name} has no function study(). `sphstudy new NAME.py` writes an "
                    "example."
                )
            arguments = self._arguments(function, given)
            result = function(**arguments)
        finally:
            del sys.modules[_MODULE]
        if not isinstance(result, xr.DataArray | xr.Dataset):
            raise TypeError(
                f"study() in {self.path.name} returned {type(result).__name__}. It must return a "
                "DataArray or Dataset, such as sphstudy.decay_rate(...) gives."
            )
        self._helpers = self._modules_beside()
        for helper in self._helpers:
            cloudpickle.register_pickle_by_value(helper)
        return result

    def _arguments(self, function: Any, given: Mapping[str, str]) -> dict[str, Any]:
        parameters = inspect.signature(function).parameters.values()
        named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        defaults = {p.name: p.default for p in named}
        if not any(p.kind == p.VAR_KEYWORD for p in parameters):
            for name in given.keys() - defaults.keys():
                raise ValueError(
                    f"{self.path.name} has no setting {name!r}; it has "
                    f"{', '.join(defaults) or 'none'}.{did_you_mean(name, defaults)}"
                )
        arguments = {name: _value(name, text, defaults.get(name)) for name, text in given.items()}
        self.settings = {name: _plain(value) for name, value in (defaults | arguments).items()}
        for name in (p.name for p in named if p.default is p.empty and p.name not in given):
            raise ValueError(f"The setting {name!r} has no default. Give --set {name}=VALUE.")
        return arguments

    def facts(self) -> dict[str, str]:
        """The provenance."""
        return {
            "title": (self.module.__doc__ or "").strip().partition("\n")[0],
            "study": self.path.name,
            "study_source": self.source,
            "settings": json.dumps(self.settings, ensure_ascii=False),
        }

    def identity(self) -> Any:
        """The settings and code, less what a mended `plot` or a new comment would change.

        Whatever an import brings to the result is in the result's own fingerprint.
        """
        statements = [
            ast.dump(node)
            for node in ast.parse(self.source).body
            if not isinstance(node, ast.Import | ast.ImportFrom)
            and not (isinstance(node, ast.FunctionDef) and node.name == "plot")
        ]
        return statements, json.dumps(self.settings, sort_keys=True)

    def blame(self, error: BaseException) -> str | None:
        """A traceback from the user's first line on, if the error is theirs and not our check's."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [i for i, frame in enumerate(frames) if self.owns(frame.filename)]
        if not own:
            ours = not isinstance(error, SyntaxError)
            return None if ours else "".join(traceback.format_exception_only(error))
        inner = frames[own[-1] + 1 :]
        checked = any(Path(frame.filename).resolve().is_relative_to(_PACKAGE) for frame in inner)
        if checked and isinstance(error, ValueError | TypeError | OSError):
            return None
        lines = traceback.format_list(frames[own[0] :]) + traceback.format_exception_only(error)
        return "".join(["Traceback (most recent call last):\n", *lines])


def _value(name: str, text: str, default: Any) -> Any:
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
            return [_value(name, item.strip(), first) for item in items]
        if isinstance(default, int | float | complex):
            raise ValueError(
                f"--set {name}={text} is not like its default, {default!r}. Give a Python value, "
                f"such as 25, 2.5e-3, True or [10,25], or quote text: --set \"{name}='{text}'\"."
            ) from None
        return text
    if type(default) is int and isinstance(value, float) and "." not in text and value.is_integer():
        return int(value)  # 1e6 for a count
    return value


def _plain(value: Any) -> Any:
    """A setting as JSON has it, or else its description."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=str)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    # An address in memory would make each run look like another study.
    return re.sub(" at 0x[0-9a-fA-F]+", "", str(value))
