"""The `columns=` that an error offers: only such as make sense of the numbers, each with a row."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sphstudy._materials.base import convert
from sphstudy._materials.curves import FileError
from sphstudy._materials.readers.columns import PAIRS, WHOLE, Choice
from sphstudy._materials.readers.header import Header
from sphstudy._materials.readers.labels import AXIS, PARTS, Label, is_unrelated
from sphstudy._materials.readers.numerals import Row, is_number, parse, parse_complex
from sphstudy._materials.readers.rows import Lines
from sphstudy._materials.spectral import to_nm

_ROWS, _OFFERS = 1000, 8  # The most to look at, and to show.


def counts_rows(rows: list[Row], at: int) -> bool:
    """Whether this column runs 1, 2, 3, … or 0, 1, 2, …, or the reverse, perhaps with gaps."""
    try:
        first, last = parse(rows[:_ROWS], [at])[0], parse(rows[-1:], [at])[0]
    except FileError:
        return False
    if first.size < 2 or (first % 1).any():
        return first.tolist() == [1]
    steps = np.diff(first) * np.sign(last[0] - first[0])
    return bool(min(first[0], last[0]) in (0, 1) and steps.min() == np.median(steps) == 1)


class Advice:
    """For these rows under this header. `unit` is that of the axis, whatever the header says."""

    def __init__(self, rows: list[Row], lines: Lines, header: Header, unit: str | None) -> None:
        self._rows = [row for row in rows[:: len(rows) // _ROWS + 1] if lines.is_typical(row.cells)]
        self._lines, self._unit = lines, unit
        self._named = {at: label for at, label in enumerate(header.labels) if label.role}
        self._unrelated = {at for at, name in enumerate(header.names) if is_unrelated(name)}
        self._counters = {at for at in lines.numeric if len(rows) > 1 and counts_rows(rows, at)}
        self._numbers: dict[int, np.ndarray] = {}
        with suppress(FileError):  # The fault may lie in a column that is not needed.
            if self._rows:
                numbers = parse_complex(self._rows, lines.numeric)
                self._numbers = dict(zip(lines.numeric, numbers, strict=True))

    def on(self, choices: Sequence[Choice]) -> str:
        """What to pass: those of the header's choices that make sense, or else what else would."""
        offers = [
            offer
            for labels, purpose in choices
            for whole in self._with_axis(labels)
            if (offer := self._offer(whole, purpose))
        ] or self._guesses()
        if not offers:
            return (
                "Say what each column holds with columns=, a list of 'wavelength' (any spectral "
                "axis), 'n', 'k', 'eps1', 'eps2', for complex numbers 'index' or 'eps', or None."
            )
        line = self._rows[0].line
        return f"If it reads line {line} rightly, pass {'; or '.join(offers[:_OFFERS])}."

    def _with_axis(self, labels: dict[int, Label]) -> list[dict[int, Label]]:
        if any(label.role == AXIS for label in labels.values()):
            return [labels]
        axes = self._axes([at for at in self._candidates() if at not in labels])
        return [{at: Label(AXIS)} | labels for at in axes]

    def _guesses(self) -> list[str]:
        columns = self._candidates()
        offers = list(self._offers_among(columns))
        if not offers and len(self._numbers) <= 3 and not self._unrelated:  # 1, 2, 3 may be eV.
            return list(self._offers_among(list(self._numbers)))
        return offers

    def _candidates(self) -> list[int]:
        """The columns of numbers, without counters and those that are named as something else."""
        skipped = self._unrelated | self._counters
        return [at for at in self._numbers if self._role(at) or at not in skipped]

    def _role(self, at: int) -> str:
        return self._named.get(at, Label()).role

    def _varying(self, columns: list[int]) -> list[int]:
        return [at for at in columns if (self._numbers[at] != self._numbers[at][0]).any()]

    def _axes(self, columns: list[int]) -> list[int]:
        """The first column that varies, and its copies in other units; the likeliest first."""
        named = [at for at in columns if self._role(at) == AXIS]
        axes = named or (self._varying(columns) or columns)[:1]
        if not axes or named:
            return axes
        axes += [at for at in columns if at > axes[0] and self._repeats(axes[0], at, columns)]
        if unit := self._unit:  # It may be that of either column: prefer the one nearer to light.
            middle = {at: np.median(abs(self._numbers[at]), keepdims=True) for at in axes}
            with np.errstate(divide="ignore"):
                axes.sort(key=lambda at: abs(np.log10(to_nm(middle[at], unit)[0]) - 3))
        return axes

    def _repeats(self, axis: int, at: int, columns: list[int]) -> bool:
        """Whether a column is proportional to the axis or to its reciprocal, but for rounding."""
        x, y = self._numbers[axis].real, self._numbers[at].real
        if at in self._lines.complex or not (positive := (x > 0) & (y > 0)).mean() > 0.9:
            return False
        x, y = (np.log(one[positive]) - np.log(one[positive]).mean() for one in (x, y))
        # Where the column would be missed as n or k, it takes more; and k may well grow with λ.
        spare = len(columns) > 3
        powers = (1, -1) if spare or at != columns[-1] else (-1,)
        limit = (0.05 if spare else 0.01) * abs(x).mean()
        return len(columns) > 2 and any(abs(y - power * x).mean() < limit for power in powers)

    def _offers_among(self, columns: list[int]) -> Iterator[str]:
        """The values from left to right, in pairs unless they are complex."""
        axes = self._axes(columns)
        rest = [at for at in columns if at not in axes]
        if len(varying := self._varying(rest)) > 1:  # The others may be a temperature or an angle.
            rest = varying
        rest = [at for at in rest if at in self._lines.complex] or rest
        ways = WHOLE if self._lines.complex.intersection(rest) else PAIRS
        size, start = min(len(ways[0]), len(rest)), 0
        while size and start + size <= len(rest):
            guesses = [self._labels(rest[start:], way) for way in ways]
            offers = [
                offer
                for axis in axes
                for labels in guesses
                if self._is_usual(labels, rest)
                and (offer := self._offer({axis: Label(AXIS)} | labels))
            ]
            yield from offers
            start += size if offers else 1

    def _labels(self, columns: list[int], roles: tuple[str, ...]) -> dict[int, Label]:
        """These roles for the first columns, with any "-1" that the header gives them."""
        return {
            at: self._named[at] if self._role(at) == role else Label(role)
            for at, role in zip(columns, roles, strict=False)
        }

    def _is_usual(self, labels: dict[int, Label], columns: list[int]) -> bool:
        """What is asked of columns that no header vouches for."""
        # An unreadable number to their left, such as 0.92-, may be the true real part.
        before = self._rows[0].cells[self._lines.numeric[0] : max(labels)]
        is_shifted = any(re.search("[0-9]", cell) and not is_number(cell) for cell in before)
        if is_shifted or self._role(min(labels)) in ("k", "eps2"):
            return False
        index = self._index(labels)
        # A tiny index is more likely δ and β; a huge one without loss, α or some other quantity.
        if np.median(abs(index)) < 0.1 or np.mean(index.real - 3 * abs(index.imag) > 12) > 0.1:
            return False
        # Where a table gives both, ε is not to be read as an index, nor the index as ε.
        is_eps = next(iter(labels.values())).role.startswith("eps")
        beside = (index**4 if is_eps else np.sqrt(index)).real
        others = (self._numbers[at].real for at in columns if at not in labels)
        return np.allclose(beside, index.real, rtol=0.02) or not any(
            np.mean(abs(other - beside) < 0.02 * abs(beside)) > 0.8 for other in others
        )

    def _parts(self, labels: dict[int, Label]) -> dict[str, np.ndarray]:
        return {
            role: part
            for at, label in labels.items()
            if label.role != AXIS
            for role, part in label.parts(self._numbers[at]).items()
        }

    def _index(self, labels: dict[int, Label]) -> np.ndarray:
        parts = self._parts(labels)
        if "n" in parts:
            return parts["n"] + 1j * parts.get("k", 0)
        return convert(parts["eps1"] + 1j * parts.get("eps2", 0), "permittivity", "index")

    def _offer(self, labels: dict[int, Label], purpose: str = "") -> str | None:
        """`columns=` with the first row under it, if a material could have such values."""
        if not labels.keys() <= self._numbers.keys() or not {"n", "eps1"} & {*self._parts(labels)}:
            return None
        if any(self._numbers[at].imag.any() for at in labels if labels[at].role not in PARTS):
            return None
        labels = {at: self._lossy(at, label) for at, label in labels.items()}
        axis = next(at for at, label in labels.items() if label.role == AXIS)
        x, unit = self._numbers[axis].real, self._unit or self._named.get(axis, Label()).unit
        index = self._index(labels)
        if (x <= 0).mean() > 0.1 or (index.real < 0).any() or (index.imag < 0).mean() > 0.5:
            return None
        # Electrons give at most about |ε| = (Ep/E)², and no plasma energy Ep reaches 40 eV.
        nm = to_nm(np.where(x > 0, x, 1), unit) if unit else 1e5
        if np.median(abs(index) / np.hypot(6, nm / 30)) > 1:
            return None
        width = max(self._lines.numeric[-1], *labels) + 1
        items = [str(labels[at]) if at in labels else None for at in range(width)]
        row = [f"{x[0]:g} {unit}" if unit else f"{x[0]:g} on the axis"]
        row += [f"{role} = {part[0] + 0:g}" for role, part in self._parts(labels).items()]
        return " ".join(filter(None, [f"columns={items}", purpose, f"({', '.join(row)})"]))

    def _lossy(self, at: int, label: Label) -> Label:
        """The label, with the other sign if its column follows the n − ik convention."""
        parts = self._parts({at: label})
        loss = parts.get("k", parts.get("eps2", np.zeros(1)))
        return label._replace(sign=-label.sign) if loss.max() <= 0 > np.median(loss) else label
