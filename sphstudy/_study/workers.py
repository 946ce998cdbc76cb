"""The cluster that `run` starts, or connects to."""

import asyncio
import logging
import multiprocessing
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker

import dask
from distributed import Client, LocalCluster

from sphstudy._files.library import SIGNALS

_CONNECT_SECONDS = 10


@contextmanager
def connected(workers: int | None, address: str | None) -> Iterator[Client]:
    """A client of so many new local processes, or of the scheduler at `address`."""
    with ExitStack() as stack:
        # dask logs pages about failures that we report in a line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        target = address or stack.enter_context(_local_cluster(workers))
        # dask's half minute is long to wait for a mistyped address, but users may ask for more.
        timeout = dask.config.get("distributed.comm.timeouts.connect")
        timeout = _CONNECT_SECONDS if address and timeout == "30s" else timeout
        try:
            client = Client(target, timeout=timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"No dask scheduler answers at {address} ({error}). Give the address that "
                "`dask scheduler` prints, such as tcp://HOST:8786."
            ) from error
        yield stack.enter_context(client)


@contextmanager
def _local_cluster(workers: int | None) -> Iterator[LocalCluster]:
    scratch = tempfile.TemporaryDirectory(
        dir=dask.config.get("temporary_directory", None), ignore_cleanup_errors=True
    )
    with scratch, dask.config.set(temporary_directory=scratch.name), ThreadPoolExecutor(1) as pool:
        starting = pool.submit(_start, workers)
        try:
            yield starting.result()
        finally:  # dask would wait for the workers to start, and then for their tasks to end.
            while not wait([starting], timeout=0.05).done:
                for child in multiprocessing.active_children():
                    if child.name.startswith("Dask Worker"):
                        child.kill()
            if not starting.exception():
                cluster = starting.result()
                cluster.sync(_dismiss, cluster)
                cluster.close()


def _start(workers: int | None) -> LocalCluster:
    if hasattr(signal, "pthread_sigmask"):
        # A terminal signals the workers too, and each would print a traceback. They inherit this
        # thread's mask, so they are deaf from their first moment, and are stopped from here.
        signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
        resource_tracker.ensure_running()  # It must outlive them, and it unmasks SIGINT.
        signal.pthread_sigmask(signal.SIG_SETMASK, [signal.SIGINT, signal.SIGQUIT])
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


async def _dismiss(cluster: LocalCluster) -> None:
    with suppress(OSError, TimeoutError):
        await asyncio.gather(*(nanny.close(timeout=1) for nanny in cluster.workers.values()))
