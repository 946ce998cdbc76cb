"""A study file: running its code, giving it its settings, and telling it from other studies."""

import ast
import inspect
import json
import linecache
import sys
import tokenize
import traceback
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cloudpickle
import xarray as xr

from sphstudy._hooks import STUDY
from sphstudy._notices import did_you_mean
from sphstudy._saving.code import is_installed
from sphstudy._study.settings import parsed, recorded, shown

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
        self.module = types.ModuleType(STUDY.__name__)
        self.module.__file__ = str(self.path)
        self.settings: dict[str, Any] = {}
        self.understood: dict[str, str] = {}  # A line for each setting
        self._helpers: list[types.ModuleType] = []
        self._earlier = set(sys.modules)

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Let the study import the modules beside it, as a script could."""
        sys.path.insert(0, folder := str(self.path.resolve().parent))
        try:
            yield
        finally:
            sys.path.remove(folder)
            for helper in self._helpers:
                cloudpickle.unregister_pickle_by_value(helper)
            for helper in self._modules_beside():
                del sys.modules[helper.__name__]
            self._helpers = []

    def _modules_beside(self) -> list[types.ModuleType]:
        found, folder = [], self.path.resolve().parent
        for name in set(sys.modules) - self._earlier:
            file = str(getattr(module := sys.modules[name], "__dict__", {}).get("__file__"))
            top = name.partition(".")[0]
            beside = Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top)
            if beside and file.endswith(".py") and module.__name__ == name and self.owns(file):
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
        sys.modules[STUDY.__name__] = self.module  # A dataclass looks its module up.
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
            sys.modules[STUDY.__name__] = STUDY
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
        arguments = {name: parsed(name, text, defaults.get(name)) for name, text in given.items()}
        self.settings = {name: recorded(value) for name, value in (defaults | arguments).items()}
        self.understood = {
            name: f"{name} = {shown(value)}{' (default)' * (name not in given)}"
            for name, value in (defaults | arguments).items()
        }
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
        # 25 and 25.0 are one setting. If they give different results, those tell them apart.
        settings = json.loads(json.dumps(self.settings), parse_float=_whole_as_int)
        return statements, json.dumps(settings, sort_keys=True)

    def blame(self, error: BaseException) -> str | None:
        """A traceback from the user's first line on, if the error is theirs and not our check's."""
        frames = traceback.extract_tb(error.__traceback__)
        frames[:] = map(self._located, frames)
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

    def _located(self, frame: traceback.FrameSummary) -> traceback.FrameSummary:
        """cloudpickle hides the file of the code that it sends to workers. Find it by its line."""
        if frame.filename != "<dynamic-code>":
            return frame
        for module in (self.module, *self._helpers):
            file = str(module.__file__)
            for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
                if isinstance(node, ast.FunctionDef | ast.Lambda | ast.ListComp | ast.GeneratorExp):
                    name = getattr(node, "name", "<")
                    lines = range(node.lineno, (node.end_lineno or 0) + 1)
                    if frame.lineno in lines and name in (frame.name, frame.name[0]):
                        return traceback.FrameSummary(file, frame.lineno, frame.name)
        return frame


def _whole_as_int(text: str) -> float:
    return int(number) if (number := float(text)).is_integer() else number
