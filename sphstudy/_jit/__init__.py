"""How kernels are compiled, and how the wait for that is kept short."""

import gc
import multiprocessing
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, overload

from sphstudy._jit import cache
from sphstudy._jit.callees import Pipeline

F = TypeVar("F", bound=Callable[..., Any])

#: Whether any kernel has run. Before the first, numba takes a while to get ready.
is_started = False

_PATIENCE = 1.0  # Seconds of compiling that need no explanation.
_NOTICE = "sphstudy is compiling a solver, which takes some seconds the first time."
_entries: set[Any] = set()  # Our functions, among all that numba compiles


@contextmanager
def _without_collector() -> Iterator[None]:
    """numba makes objects by the million, and each collection also walks all of xarray's."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Notice(event.Listener):
    """Says once, and only on a terminal, what the user is waiting for."""

    def __init__(self) -> None:
        self._depth, self._left, self._said = 0, _PATIENCE, False

    def on_start(self, started: Any) -> None:
        if self._depth or started.data["dispatcher"] in _entries:
            self._depth += 1
        if self._depth == 1:
            self._since, self._timer = time.monotonic(), threading.Timer(self._left, self._say)
            self._timer.daemon = True
            self._timer.start()

    def on_end(self, ended: Any) -> None:
        if self._depth == 1:
            self._timer.cancel()
            self._left -= time.monotonic() - self._since
        self._depth = max(self._depth - 1, 0)

    def _say(self) -> None:
        said, self._said = self._said, True
        is_worker = multiprocessing.parent_process() is not None  # Each of many would say it.
        with suppress(AttributeError, ValueError, OSError):  # No stderr, or a closed one
            if not said and not is_worker and sys.stderr.isatty():
                width = shutil.get_terminal_size().columns - 1  # It covers any progress bar.
                sys.stderr.write(f"\r{_NOTICE:<{width}}\n")


event.register("numba:compile", _Notice())


class _Kernel:
    """A compiled function.

    Called from Python, it is cached on disk with all that it calls. Called from compiled code, it
    is an overload. That has neither a cache of its own nor a wrapper for Python, which take as long
    as a small body, and is not compiled anew for each constant integer that it is called with.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self._options, self._name = function, options, function.__name__
        self.as_callee = options | {"pipeline_class": Pipeline}
        overload(self, jit_options=self.as_callee, strict=False)(lambda *_: function)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if self.entry.overloads:  # `signatures` would hash every type, at each call.
            return self.entry(*args, **kwargs)
        global is_started
        is_started = True
        with _without_collector():
            return self.entry(*args, **kwargs)

    def __reduce__(self) -> str:
        return self._name

    @cached_property
    def entry(self) -> Any:
        dispatcher = numba.njit(**self._options)(self.py_func)
        cache.attach(dispatcher, self._options)
        _entries.add(dispatcher)
        return dispatcher


def _compiler(**options: Any) -> Callable[[F], F]:
    # NumPy's error model drops the test before each division, which would block vectorising.
    # Nothing is called through a C pointer, and those wrappers take a tenth of the compile time.
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    return lambda function: cast(Any, _Kernel(function, options))


#: Compile with IEEE arithmetic, except that a·b + c may be fused.
compiled = _compiler(fastmath={"contract"})

#: For a kernel that Python calls, and that allocates nothing. It and all that it calls then count
#: no references to arrays, which compiles sooner and runs faster.
borrowing = _compiler(fastmath={"contract"}, _nrt=False)

#: For a long function in a loop that should vectorise: the compiler would leave it as a call.
inlined = _compiler(fastmath={"contract"}, forceinline=True)

#: Compile with the very roundings of NumPy, where both must give the same bits.
compiled_exact = _compiler()

#: Also let sums be reordered, so that a reduction can use vector instructions.
compiled_sum = _compiler(fastmath={"contract", "reassoc"})


def by_field(field: str, present: F, absent: F) -> F:
    """For compiled code: one of two kernels, by whether its first argument's records have `field`.

    The other is not compiled.
    """

    def choose(records: Any, *_: Any) -> Any:
        return cast(Any, present if field in records.dtype.fields else absent).py_func

    def either(*_: Any) -> None:
        raise NotImplementedError("Only compiled code can call this.")

    overload(either, jit_options=cast(Any, present).as_callee, strict=False)(choose)
    return cast(F, either)


@intrinsic
def fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c with a single rounding, for compiled code."""
    double = numba.float64
    return double(double, double, double), lambda _, builder, __, args: builder.fma(*args)
