"""Progress with its rate and the time left: a bar where someone watches, lines in a log."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_FORMAT = "{desc}: {percentage:3.0f}%%s {rate_noinv_fmt}, {elapsed} so far, {remaining} left"
_QUIET_SECONDS, _LONGEST_PAUSE_SECONDS = 1.0, 60.0


@contextmanager
def meter(title: str, total: int, first: int) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done of the values after the `first`."""
    start, ended, shown, share = time.monotonic(), threading.Event(), False, 0.0
    # A notebook is no terminal, but it honours carriage returns and needs no widgets for them.
    watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)

    def reach(done: float) -> None:
        nonlocal share
        share = max(share, done)

    def show(end: str) -> None:
        line = tqdm.format_meter(
            round(first + share * (total - first)),
            total,
            time.monotonic() - start,
            ncols=shutil.get_terminal_size().columns - 1 if watched else None,
            prefix=title,
            unit=" values",
            unit_scale=True,
            bar_format=_FORMAT.replace("%s", "|{bar}|" if watched else ","),
            initial=first,
        )
        say("\r" * watched + line, end)

    def tick() -> None:
        nonlocal shown
        pause = _QUIET_SECONDS
        while not ended.wait(pause):
            shown, pause = True, 0.2 if watched else min(2 * pause, _LONGEST_PAUSE_SECONDS)
            show("" if watched else "\n")

    ticker = threading.Thread(target=tick, daemon=True)
    try:
        ticker.start()
        yield reach
    finally:
        ended.set()
        if ticker.is_alive():
            ticker.join(1)
        if shown and (watched or share == 1):
            show("\n")


def say(message: str, end: str = "\n") -> None:
    if sys.stderr is not None:
        print(message + end, end="", file=sys.stderr, flush=True)


def size_text(nbytes: float) -> str:
    """A number of bytes, for people."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if nbytes < 999.5 or unit == "TB":
            break
        nbytes /= 1000
    return f"{nbytes:.3g} {unit}" if nbytes < 999.5 else f"{nbytes:,.0f} {unit}"
