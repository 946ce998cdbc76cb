"""Text tables of n and k, or ε, against wavelength, energy, wavenumber or frequency."""

import reprlib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sphstudy._materials.curves import Contents, FileError, Samples
from sphstudy._materials.readers import header as headers
from sphstudy._materials.readers.columns import UnclearColumns, from_argument, from_header
from sphstudy._materials.readers.labels import AXIS, Label
from sphstudy._materials.readers.numerals import Row, damaged, is_number, parse
from sphstudy._materials.readers.rows import BLANKS, Lines
from sphstudy._materials.spectral import is_length

#: How far, relatively, columns that say the same thing twice may typically differ by rounding.
_AGREEMENT = 0.05
_UNIT_ADVICE = "pass unit='nm', unit='um', unit='angstrom', unit='m', unit='eV' or unit='1/cm'."


@dataclass
class _Block:
    """Rows under one header, and the lines of text above them."""

    preamble: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def read(lines: Lines, unit: str | None, columns: list[str | None] | None) -> Contents:
    """The optical constants in a table, or in several that are stacked."""
    blocks = _blocks(lines)
    found = [headers.find(block.preamble, lines, _counts_rows(block, lines)) for block in blocks]
    implied = None if unit else _implied_unit(blocks, found)
    pieces, notes = defaultdict(list), []
    for block, header in zip(blocks, found, strict=True):
        if not header.labels and _has_cut_numbers(block, lines):
            raise FileError(
                f"line {block.rows[0].line}: the comma seems to be both the separator and the "
                "decimal mark. Save it with semicolons or tabs between the columns."
            )
        for row in block.rows:
            lines.check_shape(row)
        try:
            labels = (
                from_header(header, lines.numeric)
                if columns is None
                else from_argument(columns, header, lines.numeric, lines.length)
            )
        except UnclearColumns as error:
            if unit or implied or any(label.unit for label in header.labels):
                raise
            raise FileError(f"{error} The unit is not stated either: {_UNIT_ADVICE}") from None
        axes = _axes(labels, block, unit, implied, overrule=columns is not None)
        for role, (samples, note) in _samples(block.rows, labels, axes).items():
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
    return blocks


def _not_a_row(row: Row, text: str) -> FileError:
    return damaged(row.line, f"{reprlib.repr(text.strip())} is not a row of numbers")


def _counts_rows(block: _Block, lines: Lines) -> bool:
    first = [row.cells[0] for row in block.rows]
    return lines.numeric[0] == 0 and first == [str(at + 1) for at in range(len(first))]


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


def _axes(
    labels: dict[int, Label], block: _Block, unit: str | None, implied: str | None, overrule: bool
) -> dict[int, str]:
    """The unit of each usable axis, by position. With `overrule`, `unit` beats the header."""
    axes = {at: label.unit for at, label in labels.items() if label.role == AXIS}
    stated = {at: own for at, own in axes.items() if own}
    bare = [at for at in axes if at not in stated]
    values = [at for at in labels if at not in axes]
    if unit and overrule:
        return dict.fromkeys(axes, unit)
    if unit and stated and not bare and unit not in stated.values():
        signed = {at: "-" * (label.sign < 0) + label.role for at, label in labels.items()}
        roles = [signed.get(at) for at in range(max(len(block.rows[0].cells), max(labels) + 1))]
        raise FileError(
            f"its header gives the unit {' and '.join(stated.values())}, but unit={unit!r}. Omit "
            f"unit=, or if the header is wrong, pass columns={roles} as well."
        )
    if fallback := unit or (None if stated else implied):
        return stated | dict.fromkeys(bare, fallback)
    # An axis between two values belongs to the second, and cannot be done without.
    if stated and not (bare and any(min(values) < at < max(values) for at in axes)):
        return stated
    cells = [row.cells[bare[0]] for row in block.rows if bare[0] < len(row.cells)]
    cells = [cell for cell in cells if is_number(cell)] or ["nothing"]
    raise FileError(
        f"it does not state the unit of column {bare[0] + 1}, which runs from {cells[0]} to "
        f"{cells[-1]}: {_UNIT_ADVICE}"
    )


def _samples(
    rows: list[Row], labels: dict[int, Label], axes: dict[int, str]
) -> dict[str, tuple[Samples, str]]:
    """Each quantity of a block along its axis, with a note of where it was."""
    places = {label.role: at for at, label in labels.items() if label.role != AXIS}
    side_by_side = min(axes) < min(places.values()) and any(
        min(places.values()) < at < max(places.values()) for at in axes
    )
    if side_by_side:  # Each has its own axis, and they need not be equally long.
        own = {role: max(axis for axis in axes if axis < at) for role, at in places.items()}
        groups = [([own[role]], {role: at}) for role, at in places.items()]
    else:  # A wavelength before an energy: it is what the user will compare with.
        groups = [(sorted(axes, key=lambda at: not is_length(axes[at])), places)]
    found = {}
    for shared, members in groups:
        used = [*shared, *members.values()]
        filled = [
            row
            for row in rows
            if not side_by_side or any("".join(row.cells[at : at + 1]) for at in used)
        ] or rows
        numbers = dict(zip(used, parse(filled, used), strict=True))
        numbered = [row.line for row in filled]
        axis, *others = (
            Samples.on_axis(numbers[at], axes[at], numbers[at], numbered) for at in shared
        )
        for at, other in zip(shared[1:], others, strict=True):
            _check_agreement(axis.nm, other.nm, f"columns {shared[0] + 1} and {at + 1}")
        for role, at in members.items():
            minus = "-" * (labels[at].sign < 0)
            note = f"{minus}{role} in column {at + 1} against {axes[shared[0]]}"
            found[role] = axis._replace(values=labels[at].sign * numbers[at]), note
    if len(found) < 4:
        return found
    n, k, eps1, eps2 = (found[role][0].values for role in ("n", "k", "eps1", "eps2"))
    if not side_by_side:
        _check_agreement((n + 1j * abs(k)) ** 2, eps1 + 1j * abs(eps2), "its n, k and its ε")
    return {role: found[role] for role in ("n", "k")}


def _check_agreement(first: np.ndarray, second: np.ndarray, what: str) -> None:
    if np.mean(np.abs(first - second) > _AGREEMENT * np.abs(first)) > 0.5:
        raise FileError(
            f"{what} should say the same, but disagree. Choose with columns=, which takes "
            "'wavelength', 'n', 'k', 'eps1', 'eps2' or None for each column."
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
