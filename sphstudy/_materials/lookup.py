"""From a name or a path to a material. The database loads on first use."""

import os
import reprlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sphstudy._materials.base import Material
from sphstudy._materials.curves import INTERPOLATIONS, Frame, Table
from sphstudy._materials.given import check_name
from sphstudy._materials.loading import DEFAULTS, Options, from_file, from_table, published
from sphstudy._materials.names import BUILT_IN, ELEMENTS, SHORT_NAMES
from sphstudy._materials.spectral import checked_unit


def material(
    name_or_path: str | os.PathLike[str] | Table,
    *,
    unit: str | None = None,
    columns: Sequence[str | None] | None = None,
    interpolation: str = "linear",
    name: str | None = None,
    allow_gain: bool = False,
) -> Material:
    """A material by name, or from a file or table of optical constants.

    Parameters
    ----------
    name_or_path : str, path, open file, DataFrame, Series, DataArray or Dataset
        A short name such as "gold", "platinum" or "water"; a refractiveindex.info data set such as
        "Au/Johnson" (`sphstudy materials WORD` finds them); or a file: refractiveindex.info YAML
        or CSV, SOPRA, or a text table of n and k, or of ε. A table of pandas or xarray is read
        like such a file, with its index or coordinate as the first column if it needs an axis.
    unit : str, optional
        The unit of a table's spectral axis, where the file does not state it: "nm", "um",
        "angstrom", "mm", "cm", "m", "eV", "meV", "keV", "1/cm", "1/um", "1/m", "Hz", "GHz", "THz"
        or "rad/s".
    columns : list, optional
        For each column of a table, one of "wavelength" (the spectral axis, in `unit`), "n", "k",
        "eps1", "eps2", "index" or "eps" for complex numbers, or None to skip it. "-k" flips the
        sign of a column, "index*" conjugates it, and "n-1" adds the 1 that it lacks.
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
    if not isinstance(name_or_path, str | os.PathLike) and not is_table(name_or_path):
        raise TypeError(
            "name_or_path must be a name such as 'gold', a path, an open file or a table of pandas "
            f"or xarray, not {reprlib.repr(name_or_path)}. For a number use ss.index(1.33) or "
            "ss.permittivity(1.77), and for an array or a dict of columns pd.DataFrame(...)."
        )
    if interpolation not in INTERPOLATIONS:
        raise ValueError(f"interpolation must be 'linear' or 'pchip', not {interpolation!r}.")
    check_name(name)
    unit = None if unit is None else checked_unit(unit)
    options = Options(unit, columns, interpolation, bool(allow_gain))
    if isinstance(name_or_path, str | os.PathLike):
        found = find("material", name_or_path, options)
    else:
        found = from_table(name_or_path, options)
    return replace(found, name=name, _path="") if name else found


def is_table(value: object) -> bool:
    """Whether this is an open file, or an object of pandas or xarray that could be a table."""
    return isinstance(value, Frame) or callable(getattr(value, "read", None))


def find(argument: str, name: str | os.PathLike[str], options: Options = DEFAULTS) -> Material:
    """What `argument` names: a short name first, then a file, then a data set of the database."""
    text = os.fspath(name)
    for_file = not isinstance(name, str) or options.unit is not None or options.columns is not None
    word = text.strip().lower()
    if not for_file and word in BUILT_IN:
        return BUILT_IN[word]
    if not for_file and word in SHORT_NAMES:
        return published(SHORT_NAMES[word], word, options)
    if os.path.exists(path := os.path.expanduser(text)) and not os.path.isdir(path):
        return from_file(Path(path), text, options)
    if not for_file and word in ELEMENTS:
        return published(ELEMENTS[word], word, options)

    from sphstudy._materials import database

    located = database.locate(text)
    if located and not for_file:
        return published(located[0], located[0], options)
    if isinstance(name, str) and (located or word in BUILT_IN | SHORT_NAMES | ELEMENTS):
        raise ValueError(f"unit= and columns= are for files, but {text!r} is a name. Omit them.")

    from sphstudy._materials.search import why_unknown

    raise ValueError(f"{argument}={text!r} {why_unknown(text, for_file)}")
