"""What decides the behaviour of a function or a module, for the fingerprint."""

import dis
import functools
import os
import site
import sys
import sysconfig
import types
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import machinery, metadata, util
from pathlib import Path
from typing import Any

import xxhash

_BINARY = tuple(machinery.EXTENSION_SUFFIXES)
#: These are large, and their versions can be relied on.
_BY_VERSION = {"numpy", "scipy", "numba", "xarray", "dask", "distributed", "pandas", "matplotlib"}


def function_parts(function: types.FunctionType) -> tuple[Any, ...]:
    """An installed function by its name, and another by its code and all that this refers to."""
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The variable has no value yet.
            cells.append(cell.cell_contents)
    bound = *cells, function.__defaults__, function.__kwdefaults__
    code, scope = function.__code__, function.__globals__
    if source := origin(scope.get("__name__")):
        name = scope["__name__"], function.__qualname__, code.co_firstlineno, source
        return (*name, *bound) if "<" in code.co_qualname else name
    steps = list(_instructions(code))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: scope.get(name) for name in sorted(names)}
    nearby = [*cells, *(function.__defaults__ or ()), *used.values()]
    imports: dict[str, Any] = {}
    _follow(steps, scope.get("__package__") or "", nearby, imports)
    return code, *bound, vars(function), used, sorted(imports.items())


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _follow(
    steps: list[dis.Instruction], package: str, nearby: Iterable[Any], found: dict[str, Any]
) -> None:
    """Add the packages that this code may import as it runs, and those that they may import."""
    imports = (i for i, step in enumerate(steps) if step.opname == "IMPORT_NAME")
    names = [package if steps[i - 2].argval else steps[i].argval for i in imports]  # Level, name.
    texts = [v for v in (*nearby, *(step.argval for step in steps)) if isinstance(v, str)]
    if {"import_module", "__import__"} & set(texts):  # Any text at hand may name a module.
        constants = (step.argval for step in steps if step.opname == "LOAD_CONST")
        names += [package, *(v for v in (*nearby, *constants) if isinstance(v, str))]
    for top in {name.partition(".")[0] for name in names}:
        if top.isidentifier() and top not in found:
            source = origin(top)
            files = [] if source else _files(top)
            found[top] = source or _content(files)
            for file in (file for file in files if file.suffix == ".py"):
                with suppress(SyntaxError, ValueError):
                    code = compile(file.read_bytes(), file, "exec", dont_inherit=True)
                    _follow(list(_instructions(code)), top, (), found)


def origin(module: str | None) -> str | None:
    """What identifies an installed or a compiled module. None for the user's own Python."""
    top = (module or "").partition(".")[0]
    if top == "sphstudy" or top in sys.builtin_module_names:
        return "ours"
    if (home := _home(top)) and is_installed(home[0]):
        return "Python" if top in sys.stdlib_module_names else _release(top, home[0])
    file = str(getattr(sys.modules.get(module or ""), "__file__", ""))
    return _content([Path(file)]) if file.endswith(_BINARY) else None


def _home(top: str) -> list[Path]:
    """The file of a top-level module or the folders of a package, imported or not."""
    with suppress(ValueError, ImportError):
        if top != "__main__" and (spec := util.find_spec(top)):
            own = os.__file__ if spec.origin == "frozen" else spec.origin
            return [Path(p) for p in spec.submodule_search_locations or [own or ""] if p]
    return []


def _files(top: str) -> list[Path]:
    paths = (file for home in _home(top) for file in (home, *sorted(home.rglob("*"))))
    return [path for path in paths if path.name.endswith((".py", *_BINARY)) and path.is_file()]


def _content(files: Iterable[Path]) -> str:
    sums = (file.name + xxhash.xxh3_128_hexdigest(file.read_bytes()) for file in files)
    return xxhash.xxh3_128_hexdigest("".join(sums).encode(errors="replace"))


@functools.cache
def _release(top: str, home: Path) -> str:
    """An installed package. Its code is read too, as one may be rebuilt under the same version."""
    version = next((found.version for found in metadata.distributions(name=top)), "")
    return version if version and top in _BY_VERSION else f"{version} {_content(_files(top))}"


@functools.cache
def is_installed(file: Path) -> bool:
    """Whether this file belongs to Python or to a package that pip or conda put in place."""
    homes = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    homes += [*site.getsitepackages(), site.getusersitepackages()]
    file = file.resolve()
    return "site-packages" in file.parts or any(
        file.is_relative_to(Path(home).resolve()) for home in homes
    )
