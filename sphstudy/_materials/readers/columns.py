"""Which columns to read, from the header or from `columns=`; or what the header leaves open."""

from collections import defaultdict
from collections.abc import Sequence

from sphstudy._materials.curves import FileError
from sphstudy._materials.readers.header import Header
from sphstudy._materials.readers.labels import AXIS, PARTS, Label, axis_kind, is_unrelated
from sphstudy._materials.readers.rows import Lines
from sphstudy._notices import did_you_mean

PAIRS = tuple(PARTS.values())
WHOLE = tuple((role,) for role in PARTS)
#: The ways to give the index, and the ways to give the permittivity.
_WAYS = tuple(zip(PAIRS, WHOLE, strict=True))
_ROLES = (AXIS, "n", "k", "eps1", "eps2", "index", "eps")
_ITEMS = {AXIS: Label(AXIS)} | {
    str(label): label
    for role in _ROLES[1:]
    for offset in range(1 if role in ("k", "eps2") else 2)
    for label in (Label(role, offset=offset), Label(role, sign=-1, offset=offset))
}


#: The labels by position that a header may mean, perhaps without an axis; and when to take them.
Choice = tuple[dict[int, Label], str]


class UnclearColumns(FileError):
    """The header does not settle the columns."""

    def __init__(self, problem: str, *choices: Choice) -> None:
        super().__init__(problem)
        self.choices = choices


def checked_columns(columns: Sequence[str | None]) -> list[str | None]:
    """The `columns` argument, as a list that makes sense for some table."""
    example = "such as ['wavelength', 'n', 'k']"
    if isinstance(columns, str | dict | set) or not hasattr(columns, "__iter__"):
        raise TypeError(f"columns must be a list with an item for each column, {example}.")
    columns = [item if item is None else str(item) for item in columns]
    for item in columns:
        if item is not None and item not in _ITEMS:
            raise ValueError(
                f"columns holds {item!r}.{did_you_mean(item, _ROLES)} Each item is 'wavelength' "
                "(for any spectral axis, with unit=), 'n', 'k', 'eps1', 'eps2', for complex "
                "numbers 'index' or 'eps', or None."
            )
    values = sorted(_ITEMS[item].role for item in columns if item and item != AXIS)
    complete = ["n", "k n", "eps1", "eps1 eps2", "eps1 eps2 k n", "index", "eps", "eps index"]
    if AXIS not in columns or " ".join(values) not in complete:
        raise ValueError(
            f"columns={columns} must name 'wavelength', and either 'n' and 'k' or 'eps1' and "
            f"'eps2', or else 'index' or 'eps', once each, {example}. Without 'k' or 'eps2' the "
            "material is lossless."
        )
    return columns


def from_argument(columns: list[str | None], header: Header, lines: Lines) -> dict[int, Label]:
    """The labels by position that `columns=` gives. The header still gives units, and a "-1"."""
    numeric, end = lines.numeric, lines.numeric[-1] + 1
    if end <= len(columns) <= max(lines.length, len(header.names)):
        places: Sequence[int] = range(len(columns))
    elif len(columns) == len(numeric):  # Columns of text, and empty ones, were not counted.
        places = numeric
    else:
        raise FileError(
            f"it has {end} columns, but columns= lists {len(columns)}. Give an item for each, and "
            "None for those to skip."
        )
    labels = {at: _ITEMS[item] for at, item in zip(places, columns, strict=True) if item}
    for at, (name, own) in enumerate(zip(*header, strict=False)):
        if at in labels and own.offset and own.role == labels[at].role and not _is_doubtful(name):
            labels[at] = own
        elif at in labels:
            labels[at] = labels[at]._replace(unit=own.unit)
    return labels


def from_header(header: Header, lines: Lines) -> dict[int, Label]:
    """The labels by position of the axes and of the one data set that the header names."""
    names, numeric, width = header.names, lines.numeric, lines.numeric[-1] + 1
    if not header.labels:
        raise UnclearColumns(f"it has no header that says what its {width} columns hold.")
    axes = {at: label for at, label in enumerate(header.labels) if label.role == AXIS}
    sets = _data_sets(header)
    unknown = [
        at
        for at in numeric
        if at not in axes and not any(at in one for one in sets.values()) and at < len(names)
    ]
    choices = [
        (_axis_for(choice, axes) | choice, "for " + " and ".join(repr(names[at]) for at in choice))
        for one in sets.values()
        for choice in _choices(one)
    ]
    listed = f"its columns are {names}"
    if len(sets) > 1 or any(_repeats(one) for one in sets.values()):
        raise UnclearColumns(f"{listed}, which is more than one data set.", *choices)
    if not axes:
        raise UnclearColumns(f"{listed}, and none is known as a spectral axis.", *choices[:1])
    values = next(iter(sets.values()), {})
    roles = {label.role for label in values.values()}
    whole = [next((way for way in ways if roles >= set(way)), ()) for ways in _WAYS]
    kept = {at: label for at, label in values.items() if label.role in whole[0] + whole[1]}
    doubtful = [at for at in kept or values if _is_doubtful(names[at])]
    if doubtful and not all(whole):  # With both n and ε, each checks the other.
        known = choices[0][0]
        raise UnclearColumns(
            f"{listed}, and the meaning of {names[doubtful[0]]!r} is open.",
            (known, "if it is n less one"),
            (known | {doubtful[0]: Label("n")}, "if the 1 numbers a sample"),
        )
    suspects = [
        at for at in unknown if not is_unrelated(names[at]) and (names[at] or at != numeric[0])
    ] + [at for at in list(axes)[1:] if not (axes[at].unit or axis_kind(names[at]))]
    if kept and suspects and "" not in sets:
        raise UnclearColumns(
            f"{listed}, among which {names[suspects[0]]!r} may belong to another data set.",
            choices[0],
        )
    # Half of a pair means a lossless material only if no column could be the other half.
    if kept or (len(roles) == 1 and not suspects):
        return axes | (kept or values)
    if roles in ({"n"}, {"eps1"}):
        known, other = choices[0][0], "k" if "n" in roles else "eps2"
        raise UnclearColumns(
            f"{listed}, and it is not clear whether {names[suspects[0]]!r} is {other}.",
            (known | {suspects[0]: Label(other)}, "if it is just that"),
            (known, "for a lossless material"),
        )
    raise UnclearColumns(f"{listed}, which name neither n and k nor the two parts of ε.")


def _data_sets(header: Header) -> dict[str, dict[int, Label]]:
    """The columns of values, by the qualifier in their names."""
    sets: dict[str, dict[int, Label]] = defaultdict(dict)
    for at, label in enumerate(header.labels):
        if label.role not in ("", AXIS):
            sets[label.qualifier][at] = label
    if "" in sets and not any(map(str.isdigit, sets)):  # "n.1" is a second "n", renamed by pandas.
        return {"": _without_row_index(sets[""], header.names)}
    return sets


def _is_doubtful(name: str) -> bool:
    """A bare "n-1" may as well be the n of sample 1."""
    return name.lower() == "n-1"


def _without_row_index(labels: dict[int, Label], names: list[str]) -> dict[int, Label]:
    """Beside a column "n", one called just "index" counts the rows."""
    others = {at: label for at, label in labels.items() if names[at].lower() != "index"}
    return others if any(label.role in ("n", "index") for label in others.values()) else labels


def _repeats(labels: dict[int, Label]) -> bool:
    return len({label.role for label in labels.values()}) < len(labels)


def _choices(labels: dict[int, Label]) -> list[dict[int, Label]]:
    """The pairs of columns that could each be a material, from left to right."""
    choices = []
    for way in _WAYS[0] + _WAYS[1]:
        real, imag = (
            [at for at in labels if labels[at].role in part] for part in (way[:1], way[1:])
        )
        for order, first in enumerate(real):
            choices.append({at: labels[at] for at in [first, *imag[order : order + 1]]})
    # Both parts come before a real part alone, which would drop the loss.
    return sorted(choices, key=lambda one: [labels[at].role for at in one] in (["n"], ["eps1"]))


def _axis_for(choice: dict[int, Label], axes: dict[int, Label]) -> dict[int, Label]:
    """The nearest axis to the left, or else the first, if there is any."""
    nearest = [at for at in axes if at < min(choice)][-1:] or list(axes)[:1]
    return {at: axes[at] for at in nearest}
