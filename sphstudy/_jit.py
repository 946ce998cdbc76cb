"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _source_tag() -> str:
    """A digest of the package's source.

    numba checks only the file in which a function stands, and would keep running the old code of
    what it calls in other files. It names cache files after the function, so the name gets this.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.glob("_[kj]*/**/*.py")) + sorted(
        Path(__file__).parent.glob("_special/*.py")
    ):
        with suppress(OSError):  # An editor's dangling link
            digest.update(path.read_bytes())
    return f"_source{digest.hexdigest()[:12]}"


@cache
def _drop_outdated(folder: str) -> None:
    for path in Path(folder).glob("*.nb[ic]"):
        if _source_tag() not in path.name:
            with suppress(OSError):
                path.unlink()


def _compiler(**options: Any) -> Callable[[F], F]:
    # NumPy's error model drops the test before each division, which would block vectorising.
    # Nothing is called through a C pointer, and those wrappers take a tenth of the compile time.
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)

    def decorate(function: F) -> F:
        function.__qualname__ += _source_tag()
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # Neither the package nor the user's cache folder is writable.
            return cast(F, numba.njit(**options)(function))
        _drop_outdated(dispatcher.stats.cache_path)
        return cast(F, dispatcher)

    return decorate


#: Compile with IEEE arithmetic, except that a·b + c may be fused.
compiled = _compiler(fastmath={"contract"})

#: For a long function in a loop that should vectorise: the compiler would leave it as a call.
inlined = _compiler(fastmath={"contract"}, forceinline=True)

#: Compile with the very roundings of NumPy, where both must give the same bits.
compiled_exact = _compiler()

#: Also let sums be reordered, so that a reduction can use vector instructions.
compiled_sum = _compiler(fastmath={"contract", "reassoc"})


@intrinsic
def fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c with a single rounding, for compiled code."""
    double = numba.float64
    return double(double, double, double), lambda _, builder, __, args: builder.fma(*args)
