"""Progress with its rate and the time left: a bar where someone watches, lines in a log."""

import sys
import time
from types import TracebackType
from typing import Self

from tqdm import tqdm

_FORMAT = "{desc}: {percentage:3.0f}%%s {rate_noinv_fmt}, {elapsed} so far, {remaining} left"
_QUIET_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 60.0


class Meter:
    """Counts the values of a result. Unless `eager`, it keeps quiet about work that ends soon."""

    def __init__(self, title: str, total: int, done: int, *, eager: bool) -> None:
        self.title, self.total, self.first, self.done = title, total, done, float(done)
        self.start, self.pause, self.shown = time.monotonic(), _QUIET_SECONDS, eager
        self.due = self.start + self.pause
        self.bar = None
        # A notebook is no terminal, but it honours carriage returns and needs no widgets for them.
        watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        if watched:
            self.bar = tqdm(
                desc=title,
                total=total,
                initial=done,
                unit=" values",
                unit_scale=True,
                bar_format=_FORMAT.replace("%s", "|{bar}|"),
                delay=0 if eager else _QUIET_SECONDS,
                miniters=0,
                smoothing=0,
                dynamic_ncols=True,
            )

    def advance(self, values: float) -> None:
        self.done = min(self.done + values, self.total)
        if self.bar is not None:
            self.bar.update(round(self.done) - self.bar.n)
        elif time.monotonic() >= self.due:
            self.pause = min(2 * self.pause, _LONGEST_PAUSE_SECONDS)
            self.due = time.monotonic() + self.pause
            self._log()

    def _log(self) -> None:
        self.shown = True
        line = tqdm.format_meter(
            round(self.done),
            self.total,
            time.monotonic() - self.start,
            prefix=self.title,
            unit=" values",
            unit_scale=True,
            bar_format=_FORMAT.replace("%s", ","),
            initial=self.first,
        )
        say(line)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if self.bar is not None:
            self.bar.close()
        elif self.shown and error is None:
            self._log()


def say(message: str) -> None:
    """Print a line that leaves a bar whole."""
    if sys.stderr is not None:
        tqdm.write(message, file=sys.stderr)
        sys.stderr.flush()
