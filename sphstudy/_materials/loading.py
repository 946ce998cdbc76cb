"""From a file, a table or a data set to a material. The readers load on first use."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sphstudy._materials.base import Material
from sphstudy._materials.curves import FileError, Frame, Table, assemble


class Options(NamedTuple):
    """How to read a table, as `ss.material` takes it."""

    unit: str | None = None
    columns: Sequence[str | None] | None = None
    interpolation: str = "linear"
    allow_gain: bool = False


DEFAULTS = Options()


def from_file(path: Path, given: str, options: Options) -> Material:
    """The material in a file, whose path the user wrote as `given`."""
    found = _read(path, path.name, given, f"file {path.name!r}", options)
    return replace(found, _path=given)


def from_table(table: Table, options: Options) -> Material:
    """The material in a table of pandas or xarray, or in an open file."""
    if isinstance(table, Frame):
        kind = type(table).__name__
        return _read(table, "table", f"{kind}, whose first row is line 2", f"a {kind}", options)
    path = getattr(table, "name", None)
    name = os.path.basename(path) if path and isinstance(path, str) else "table"
    return _read(table, name, name, f"open file {name!r}", options)


@lru_cache(maxsize=64)
def published(name: str, label: str, options: Options = DEFAULTS) -> Material:
    """The data set of the database with this exact name."""
    from sphstudy._materials import database

    located = database.locate(name)
    if located is None:
        raise ValueError(f"{label!r} stands for {name!r}, which is not in {database.edition()}.")
    source = f"{name} from {database.edition()}"
    return _read(located[1], label, name, source, options, digest=False)


def _read(
    table: Path | Table, label: str, shown: str, source: str, options: Options, digest: bool = True
) -> Material:
    """Results call it `label`, errors `shown`, and its reference `source`."""
    from sphstudy._materials import readers

    unit, columns, interpolation, allow_gain = options
    try:
        contents, sha256 = readers.read(table, unit, columns)
        model = assemble(contents, interpolation, allow_gain)
    except FileError as error:
        raise ValueError(f"Cannot read the material {shown!r}: {error}") from None
    source = f"{source}, SHA-256 {sha256}" if digest else source
    reference = "; ".join(filter(None, (contents.reference.rstrip("."), source, model.method)))
    # A file's name may hold bytes that are no text, which a result file could not store.
    label = label.encode(errors="replace").decode()
    label = label if interpolation == "linear" else f"{label} ({interpolation})"
    return Material(label, reference, model, model.quantity, model.span, allow_gain)
