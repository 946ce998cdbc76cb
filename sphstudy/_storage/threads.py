"""Running the work on threads of this process."""

import heapq
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import copy_context
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from sphstudy._storage.blocks import Block
from sphstudy._storage.graph import TaskError, Work

_GRACE_SECONDS = 2.0


def run_on_threads(
    count: int, work: Work, keep: Callable[[Block, np.ndarray], None], tick: Callable[[int], None]
) -> None:
    """Always start the earliest task that is ready, so each thread holds about one block.

    dask's own threaded scheduler does the same, but does not say which task failed, and after
    Ctrl-C it keeps the process until its tasks end.
    """
    keys = list(work.tasks)
    rank = {key: position for position, key in enumerate(keys)}
    waits = {key: len(work.needs[key]) for key in keys}
    uses = {key: len(work.users[key]) for key in keys}
    ready = [rank[key] for key in keys if not waits[key]]
    values: dict[Any, Any] = {}
    started: SimpleQueue[Any] = SimpleQueue()
    ended: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
    stopped = threading.Event()

    def perform(key: Any) -> None:
        try:
            value = work.tasks[key]({need: values[need] for need in work.needs[key]})
        except BaseException as error:
            raise TaskError(key) from error
        if key not in work.outputs:
            values[key] = value
        elif not stopped.is_set():
            keep(work.outputs[key], value)

    def serve() -> None:
        while (key := started.get()) is not None:
            try:
                perform(key)
                ended.put((key, None))
            except BaseException as error:
                ended.put((key, error))

    threads = [
        threading.Thread(target=copy_context().run, args=(serve,), daemon=True)
        for _ in range(min(count, len(keys)))
    ]
    running = 0
    failure: BaseException | None = None
    with threadpool_limits(1) if count > 1 and len(work.outputs) > 1 else nullcontext():
        try:
            for thread in threads:
                thread.start()
            while ready or running:
                while ready and running < count:
                    started.put(keys[heapq.heappop(ready)])
                    running += 1
                try:
                    key, error = ended.get(timeout=0.5)
                except Empty:
                    tick(0)
                    continue
                running -= 1
                if error is not None:
                    # Start nothing new, but see the blocks that are under way to their end.
                    failure = failure or error
                    ready = sorted(r for r in ready if keys[r] in work.outputs)
                    continue
                for need in work.needs[key]:
                    uses[need] -= 1
                    if not uses[need]:
                        del values[need]
                for user in work.users[key]:
                    waits[user] -= 1
                    if not waits[user] and (failure is None or work.weight(key)):
                        heapq.heappush(ready, rank[user])
                tick(work.weight(key))
        finally:
            stopped.set()
            deadline = time.monotonic() + _GRACE_SECONDS
            for _ in threads:
                started.put(None)
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(max(deadline - time.monotonic(), 0))
    if failure is not None:
        raise failure
