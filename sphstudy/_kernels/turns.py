"""Letting threads take turns at work that is mostly Python.

Such work is thousands of short NumPy calls, each of which offers the interpreter's lock. Two
threads would pass that to and fro, and take twice as long as one. So one works at a time, and steps
aside only for long calls.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_turn, _thread = threading.Lock(), threading.local()


def _renew() -> None:
    global _turn
    _turn, _thread.has_turn = threading.Lock(), False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew)


def _set(wanted: bool) -> None:
    if wanted and not _thread.has_turn:
        _thread.has_turn = _turn.acquire()
    elif _thread.has_turn and not wanted:
        _thread.has_turn = False
        _turn.release()


@contextmanager
def turn(wanted: bool = True) -> Iterator[None]:
    """Work in this thread's turn, or else beside the others."""
    before = _thread.has_turn = getattr(_thread, "has_turn", False)
    try:
        _set(wanted)
        yield
    finally:
        _set(before)
