"""Readers for files of optical constants. A file is known by its contents, not its extension."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from sphstudy._materials.curves import Contents, FileError
from sphstudy._materials.readers import decoding, refractiveindex, rows, sopra, table
from sphstudy._materials.readers.columns import checked_columns


def read(
    path: Path, unit: str | None, columns: Sequence[str | None] | None
) -> tuple[Contents, str]:
    """The contents of a file, and the SHA-256 of its bytes."""
    columns = None if columns is None else checked_columns(columns)
    data = decoding.read_bytes(path)
    errors = []
    # The code pages agree on digits. The right one is that in which the header makes sense.
    for text in decoding.readings(data):
        try:
            return _parse(text, path, unit, columns), hashlib.sha256(data).hexdigest()
        except FileError as error:
            errors.append(error)
    raise errors[0]


def _parse(text: str, path: Path, unit: str | None, columns: list[str | None] | None) -> Contents:
    if path.suffix.lower() in (".yml", ".yaml") or refractiveindex.recognises(text):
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
