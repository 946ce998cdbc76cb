"""Ending a command promptly and tidily, whichever signal asks for it.

The first signal becomes a KeyboardInterrupt, so that temporary files are removed on the way out.
Later ones must not cut that short. A watchdog ends the process if something is stuck, such as a
long compiled call, during which Python runs no handler.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

#: Those that terminals, users and batch systems send. Not every system has them all.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGBREAK")
_SECONDS_TO_UNWIND = 7
_SECONDS_TO_EXIT = 1

_received: list[int] = []
_may_raise = threading.Event()
_unwound = threading.Event()


class _Signalled(KeyboardInterrupt):
    """If a plain one passes through `exec`, Python ends by SIGINT even though it was caught."""


def interrupted() -> bool:
    """Whether a signal has come. Libraries turn a KeyboardInterrupt into all kinds of errors."""
    return bool(_received)


def exit_status() -> int:
    """What a shell reports for a process that the signal ended."""
    return 128 + (_received[0] if _received else signal.SIGINT)


@contextmanager
def stoppable() -> Iterator[None]:
    """Handle the signals for the rest of the process's life, which must end after the block."""
    usual = {
        number: handler
        for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name))
        if (handler := signal.getsignal(number)) in (signal.SIG_DFL, signal.default_int_handler)
    }

    def restore() -> None:
        signal.set_wakeup_fd(-1)
        for number, handler in usual.items():
            signal.signal(number, handler)

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=[reader], daemon=True).start()
    if hasattr(os, "register_at_fork"):  # A signal to a study's own child is not one to us.
        os.register_at_fork(after_in_child=restore)
    sys.unraisablehook = _raise_again
    _may_raise.set()
    try:
        for number in usual:
            signal.signal(number, _handle)
        yield
    finally:
        _may_raise.clear()
        _unwound.set()


def _handle(number: int, frame: FrameType | None) -> None:
    _received.append(number)
    if _may_raise.is_set():
        _may_raise.clear()
        raise _Signalled


def _raise_again(lost: "sys.UnraisableHookArgs") -> None:
    """An interrupt that lands in a destructor or a callback would be printed and forgotten."""

    def again() -> None:
        if not _unwound.is_set():
            _may_raise.set()
            signal.raise_signal(_received[0])

    if not _received:
        sys.__unraisablehook__(lost)
    elif isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, again).start()


def _watch(signals: socket.socket) -> None:
    while signal.getsignal(number := signals.recv(1)[0]) is not _handle:
        pass
    if not _unwound.wait(_SECONDS_TO_UNWIND):
        os.write(2, b"Interrupted.\n")
    else:  # Python would wait for threads that are still computing.
        threading.Event().wait(_SECONDS_TO_EXIT)
    os._exit(128 + number)
