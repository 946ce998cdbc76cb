"""Running the work on dask.distributed. Blocks come back to this process, which alone writes."""

import asyncio
import os
import time
import weakref
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

import dask
import dask.array as da
from dask.sizeof import sizeof
from distributed import Client, Future, KilledWorker

from sphstudy._files.blocks import Block
from sphstudy._saving.graph import BlockError, Parcel, plan
from sphstudy._saving.meter import say
from sphstudy._version import __version__

_HELD_BYTES, _HELD_SECONDS = 2**26, 60.0
_LOST = "The dask scheduler is gone, or cancelled the work. Finished blocks are kept; run again."


class _Held(Parcel):
    """A parcel that this worker keeps until the writer has fetched it."""


_held_bytes: dict[int, int] = {}


def _held_back(parcel: Parcel) -> Parcel:
    """Wait while this worker holds too much. dask would compute on, however slow the writer is."""
    deadline = time.monotonic() + _HELD_SECONDS
    while sum(_held_bytes.copy().values()) > _HELD_BYTES and time.monotonic() < deadline:
        time.sleep(0.005)
    held = _Held(parcel)
    _held_bytes[id(held)] = min(sizeof(parcel), _HELD_BYTES)  # One alone never stops a worker.
    weakref.finalize(held, _held_bytes.pop, id(held))
    return held


def run_on_cluster(
    client: Client,
    arrays: Sequence[da.Array],
    blocks: Iterable[Block],
    keep: Callable[[Parcel], None],
    progress: Callable[[float], None],
) -> None:
    """Submit the whole graph, and write its blocks as they are finished."""
    graph, outputs = plan(arrays, blocks, _held_back)
    crew, run = _Crew(client), uuid4().hex
    marks: dict[str, Any] = {"sphstudy": run}
    if isinstance(graph, dict):  # Otherwise it may have priorities of its own.
        rank = {key: len(outputs) - position for position, key in enumerate(outputs)}
        marks["priority"] = lambda key: rank.get(key, 0)
    with dask.annotate(**marks):
        pending = {f.key: f for f in client.get(graph, list(outputs), sync=False)}
    ended: SimpleQueue[Future] = SimpleQueue()
    failure, due = None, time.monotonic() + 2
    try:
        for future in pending.values():
            future.add_done_callback(ended.put)
        while pending and (crew.workers or not failure):
            if len(graph) > 8 * len(outputs) and time.monotonic() > due:  # Few blocks, much work.
                progress(crew.share_done(run))
                due = time.monotonic() + 2
            try:
                future = ended.get(timeout=0.5)
            except Empty:
                future = None
            crew.check()  # A worker with the wrong version explains any error, too.
            if future is None or future.key not in pending:
                continue
            if (answer := crew.fetch(future)) is None:  # Lost with its worker, and computed again.
                future.add_done_callback(ended.put)
                continue
            try:
                keep(answer.result())
                progress(1 - (len(pending) - 1) / len(outputs))
            except Exception as error:
                if future.status not in ("error", "finished"):
                    raise ConnectionError(_LOST) from error
                if isinstance(error, KilledWorker):
                    error = ChildProcessError(
                        "Every worker that tried it died. If they ran out of memory, choose "
                        "smaller chunks."
                    )
                failure = failure or BlockError(outputs[future.key], error)
                running = {key for stacks in client.call_stack().values() for key in stacks}
                for key in [k for k, f in pending.items() if k not in running and not f.done()]:
                    pending.pop(key).release()  # The blocks under way are seen to their end.
            pending.pop(future.key, future).release()
    finally:
        for future in pending.values():
            future.release()
    if failure:
        raise failure


class _Crew:
    """The workers. Each is checked before any block is accepted, however late it joins."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.workers: set[str] | None = None
        self.checked: set[str] = set()
        _same_version("The dask scheduler", client.run_on_scheduler(_inspection(), None))
        self.check()

    def check(self) -> None:
        workers = None
        with suppress(OSError, RuntimeError):
            workers = self.client.nthreads() if self.client.status == "running" else None
        if workers is None:
            raise ConnectionError(_LOST)
        if new := [address for address in workers if address not in self.checked]:
            found = self.client.run(_inspection(), os.getpid(), workers=new, on_error="ignore")
            for address, version in found.items():
                _same_version(f"The worker {address}", version)
            self.checked.update(found)
        if not workers and self.workers != set():
            say("Waiting for workers to join the scheduler.")
        self.workers = set(workers)

    def fetch(self, future: Future) -> Any:
        """What has the parcel or the error as its `result()`. None if it must be asked for again.

        `future.result()` would wait for a lost block, while the workers wait for the writer.
        """
        if future.status != "finished":
            return future if future.done() else None
        present = self.workers or set()
        loop: Any = self.client.loop
        gathering = self.client.gather(future, asynchronous=True)
        answer = asyncio.run_coroutine_threadsafe(gathering, loop.asyncio_loop)
        while not wait([answer], timeout=0.2).done:
            self.check()
            if not future.done() or present.difference(self.workers or ()):
                return None  # Cancelling it would cancel the fetches that dask has joined to it.
        return answer

    def share_done(self, run: str) -> float:
        def share(dask_scheduler: Any) -> float:
            tasks = dask_scheduler.tasks.values()
            states = [t.state for t in tasks if (t.annotations or {}).get("sphstudy") == run]
            return sum(state in ("memory", "released") for state in states) / max(len(states), 1)

        with suppress(OSError, RuntimeError):
            return float(self.client.run_on_scheduler(share))
        return 0.0


def _same_version(who: str, version: str | None) -> None:
    if version != __version__:
        raise ValueError(
            f"{who} has {f'sphstudy {version}' if version else 'no sphstudy'}, but this is "
            f"sphstudy {__version__}. Install the same version there, and restart it."
        )


def _inspection() -> Callable[[int | None], str | None]:
    # A nested function travels by value, so it also runs where sphstudy is old or missing.
    def inspect(client_process: int | None) -> str | None:
        import os
        import warnings

        try:
            import numpy  # noqa: F401
            import threadpoolctl

            import sphstudy
        except ImportError:
            return None
        if client_process not in (None, os.getpid()):
            if "OMP_NUM_THREADS" not in os.environ:
                threadpoolctl.threadpool_limits(1)  # As a nanny would have: dask fills the cores.
                with threadpoolctl.threadpool_limits(None):
                    pass  # Until this thread has left one, the limits of tasks are ignored.
            if hasattr(sphstudy, "AccuracyWarning"):
                # The client shows these. A worker that shares its terminal would repeat them.
                warnings.simplefilter("ignore", sphstudy.AccuracyWarning)
        return getattr(sphstudy, "__version__", None)

    return inspect
