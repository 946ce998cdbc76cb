"""Numbers as programs and spreadsheets of any locale write them."""

import re
import reprlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sphstudy._materials.curves import FileError

_PLAIN = re.compile(
    r"(?P<digits>[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+))"
    # Fortran writes D for E, and drops the letter before three digits. Mathematica writes *^.
    r"(?:(?:[eEdD]|\*\^|\s?[*x×]\s?10\^)(?P<power>[+-]?[0-9]+)|(?<=[.,0-9]{4})(?P<bare>[+-][1-3][0-9]{2}))?"
)
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[.,'’ \xa0\u202f\u2009])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]+)?"
)
#: What programs write where they have no number.
NO_VALUE = re.compile(
    r"[+-]?(?:nan|inf|infinity)|n/?a|null|\*{3,}|#{3,}|#(?:n/?[av]|div/0!|[a-z]{3,6}[!?])",
    re.IGNORECASE,
)
_LIKE_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")
_MISSING = re.compile(r"|-{1,3}|[+-]?nan|#?n/?a|#nv|null|none", re.IGNORECASE)

_PART = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_I = "(?:im|[ijIJ])"
_COMPLEX = re.compile(
    rf"[(\[]?(?:(?P<real>[+-]?{_PART})(?=[+-]))?(?P<sign>\+?-|\+|)"
    rf"(?:(?P<before>{_PART})\*?{_I}|(?<=[+-]){_I}\*?(?P<after>{_PART}))[)\]]?"
)
#: A complex number with blanks in it, as MATLAB and Julia print it, from its sign onwards.
_SPACED = re.compile(
    rf"(?<=[0-9.]) {{0,3}}[+-] {{0,3}}(?:{_PART}[ *]{{0,3}}{_I}\b|{_I}[ *]{{0,3}}{_PART})"
)
#: Fortran and C++ write (Re, Im).
_PAIR = re.compile(r"\( *([+-]?[0-9.][0-9.eEdD+-]*) *, *\+?([-0-9.][0-9.eEdD+-]*) *\)")


class Row(NamedTuple):
    """The cells of one line, and its number, counted from 1."""

    line: int
    cells: list[str]

    def cell(self, at: int) -> str:
        """The cell at this position, which is empty if the row ends before it."""
        return self.cells[at] if at < len(self.cells) else ""


def is_number(cell: str) -> bool:
    """Whether this is a number in some locale."""
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell) or _COMPLEX.fullmatch(cell))


def is_complex(cell: str) -> bool:
    """Whether this is written as a complex number, such as -9.4+1.5i."""
    return bool(_COMPLEX.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether this says that there is no value, rather than that something went wrong."""
    return bool(_MISSING.fullmatch(cell))


def close_up_complex(text: str) -> str:
    """The text with each complex number as one word, which no separator will split."""
    text = _PAIR.sub(r"\1+\2i", text)
    if not re.search(r"[ijIJ](?![a-ln-z])", text):
        return text
    return _SPACED.sub(lambda number: number[0].replace(" ", ""), text)


def resembles_number(cell: str) -> bool:
    """Whether this is a number, a damaged one, or a mark for a missing one."""
    return bool(_LIKE_NUMBER.match(cell) or NO_VALUE.fullmatch(cell) or is_complex(cell))


def damaged(line: int, problem: str) -> FileError:
    """The error for a row that cannot be read."""
    return FileError(f"line {line}: {problem}. Correct or delete that line.")


def parse(rows: Sequence[Row], positions: Sequence[int]) -> np.ndarray:
    """The real numbers at these positions of every row, as one array for each position."""
    numbers = parse_complex(rows, positions)
    if (bad := (numbers.imag != 0).any(axis=0)).any():
        raise damaged(rows[int(np.argmax(bad))].line, "it has a complex number for a real one")
    return numbers.real


def parse_complex(rows: Sequence[Row], positions: Sequence[int]) -> np.ndarray:
    """As `parse`, but complex if any cell is."""
    real = True
    for row in rows:
        for at in positions:
            if _PLAIN.fullmatch(cell := row.cell(at)):
                continue
            if not is_number(cell):
                found = f"holds {reprlib.repr(cell)}, which is not a number" if cell else "is empty"
                raise damaged(row.line, f"column {at + 1} {found}")
            real = real and not is_complex(cell)
    if real:
        return _reals(rows, positions)
    halves = [
        Row(line, list(half))
        for line, cells in rows
        for half in zip(*map(_parts, cells), strict=True)
    ]
    return np.ascontiguousarray(_reals(halves, positions)).view(complex)


def _parts(cell: str) -> tuple[str, str]:
    """The texts of the real and the imaginary part."""
    if (number := _COMPLEX.fullmatch(cell)) is None:
        return cell, "0"
    return number["real"] or "0", number["sign"][-1:] + (number["before"] or number["after"])


def _reals(rows: Sequence[Row], positions: Sequence[int]) -> np.ndarray:
    mark = _decimal_mark(rows, positions)
    numbers = np.array([_column(rows, at, mark) for at in positions])
    if (bad := ~(np.abs(numbers) < 1e100).all(axis=0)).any():
        raise damaged(rows[int(np.argmax(bad))].line, "a number is too large")
    return numbers


def _decimal_mark(rows: Sequence[Row], positions: Sequence[int]) -> str:
    """The point or the comma, whichever the table's numbers show it to be."""
    certain: dict[str, list[int]] = {".": [], ",": []}
    possible: dict[str, list[int]] = {".": [], ",": []}
    for line, cells in rows:
        for at in positions:
            if (grouped := _GROUPED.fullmatch(cell := cells[at])) is None:
                if "." in cell or "," in cell:
                    certain["." if "." in cell else ","].append(line)
            elif grouped["mark"]:
                certain[grouped["mark"]].append(line)
            elif grouped["group"] in possible:  # As in 1,064.
                possible[grouped["group"]].append(line)
    seen = certain if any(certain.values()) else possible
    if all(seen.values()):
        rare, usual = sorted(seen.values(), key=len)
        raise FileError(
            f"line {rare[0]} and line {usual[0]} leave open whether the decimal mark is a point or "
            "a comma. Write all numbers with the same one, and without thousands separators."
        )
    return "," if seen[","] else "."


def _column(rows: Sequence[Row], at: int, mark: str) -> np.ndarray:
    other = "," if mark == "." else "."
    values = np.empty(len(rows))
    doubtful = np.zeros(len(rows), dtype=bool)
    for i, row in enumerate(rows):
        cell = row.cells[at]
        plain = _PLAIN.fullmatch(cell)
        if plain and other not in cell:
            power = plain["power"] or plain["bare"] or "0"
            values[i] = float(f"{plain['digits'].replace(',', '.')}e{power}")
            continue
        grouped = _GROUPED.fullmatch(cell)
        if grouped is None or grouped["group"] == mark:
            raise damaged(row.line, f"column {at + 1} holds {cell!r}, with a stray {mark!r}")
        values[i] = float(cell.replace(grouped["group"], "").replace(",", "."))
        doubtful[i] = plain is not None
    # Among decimal points, 1,064 is a thousand only if the rest of its column is of that size.
    if doubtful.any() and np.abs(values[~doubtful]).max(initial=0) < 100:
        row = rows[int(np.argmax(doubtful))]
        raise FileError(
            f"line {row.line}: in {row.cells[at]!r} the {other!r} could be a decimal mark or a "
            f"thousands separator. Write {mark!r} for the one, and nothing for the other."
        )
    return values


def check_thousands(rows: Sequence[Row], at: int, values: np.ndarray) -> None:
    """Refuse an axis such as 800, 900, 1.000, whatever the decimal mark of the other columns."""
    small = values < 10
    if (
        small.any()
        and (values >= 100).any()
        and all(
            re.fullmatch(r"[1-9][.,][0-9]{3}" if low else "[0-9]{3}", row.cells[at])
            for row, low in zip(rows, small, strict=True)
        )
    ):
        row = rows[int(np.argmax(small))]
        raise FileError(
            f"line {row.line}: {row.cells[at]!r} may have a thousands separator. If so, write such "
            "numbers without it; if it is the decimal mark, add a zero at the end."
        )
