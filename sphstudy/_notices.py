"""Warnings, and the way a solver deep inside a chunk says why it returned NaN."""

import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from inspect import currentframe


class SphstudyWarning(UserWarning):
    """Base class of this package's warnings."""


class AccuracyWarning(SphstudyWarning):
    """Some points have no finite answer, or could not be computed to the tolerance."""


class ModelWarning(SphstudyWarning):
    """The model is used outside the range in which it describes the physics."""


#: The references of the materials met in this process, by label; "" for one that has none.
#: Joining results keeps the attributes of the first alone, and `save` finds the others here.
SOURCES: defaultdict[str, set[str]] = defaultdict(set)

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the nearest line outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def report_nan(reason: str) -> None:
    """Say why some points are NaN. A sweep warns once for each distinct text."""
    listener = _listener.get()
    if listener is None:
        warn(reason, AccuracyWarning)
    else:
        listener(reason)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's `report_nan` calls to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence for an error message that offers the nearest known word, or nothing."""
    spellings = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), spellings, n=1)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
