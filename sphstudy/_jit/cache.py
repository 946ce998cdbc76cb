"""Machine code on disk, in place of numba's cache, whose index can point at the wrong file.

Each file stands alone. Its key holds all that the code depends on, and its checksum covers the key
and the code. So whatever other processes or the disk do, a file is either right or passed over.

numba has no public way to replace its cache, or to store machine code. All that is used of its
internals stands here, and the tests of the cache show whether a new version still has them.
"""

import hashlib
import itertools
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import bytecode, caching, serialize

from sphstudy._jit import sources

_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML", "ENABLE_AVX")


def _number_functions_apart() -> None:
    """Give this process's machine code symbols that no other's has.

    numba tells closures of one name apart by a count that starts at 1 in every process. Where code
    from two processes meets, the linker would take the first of two such symbols for both.
    """
    bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(62))


_number_functions_apart()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_number_functions_apart)


def _described(kind: Any) -> Any:
    """A numba type, with the fields of named tuples, which its name leaves out."""
    parts = kind if isinstance(kind, tuple | numba.types.BaseTuple) else ()
    return str(kind), getattr(kind, "fields", None), [_described(part) for part in parts]


def attach(dispatcher: Any, options: dict[str, Any]) -> None:
    """Let a function that numba compiles with these options keep its code on disk, if it can."""
    function = dispatcher.py_func
    with suppress(Exception):  # No source, or no folder that is writable
        source = sources.digest(Path(function.__code__.co_filename))
        # The source does not tell what a local function has captured.
        if source and "<" not in function.__qualname__:
            dispatcher._cache = _Cache(function, source, options)


class _Cache(caching.NullCache):
    """The files of one function. Any trouble with them only means compiling again."""

    def __init__(self, function: Callable[..., Any], source: str, options: dict[str, Any]) -> None:
        self._format = caching.CompileResultCacheImpl(function)
        self._folder = Path(self._format.locator.get_cache_path())
        self._module = Path(function.__code__.co_filename).stem
        self._source, self._name = source[:12], function.__qualname__
        self._key = (
            (function.__module__, self._name, function.__code__.co_firstlineno, source),
            {k: sorted(v) if isinstance(v, set) else v for k, v in options.items()},
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            [getattr(numba.config, setting, None) for setting in _SETTINGS],
        )

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, bytes]:
        """The file for these types on this processor, and its key."""
        key = repr((self._key, _described(signature), codegen.magic_tuple())).encode()
        tag = hashlib.sha256(key).hexdigest()[:16]
        return self._folder / f"{self._module}.{self._source}.{self._name}.{tag}.nbc", key

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            path, key = self._entry(signature, context.codegen())
            content = path.read_bytes()
            checksum, code = content[:32], content[32:]
            if checksum == hashlib.sha256(key + code).digest():
                return self._format.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not self._format.check_cachable(result):
                return
            self._drop_outdated()
            path, key = self._entry(signature, result.codegen)
            code = serialize.dumps(self._format.reduce(result))
            self._folder.mkdir(parents=True, exist_ok=True)  # It may have been cleared meanwhile.
            draft = path.with_suffix(f".{secrets.token_hex(4)}.nbc")
            try:
                draft.write_bytes(hashlib.sha256(key + code).digest() + code)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _drop_outdated(self) -> None:
        for path in self._folder.glob(f"{self._module}.*.nb[ic]"):
            if f".{self._source}." not in path.name:
                with suppress(OSError):
                    path.unlink()
