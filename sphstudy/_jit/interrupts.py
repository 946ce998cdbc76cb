"""Letting Ctrl-C stop compiled code, which Python cannot do by itself."""

import sys
import threading
from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from sphstudy._jit import inlined

#: Steps of a recurrence between two looks: milliseconds, beside which taking the GIL is free.
_STEPS = 2**18


def _look() -> None:
    """In the main thread, running any Python at all raises what a signal's handler raises.

    Any other thread stops if Python is waiting for it to end a script that Ctrl-C has stopped.
    """
    is_ending = getattr(threading, "_SHUTTING_DOWN", False)
    if is_ending and isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
        raise KeyboardInterrupt


@intrinsic
def _call_look(_context: Any) -> Any:
    """numba's `objmode` would do the same, but take a second to compile."""

    def generate(context: Any, builder: Any, *_: Any) -> None:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        look = python.unserialize(python.serialize_object(_look))
        with builder.if_then(cgutils.is_not_null(builder, look)):
            python.decref(python.call_function_objargs(look, []))
            python.decref(look)
        failed = cgutils.is_not_null(builder, python.err_occurred())
        python.gil_release(gil)
        with builder.if_then(failed, likely=False):
            context.call_conv.return_exc(builder)

    return numba.void(), generate


@inlined
def pace(steps: int, more: int) -> int:
    """Count `more` steps of a loop, from 0, and look for an interrupt now and then."""
    if steps + more < _STEPS:
        return steps + more
    _call_look()
    return 0
