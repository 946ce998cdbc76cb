"""Searching the short names and the database."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sphstudy._materials import database
from sphstudy._materials.base import describe_range
from sphstudy._materials.lookup import published
from sphstudy._materials.names import BUILT_IN, SHORT_NAMES
from sphstudy._materials.spectral import fold
from sphstudy._notices import did_you_mean


class Match(NamedTuple):
    """A material as a search lists it."""

    name: str
    extent: str
    description: str
    reference: str


def short_names() -> Iterator[Match]:
    """The materials that have a short name."""
    for name, one in BUILT_IN.items():
        yield Match(name, describe_range(one.wavelength_range), "built in", one.reference)
    for name, full in SHORT_NAMES.items():
        yield _describe(name, full, f"short for {full}")


def search(query: str) -> Iterator[Match]:
    """The materials whose names or titles have all these words.

    Whole words are tried first, so that "Au" does not list every Cauchy fit.
    """
    short = list(short_names())
    entries = list(database.entries().values())
    texts = [f"{match.name} {SHORT_NAMES.get(match.name, '')}" for match in short]
    texts[0] += " Au"
    texts += [f"{entry.name} {entry.substance} {entry.title}" for entry in entries]
    texts = [fold(text).replace("aluminum", "aluminium") for text in texts]
    words = [re.escape(word) for word in fold(query).replace("aluminum", "aluminium").split()]
    for form in (r"(?<![^\W_]){}(?![^\W_])", "{}"):
        patterns = [re.compile(form.format(word)) for word in words]
        hits = [at for at, text in enumerate(texts) if all(one.search(text) for one in patterns)]
        if hits:
            for at in hits:
                yield short[at] if at < len(short) else _listed(entries[at - len(short)])
            return
    known = {word for text in texts for word in re.findall(r"\w{3,}", text)}
    raise ValueError(
        f"No material matches {query!r}.{did_you_mean(query, sorted(known))} Try a formula such as "
        "TiO2, a name such as silver, or an author."
    )


def _listed(entry: database.Entry) -> Match:
    # The title's own range is in µm, and is not always where both n and k are known.
    title = re.sub(r"[:;,]? *\b[nk](?:,k)?(?:\(\w+\))? [0-9][^;]*µm", "", entry.title)
    return _describe(entry.name, entry.name, f"{entry.substance}: {title}")


def _describe(name: str, full: str, description: str) -> Match:
    try:
        found = published(full, name, "linear", False)
    except ValueError as error:
        return Match(name, "not usable", description, str(error))
    cited = found.reference.partition(f"; {full} from ")[0]
    return Match(name, describe_range(found.wavelength_range), description, cited)
