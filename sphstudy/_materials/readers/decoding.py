"""From a path or an open file to text."""

import codecs
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from sphstudy._materials.curves import FileError

MAX_BYTES = 50_000_000
_LONGEST_LINE = 200_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Western Windows, DOS and Mac first; then the pages in which µ, Å, ε or λ have other codes.
_CODE_PAGES = ("cp1252", "cp850", "cp437", "mac_roman", "cp1253", "cp1251", "cp932", "gbk", "cp949")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_GARBLED = {sign.encode().decode("cp1252"): sign for sign in "µμÅελ\ufeff"}


def read_bytes(path: Path) -> bytes:
    """The bytes of an ordinary file that is not too large."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise FileError("it is not an ordinary file. Save the table to a file first.")
        if status.st_size > MAX_BYTES:
            raise FileError(
                f"it has {status.st_size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB. "
                "Check the path, or thin out the table."
            )
        return path.read_bytes()
    except OSError as error:
        raise FileError(f"{error.strerror or error}.") from None


def read_stream(file: IO[str] | IO[bytes]) -> bytes:
    """The rest of an open file that is not too large."""
    try:
        content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:  # It is closed, write-only, or in another encoding.
        raise FileError(f"the open file gives the error '{error}'. Pass its path.") from None
    if not content:
        raise FileError("the open file is empty, or has been read. Rewind it with .seek(0).")
    if len(content) > MAX_BYTES:
        raise FileError(f"it is over the limit of {MAX_BYTES / 1e6:g} MB. Thin out the table.")
    return content.encode(errors="replace") if isinstance(content, str) else content


def readings(data: bytes) -> Iterator[str]:
    """The text, with \\n between lines: once, or once for each code page that it could be in."""
    if data.startswith(_WORKBOOKS):
        raise FileError("it is a workbook or an archive. Save the table as CSV or plain text.")
    if encoding := _wide_encoding(data):
        yield _tidy(data.decode(encoding, errors="replace"))
        return
    try:
        text = data.decode()
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
    else:
        yield _tidy(text)
        return
    yield _tidy(data.decode(_CODE_PAGES[0], errors="replace"))
    for page in _CODE_PAGES[1:] if len(data) < 1_000_000 else ():
        with suppress(UnicodeDecodeError):
            yield _tidy(data.decode(page))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit.
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _tidy(text: str) -> str:
    text = text.rstrip("\0\x1a\r\n")  # Padding, and the end-of-file mark of DOS.
    if text.count("\0") > len(text) / 50 + 2:
        raise FileError("it is a binary file, not text. Export the table as CSV or plain text.")
    for garbled, sign in _GARBLED.items():  # UTF-8 that was opened as Windows-1252 and saved.
        text = text.replace(garbled, sign)
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\0", "\ufffd")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") + "\n"
    start = 0
    while start < len(text):  # In leaps, each to the last line break within reach.
        if (end := text.rfind("\n", start, start + _LONGEST_LINE + 1)) < 0:
            line = text.count("\n", 0, start) + 1
            raise FileError(
                f"line {line} is longer than {_LONGEST_LINE:,} characters. Write the table with "
                "one line for each wavelength."
            )
        start = end + 1
    return text
