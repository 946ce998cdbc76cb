"""The two SOPRA formats: .nk, which has no wavelength column, and .MAT."""

import re

import numpy as np

from sphstudy._materials.curves import Contents, FileError, Samples
from sphstudy._materials.readers.numerals import Row, damaged, is_number, parse, resembles_number
from sphstudy._materials.readers.rows import Lines

_UNIT_CODES = {1: "eV", 2: "um", 3: "1/cm", 4: "nm"}
_OTHER_RECORDS = re.compile(r"(?!DATA)[A-Z_]+[0-9]?", re.IGNORECASE)


def is_nk(lines: Lines) -> bool:
    """Whether pairs of numbers follow a line of four: unit code, start, end and intervals."""
    rows = (row for row, _ in lines if _numbers(row))
    first, second = next(rows, None), next(rows, None)
    if first is None or second is None or len(lines.numeric) != 2:
        return False
    return (
        len(_numbers(first)) == 4 and _numbers(first) == [cell for cell in first.cells if cell][:4]
    )


def read_nk(lines: Lines) -> tuple[Contents, str]:
    """The contents of a .nk file, and the unit in which its grid is even."""
    filled = [Row(row.line, [cell for cell in row.cells if cell]) for row, _ in lines if row.cells]
    start = next(at for at, row in enumerate(filled) if _numbers(row))
    head, *rows = filled[start:]
    # Remarks may stand below the table. The count guards the rows.
    while rows and not any(map(resembles_number, rows[-1].cells[:1])):
        rows.pop()
    code, first, last, intervals = parse([head], range(4))[:, 0]
    if code not in _UNIT_CODES:
        raise FileError(
            f"line {head.line} looks like a SOPRA header, but its unit code is {code:g}, not 1 "
            "(eV), 2 (µm), 3 (1/cm) or 4 (nm). Correct that line."
        )
    for row in rows:
        if len(_numbers(row)) > 2:
            raise damaged(row.line, "it has more than the two numbers n and k")
    n, k = parse(rows, (0, 1))
    if len(rows) != intervals + 1:
        raise FileError(
            f"line {head.line} announces {intervals:g} intervals, so {intervals + 1:g} rows, but "
            f"{len(rows)} follow. Restore the missing rows, or correct that count."
        )
    unit = _UNIT_CODES[int(code)]
    return _contents(np.linspace(first, last, len(rows)), unit, n, k, rows), unit


def is_mat(text: str) -> bool:
    """Whether this has the records of a .MAT file."""
    return bool(re.search(r'^[ \t"]*DATA1[ \t]*\*', text, re.IGNORECASE | re.MULTILINE))


def read_mat(text: str) -> Contents:
    """The contents of a .MAT file, whose rows are DATA1*index*nm*n*k*."""
    rows, records = [], {}
    for number, line in enumerate(text.replace("−", "-").split("\n"), 1):
        cells = [cell.strip() for cell in line.strip(' \t",;').rstrip("*").split("*")]
        if cells[0].upper() == "DATA1":
            if len(cells) != 5:
                raise damaged(number, "it is not of the form DATA1*index*nm*n*k*")
            rows.append(Row(number, cells))
        elif _OTHER_RECORDS.fullmatch(cells[0]):
            records[cells[0].upper()] = "".join(cells[1:2])
        elif len(cells) > 2 and not line.lstrip().startswith("#"):
            raise damaged(number, "it is not a record of an isotropic SOPRA material")
    if records.get("FORMAT", "1") != "1":
        raise FileError(
            f"it has FORMAT {records['FORMAT']}, and only FORMAT 1 (nm, n, k) is known. Export it "
            "as a table with a header."
        )
    nm, n, k = parse(rows, (2, 3, 4))
    if records.get("POINTS", str(len(rows))).lstrip("0") != str(len(rows)):
        raise FileError(
            f"it announces {records['POINTS']} POINTS, but has {len(rows)}. Restore the missing "
            "rows, or correct that count."
        )
    return _contents(nm, "nm", n, k, rows)


def _numbers(row: Row) -> list[str]:
    return [cell for cell in row.cells if is_number(cell)]


def _contents(
    axis: np.ndarray, unit: str, n: np.ndarray, k: np.ndarray, rows: list[Row]
) -> Contents:
    samples = Samples.on_axis(axis, unit, n, [row.line for row in rows])
    return Contents({"n": samples, "k": samples._replace(values=k)}, "SOPRA table")
