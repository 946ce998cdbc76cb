"""Which columns to read, from the header or from `columns=`; or what the user must pass."""

from collections import defaultdict
from collections.abc import Sequence

from sphstudy._materials.curves import FileError
from sphstudy._materials.readers.header import Header
from sphstudy._materials.readers.labels import AXIS, Label, is_unrelated
from sphstudy._notices import did_you_mean

PAIRS = (("n", "k"), ("eps1", "eps2"))
_ROLES = (AXIS, "n", "k", "eps1", "eps2")


class UnclearColumns(FileError):
    """The header does not settle the columns. The message says what to pass."""


def checked_columns(columns: Sequence[str | None]) -> list[str | None]:
    """The `columns` argument, as a list that makes sense for some table."""
    example = "such as ['wavelength', 'n', 'k']"
    if isinstance(columns, str | dict | set) or not hasattr(columns, "__iter__"):
        raise TypeError(f"columns must be a list with an item for each column, {example}.")
    columns = [item if item is None else str(item) for item in columns]
    for item in columns:
        if item is not None and (item.removeprefix("-") not in _ROLES or item == f"-{AXIS}"):
            raise ValueError(
                f"columns holds {item!r}.{did_you_mean(item, _ROLES)} Each item is 'wavelength' "
                "(for any spectral axis, with unit=), 'n', 'k', 'eps1', 'eps2' or None."
            )
    values = sorted(item.removeprefix("-") for item in columns if item not in (None, AXIS) and item)
    complete = (["n"], ["k", "n"], ["eps1"], ["eps1", "eps2"], ["eps1", "eps2", "k", "n"])
    if AXIS not in columns or values not in complete:
        raise ValueError(
            f"columns={columns} must name 'wavelength', and either 'n' and 'k' or 'eps1' and "
            f"'eps2', once each, {example}. Without 'k' or 'eps2' the material is lossless."
        )
    return columns


def from_argument(
    columns: list[str | None], header: Header, numeric: Sequence[int], length: int
) -> dict[int, Label]:
    """The labels by position that `columns=` gives. Axes keep the header's unit."""
    end = numeric[-1] + 1
    if end <= len(columns) <= max(length, len(header.names)):
        places: Sequence[int] = range(len(columns))
    elif len(columns) == len(numeric):  # Columns of text, and empty ones, were not counted.
        places = numeric
    else:
        raise FileError(
            f"it has {end} columns, but columns= lists {len(columns)}. Give an item for each, and "
            "None for those to skip."
        )
    units = {at: label.unit for at, label in enumerate(header.labels)}
    return {
        at: Label(item.removeprefix("-"), units.get(at), -1 if item.startswith("-") else 1)
        for at, item in zip(places, columns, strict=True)
        if item
    }


def from_header(header: Header, numeric: Sequence[int]) -> dict[int, Label]:
    """The labels by position of the axes and of the one data set that the header names."""
    width = numeric[-1] + 1
    if not header.labels:
        first = dict(zip(numeric, (AXIS, "n", "k"), strict=False))
        second = dict(zip(numeric, (AXIS, "eps1", "eps2"), strict=False))
        raise UnclearColumns(
            f"it has no header that says what its {width} columns hold. Name them in order: for "
            f"example {_spell(first, width)} or {_spell(second, width)}."
        )
    axes = {at: label for at, label in enumerate(header.labels) if label.role == AXIS}
    sets: dict[str, dict[int, Label]] = defaultdict(dict)
    for at, label in enumerate(header.labels):
        if label.role not in ("", AXIS):
            sets[label.qualifier][at] = label
    if "" in sets and not any(map(str.isdigit, sets)):  # "n.1" is a second "n", renamed by pandas.
        sets = {"": _without_row_index(sets[""], header.names)}
    unknown = [
        at
        for at in numeric
        if at not in axes and not any(at in one for one in sets.values()) and at < len(header.names)
    ]
    axis = next(iter(axes), unknown[0] if unknown else numeric[0])
    choices = [choice for one in sets.values() for choice in _choices(one)]
    listed = f"its columns are {header.names}"
    if len(sets) > 1 or any(_repeats(one) for one in sets.values()):
        options = "; ".join(
            f"{_spell({_axis_for(choice, axes, axis): AXIS} | choice, width)} for "
            + _named(choice, header)
            for choice in choices[:8]
        )
        raise UnclearColumns(f"{listed}, which is more than one data set. Pass {options}.")
    values = next(iter(sets.values()), {})
    roles = {label.role for label in values.values()}
    pair = next((pair for pair in PAIRS if roles >= set(pair)), None)
    known = {axis: AXIS} | (choices[0] if choices else {})
    if not axes:
        raise UnclearColumns(
            f"{listed}, and none is known as a spectral axis. If it is column {axis + 1}, pass "
            f"{_spell(known, width)}."
        )
    suspects = [
        at
        for at in unknown
        if not is_unrelated(header.names[at]) and (header.names[at] or at != numeric[0])
    ] + [at for at, label in axes.items() if at != axis and not label.unit]
    if pair and suspects and "" not in sets:
        raise UnclearColumns(
            f"{listed}, among which {header.names[suspects[0]]!r} may belong to another data set. "
            f"For {_named(choices[0], header)} pass {_spell(known, width)}."
        )
    if pair:
        keep = roles if len(roles) == 4 else pair
        return axes | {at: label for at, label in values.items() if label.role in keep}
    # Half of a pair means a lossless material only if no column could be the other half.
    if len(roles) == 1 and not suspects:
        return axes | values
    if roles in ({"n"}, {"eps1"}):
        other = "k" if "n" in roles else "eps2"
        raise UnclearColumns(
            f"{listed}, and it is not clear whether {header.names[suspects[0]]!r} is {other}. If "
            f"it is just that, pass {_spell(known | {suspects[0]: other}, width)}. For a lossless "
            f"material pass {_spell(known, width)}."
        )
    rest = [at for at in numeric if at != axis and at not in axes]
    options = " or ".join(
        _spell({axis: AXIS} | dict(zip(rest, pair, strict=False)), width) for pair in PAIRS
    )
    raise UnclearColumns(
        f"{listed}, which name neither n and k nor the two parts of ε. Say what they hold: for "
        f"example {options}."
    )


def _without_row_index(labels: dict[int, Label], names: list[str]) -> dict[int, Label]:
    """Beside a column "n", one called just "index" counts the rows."""
    others = {at: label for at, label in labels.items() if names[at].lower() != "index"}
    return others if any(label.role == "n" for label in others.values()) else labels


def _repeats(labels: dict[int, Label]) -> bool:
    return len({label.role for label in labels.values()}) < len(labels)


def _choices(labels: dict[int, Label]) -> list[dict[int, str]]:
    """The pairs of columns that could each be a material, from left to right."""
    choices: list[dict[int, str]] = []
    for pair in PAIRS:
        real, imag = ([at for at in labels if labels[at].role == role] for role in pair)
        for order, first in enumerate(real):
            members = [first, *imag[order : order + 1]]
            choices.append({at: "-" * (labels[at].sign < 0) + labels[at].role for at in members})
    return choices or [{at: label.role for at, label in labels.items()}]


def _axis_for(choice: dict[int, str], axes: dict[int, Label], default: int) -> int:
    return max((at for at in axes if at < min(choice)), default=default)


def _named(choice: dict[int, str], header: Header) -> str:
    return " and ".join(repr(header.names[at]) for at in choice)


def _spell(roles: dict[int, str], width: int) -> str:
    return f"columns={[roles.get(at) for at in range(max(width, max(roles) + 1))]}"
