"""The source on which a kernel's machine code depends.

numba checks only the file in which a function stands, and would keep running the old code of what
it calls in other files. Here a module stands for itself and all that it imports from the package.
"""

import hashlib
import re
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

from sphstudy._version import IMPORTED_AT

_ROOT = Path(__file__).parents[2]

# Parsing would take longer than loading the machine code. The package has no relative imports.
_IMPORT = re.compile(r"\n *(?:from|import) (sphstudy[\w.]*)(?: import (\([^)]*|.*))?")


def imported(text: str) -> Iterator[str]:
    """The dotted names that a source imports from the package, lazily or not."""
    for module, names in _IMPORT.findall(re.sub("#.*", "", f"\n{text}")):
        for name in re.findall(r"(\w+)(?: as \w+)?", names) or [""]:
            yield f"{module}.{name}".rstrip(".")


def _located(name: str) -> list[Path]:
    """The file of a module, or of the module in which the name stands."""
    module, _, last = name.rpartition(".")
    found = getattr(sys.modules.get(module), "__dict__", {}).get(last)
    # A package may hide one of its modules behind a function of the same name.
    names = [name] if isinstance(found, ModuleType) or not module else [name, module]
    stems = [_ROOT.joinpath(*name.split(".")) for name in names]
    return [p for s in stems for p in (s.with_suffix(".py"), s / "__init__.py") if p.is_file()]


@cache
def _read(path: Path) -> tuple[bytes, set[Path]]:
    source = path.read_bytes()
    names = imported(source.decode(errors="replace"))
    return hashlib.sha256(source).digest(), {file for name in names for file in _located(name)}


def files(path: Path) -> set[Path]:
    """A file and all that it imports from the package, directly or not."""
    found, waiting = set(), {path}
    while waiting:
        found.add(file := waiting.pop())
        waiting |= _read(file)[1] - found
    return found


def digest(path: Path) -> str | None:
    """Of a file and what it imports, or None if this process may be running an older text."""
    needed = files(path)
    changes = [at for one in map(Path.stat, needed) for at in (one.st_mtime, one.st_ctime)]
    if any(IMPORTED_AT < at <= time.time() for at in changes):
        return None
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in needed))).hexdigest()
