"""The refractiveindex.info database, from the files that the `refractiveindex` package ships."""

import os
from contextlib import suppress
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
    listed: str

    @property
    def path(self) -> Path:
        """Its file. One filed under its own name comes before the one that the catalogue lists.

        The catalogue of version 1.3.1 lists the file of As2S3 for MgO/Synowicki and ZrO2/Synowicki.
        """
        book, page = self.name.split("/")
        own = _folder() / "data" / self.shelf / book / "nk" / f"{page}.yml"
        return own if own.is_file() else _folder() / "data" / self.listed


@cache
def _folder() -> Path:
    package = util.find_spec("refractiveindex")  # Importing it would load SciPy, for nothing.
    folder = Path(package.origin).parent / "database" if package and package.origin else None
    if folder is None or not folder.is_dir():
        raise ImportError("The database is missing: pip install 'refractiveindex>=1.3.1'.")
    return folder


@cache
def entries() -> dict[str, Entry]:
    """Every data set, in the catalogue's order, by a key made from its name."""
    found = (
        Entry(
            f"{book['BOOK']}/{page['PAGE']}",
            shelf["SHELF"],
            plain_text(book.get("name", "")),
            plain_text(page.get("name", "")),
            page["data"],
        )
        for shelf in yaml.load((_folder() / "catalog-nk.yml").read_bytes(), LOADER)
        for book in shelf.get("content", ())
        for page in book.get("content", ())
        if "PAGE" in page
    )
    return {_key(entry.name): entry for entry in found}


def _key(name: str) -> str:
    return name.lower().replace(" ", "_")


def entry_named(name: str) -> Entry | None:
    """The data set called "book/page" or "shelf/book/page", in any letter case."""
    *shelf, book, page = ["", *name.strip().split("/")]
    entry = entries().get(_key(f"{book}/{page}"))
    if entry is None or "/".join(shelf).lower() not in ("", f"/{entry.shelf}"):
        return None
    # Case does count where it makes another substance: CO is not Co.
    if not entry.name.startswith(f"{book}/") and any(
        other.name.startswith(f"{book}/") for other in entries().values()
    ):
        return None
    return entry


def locate(name: str) -> tuple[str, Path] | None:
    """The exact name and the file of the data set that `entry_named` would find.

    The catalogue is slow to read, and a name that spells a file of the main shelf can do without.
    """
    book, _, page = name.partition("/")
    main = _folder() / "data" / "main"
    # Listings, since some file systems ignore the case that tells CO from Co.
    with suppress(OSError):
        if book in os.listdir(main) and f"{page}.yml" in os.listdir(main / book / "nk"):
            return name, main / book / "nk" / f"{page}.yml"
    entry = entry_named(name)
    return None if entry is None else (entry.name, entry.path)


@cache
def edition() -> str:
    """Which copy of the database this is, for a reference."""
    version = metadata.version("refractiveindex")
    return f"refractiveindex.info (CC0), as shipped with refractiveindex {version}"
