"""How much memory this process may take, and refusing a result that needs more."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ALWAYS_FITS = 2**28
_MEMBERSHIPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def size_text(nbytes: int) -> str:
    from dask.utils import format_bytes

    return format_bytes(nbytes)


def check_fits(nbytes: int, remedy: str = "Select") -> None:
    if nbytes > _ALWAYS_FITS and nbytes > (memory := min(_limits())):
        raise ValueError(
            f"This result takes {size_text(nbytes)}, and this process may use {size_text(memory)} "
            f"of memory. {remedy} a part with .sel or .isel, reduce it, or stream it with ss.save."
        )


def _limits() -> Iterator[int]:
    """Those of the machine, of `ulimit`, and of a job or container."""
    import psutil

    yield psutil.virtual_memory().total + psutil.swap_memory().total
    if sys.platform != "win32":
        import resource

        kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA, resource.RLIMIT_RSS
        yield from (soft for soft, _ in map(resource.getrlimit, kinds) if soft > 0)
    for file in _limit_files():
        with suppress(OSError, ValueError):  # No limit reads "max".
            yield int(file.read_text())


def _limit_files() -> Iterator[Path]:
    """Of our control group and those above it, in versions 2 and 1.

    `distributed.system.memory_limit` reads only the root group, and SLURM limits one below it.
    """
    for line in _MEMBERSHIPS.read_text().splitlines() if _MEMBERSHIPS.exists() else ():
        _, controllers, path = line.split(":", 2)
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            if not controllers:
                yield _GROUPS / group / "memory.max"
            elif "memory" in controllers.split(","):
                yield _GROUPS / "memory" / group / "memory.limit_in_bytes"
