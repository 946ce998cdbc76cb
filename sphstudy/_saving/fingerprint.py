"""A digest of everything that decides a result's values, the same in every process.

dask's names will not do. They take an imported function by its name, so they miss an edit to it,
and they change from run to run for functions that use a class, a set or numba. This digest reads
the tasks themselves: arrays by their values, installed code by name and version, and other code by
its instructions and all that they refer to.
"""

import copyreg
import dis
import functools
import hashlib
import re
import site
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from dask.core import flatten

from sphstudy._saving.graph import Alias, DataNode, Task, TaskRef, tasks_of
from sphstudy._saving.layout import FORMAT, Layout
from sphstudy._saving.ordering import needs_first
from sphstudy._saving.provenance import packages
from sphstudy._version import __version__

_TOKEN = re.compile("[0-9a-f]{32}")
_ATOMS = (type(None), bool, int, float, complex, bytes, range, type(...), type(NotImplemented))
# What differs between processes but holds no values.
_INERT = {"UUID", "lock", "RLock", "SerializableLock", "TextIOWrapper", "_abc_data"}
_INERT |= {"getset_descriptor", "member_descriptor"}
_CLASS_NOISE = {"__dataclass_fields__", "__firstlineno__", "__module__", "__slotnames__"}


def fingerprint(layout: Layout, context: Any) -> str:
    """32 hexadecimal digits. They are random if something in the work cannot be read."""
    arrays = [variable.data for variable in layout.lazy]
    keys = [list(flatten(array.__dask_keys__())) for array in arrays]
    tasks = tasks_of(arrays, [key for own in keys for key in own], fused=False) if arrays else {}
    reader = _Reader(tasks)
    try:
        reader.read_tasks(key for own in keys for key in own)
        content = [
            (v.name, v.dims, (v.data.chunks, v.data.dtype) if v.is_lazy else v.data)
            for v in layout.variables
        ]
        return reader.digest((FORMAT, __version__, packages(), context, content, keys)).hex()
    except Exception:  # Users' objects can fail in any way when they are taken apart.
        return uuid.uuid4().hex


def _hash(*parts: Any) -> bytes:
    state = hashlib.sha256(b"%d" % len(parts))
    for part in parts:
        state.update(b"%d:" % len(part))
        state.update(part)
    return state.digest()[:16]


def _text(*parts: Any) -> bytes:
    return _hash(ascii(parts).encode())


class _Reader:
    def __init__(self, tasks: dict[Any, Any]) -> None:
        self.tasks = tasks
        self.of_key: dict[Any, bytes] = {}
        names = {str(key[0] if isinstance(key, tuple) else key) for key in tasks}
        self.tokens = {token for name in names for token in _TOKEN.findall(name)}
        # Each object is kept beside its digest, so that its id is not used again.
        self.known: dict[int, tuple[Any, bytes]] = {}

    def read_tasks(self, keys: Iterable[Any]) -> None:
        """Give each key the digest of its task, in which other keys stand for their digests."""
        for key in needs_first(keys, lambda key: self.tasks.keys() & self._needs(key)):
            # xarray names a variable in a file after the path and the time of its last change.
            named = str(key).startswith("original-open_dataset-")
            task = self.tasks.get(key)
            future = task is None or key in self._needs(key)
            self.of_key[key] = _text(key) if named or future else self.digest(task)

    def _needs(self, key: Any) -> Any:
        return self.tasks[key].dependencies if key in self.tasks else ()

    def _reference(self, key: Any) -> bytes:
        return self.of_key.get(key) or _text(key)

    def digest(self, value: Any) -> bytes:
        kind = type(value)
        if kind in _ATOMS:
            return _text(value)
        if kind is str:
            return _text(_TOKEN.sub(lambda m: "" if m[0] in self.tokens else m[0], value))
        if kind is tuple:
            is_key = value and type(value[0]) is str and all(type(i) is int for i in value[1:])
            if is_key and value in self.of_key:
                return self.of_key[value]
            return _hash(b"tuple", *map(self.digest, value))
        if isinstance(value, TaskRef):
            return self._reference(value.key)
        if isinstance(value, Alias):
            return self._reference(getattr(value.target, "key", value.target))
        if isinstance(value, DataNode):
            return self.digest(value.value)
        if isinstance(value, Task):
            return self.digest((value.func, value.args, tuple(sorted(value.kwargs.items()))))
        if id(value) not in self.known:
            # Whatever leads back here while this is being read gets the placeholder.
            self.known[id(value)] = value, _text(getattr(value, "__qualname__", kind.__name__))
            self.known[id(value)] = value, self._object(value)
        return self.known[id(value)][1]

    def _object(self, value: Any) -> bytes:
        kind = type(value)
        if kind in (set, frozenset):
            return _hash(b"set", *sorted(map(self.digest, value)))
        if kind in (np.ndarray, np.memmap) and value.dtype.kind not in "OTV":
            pieces = np.nditer(value, ["external_loop", "buffered", "zerosize_ok"], order="C")
            state = hashlib.sha256(_text(value.dtype.str, value.shape))
            for piece in pieces:
                state.update(piece.tobytes())  # type: ignore[attr-defined]
            return state.digest()[:16]
        return self.digest((kind.__name__, *_parts(value)))


def _parts(value: Any) -> tuple[Any, ...]:
    """What an object is made of."""
    kind = type(value)
    if kind is list:
        return tuple(value)
    if kind in (dict, types.MappingProxyType):
        return tuple(value.items())
    if kind is slice:
        return value.start, value.stop, value.step
    if kind.__name__ in _INERT and _origin(kind.__module__):
        return (getattr(value, "name", None),) if kind.__name__ == "TextIOWrapper" else ()
    if isinstance(value, types.ModuleType):
        if origin := _origin(value.__name__):
            return value.__name__, origin
        return tuple(sorted((k, v) for k, v in vars(value).items() if not k.startswith("__")))
    if isinstance(value, type):
        if origin := _origin(value.__module__):
            return value.__module__, value.__qualname__, origin
        members = sorted((k, v) for k, v in vars(value).items() if k not in _CLASS_NOISE)
        return value.__qualname__, value.__bases__, *members
    if kind is types.FunctionType:
        return _function_parts(value)
    if kind is types.CodeType:
        names = value.co_names, value.co_varnames, value.co_freevars, value.co_argcount
        return value.co_code, value.co_consts, value.co_exceptiontable, *names
    if kind is types.MethodType:
        return value.__func__, value.__self__
    if kind is property:
        return (value.fget,)
    if kind is functools.cached_property:
        return (value.func,)
    if kind is np.vectorize:
        return value.pyfunc, value.otypes, value.excluded, value.signature
    if kind.__module__.startswith("numba."):
        compiled = getattr(getattr(value, "gufunc_builder", value), "_dispatcher", value)
        compiled = getattr(value, "gufunc_builder", compiled)
        if hasattr(compiled, "py_func"):
            return compiled.py_func, str(getattr(compiled, "targetoptions", ""))
    if kind in (staticmethod, classmethod) or kind.__name__ == "_lru_cache_wrapper":
        return (value.__wrapped__,)
    reduce = copyreg.dispatch_table.get(kind)
    pieces = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(pieces, str):
        return (pieces,)
    return tuple(list(piece) if isinstance(piece, Iterator) else piece for piece in pieces)


def _function_parts(function: types.FunctionType) -> tuple[Any, ...]:
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # The variable has no value yet.
            cells.append(None)
    bound = *cells, function.__defaults__, function.__kwdefaults__
    home = function.__globals__.get("__name__", "")
    if origin := _origin(home):
        name = home, function.__qualname__, function.__code__.co_firstlineno, origin
        return (*name, *bound) if "<" in function.__code__.co_qualname else name
    steps = list(_instructions(function.__code__))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = [(name, function.__globals__.get(name)) for name in sorted(names)]
    imports = [_source(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
    return function.__code__, *bound, vars(function), *used, *imports


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _source(module: str) -> list[bytes]:
    """The text of a module or package of the user's that a function imports when it runs."""
    top = module.partition(".")[0]
    spec = find_spec(top) if top and not _origin(top) else None
    if spec is None:
        return []
    folders = spec.submodule_search_locations or ()
    files = sorted(file for folder in folders for file in Path(folder).rglob("*.py"))
    files = files or [Path(spec.origin or "")]
    return [file.read_bytes() for file in files if file.is_file() and not is_installed(file)]


def _origin(module: str | None) -> str | None:
    """The version of an installed module's package. None for the user's own code."""
    top = (module or "").partition(".")[0]
    package = sys.modules.get(top)
    file = getattr(package, "__file__", None)
    if top == "sphstudy" or top in sys.builtin_module_names:
        return "ours"
    if top == "__main__" or file is None or not is_installed(Path(file)):
        return None
    return str(vars(package).get("__version__", "installed"))


@functools.cache
def is_installed(file: Path) -> bool:
    """Whether this file belongs to Python or to a package that pip or conda put in place."""
    homes = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    homes += [*site.getsitepackages(), site.getusersitepackages()]
    file = file.resolve()
    return "site-packages" in file.parts or any(
        file.is_relative_to(Path(home).resolve()) for home in homes
    )
