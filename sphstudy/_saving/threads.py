"""Running the work with dask's local scheduler."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from contextvars import copy_context
from queue import SimpleQueue
from typing import Any

import dask
import dask.array as da
from dask.callbacks import local_callbacks
from dask.local import get_async
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from sphstudy._files.blocks import Block
from sphstudy._saving.graph import BlockError, Parcel, plan

_GRACE_SECONDS = 1.0


def run_on_threads(
    arrays: Sequence[da.Array],
    blocks: Iterable[Block],
    keep: Callable[[Parcel], None],
    progress: Callable[[float], None],
) -> None:
    """dask schedules, and the threads are ours.

    Its own would keep the process after Ctrl-C until their tasks end, and not say which failed.
    """
    work = plan(arrays, blocks, keep)
    alone = dask.base.get_scheduler() is dask.get
    count = 1 if alone else dask.config.get("num_workers", None) or CPU_COUNT
    tasks: SimpleQueue[Any] = SimpleQueue()
    starting: deque[Any] = deque()
    failed: dict[int, Any] = {}
    state: dict[str, Any] = {}

    def begin(_: Any, begun: dict[str, Any]) -> None:
        state.update(begun, total=len(begun["ready"]) + len(begun["waiting"]))
        # dask starts from the end of this list. People expect a sweep to fill from its start.
        rank = {key: -position for position, key in enumerate(work.outputs)}
        state["ready"].sort(key=lambda key: rank.get(key, -len(rank)))

    def submit(*call: Any) -> Future[Any]:
        future: Future[Any] = Future()
        tasks.put((future, starting.popleft(), copy_context(), call))
        return future

    def serve() -> None:
        for future, key, context, call in iter(tasks.get, None):
            try:
                future.set_result(context.run(*call))
            except BaseException as error:
                failed.setdefault(id(error), key)
                future.set_exception(error)
            del future, call  # They hold blocks.

    def after(*_: Any) -> None:
        progress(len(state["finished"]) / state["total"])

    threads = [threading.Thread(target=serve, daemon=True) for _ in range(count)]
    deadline = None
    one_each = threadpool_limits(1) if count > 1 and len(work.outputs) > 1 else nullcontext()
    with one_each, local_callbacks() as others:
        try:
            for thread in threads:
                thread.start()
            callbacks = [*others, (None, begin, lambda key, *_: starting.append(key), after, None)]
            keys = list(work.outputs)
            get_async(submit, count, work.graph, keys, callbacks=callbacks, chunksize=1)
        except KeyboardInterrupt:
            deadline = time.monotonic() + _GRACE_SECONDS
            raise
        except Exception as error:
            if (key := failed.get(id(error))) is None:
                raise
            while key not in work.outputs:
                key = min(state["dependents"][key], key=str)
            raise BlockError(work.outputs[key], error) from None
        finally:  # After an error, the blocks under way are seen to their end.
            for _ in threads:
                tasks.put(None)
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(deadline and max(deadline - time.monotonic(), 0))
