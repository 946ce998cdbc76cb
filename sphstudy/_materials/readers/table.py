"""Text tables of n and k, or ε, against wavelength, energy, wavenumber or frequency."""

import re
import reprlib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sphstudy._materials.curves import Contents, FileError, Samples
from sphstudy._materials.readers import header as headers
from sphstudy._materials.readers.advice import Advice, counts_rows
from sphstudy._materials.readers.columns import UnclearColumns, from_argument, from_header
from sphstudy._materials.readers.labels import AXIS, Label, axis_kind
from sphstudy._materials.readers.numerals import Row, damaged, is_number, parse, parse_complex
from sphstudy._materials.readers.rows import BLANKS, Lines
from sphstudy._materials.readers.samples import is_side_by_side, quantities
from sphstudy._materials.spectral import AXES

_UNIT_ADVICE = "pass unit='nm', unit='um', unit='angstrom', unit='m', unit='eV' or unit='1/cm'."


@dataclass
class _Block:
    """Rows under one header, and the lines of text above them."""

    preamble: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def read(lines: Lines, unit: str | None, columns: list[str | None] | None) -> Contents:
    """The optical constants in a table, or in several that are stacked."""
    blocks = _blocks(lines)
    found = [headers.find(one.preamble, lines, counts_rows(one.rows, 0)) for one in blocks]
    implied = None if unit else _implied_unit(blocks, found)
    pieces, notes = defaultdict(list), []
    for block, header in zip(blocks, found, strict=True):
        if not header.labels and _has_cut_numbers(block, lines):
            raise FileError(
                f"line {block.rows[0].line}: the comma seems to be both the separator and the "
                "decimal mark. Save it with semicolons or tabs between the columns."
            )
        try:
            labels = (
                from_header(header, lines)
                if columns is None
                else from_argument(columns, header, lines)
            )
            labels = _without_other_axes(labels, header.names, unit)
            axes = _axes(labels, block, unit, implied, overrule=columns is not None)
        except UnclearColumns as error:
            is_stated = any(label.unit for label in header.labels)
            known = unit if is_stated else unit or implied
            advice = Advice(block.rows, lines, header, known).on(error.choices)
            if not (known or is_stated):
                advice += f" The unit is not stated either: {_UNIT_ADVICE}"
            raise FileError(f"{error} {advice}") from None
        for role, (samples, note) in quantities(block.rows, lines, labels, axes).items():
            pieces[role].append(samples)
            notes.append(note)
    if {"n", "k"} & set(pieces) and {"eps1", "eps2"} & set(pieces):
        raise FileError("it stacks tables of n and of ε. Save each in a file of its own.")
    parts = {role: _joined(role, some) for role, some in pieces.items()}
    return Contents(dict(parts), ", ".join(dict.fromkeys(notes)), takes_columns=True)


def _blocks(lines: Lines) -> list[_Block]:
    """Sort the lines into headers and rows. Text may stand above and below rows, not among them."""
    blocks = [_Block()]
    stray: list[tuple[Row, str]] = []  # Text since the last row.
    texts: list[str] = []  # The current block's lines, until it has a typical row.
    settled = False
    for row, text in lines:
        block = blocks[-1]
        heading = not settled and (headers.DDSCAT.match(text) or headers.is_units_row(row.cells))
        if row.cells and lines.resembles_row(row.cells) and not heading:
            if loose := next((one for one in stray if one[0].cells), None):
                raise _not_a_row(*loose)
            block.rows.append(row)
            stray, settled = [], settled or lines.is_typical(row.cells)
            texts += [] if settled else [text]
        elif not block.rows:
            block.preamble.append(text)
        elif not headers.names_columns(text, lines):
            stray.append((row, text))
        else:
            above = [one for _, one in stray] + [text]
            if settled or any(headers.names_columns(one, lines) for one in block.preamble[-3:]):
                blocks.append(_Block(above))
            else:  # What looked like rows were titles with numbers in them.
                blocks[-1] = _Block(block.preamble + texts + above)
            stray, texts, settled = [], [], False
    for row, text in stray:  # Below the table, a line with a row's cells is a row.
        if lines.separator != BLANKS and sum(map(bool, row.cells)) == lines.length:
            raise _not_a_row(row, text)
    if not blocks[-1].rows:
        raise FileError("it ends with a header that has no rows under it. Is it cut short?")
    if _starts_with_constants(blocks[0].rows, lines) or _starts_with_count(blocks[0].rows, lines):
        del blocks[0].rows[0]
    return blocks


def _starts_with_constants(rows: list[Row], lines: Lines) -> bool:
    """Whether the first row holds other numbers, such as those of a model, and no wavelength."""
    below = [row for row in rows[1 :: len(rows) // 100 + 1] if lines.is_typical(row.cells)]
    cells = [cell for cell in rows[0].cells if is_number(cell)]
    if len(below) < 2 or not cells:
        return False
    try:
        first = parse_complex([Row(0, cells)], range(len(cells)))[:, 0]
        others = parse_complex(below, lines.numeric)
    except FileError:
        return False
    start, axis = first[0].real, others[0].real
    if axis.min() <= 0 or counts_rows(rows, 0):
        return False
    # How many times it lies beyond the wavelengths. A row far out can serve to extend a table.
    beyond = max(start / axis.max(), axis.min() / start) if start > 0 else 1e6
    shared = min(len(first), len(others) - 1)  # From the right, as a row may have lost its axis.
    sizes = np.abs([first[-shared:], others[-shared:, 0]])
    if not (sizes.max(axis=0) > 10 * sizes.min(axis=0) + 1).any():
        return beyond > 1e12 and len(first) >= len(others)
    return beyond > 1e3


def _starts_with_count(rows: list[Row], lines: Lines) -> bool:
    """Whether the first row is a line such as "201 7.87", which says how many follow."""
    first, *rest = rows
    word = re.match(r"[\s,;]*([0-9]{1,9})(?![^\s,;])", " ".join(first.cells))
    if word is None or not rest:
        return False
    count = int(word[1])
    if count == len(rest) and not lines.is_typical(first.cells):
        return True
    short = len(first.cells) <= lines.numeric[-1]
    if not (short or count == len(rest) > 1) or not all(is_number(row.cell(0)) for row in rest):
        return False
    axis = parse_complex(rest, [0])[0].real
    # A row would go on from the wavelengths below it.
    turns = axis.size > 1 and ((axis[0] - count) * np.diff(axis) < 0).all()
    if turns or not axis.min() / 10 < count < axis.max() * 10:
        raise FileError(
            f"line {first.line}: it is too short for a row, and as a count it announces {count} "
            f"rows, but {len(rest)} follow. Correct or delete that line."
            if short
            else f"line {first.line}: it may be a row, or count the {count} rows below. "
            f"If it is a count, delete it; if a row, write {count} as {count}e0."
        )
    return False


def _not_a_row(row: Row, text: str) -> FileError:
    return damaged(row.line, f"{reprlib.repr(text.strip())} is not a row of numbers")


def _has_cut_numbers(block: _Block, lines: Lines) -> bool:
    """Whether rows read like 400,1,5,0,1: many whole numbers between commas."""
    many = lines.separator == "," and len(lines.numeric) > 3
    return many and not any(set(cell) & {".", ","} for row in block.rows for cell in row.cells)


def _implied_unit(blocks: list[_Block], found: list[headers.Header]) -> str | None:
    """The unit of an axis that its own header leaves without one."""
    if not found[0].labels:
        return headers.stated_unit(blocks[0].preamble)
    if stated := next((label.unit for label in found[0].labels if label.unit), None):
        # A comment at the top holds for later tables that call their axis the same.
        return stated if len({tuple(header.names[:1]) for header in found}) == 1 else None
    return "um" if _is_website_export(blocks, found) else None


def _is_website_export(blocks: list[_Block], found: list[headers.Header]) -> bool:
    """refractiveindex.info heads its tables "wl,n" and "wl,k", and means µm.

    People use the same names for nm and metres, so the numbers must suit µm as well.
    """
    names = [[name.lower() for name in header.names] for header in found]
    known = [
        sorted(name for name, label in zip(some, header.labels, strict=False) if label.role)
        for some, header in zip(names, found, strict=True)
    ]
    if names != [["wl", "n"]] and known != [["n", "wl"], ["k", "wl"]]:
        return False
    (axis,) = parse(blocks[0].rows, [names[0].index("wl")])
    return bool(axis.min() < 30 and axis.max() > 1e-3)


def _without_other_axes(
    labels: dict[int, Label], names: list[str], unit: str | None
) -> dict[int, Label]:
    """`unit` is for an axis of its own kind: a column "energy" beside it is not in nm too."""
    if unit is None:
        return labels
    wanted = AXES[unit][0] if unit in AXES else AXIS
    axes = [at for at, label in labels.items() if label.role == AXIS]
    kinds = {at: axis_kind(names[at]) for at in axes if at < len(names) and not labels[at].unit}
    others = [at for at, kind in kinds.items() if kind not in (None, wanted)]
    if wanted in kinds.values() or any(labels[at].unit == unit for at in axes):
        others = [at for at, kind in kinds.items() if kind != wanted]
    if len(others) == len(axes):
        return labels
    if others and is_side_by_side(labels, axes):
        raise FileError(
            f"its column {names[others[0]]!r} is the axis of the values after it, and cannot be in "
            f"{unit} too. Write each axis with its unit in the header, as in 'energy (eV)'."
        )
    return {at: label for at, label in labels.items() if at not in others}


def _axes(
    labels: dict[int, Label], block: _Block, unit: str | None, implied: str | None, overrule: bool
) -> dict[int, str]:
    """The unit of each usable axis, by position. With `overrule`, `unit` beats the header."""
    axes = {at: label.unit for at, label in labels.items() if label.role == AXIS}
    stated = {at: own for at, own in axes.items() if own}
    bare = [at for at in axes if at not in stated]
    if unit and overrule:
        return dict.fromkeys(axes, unit)
    if unit and stated and not bare and unit not in stated.values():
        values = {at: label for at, label in labels.items() if at not in axes}
        each = [{at: labels[at]} | values for at in axes]  # The unit cannot be that of two.
        raise UnclearColumns(
            f"its header gives the unit {' and '.join(stated.values())}, but unit={unit!r}. Omit "
            "unit=, unless the header is wrong.",
            *((one, "as well") for one in ([labels] if is_side_by_side(labels, axes) else each)),
        )
    if fallback := unit or (None if stated else implied):
        return stated | dict.fromkeys(bare, fallback)
    # An axis between two values belongs to the second, and cannot be done without.
    if stated and not (bare and is_side_by_side(labels, axes)):
        return stated
    cells = [row.cells[bare[0]] for row in block.rows if bare[0] < len(row.cells)]
    cells = [cell for cell in cells if is_number(cell)] or ["nothing"]
    raise FileError(
        f"it does not state the unit of column {bare[0] + 1}, which runs from {cells[0]} to "
        f"{cells[-1]}: {_UNIT_ADVICE}"
    )


def _joined(role: str, pieces: list[Samples]) -> Samples:
    """One table from blocks that continue each other, as under a header repeated on each page."""
    ordered = sorted(pieces, key=lambda piece: piece.span)
    for before, after in pairwise(ordered):
        if after.span[0] < before.span[1]:
            raise FileError(
                f"the tables at line {before.lines[0]} and line {after.lines[0]} both give {role} "
                "for the same wavelengths. Save each data set in a file of its own."
            )
    return Samples(*map(np.concatenate, zip(*pieces, strict=True)))
