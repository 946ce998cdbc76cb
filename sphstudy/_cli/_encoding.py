"""Printing any text: control characters, and those that the output's code page lacks."""

import codecs
import io
import sys
import unicodedata

import click

_HANDLER = "sphstudy.spell"
_SIGNS = {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "°": " deg"}


def print_anything() -> None:
    """From now on, standard output and error spell out what they cannot encode."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str) -> str:
    """Text in which control characters are spelled out, so that a terminal does not obey them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(line: str, err: bool = False) -> None:
    """Print a line that may quote a file's labels."""
    click.echo(printable(line), err=err)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """Such as "Gamma" for Γ, "0" for ₀ and "c" for ć, or else an escape."""
    if unicodedata.name(character, "") in ("MICRO SIGN", "GREEK SMALL LETTER MU"):
        return "u"  # It is nearly always in µm.
    spelled = ""
    for part in unicodedata.normalize("NFKD", character):
        name = unicodedata.name(part, "").replace("LAMDA", "LAMBDA")
        if name.startswith("GREEK") and " LETTER " in name:
            word = name.split()[-1]
            spelled += word.title() if part.isupper() else word.lower()
        elif not unicodedata.combining(part):
            spelled += _SIGNS.get(part) or part.encode("ascii", "backslashreplace").decode()
    return spelled
