"""From text to cells: the separator, the comments, and the shape of a typical row."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from sphstudy._materials.curves import FileError
from sphstudy._materials.readers.numerals import (
    NO_VALUE,
    Row,
    close_up_complex,
    damaged,
    is_complex,
    is_number,
    resembles_number,
)

#: Runs of blanks, as a separator. Unlike the others it cannot mark an empty cell.
BLANKS = " "

_SAMPLE = 400  # Lines that settle the separator and the shape of a row.
_COMMENT = re.compile(r'[\s"]*(?:[#%!]|//)')
#: It needs a blank before it: 1.#INF is how some Windows programs write infinity.
_TRAILING_COMMENT = re.compile(r"(?<=\s)(?:[#%!]|//).*")
_RULE = re.compile(r"[\s\-=_~+|:,;\"]*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
#: Typographic minus signs, and the full-width forms of East Asian keyboards.
_TO_ASCII = dict.fromkeys(map(ord, "−–‐‑"), 0x2D) | {at + 0xFEE0: at for at in range(0x21, 0x7F)}


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and padding."""
    if separator == BLANKS or (separator == "\t" and "\t" not in line):
        if '"' not in line:
            return line.split()
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    if separator != "\t" or " " not in line:
        return cells
    # Where a table is aligned by eye, spaces stand in for some of the tabs.
    parts = ((cell, [part for part in cell.split(" ") if part]) for cell in cells)
    return [
        piece
        for cell, own in parts
        for piece in (own if own and all(map(is_number, own)) else [cell])
    ]


class Lines:
    """The lines of a text table.

    Attributes
    ----------
    separator : str
        What stands between cells.
    numeric : tuple of int
        The positions at which a typical row has numbers.
    complex : set of int
        Those of them at which numbers are complex.
    length : int
        How many cells a typical row has, with empty ones.
    """

    def __init__(self, text: str) -> None:
        self._lines = close_up_complex(text.translate(_TO_ASCII)).split("\n")
        if '"' in text:
            self._mend_quotes()
        sample = [
            line[:10_000]
            for line in self._lines
            if not _COMMENT.match(line) and re.search("[0-9]", line)
        ]
        sample = [_TRAILING_COMMENT.sub("", line) for line in sample[:: len(sample) // _SAMPLE + 1]]
        self.separator = _separator(sample)
        rows = _numeric_rows(sample, self.separator)
        if not text.strip():
            raise FileError("it is empty.")
        if not rows:
            raise FileError(
                "it holds no table of numbers. Each row needs a wavelength and n, or a wavelength "
                "and n and k, or the two parts of ε."
            )
        self.numeric = _typical([_numeric_positions(cells) for cells in rows])
        typical = [cells for cells in rows if self.is_typical(cells)]
        self.complex = {at for at in self.numeric if any(is_complex(row[at]) for row in typical)}
        self.length = Counter(map(len, typical)).most_common(1)[0][0]

    def __iter__(self) -> Iterator[tuple[Row, str]]:
        """Each line that is not blank, as cells and as text. A comment has no cells."""
        for number, line in enumerate(self._lines, 1):
            if _RULE.fullmatch(line):
                continue
            cells = split(line, self.separator)
            if self._is_comment(line, cells):
                cells = []
            elif (comment := _TRAILING_COMMENT.search(line)) and '"' not in line:
                # Only after the numbers: before that, a # belongs to a cell.
                before = split(line[: comment.start()].rstrip(" "), self.separator)
                cells = before if len(before) > self.numeric[-1] else cells
            yield Row(number, cells), line

    def is_typical(self, cells: list[str]) -> bool:
        """Whether these cells have numbers just where most rows do."""
        return _numeric_positions(cells) == self.numeric

    def resembles_row(self, cells: list[str]) -> bool:
        """Whether these cells are meant as data, though they may be damaged."""
        hits = [at < len(cells) and resembles_number(cells[at]) for at in self.numeric]
        return hits[0] or 2 * sum(hits) >= len(hits) or all(map(is_number, filter(None, cells)))

    def check_shape(self, row: Row) -> None:
        """Refuse a row that has lost or gained a cell, so that its numbers may have shifted."""
        cells, end = row.cells, self.numeric[-1] + 1
        if len(cells) == self.length and (self.separator != BLANKS or self.length == end):
            return
        extra = next(filter(None, cells[end:]), "")
        whole = len(cells) >= end and all(resembles_number(cells[at]) for at in self.numeric)
        if not whole or resembles_number(extra):
            count = len(_numeric_positions(cells))
            raise damaged(
                row.line,
                f"it has {count} number{'s' * (count != 1)} in {len(cells)} "
                f"cell{'s' * (len(cells) != 1)}, where most rows have {len(self.numeric)}",
            )

    def _is_comment(self, line: str, cells: list[str]) -> bool:
        if line.lstrip().startswith(";") and self.separator != ";":
            return True
        if not _COMMENT.match(line):
            return False
        # A spreadsheet's #N/A or ##### in the first cell is damage, not a comment.
        return not (cells and NO_VALUE.fullmatch(cells[0]) and any(map(is_number, cells[1:2])))

    def _mend_quotes(self) -> None:
        """Join a quoted cell that holds line breaks; unwrap a row that was saved as one cell."""
        lines = self._lines
        for at, line in enumerate(lines):
            if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not _COMMENT.match(line):
                for end in range(at + 1, min(at + 6, len(lines))):
                    if lines[end].count('"') % 2:
                        lines[at : end + 1] = [" ".join(lines[at : end + 1])] + [""] * (end - at)
                        break
            elif whole := re.fullmatch(r'"([^"]*)"', line):
                lines[at] = whole[1]


def _numeric_positions(cells: list[str]) -> tuple[int, ...]:
    return tuple(at for at, cell in enumerate(cells) if is_number(cell))


def _typical(shapes: list[tuple[int, ...]]) -> tuple[int, ...]:
    """The most common shape, or a fuller one in one run of rows: k may end long before n."""
    # Among equally common shapes the last one wins, as titles come first.
    (common, _), *others = Counter(shapes[::-1]).most_common(2)
    for shape, count in others:
        start = shapes.index(shape)
        unbroken = shapes[start : start + count] == [shape] * count
        if count > 1 and unbroken and set(shape) > set(common):
            return shape
    return common


def _numeric_rows(sample: list[str], separator: str) -> list[list[str]]:
    rows = (split(line, separator) for line in sample)
    return [cells for cells in rows if len(_numeric_positions(cells)) >= 2]


def _separator(sample: list[str]) -> str:
    """The separator that turns the most characters into numbers."""
    rows = {separator: _numeric_rows(sample, separator) for separator in ";|\t," + BLANKS}
    best = max(
        rows,
        key=lambda one: sum(
            len(cell.replace(" ", "")) for cells in rows[one] for cell in cells if is_number(cell)
        ),
    )
    if best not in ("\t", BLANKS):
        return best
    tabbed = _numeric_rows([line for line in sample if "\t" in line.strip()], "\t")
    if 2 * len(tabbed) <= len(rows[BLANKS]):
        return BLANKS
    # Tabs mark empty cells, unless they only line up rows that all have the same count.
    positions = {_numeric_positions(cells) for cells in rows["\t"]}
    aligned = len(positions) > 1 and len({len(one) for one in positions}) == 1
    return BLANKS if aligned else "\t"
