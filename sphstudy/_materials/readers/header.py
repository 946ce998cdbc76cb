"""Finding the names and the units of the columns in the lines above a table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sphstudy._materials.curves import FileError
from sphstudy._materials.readers.labels import AXIS, PARTS, Label, names_length, understand
from sphstudy._materials.readers.numerals import is_number
from sphstudy._materials.readers.rows import BLANKS, Lines, split
from sphstudy._materials.spectral import fold, is_length, unit_named

_LINES, _LENGTH = 60, 4000  # How many lines above a table to search, and how long they may be.
_WORDS = 7  # The most in one name.
_MARKS = re.compile(r"^\s*(?:[#%!;*]+|//+) *")
_LEAD = re.compile(r"^\s*(?:data )?(?:columns?|cols|format|fields|variables)(?: are)?\s*[:=]", re.I)
_NUMBERED = re.compile(r"\bcol(?:umn|\.)?\s*([0-9]{1,2})\s*[:=-]\s*([^,;\t]+)", re.I)
#: DDSCAT's second line, which gives the column of each quantity, or 0.
DDSCAT = re.compile(r'[\s"]*((?:[0-9][\s,;]+){5,6})=[\s,;]*columns[\s,;]+for[\s,;]+wave', re.I)
_NO_UNIT = re.compile(r"[(\[]?(?:|-+|1|a\.?u\.?|n/?a|none|unitless|dimensionless)[)\]]?", re.I)
_STATED_UNIT = re.compile(
    r"(?:\b(?:wavelengths?|lambda|λ|energy|energies|wavenumbers?|frequency|frequencies)"
    r"(?:[\s_:=(\[]|\b(?:is|are|given|in|of)\b|units?\b)+|^units?\s*[:=,;\t]\s*|\bvs\.? )"
    r"([^\s,;:=()\[\]]+)(?![^\s,;:=()\[\]])(?![)\]]?[\s,;:=]*[0-9])"
)
_X_RAY = {"1-delta": Label("n"), "delta": Label("n", sign=-1, offset=1), "beta": Label("k")}


class Header(NamedTuple):
    """The name and the meaning of each column. Both lists are empty if the file names none."""

    names: list[str]
    labels: list[Label]


def names_columns(line: str, lines: Lines) -> bool:
    """Whether this line is a header that fits the table: an axis, and something along it."""
    names = _names(line, lines, numbered_rows=True)
    return names is not None and any(understand(name).role == AXIS for name in names)


def find(preamble: list[str], lines: Lines, numbered_rows: bool) -> Header:
    """The header among the lines above a table. `numbered_rows`: its first column counts rows."""
    preamble = [line for line in preamble[-_LINES:] if len(line) < _LENGTH]
    texts = [_MARKS.sub("", line).strip(' \t,;"') for line in preamble]
    candidates = [
        (at, names)
        for at, line in enumerate(preamble)
        if (names := _names(line, lines, numbered_rows)) is not None
    ]
    # The nearest line that names an axis too; failing that, the nearest.
    candidates.sort(key=lambda one: any(understand(name).role == AXIS for name in one[1]))
    spelled = _spelled_out(texts, lines)
    at, names = candidates[-1] if candidates and not spelled else (len(preamble), spelled)
    if not names and preamble:  # Names of which only the axis is understood still give its unit.
        last = _cells(preamble[-1], lines.separator)
        names = last if len(last) > lines.numeric[-1] and understand(last[0]).unit else []
    labels = _labels(names, lines)
    if declared := _ddscat(preamble, labels):
        names = names or [label.role for label in declared]
        labels = declared
    for line in preamble[at + 1 :]:
        labels = _with_units_row(labels, line, lines.separator)
    bare = [i for i, label in enumerate(labels) if label.role == AXIS and not label.unit]
    if bare and not any(label.unit for label in labels) and (unit := stated_unit(preamble)):
        # A remark on some energy says nothing about a wavelength.
        bare = [i for i in bare if is_length(unit) == names_length("".join(names[i : i + 1]))]
        if len(bare) == 1:
            labels[bare[0]] = Label(AXIS, unit)
    return Header(names, labels)


def _understood(names: list[str]) -> list[Label]:
    """δ and β are the index of X-rays, 1 − δ + iβ, only where no other name gives it."""
    labels = [understand(name) for name in names]
    words = [
        fold(name).replace(" ", "").replace("δ", "delta").replace("β", "beta") for name in names
    ]
    x_ray = [_X_RAY.get(word, label) for word, label in zip(words, labels, strict=True)]
    roles = sorted(label.role for label in x_ray if label.role not in ("", AXIS))
    unnamed = all(label.role in ("", AXIS) for label in labels)
    return x_ray if unnamed and roles == ["k", "n"] else labels


def _labels(names: list[str], lines: Lines) -> list[Label]:
    """The meaning of each name, in the light of the others and of the numbers under it."""
    labels = _understood(names)
    numbered = (re.fullmatch(r"(.+)-\s*[0-9]", name) for name in names)
    if any(
        one and not label.offset and understand(one[1]).role not in ("", AXIS)
        for one, label in zip(numbered, labels, strict=True)
    ):  # Beside "k-1" or "n-2", the 1 of "n-1" counts samples.
        labels = [Label() if label.offset else label for label in labels]
    roles = {(label.role, label.qualifier) for label in labels}
    for at, label in enumerate(labels):
        for whole, (real, imag) in PARTS.items():
            alone = label.role == real and (imag, label.qualifier) not in roles
            if alone and at in lines.complex and label.sign > 0:
                labels[at] = label._replace(role=whole)
    return labels


def stated_unit(preamble: list[str]) -> str | None:
    """The unit that comments give the axis, as in "wavelength in nm", if they all agree."""
    units = set()
    for line in preamble[-_LINES:]:
        text = _MARKS.sub("", line[:_LENGTH]).strip(' \t,;"')
        if (alone := understand(text)).role == AXIS:
            units.add(alone.unit)
        if re.search("conver|original|resampl|interpol", text, re.IGNORECASE):
            continue  # It may speak of the unit that the data once had.
        for word in _STATED_UNIT.findall(fold(text)):
            if word != "a":  # The article, more often than Å.
                units.add(unit_named(word.rstrip(".")))
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def is_units_row(cells: list[str]) -> bool:
    """Whether these cells give units, among which a pure number may have "1"."""
    return any(map(unit_named, cells[:20])) and all(c == "1" for c in cells if is_number(c))


def _names(line: str, lines: Lines, numbered_rows: bool) -> list[str] | None:
    """A name for each column, if this line can be split so as to fit the rows."""
    if len(line) >= _LENGTH or DDSCAT.match(line):
        return None
    numeric, end = lines.numeric, lines.numeric[-1] + 1
    own = _cells(line, lines.separator)
    # Names in the rows' own cells are taken as they stand, if every one is above numbers.
    if len(own) >= end and _known(own) and set(_known(own)) <= set(numeric):
        return own
    blank, adjacent = lines.separator.isspace(), end - numeric[0] == len(numeric)
    fits = []
    for names in _splittings(line, _WORDS * max(lines.length, end)):
        if len(names) == len(numeric) and (blank or (adjacent and "" not in own)):
            spread = dict(zip(numeric, names, strict=True))
            fits.append([spread.get(at, "") for at in range(end)])
        elif end <= len(names) <= lines.length and set(_known(names)) <= set(numeric):
            fits.append(names)
        elif len(names) == end - 1 and numbered_rows:  # R leaves its row numbers unnamed.
            fits.append(["", *names])
    best = max(fits, key=lambda names: len(_known(names)), default=[])
    # Failing that, a named column is empty or damaged, as its rows will show.
    return next((one for one in (best, own) if len(one) >= end and _known(one)), None)


def _known(names: list[str]) -> list[int]:
    """The positions of the names that are understood, if there is more than an axis among them."""
    roles = {at: label.role for at, label in enumerate(_understood(names)) if label.role}
    return list(roles) if set(roles.values()) - {AXIS} and not _is_formula(names) else []


def _is_formula(names: list[str]) -> bool:
    """Whether these are the pieces of an equation. A header may have one, but within a name."""
    equations = [name for name in names if re.search("[=≈≡]", re.sub(r"\(.*?\)", "", name))]
    if any(name.strip("=≈≡:") != name for name in equations):
        return True
    return bool(equations) and not any(understand(name).role == AXIS for name in names)


def _cells(line: str, separator: str) -> list[str]:
    """A header split at the separator of the rows, if it has that."""
    bare = line if separator == ";" and line.lstrip().startswith(";") else _MARKS.sub("", line)
    text = _LEAD.sub("", bare)
    if separator == BLANKS or separator not in text:
        return []
    first, *others = split(text, separator) or [""]
    cells = [_MARKS.sub("", first), *others]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _splittings(line: str, most_words: int) -> Iterator[list[str]]:
    """Other ways to split a header, which often has not the separator of the rows."""
    text = _LEAD.sub("", _MARKS.sub("", line))
    if len(re.findall(r"[^\s,;|]+", text)) > most_words:
        return
    for pattern in (r"\t", r";", r",(?![^(\[]*[)\]])|\band\b", r"\|", r"\s{2,}|\t"):
        cells = [cell for part in re.split(pattern, text) if (cell := part.strip(' \t"'))]
        yield _phrases(cells, 1)
        yield _phrases(cells, 2)
    words = [word.strip(",;") for word in split(text, BLANKS) if word.strip(",;|&")]
    yield _phrases([word for word in words if word != "and"], _WORDS)
    yield _phrases(words, 1)


def _phrases(words: list[str], longest: int) -> list[str]:
    """Join the words that make one name, such as "photon energy (eV)"."""
    names: list[str] = []
    start = 0
    while start < len(words):
        for stop in range(min(start + longest, len(words)), start, -1):
            label = understand(name := " ".join(words[start:stop]))
            if label.role and not label.qualifier:
                break
        if names and name.startswith(("(", "[")):
            names[-1] += f" {name}"
        else:
            names.append(name)
        start = stop
    return names


def _spelled_out(texts: list[str], lines: Lines) -> list[str]:
    """Names from lines such as "column 2: n", or from Woollam's lines for the unit and the kind."""
    width = lines.numeric[-1] + 1
    numbered = {int(at): name for text in texts for at, name in _NUMBERED.findall(text)}
    if sorted(numbered) == list(range(1, width + 1)):
        return [numbered[at].strip() for at in sorted(numbered)]
    kinds = {"nk": ["n", "k"], "e1e2": ["e1", "e2"]}
    if width == 3 and len(texts) >= 2 and unit_named(texts[-2]) and texts[-1].lower() in kinds:
        return [f"({texts[-2]})", *kinds[texts[-1].lower()]]
    return []


def _ddscat(preamble: list[str], named: list[Label]) -> list[Label] | None:
    declaration = next(filter(None, map(DDSCAT.match, preamble)), None)
    if declaration is None:
        return None
    places = [int(digit) for digit in re.findall("[0-9]", declaration[1])[:5]]
    labels = named + [Label()] * (max(places) - len(named))
    labels = [label if at in places else Label() for at, label in enumerate(labels, 1)]
    for place, role in zip(places, (AXIS, "n", "k", "eps1", "eps2"), strict=True):
        if place and labels[place - 1].role not in ("", role):
            raise FileError(
                f"its two header lines disagree on column {place}: it is {role} in one and "
                f"{labels[place - 1].role} in the other. Correct one of them."
            )
        if place:
            labels[place - 1] = Label(role, labels[place - 1].unit)
    return labels


def _with_units_row(labels: list[Label], line: str, separator: str) -> list[Label]:
    """The labels, with the units that a line under the names gives the axes."""
    cells = split(re.sub(r"^\s*[#%!]+ *|^\s*units?\s*:", "", line, flags=re.I), separator)
    if separator != ";":
        cells = [cell for at, cell in enumerate(cells) if at or cell != ";"]
    units = [unit_named(cell) for cell in cells]
    axes = [at for at, label in enumerate(labels) if label.role == AXIS]
    only_units = all(
        unit or _NO_UNIT.fullmatch(cell) for cell, unit in zip(cells, units, strict=True)
    )
    if len(cells) >= len(labels) and (only_units or separator != BLANKS):
        placed = {at: unit for at in axes if (unit := units[at])}
    elif only_units and len(given := [unit for unit in units if unit]) == len(axes):
        placed = dict(zip(axes, given, strict=True))  # Blanks cannot hold the empty places.
    else:
        return labels
    labels = list(labels)
    for at, unit in placed.items():  # Two different units leave it open.
        labels[at] = Label(AXIS, unit if labels[at].unit in (None, unit) else None)
    if placed and len(cells) >= len(labels):
        for at, (label, cell) in enumerate(zip(labels, cells, strict=False)):
            if label.role != AXIS and (units[at] or re.search("[02-9%]", cell)):
                labels[at] = Label()  # In 1/cm, or times 10⁻³, it is not what its name says.
    return labels
