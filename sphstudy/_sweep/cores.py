"""The blocks that run side by side in this process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_limits: list[Any] = []


@contextmanager
def one_core() -> Iterator[None]:
    """Keep BLAS to one thread while any block runs: dask already has a thread on each core."""
    with _lock:
        _limits.append(None if _limits else _thread_pools().limit(limits=1, user_api="blas"))
        _hand_over()
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) is not None:
                limit.restore_original_limits()
                _hand_over()


def _hand_over() -> None:
    """Let other threads set limits: threadpoolctl ignores them until this one leaves a `with`."""
    with _thread_pools().limit(limits=None):
        pass


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
