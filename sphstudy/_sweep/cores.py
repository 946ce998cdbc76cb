"""The blocks that run side by side in this process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_limits: list[Any] = []
_most = 1


@contextmanager
def one_core() -> Iterator[None]:
    """Keep BLAS to one thread while any block runs: dask already has a thread on each core."""
    global _most
    with _lock:
        _limits.append(None if _limits else _thread_pools().limit(limits=1, user_api="blas"))
        _most = max(_most, len(_limits))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) is not None:
                limit.restore_original_limits()


def most_at_once(*, reset: bool = False) -> int:
    """How many blocks have run at once since the last reset: the cores that we were given."""
    global _most
    if reset:
        _most = 1
    return _most


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
