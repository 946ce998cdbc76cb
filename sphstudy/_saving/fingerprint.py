"""A digest of everything that decides a result's values, the same in every process.

dask's names will not do. They take an imported function by its name and a file by its date, and
they change from run to run for functions that use a class, a set or numba. This digest reads the
tasks themselves: arrays by their values, also those in files, and code as `code.py` says.
"""

import copyreg
import functools
import re
import types
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

import dask
import numpy as np
import xarray as xr
import xxhash
from dask.core import flatten, get_dependencies
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, GraphNode, Task, TaskRef

from sphstudy._files.blocks import SLAB_BYTES, regions, slabs
from sphstudy._files.layout import FORMAT, Layout
from sphstudy._files.provenance import packages
from sphstudy._saving.code import function_parts, origin
from sphstudy._version import __version__

_TOKEN = re.compile("[0-9a-f]{32}")
_ATOMS = (type(None), bool, int, float, complex, bytes, range, type(...), type(NotImplemented))
# What differs between processes but holds no values.
_INERT = {"UUID", "lock", "RLock", "SerializableLock", "TextIOWrapper", "_abc_data"}
_INERT |= {"getset_descriptor", "member_descriptor"}
_CLASS_NOISE = {"__dataclass_fields__", "__firstlineno__", "__module__", "__slotnames__"}
#: The arrays of these packages may be in a file.
_STORES = ("xarray.", "zarr.", "h5py.", "netCDF4.", "sphstudy._files.")


def fingerprint(layout: Layout, study: Any) -> str:
    arrays = [variable.data for variable in layout.lazy]
    keys = [key for array in arrays for key in flatten(array.__dask_keys__())]
    graph = HighLevelGraph.merge(*(array.dask for array in arrays)).cull(set(keys))
    content = [
        (v.name, v.dims, (v.data.chunks, v.data.dtype) if v.is_lazy else v.data)
        for v in layout.variables
    ]
    return digest((FORMAT, __version__, packages(), study, content, keys), dict(graph), keys)


def digest(value: Any, tasks: Mapping[Any, Any] | None = None, keys: Any = ()) -> str:
    """32 hexadecimal digits. They are random if something in `value` cannot be read."""
    try:
        return _Reader(tasks or {}, keys).digest(value).hex()
    except Exception:  # Users' objects can fail in any way when they are taken apart.
        return uuid.uuid4().hex


def _hash(kind: bytes, *digests: bytes) -> bytes:
    return xxhash.xxh3_128_digest(b"".join((kind, *digests)))


def _text(*parts: Any) -> bytes:
    return _hash(ascii(parts).encode())


class _Reader:
    """Gives each key the digest of its task, in which other keys stand for their digests."""

    def __init__(self, tasks: Mapping[Any, Any], keys: Any) -> None:
        self.of_key: dict[Any, bytes] = {}
        names = {str(key[0] if isinstance(key, tuple) else key) for key in tasks}
        self.tokens = {token for name in names for token in _TOKEN.findall(name)}
        # Each object is kept beside its digest, so that its id is not used again.
        self.known: dict[int, tuple[Any, bytes]] = {}
        stack = list(reversed(keys))
        while stack:
            if (key := stack.pop()) in self.of_key:
                continue
            needs = {need for need in get_dependencies(tasks, key) if need in tasks and need != key}
            if type(key) is tuple and needs == {source := f"original-{key[0]}"}:
                # A chunk of a lazily opened input. Only those that the result needs are read.
                own = {key: tasks[key], source: tasks[source]}
                self.of_key[key] = _Reader({}, ()).digest(dask.get(own, key, callbacks=()))
            elif unread := [need for need in needs if need not in self.of_key]:
                stack += [key, *sorted(unread, key=str)]
            else:
                self.of_key[key] = self.digest(tasks[key])

    def digest(self, value: Any) -> bytes:
        kind = type(value)
        if kind in _ATOMS:
            return _text(value)
        if kind is str:
            plain = _TOKEN.sub(lambda match: "" if match[0] in self.tokens else match[0], value)
            return self.of_key.get(value) or _text(plain)
        if kind is tuple:
            if all(type(part) in (str, int) for part in value) and value in self.of_key:
                return self.of_key[value]
            return _hash(b"tuple", *map(self.digest, value))
        if isinstance(value, DataNode):
            return self.digest(value.value)
        if isinstance(value, Task):
            return self.digest((value.func, value.args, tuple(sorted(value.kwargs.items()))))
        if isinstance(value, TaskRef | GraphNode):  # A future has a key from outside the graph.
            (key,) = [value.key] if isinstance(value, TaskRef) else value.dependencies
            return self.of_key.get(key) or _text(key)
        if id(value) not in self.known:
            # Whatever leads back here while this is being read gets the placeholder.
            self.known[id(value)] = value, _text(getattr(value, "__qualname__", kind.__name__))
            self.known[id(value)] = value, self._object(value)
        return self.known[id(value)][1]

    def _object(self, value: Any) -> bytes:
        kind = type(value)
        if kind in (set, frozenset):
            return _hash(b"set", *sorted(map(self.digest, value)))
        if isinstance(value, xr.DataArray | xr.Dataset):
            own = {value.name: value.variable} if isinstance(value, xr.DataArray) else {}
            rest = value.coords.variables if own else value.variables
            return self.digest((kind.__name__, value.attrs, own, dict(rest)))
        stored = kind.__module__.startswith(_STORES) and not dask.is_dask_collection(value)
        stored = stored and all(hasattr(value, n) for n in ("shape", "dtype", "__getitem__"))
        if stored or (kind in (np.ndarray, np.memmap) and value.dtype.kind not in "OTV"):
            labels = (value.dims, value.attrs) if isinstance(value, xr.Variable) else ()
            return _hash(_text(value.dtype, value.shape), self.digest(labels), *_slabs(value))
        return self.digest((kind.__name__, *_parts(value)))


def _slabs(array: Any) -> Iterator[bytes]:
    small = isinstance(array, np.ndarray) and array.nbytes < SLAB_BYTES
    for region in (
        [()] if small else regions(slabs(array.shape, np.dtype(array.dtype).itemsize)).values()
    ):
        values = np.asarray(array[region] if region else array[...]).ravel()
        plain = values.dtype.kind not in "OTV"
        yield (
            xxhash.xxh3_128_digest(values.tobytes())
            if plain
            else _Reader({}, ()).digest(values.tolist())
        )


def _parts(value: Any) -> tuple[Any, ...]:
    """What an object is made of."""
    kind = type(value)
    if kind is list:
        return tuple(value)
    if kind in (dict, types.MappingProxyType):
        return tuple(value.items())
    if kind is slice:
        return value.start, value.stop, value.step
    if kind.__name__ in _INERT and origin(kind.__module__):
        return (getattr(value, "name", None),) if kind.__name__ == "TextIOWrapper" else ()
    if isinstance(value, types.ModuleType):
        if source := origin(value.__name__):
            return value.__name__, source
        return tuple(sorted((k, v) for k, v in vars(value).items() if not k.startswith("__")))
    if isinstance(value, type):
        if source := origin(value.__module__):
            return value.__module__, value.__qualname__, source
        members = sorted((k, v) for k, v in vars(value).items() if k not in _CLASS_NOISE)
        return value.__qualname__, value.__bases__, *members
    if kind is types.FunctionType:
        return function_parts(value)
    if kind is types.CodeType:
        names = value.co_names, value.co_varnames, value.co_freevars, value.co_argcount
        return value.co_code, value.co_consts, value.co_exceptiontable, *names
    if kind is types.MethodType:
        return value.__func__, value.__self__
    if kind in (property, functools.cached_property):
        return (value.fget if kind is property else value.func,)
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
    if isinstance(pieces, str):  # A compiled function.
        return pieces, origin(getattr(value, "__module__", None))
    return tuple(list(piece) if isinstance(piece, Iterator) else piece for piece in pieces)
