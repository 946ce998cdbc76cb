"""From the rows of a table, whose columns are settled, to samples of each quantity."""

from collections.abc import Collection

import numpy as np

from sphstudy._materials.curves import FileError, Samples
from sphstudy._materials.readers.labels import AXIS, PARTS, Label
from sphstudy._materials.readers.numerals import (
    Row,
    check_thousands,
    is_missing,
    is_number,
    parse_complex,
)
from sphstudy._materials.readers.rows import BLANKS, Lines
from sphstudy._materials.spectral import is_length

#: How far, relatively, columns that say the same thing twice may typically differ by rounding.
_AGREEMENT = 0.05
#: The samples of each quantity, with a note of where they were.
_Found = dict[str, tuple[Samples, str]]


def quantities(
    rows: list[Row], lines: Lines, labels: dict[int, Label], axes: dict[int, str]
) -> _Found:
    """Each quantity along its axis. `axes` gives their units."""
    values = {at: label for at, label in labels.items() if label.role != AXIS}
    if is_side_by_side(labels, axes):  # Each has its own axis, and they need not be equally long.
        found: _Found = {}
        if lines.separator != BLANKS:  # A row may stop where its last table has ended.
            rows = [
                Row(n, cells + [""] * (lines.length - len(cells)) * (len(cells) in axes))
                for n, cells in rows
            ]
        for at, label in values.items():
            axis = max(one for one in axes if one < at)
            filled = [row for row in rows if not all(is_missing(row.cell(i)) for i in (axis, at))]
            found |= _along(filled or rows, lines, {at: label}, {axis: axes[axis]})
    else:
        found = _along(rows, lines, values, axes)
        if len(found) == 4:
            n, k, eps1, eps2 = (found[role][0].values for role in ("n", "k", "eps1", "eps2"))
            _check_agreement((n + 1j * abs(k)) ** 2, eps1 + 1j * abs(eps2), "its n, k and its ε")
    return found if len(found) < 4 else {role: found[role] for role in ("n", "k")}


def is_side_by_side(labels: dict[int, Label], axes: Collection[int]) -> bool:
    """Whether an axis stands between two columns of values, as in "nm, n, nm, k"."""
    values = [at for at, label in labels.items() if label.role != AXIS]
    return min(axes) < min(values) and any(min(values) < at < max(values) for at in axes)


def _along(rows: list[Row], lines: Lines, values: dict[int, Label], axes: dict[int, str]) -> _Found:
    """The columns `values` along axes that all say the same."""
    # A wavelength before an energy: it is what the user will compare with.
    first, *others = sorted(axes, key=lambda at: not is_length(axes[at]))
    rows = _without_open_ends(rows, lines, first, values)
    used = [first, *others, *values]
    for row in rows:
        lines.check_shape(row)
    numbers = dict(zip(used, parse_complex(rows, used), strict=True))
    numbered = [row.line for row in rows]
    for at in used:
        if numbers[at].imag.any() and (at in axes or values[at].role not in PARTS):
            raise FileError(
                f"line {numbered[np.flatnonzero(numbers[at].imag)[0]]}: column {at + 1} holds a "
                "complex number. If that is n + ik or ε, call it 'index' or 'eps' in columns=."
            )
    check_thousands(rows, first, numbers[first].real)
    along = {at: Samples.on_axis(numbers[at].real, axes[at], numbers[at], numbered) for at in axes}
    for at in others:
        _check_agreement(along[first].nm, along[at].nm, f"columns {first + 1} and {at + 1}")
    found: _Found = {}
    for at, label in values.items():
        parts = label.parts(numbers[at])
        note = f"{label} in column {at + 1} against {axes[first]}"
        found |= {role: (along[first]._replace(values=part), note) for role, part in parts.items()}
    return found


def _without_open_ends(
    rows: list[Row], lines: Lines, axis: int, values: Collection[int]
) -> list[Row]:
    """Leave out rows beyond the wavelengths at which all values are known, as where k ends early.

    A gap between known values stays, to be reported as damage.
    """

    def is_open(row: Row) -> bool:
        cells = [row.cell(at) for at in values]
        given = [cell for cell in cells if not is_missing(cell)]
        enough = bool(given) or len(row.cells) > max(values)
        return len(given) < len(cells) and enough and all(map(is_number, [row.cell(axis), *given]))

    gaps = np.array([is_open(row) for row in rows])
    # Among blanks a short row does not show which cell it lacks, and it may be the axis.
    shifted = lines.separator == BLANKS and axis > min(values)
    if gaps.all() or not gaps.any() or (shifted and any(len(r.cells) < lines.length for r in rows)):
        return rows
    # The values are read too, since they may be what shows the decimal mark.
    filled = [
        Row(
            row.line,
            [
                row.cell(at) if at == axis or not gap else "0"
                for at in range(max(axis, *values) + 1)
            ],
        )
        for row, gap in zip(rows, gaps, strict=True)
    ]
    place = parse_complex(filled, [axis, *values])[0].real
    beyond = gaps & ((place < place[~gaps].min()) | (place > place[~gaps].max()))
    return [row for row, out in zip(rows, beyond, strict=True) if not out]


def _check_agreement(first: np.ndarray, second: np.ndarray, what: str) -> None:
    if np.mean(np.abs(first - second) > _AGREEMENT * np.abs(first)) > 0.5:
        raise FileError(
            f"{what} should say the same, but disagree. Choose with columns=, which takes "
            "'wavelength', 'n', 'k', 'eps1', 'eps2', 'index', 'eps' or None for each column."
        )
