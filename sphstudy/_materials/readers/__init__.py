"""Readers for files of optical constants. A file is known by its contents, not its extension."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from sphstudy._materials.curves import Contents, FileError, Frame, Table
from sphstudy._materials.readers import decoding, frames, refractiveindex, rows, sopra, table
from sphstudy._materials.readers.columns import checked_columns


def read(
    source: Path | Table, unit: str | None, columns: Sequence[str | None] | None
) -> tuple[Contents, str]:
    """The contents of a file or a table in memory, and the SHA-256 of its bytes."""
    columns = None if columns is None else checked_columns(columns)
    if isinstance(source, Path):
        data = decoding.read_bytes(source)
    elif isinstance(source, Frame):
        data = frames.as_csv(source, unit, columns)
    else:
        data = decoding.read_stream(source)
    is_yaml = isinstance(source, Path) and source.suffix.lower() in (".yml", ".yaml")
    errors = []
    # The code pages agree on digits. The right one is that in which the header makes sense.
    for text in decoding.readings(data):
        try:
            return _parse(text, is_yaml, unit, columns), hashlib.sha256(data).hexdigest()
        except FileError as error:
            errors.append(error)
    raise errors[0]


def _parse(
    text: str, is_yaml: bool, unit: str | None, columns: list[str | None] | None
) -> Contents:
    if is_yaml or refractiveindex.recognises(text):
        contents, own_unit = refractiveindex.read(text), "um"
    elif sopra.is_mat(text):
        contents, own_unit = sopra.read_mat(text), "nm"
    else:
        lines = rows.Lines(text)
        if not sopra.is_nk(lines):
            return table.read(lines, unit, columns)
        contents, own_unit = sopra.read_nk(lines)
    if columns is not None or unit not in (None, own_unit):
        raise FileError(
            f"its format fixes the columns and the unit ({own_unit}). Omit unit= and columns=."
        )
    return contents
