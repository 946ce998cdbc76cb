"""Running the work on threads of this process."""

import heapq
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from contextvars import copy_context
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from sphstudy._saving.blocks import Block
from sphstudy._saving.graph import TaskError, Work

_GRACE_SECONDS = 2.0
_AHEAD_PER_THREAD = 4


def run_on_threads(
    count: int, work: Work, keep: Callable[[Block, np.ndarray], None], tick: Callable[[int], None]
) -> None:
    """Always start the earliest task that is ready, so each thread holds about one block.

    dask's own threaded scheduler follows its own order, does not say which task failed, and after
    Ctrl-C keeps the process until its tasks end.
    """
    state = _State(work, count)
    started: SimpleQueue[Any] = SimpleQueue()
    ended: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
    stopped = threading.Event()

    def perform(key: Any) -> None:
        try:
            value = work.tasks[key]({need: state.values[need] for need in work.needs[key]})
        except BaseException as error:
            raise TaskError(key, error) from None
        if key not in work.outputs:
            state.values[key] = value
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
        for _ in range(min(count, len(work.tasks)))
    ]
    with threadpool_limits(1) if count > 1 and len(work.outputs) > 1 else nullcontext():
        try:
            for thread in threads:
                thread.start()
            while state.ready or state.running:
                for key in state.to_start():
                    started.put(key)
                try:
                    key, error = ended.get(timeout=0.5)
                except Empty:
                    tick(0)
                    continue
                state.end(key, error)
                tick(0 if error else work.weight(key))
        finally:
            stopped.set()
            deadline = time.monotonic() + _GRACE_SECONDS
            for _ in threads:
                started.put(None)
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(max(deadline - time.monotonic(), 0))
    if state.failure is not None:
        raise state.failure


class _State:
    """Which tasks wait, may start and run, each known by its rank in the order."""

    def __init__(self, work: Work, count: int) -> None:
        self.work, self.count, self.keys = work, count, list(work.tasks)
        self.rank = {key: position for position, key in enumerate(self.keys)}
        self.waits = {key: len(work.needs[key]) for key in self.keys}
        self.uses = {key: len(work.users[key]) for key in self.keys}
        self.ready = [self.rank[key] for key in self.keys if not self.waits[key]]
        self.running: set[int] = set()
        #: Values computed out of turn, which pile up if an earlier task is slow.
        self.ahead: set[int] = set()
        self.values: dict[Any, Any] = {}
        self.failure: BaseException | None = None

    def to_start(self) -> Iterator[Any]:
        while self.ready and len(self.running) < self.count:
            earliest = min([self.ready[0], *self.running])
            self.ahead = {rank for rank in self.ahead if rank > earliest}
            crowded = len(self.ahead) >= _AHEAD_PER_THREAD * self.count
            if crowded and self.ready[0] > max(self.ahead):
                return
            self.running.add(rank := heapq.heappop(self.ready))
            yield self.keys[rank]

    def end(self, key: Any, error: BaseException | None) -> None:
        work = self.work
        self.running.remove(self.rank[key])
        if error is not None:
            self.failure = self.failure or error
            self.ready = sorted(rank for rank in self.ready if self._may_run(self.keys[rank]))
            return
        if self.uses[key] and key not in work.given:
            self.ahead.add(self.rank[key])
        for need in work.needs[key]:
            self.uses[need] -= 1
            if not self.uses[need]:
                del self.values[need]
                self.ahead.discard(self.rank[need])
        for user in work.users[key]:
            self.waits[user] -= 1
            if not self.waits[user] and self._may_run(user):
                heapq.heappush(self.ready, self.rank[user])

    def _may_run(self, key: Any) -> bool:
        return self.failure is None or self.work.carries_on(key)
