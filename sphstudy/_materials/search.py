"""Searching the short names and the database, for the command and for errors."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sphstudy._materials import database
from sphstudy._materials.base import describe_range
from sphstudy._materials.loading import published
from sphstudy._materials.names import BUILT_IN, ELEMENTS, SHORT_NAMES
from sphstudy._materials.spectral import fold
from sphstudy._notices import did_you_mean

_SHORT = SHORT_NAMES | ELEMENTS


class Match(NamedTuple):
    """A material as a search lists it."""

    name: str
    extent: str
    description: str
    reference: str


def short_names() -> Iterator[Match]:
    """The materials that have a short name."""
    return map(_match, [*BUILT_IN, *_SHORT])


def search(query: str) -> Iterator[Match]:
    """The materials whose names or titles have all these words."""
    if not (names := _matching(query)):
        known = {word for text in _texts().values() for word in re.findall(r"\w{3,}", text)}
        raise ValueError(
            f"No material matches {query!r}.{did_you_mean(query, sorted(known))} Try a formula "
            "such as TiO2, a name such as silver, or an author."
        )
    return map(_match, names)


def why_unknown(text: str, for_file: bool) -> str:
    """The rest of a sentence on what names neither a material nor a file, with a remedy."""
    entries = database.entries().values()
    names = [entry.name for entry in entries]
    book = text.strip().partition("/")[0]
    pages = [name for name in names if name.lower().partition("/")[0] == book.lower()]
    # Case tells CO from Co, and TiN from tin.
    element = [one.name for one in entries if one.substance.lower().endswith(f"({book.lower()})")]
    pages = pages and ([name for name in pages if name.startswith(f"{book}/")] or element or pages)
    if "/" not in text and not for_file and (offered := _offer(pages)):
        return f"needs a data set too, such as {offered}. {_command(text)} lists them."
    if os.path.isdir(text):
        return "is a folder. Give the path of a file in it."
    with suppress(ValueError):
        complex(text)
        return f"is a number in quotes. Use ss.index({text}) or ss.permittivity({text})."
    if "\n" in text.strip():
        return "has several lines. For a table held as text, use ss.material(io.StringIO(text))."
    folder, file = os.path.split(os.path.expanduser(text))
    if for_file or (not pages and (Path(file).suffix or os.path.isdir(folder))):
        try:
            nearest = did_you_mean(file, os.listdir(folder or "."))
        except (OSError, ValueError):
            nearest = ""
        return f"is not a known name, and there is no file {os.path.abspath(text)!r}.{nearest}"
    unknown = "is neither a known material nor a file."
    query = " ".join(text.replace("/", " ").replace("_", " ").split())
    # A word cut short, as in "gol", is more likely a slip than a search.
    nearest = did_you_mean(text, [*BUILT_IN, *_SHORT]) if "/" not in text else ""
    if query and (offered := _offer(_matching(query, whole_words=bool(nearest)))):
        return f"{unknown} Did you mean {offered}? {_command(query)} lists the matches."
    return (
        f"{unknown}{nearest or did_you_mean(text, pages or names)} `sphstudy materials` lists the "
        "short names, and `sphstudy materials WORD` searches the database."
    )


def _command(query: str) -> str:
    return f"`sphstudy materials {shlex.join(query.split())}`"


def _offer(names: list[str]) -> str:
    """Up to three of these that load, those for visible light first."""
    ranges = {}
    for name in names[:30]:
        with suppress(ValueError):
            found = BUILT_IN.get(name) or published(_SHORT.get(name, name), name)
            ranges[name] = found.wavelength_range
    ordered = sorted(ranges, key=lambda name: not ranges[name][0] <= 550 <= ranges[name][1])
    return " or ".join(map(repr, ordered[:3]))


def _matching(query: str, whole_words: bool = False) -> list[str]:
    """Whole words are tried first, so that "Au" does not list every Cauchy fit."""
    words = [re.escape(word) for word in _folded(query).split()]
    for form in (r"(?<![^\W_]){}(?![^\W_])", "{}")[: 1 if whole_words else 2]:
        patterns = [re.compile(form.format(word)) for word in words]
        hits = [
            name for name, text in _texts().items() if all(one.search(text) for one in patterns)
        ]
        if hits:
            return hits
    return []


@cache
def _texts() -> dict[str, str]:
    """The text to search, for each name."""
    texts = {name: f"{name} {_SHORT.get(name, '')}" for name in [*BUILT_IN, *_SHORT]}
    texts["gold"] += " Au"
    for entry in database.entries().values():
        texts[entry.name] = f"{entry.name} {entry.substance} {entry.title}"
    return {name: _folded(text) for name, text in texts.items()}


def _folded(text: str) -> str:
    return fold(text).replace("aluminum", "aluminium").replace("cesium", "caesium")


def _match(name: str) -> Match:
    if one := BUILT_IN.get(name):
        return Match(name, describe_range(one.wavelength_range), "built in", one.reference)
    if entry := database.entry_named(name) if name not in _SHORT else None:
        return _listed(entry)
    return _describe(name, _SHORT[name], f"short for {_SHORT[name]}")


def _listed(entry: database.Entry) -> Match:
    # The title's own range is in µm, and is not always where both n and k are known.
    title = re.sub(r"[:;,]? *\b[nk](?:,k)?(?:\(\w+\))? [0-9][^;]*µm", "", entry.title)
    return _describe(entry.name, entry.name, f"{entry.substance}: {title}")


def _describe(name: str, full: str, description: str) -> Match:
    try:
        found = published(full, name)
    except ValueError as error:
        return Match(name, "not usable", description, str(error))
    cited = found.reference.partition(f"; {full} from ")[0]
    return Match(name, describe_range(found.wavelength_range), description, cited)
