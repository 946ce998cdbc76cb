"""From a name or a path to a material. The database and the readers load on first use."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from sphstudy._materials.base import Material
from sphstudy._materials.curves import INTERPOLATIONS, FileError, assemble
from sphstudy._materials.given import check_name
from sphstudy._materials.names import BUILT_IN, SHORT_NAMES
from sphstudy._materials.spectral import checked_unit
from sphstudy._notices import did_you_mean


def material(
    name_or_path: str | os.PathLike[str],
    *,
    unit: str | None = None,
    columns: Sequence[str | None] | None = None,
    interpolation: str = "linear",
    name: str | None = None,
    allow_gain: bool = False,
) -> Material:
    """A material by name, or from a file of optical constants.

    Parameters
    ----------
    name_or_path : str or path
        A short name such as "gold", "silver" or "water"; a refractiveindex.info data set such as
        "Au/Johnson" (`sphstudy materials WORD` finds them); or a file: refractiveindex.info YAML
        or CSV, SOPRA, or a text table of n and k, or of ε.
    unit : str, optional
        The unit of a table's spectral axis, where the file does not state it: "nm", "um",
        "angstrom", "mm", "cm", "m", "eV", "meV", "keV", "1/cm", "1/um", "1/m", "Hz", "GHz", "THz"
        or "rad/s".
    columns : list, optional
        For each column of a table, one of "wavelength" (the spectral axis, in `unit`), "n", "k",
        "eps1", "eps2", or None to skip it. A minus, as in "-k", flips the sign of a column.
    interpolation : {"linear", "pchip"}
        How n and k go between the rows of a table, against wavelength. "pchip" is a
        shape-preserving cubic: smooth, and without overshoot.
    name : str, optional
        The label in results. By default, the name of the data set or the file.
    allow_gain : bool
        Accept Im ε < 0. Otherwise that is refused, as it mostly comes from the n − ik convention.

    Returns
    -------
    Material
        It holds its data, so it can go to workers that do not have the file.

    Raises
    ------
    ValueError
        For an unknown name, a damaged row, or a file that does not settle its unit or columns.
        The message says what to pass.

    Examples
    --------
    >>> material("Au/Johnson")
    <Material 'Au/Johnson', 187.9 to 1937 nm>
    """
    if not isinstance(name_or_path, str | os.PathLike):
        raise TypeError(
            f"name_or_path must be a name such as 'gold', or a path, not {name_or_path!r}. "
            "For a number use ss.index(1.33) or ss.permittivity(1.77)."
        )
    if interpolation not in INTERPOLATIONS:
        raise ValueError(f"interpolation must be 'linear' or 'pchip', not {interpolation!r}.")
    check_name(name)
    unit = None if unit is None else checked_unit(unit)
    found = find("material", name_or_path, unit, columns, interpolation, bool(allow_gain))
    return replace(found, name=name, _path="") if name else found


def find(
    argument: str,
    name: str | os.PathLike[str],
    unit: str | None = None,
    columns: Sequence[str | None] | None = None,
    interpolation: str = "linear",
    allow_gain: bool = False,
) -> Material:
    """What `argument` names: a short name first, then a file, then a data set of the database."""
    text = os.fspath(name)
    for_file = not isinstance(name, str) or unit is not None or columns is not None
    word = text.strip().lower()
    if not for_file and word in BUILT_IN:
        return BUILT_IN[word]
    if not for_file and word in SHORT_NAMES:
        return published(SHORT_NAMES[word], word, interpolation, allow_gain)
    if os.path.exists(path := os.path.expanduser(text)) and not os.path.isdir(path):
        file = _read(Path(path), text, unit, columns, interpolation, allow_gain)
        return replace(file, name=_label(Path(path).name, interpolation), _path=text)

    from sphstudy._materials import database

    entry = database.entry_named(text)
    if entry and not for_file:
        return published(entry.name, entry.name, interpolation, allow_gain)
    if isinstance(name, str) and (entry or word in BUILT_IN or word in SHORT_NAMES):
        raise ValueError(f"unit= and columns= are for files, but {text!r} is a name. Omit them.")
    raise ValueError(f"{argument}={text!r} {_why_unknown(text, for_file)}")


def _label(name: str, interpolation: str) -> str:
    # A file's name may hold bytes that are no text, which a result file could not store.
    name = name.encode(errors="replace").decode()
    return name if interpolation == "linear" else f"{name} ({interpolation})"


@lru_cache(maxsize=64)
def published(name: str, label: str, interpolation: str, allow_gain: bool) -> Material:
    """The data set of the database with this exact name."""
    from sphstudy._materials import database

    entry = database.entry_named(name)
    if entry is None:
        raise ValueError(f"{label!r} stands for {name!r}, which is not in {database.edition()}.")
    source = f"{name} from {database.edition()}"
    found = _read(entry.path, name, None, None, interpolation, allow_gain, source)
    return replace(found, name=_label(label, interpolation))


def _read(
    path: Path,
    name: str,
    unit: str | None,
    columns: Sequence[str | None] | None,
    interpolation: str,
    allow_gain: bool,
    source: str = "",
) -> Material:
    from sphstudy._materials import readers

    try:
        contents, digest = readers.read(path, unit, columns)
        model = assemble(contents, interpolation, allow_gain)
    except FileError as error:
        raise ValueError(f"Cannot read the material {name!r}: {error}") from None
    source = source or f"file {path.name!r}, SHA-256 {digest}"
    reference = "; ".join(filter(None, (contents.reference.rstrip("."), source, model.method)))
    return Material(name, reference, model, model.quantity, model.span, allow_gain)


def _why_unknown(text: str, for_file: bool) -> str:
    from sphstudy._materials import database

    names = [entry.name for entry in database.entries().values()]
    book = text.strip().lower().partition("/")[0]
    pages = [name for name in names if name.lower().partition("/")[0] == book]
    if pages and "/" not in text and not for_file:
        return (
            f"needs a data set too, such as {' or '.join(map(repr, pages[:2]))}. "
            f"`sphstudy materials {text}` lists them."
        )
    if os.path.isdir(text):
        return "is a folder. Give the path of a file in it."
    try:
        float(text)
    except ValueError:
        pass
    else:
        return f"is a number in quotes. Use ss.index({text}) or ss.permittivity({text})."
    folder, file = os.path.split(os.path.expanduser(text))
    if for_file or (not pages and (Path(file).suffix or os.path.isdir(folder))):
        try:
            nearest = did_you_mean(file, os.listdir(folder or "."))
        except (OSError, ValueError):
            nearest = ""
        return f"is not a known name, and there is no file {os.path.abspath(text)!r}.{nearest}"
    nearest = did_you_mean(text, [*BUILT_IN, *SHORT_NAMES]) if "/" not in text else ""
    return (
        f"is neither a known material nor a file.{nearest or did_you_mean(text, pages or names)} "
        f"The short names are {', '.join([*BUILT_IN, *SHORT_NAMES])}; "
        "`sphstudy materials WORD` searches the database."
    )
