"""Running the work on dask.distributed. Blocks come back to this process, which alone writes."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from queue import Empty, SimpleQueue
from typing import Any

import dask
import numpy as np
from distributed import Client, Future, KilledWorker, LocalCluster

from sphstudy._saving.blocks import Block
from sphstudy._saving.graph import TaskError, Work
from sphstudy._saving.meter import say
from sphstudy._version import __version__

_CONNECT_SECONDS = 10
_BATCH_TASKS = 32
# A terminal interrupts the workers too. This process stops them, without a traceback from each.
_LEAVE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


@contextmanager
def connected(workers: int | None, address: str | None) -> Iterator[Client]:
    """A client of so many new local processes, or of the scheduler at `address`."""
    with ExitStack() as stack:
        stack.enter_context(_quiet("distributed"))
        stack.enter_context(_quiet("distributed.client"))
        if address is None:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                preload=[_LEAVE_CTRL_C],
            )
            stack.enter_context(cluster)
            yield stack.enter_context(Client(cluster, set_as_default=False))
            return
        # dask's half minute is long to wait for a mistyped address, but users may ask for more.
        timeout = dask.config.get("distributed.comm.timeouts.connect")
        try:
            client = Client(
                address,
                timeout=_CONNECT_SECONDS if timeout == "30s" else timeout,
                set_as_default=False,
            )
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"No dask scheduler answers at {address} ({error}). Give the address that "
                "`dask scheduler` prints, such as tcp://HOST:8786."
            ) from error
        yield stack.enter_context(client)


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """dask logs pages about failures that we report in a line."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def run_on_cluster(
    client: Client,
    work: Work,
    keep: Callable[[Block, np.ndarray], None],
    tick: Callable[[int], None],
) -> None:
    """Submit the tasks in their order, a few batches ahead of what has been stored.

    Workers then hold few finished blocks however slow the disk is, and a killed run loses few.
    """
    crew = _Crew(client)
    batches = _Batches(client, work)
    ended: SimpleQueue[Future] = SimpleQueue()
    failure: TaskError | None = None
    try:
        crew.check()
        while batches.running or batches.has_more(failure is not None):
            if failure and not crew.threads:
                break
            while batches.has_more(failure is not None) and batches.has_room(crew.threads):
                batches.submit().add_done_callback(ended.put)
            try:
                future = ended.get(timeout=0.5)
            except Empty:
                crew.check()
                tick(0)
                continue
            weight = batches.running.pop(future.key)[1]
            try:
                stored = future.key in work.outputs
                value: Any = future.result() if stored or future.status != "finished" else None
            except Exception as error:
                crew.check()  # A worker with the wrong version explains anything.
                if future.status != "error":
                    raise _lost() from error
                failure = failure or TaskError(future.key, _explained(error))
                continue
            finally:
                future.release()
            if stored:
                crew.check()
                keep(work.outputs[future.key], value)
            del value
            tick(weight)
    finally:
        batches.release()
    if failure:
        raise failure


def _explained(error: Exception) -> Exception:
    if not isinstance(error, KilledWorker):
        return error
    return ChildProcessError(
        "Every worker that tried it died. If they ran out of memory, choose smaller chunks."
    )


def _lost() -> OSError:
    return ConnectionError(
        "The dask scheduler is gone, or cancelled the work. Finished blocks are kept; run again."
    )


class _Batches:
    """The tasks, cut after each block. Futures carry what later batches need from earlier ones."""

    def __init__(self, client: Client, work: Work) -> None:
        self.client, self.work = client, work
        self.waiting = list(reversed(work.tasks))
        #: The last future of each batch, and the batch's weight.
        self.running: dict[Any, tuple[Future, int]] = {}
        self.held: dict[Any, Future] = {}
        self.uses = {key: len(work.users[key]) for key in work.tasks}
        self.variables = len({block[0] for block in work.outputs.values()})

    def has_more(self, failed: bool) -> bool:
        """After a failure, only the blocks under way are seen to their end."""
        return bool(self.waiting) and (not failed or self.work.carries_on(self.waiting[-1]))

    def has_room(self, threads: int) -> bool:
        """Whether to submit more: a block for each thread, and some to bridge the transfers."""
        window = (threads + (threads + 1) // 2 + 1) * self.variables
        return threads > 0 and len(self.running) < window

    def submit(self) -> Future:
        work, own = self.work, {}
        while True:
            key = self.waiting.pop()
            own[key] = work.tasks[key]
            if key in work.outputs or (len(own) >= _BATCH_TASKS and work.needs[key]):
                break
        needs = [need for task in own for need in work.needs[task]]
        graph: dict[Any, Any] = {need: self.held[need] for need in needs if need not in own} | own
        for need in needs:
            self.uses[need] -= 1
        wanted = [task for task in own if self.uses[task] or task == key]
        # pickle cannot take a lambda, so dask turns to cloudpickle, which alone knows that the
        # modules beside a study are to be sent by value.
        graph["sphstudy-by-value"] = (lambda: None,)
        futures = self.client.get(
            graph, wanted, sync=False, priority=len(self.waiting) - len(work.tasks)
        )
        self.held |= {future.key: future for future in futures if self.uses[future.key]}
        for need in needs:
            if not self.uses[need]:
                self.held.pop(need, None)
        last: Future = Future(key, self.client)
        self.running[key] = last, sum(map(work.weight, own))
        return last

    def release(self) -> None:
        for future in [*self.held.values(), *(future for future, _ in self.running.values())]:
            future.release()


class _Crew:
    """The workers. Each is checked before any block is accepted, however late it joins."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.checked: set[str] = set()
        self.threads = -1
        _same_version("The dask scheduler", client.run_on_scheduler(_inspection(), None))

    def check(self) -> None:
        try:
            if self.client.status != "running":
                raise OSError(self.client.status)
            threads = self.client.nthreads()
        except (OSError, RuntimeError) as error:
            raise _lost() from error
        if new := [address for address in threads if address not in self.checked]:
            found = self.client.run(_inspection(), os.getpid(), workers=new, on_error="ignore")
            for address, version in found.items():
                _same_version(f"The worker {address}", version)
            self.checked.update(found)
        if not threads and self.threads:
            say("Waiting for workers to join the scheduler.")
        self.threads = sum(threads.values())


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
            if hasattr(sphstudy, "AccuracyWarning"):
                # The client shows these. A worker that shares its terminal would repeat them.
                warnings.simplefilter("ignore", sphstudy.AccuracyWarning)
        return getattr(sphstudy, "__version__", None)

    return inspect
