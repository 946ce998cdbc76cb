"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[F], F]:
    # NumPy's error model drops the test before each division, which would block vectorising.
    # Nothing is called through a C pointer, and those wrappers take a tenth of the compile time.
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)

    def decorate(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # Neither the package nor the user's cache folder is writable.
            return cast(F, numba.njit(**options)(function))

    return decorate


#: Compile with IEEE arithmetic, except that a·b + c may be fused.
compiled = _compiler(fastmath={"contract"})

#: For a long function in a loop that should vectorise: the compiler would leave it as a call.
inlined = _compiler(fastmath={"contract"}, forceinline=True)

#: Also let sums be reordered, so that a reduction can use vector instructions.
compiled_sum = _compiler(fastmath={"contract", "reassoc"})


@intrinsic
def fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c with a single rounding, for compiled code."""
    double = numba.float64
    return double(double, double, double), lambda _, builder, __, args: builder.fma(*args)
