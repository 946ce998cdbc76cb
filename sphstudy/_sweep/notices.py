"""Bringing together what blocks have to say about NaN, so that a computation says it once."""

import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from sphstudy._notices import AccuracyWarning, listening, warn

_TOPIC = "sphstudy-notices-by-sweep"


class Notice(NamedTuple):
    """A reason for NaN, or else the number of points in a block at which a function raised.

    Then `text` describes the first of them and `position` is its place in the sweep. All fields
    survive JSON.
    """

    text: str
    failed: int | None = None
    function: str = ""
    block: str = ""
    position: Sequence[int] = ()

    @property
    def key(self) -> tuple[str, str]:
        """A notice replaces an earlier one with the same key, as when a block runs again."""
        return (self.text, "") if self.failed is None else (self.function, self.block)


def summarised(notices: Iterable[Notice], *, complete: bool = True) -> list[str]:
    """Each reason once, and for each function one line that counts its failures."""
    latest = {notice.key: notice for notice in notices}.values()
    lines = [notice.text for notice in latest if notice.failed is None]
    for function in dict.fromkeys(notice.function for notice in latest if notice.failed):
        own = [notice for notice in latest if notice.failed and notice.function == function]
        count = sum(notice.failed or 0 for notice in own)
        first = min(own, key=lambda notice: list(notice.position))
        lines.append(
            f"{'' if complete else 'At least '}{count} point{' is' if count == 1 else 's are'} NaN "
            f"because {function} raised an error, first at {first.text}"
        )
    return lines


_noted: ContextVar[list[Notice]] = ContextVar("noted")


@contextmanager
def noting() -> Iterator[list[Notice]]:
    """Gather this thread's calls of `note` and `report_nan` in a list."""
    notices: list[Notice] = []
    token = _noted.set(notices)
    try:
        with listening(lambda reason: note(Notice(reason))):
            yield notices
    finally:
        _noted.reset(token)


def note(notice: Notice) -> None:
    _noted.get().append(notice)


class _Run:
    """The computation under way in this process. Those that overlap count as one."""

    def __init__(self) -> None:
        self.depth = 0
        self.notices: dict[Hashable, Notice] = {}

    def start(self, graph: Any = None) -> None:
        with _lock:
            self.depth += 1

    def finish(self, graph: Any = None, state: Any = None, errored: bool = False) -> None:
        with _lock:
            self.depth -= 1
            if self.depth:
                return
            notices, self.notices = self.notices, {}
        if not errored:
            for line in summarised(notice for notice in notices.values() if notice.failed):
                warn(line, AccuracyWarning)


_lock = threading.Lock()
_run = _Run()
_collector: ContextVar[Callable[[Notice], None] | None] = ContextVar("collector", default=None)
#: Who collects from a cluster, and the tokens of their sweeps.
_waiting: dict[Callable[[Notice], None], set[str]] = {}
# Kept by the process, because a worker unpickles a fresh function for each block.
_warned: deque[Hashable] = deque(maxlen=1000)


def watch_dask() -> None:
    """Have dask's local schedulers tell us where each computation starts and ends."""
    from dask.callbacks import Callback

    Callback(start=_run.start, finish=_run.finish).register()


@contextmanager
def one_run() -> Iterator[None]:
    """A computation that dask does not run."""
    _run.start()
    errored = True
    try:
        yield
        errored = False
    finally:
        _run.finish(errored=errored)


@contextmanager
def collecting(
    keep: Callable[[Notice], None], client: Any = None, arrays: Iterable[Any] = ()
) -> Iterator[None]:
    """Give every notice to `keep`, before its task counts as finished, in place of warning.

    `client` is that of the cluster on which the blocks run. All clients hear all notices, so `keep`
    gets those of the sweeps in these dask `arrays`. Without a client, the blocks must run in a copy
    of this context.
    """
    earlier = _collector.set(keep)
    try:
        if client is None:
            yield
            return
        _waiting[keep] = {str(name).rpartition("-")[2] for a in arrays for name in a.dask.layers}
        client.subscribe_topic(_TOPIC, _hand_out)
        with warnings.catch_warnings():
            forwarded = rf"distributed\.|{__name__}"
            warnings.filterwarnings("ignore", category=AccuracyWarning, module=forwarded)
            yield
    finally:
        _waiting.pop(keep, None)
        _collector.reset(earlier)


def _hand_out(event: tuple[float, Sequence[Any]]) -> None:
    token, *fields = event[1]
    for keep, tokens in list(_waiting.items()):
        if token in tokens:
            keep(Notice(*fields))


def deliver(notices: Iterable[Notice], sweep: Hashable, token: str) -> None:
    """Pass on the notices of one block of this `sweep`, whose dask names end in `token`."""
    for notice in {notice.key: notice for notice in notices}.values():
        if (worker := _worker()) is not None:
            worker.log_event(_TOPIC, [token, *notice])
            _warn_once(notice, sweep, sys.modules["distributed"].warn)
        elif (keep := _collector.get()) is not None:
            keep(notice)
        elif _run.depth:
            with _lock:
                is_new = notice.key not in _run.notices
                _run.notices[notice.key] = notice
            if is_new and notice.failed is None:
                warn(notice.text, AccuracyWarning)
        else:
            _warn_once(notice, sweep, warn)


def _warn_once(notice: Notice, sweep: Hashable, show: Callable[..., None]) -> None:
    """Where nothing tells us that a computation has ended, there is no total to wait for."""
    subject = sweep, notice.function or notice.text
    with _lock:
        if notice.failed == 0 or subject in _warned:
            return
        _warned.append(subject)
    show(*summarised([notice], complete=False), AccuracyWarning)


def _worker() -> Any:
    try:
        return sys.modules["distributed"].get_worker()
    except (KeyError, AttributeError, ValueError):
        return None
