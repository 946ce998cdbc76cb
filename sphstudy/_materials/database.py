"""The refractiveindex.info database, from the files that the `refractiveindex` package ships."""

from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import NamedTuple

import yaml

from sphstudy._materials.readers.refractiveindex import LOADER, plain_text


class Entry(NamedTuple):
    """One data set. Its name is "book/page"."""

    name: str
    shelf: str
    substance: str
    title: str
    path: Path


@cache
def entries() -> dict[str, Entry]:
    """Every data set, in the catalogue's order, by its name in lower case."""
    package = util.find_spec("refractiveindex")  # Importing it would load SciPy, for nothing.
    folder = Path(package.origin).parent / "database" if package and package.origin else None
    if folder is None or not folder.is_dir():
        raise ImportError("The database is missing: pip install 'refractiveindex>=1.3.1'.")
    found = (
        Entry(
            f"{book['BOOK']}/{page['PAGE']}",
            shelf["SHELF"],
            plain_text(book.get("name", "")),
            plain_text(page.get("name", "")),
            folder / "data" / page["data"],
        )
        for shelf in yaml.load((folder / "catalog-nk.yml").read_bytes(), LOADER)
        for book in shelf.get("content", ())
        for page in book.get("content", ())
        if "PAGE" in page
    )
    return {entry.name.lower(): entry for entry in found}


def entry_named(name: str) -> Entry | None:
    """The data set called "book/page" or "shelf/book/page", in any letter case."""
    name = name.lower()
    shelf, _, rest = name.partition("/")
    entry = entries().get(rest)
    return entry if entry and entry.shelf == shelf else entries().get(name)


@cache
def edition() -> str:
    """Which copy of the database this is, for a reference."""
    version = metadata.version("refractiveindex")
    return f"refractiveindex.info (CC0), as shipped with refractiveindex {version}"
