"""Taking turns in HDF5, which is not thread-safe and must not be left half way."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

_NAMES = ("SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM", "SIGTERM", "SIGINT")
SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Python's signal handlers, whose exceptions could leave a lock held for ever."""
    exposed = SIGNALS if threading.current_thread() is threading.main_thread() else ()
    handlers = {n: handler for n in exposed if callable(handler := signal.getsignal(n))}
    caught: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: caught.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in caught:
            signal.raise_signal(number)


class _Turn(threading.local):
    """xarray's lock, made re-entrant: xarray opens a file without it, so we hold it meanwhile."""

    depth = 0

    def acquire(self, blocking: bool = True) -> bool:
        held = bool(self.depth or NETCDF4_PYTHON_LOCK.acquire(blocking))
        self.depth += held
        return held

    def release(self, *_: object) -> None:
        self.depth -= 1
        if not self.depth:
            NETCDF4_PYTHON_LOCK.release()

    __enter__, __exit__ = acquire, release

    def __reduce__(self) -> str:
        return "TURN"


TURN = _Turn()


@contextmanager
def hdf5() -> Iterator[None]:
    """Around every use of netCDF4 or h5py."""
    with uninterrupted(), TURN:
        yield
