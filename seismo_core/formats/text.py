"""Text as people save it, and text for formats that cannot hold it."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.files import read_bytes

CODE_PAGES = {
    "cp1252": "Windows-1252 (Western European)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "mac-roman": "Mac Roman",
}
"""The code pages among which the encoding is guessed. Each further one would make the guess worse for short tables."""
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_PADDING = "\0\x1a"
"""Old programs pad the end of a text with these characters."""
_HARD_SPACE = re.compile(r"(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d))|(?<=[.,]\d)\u00a0|(?<=[.,]\d\d)\u00a0")
"""Matches the non-breaking spaces that web pages leave, except where one may separate a number's thousands."""
_PLAIN_LETTERS = str.maketrans({"ı": "i", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ß": "ss", "đ": "d", "–": "-"})


def read_text(path: Path, limit_mb: int, first_bytes: int | None = None) -> str:
    """The file's text, or only its start, in whatever encoding it was saved."""
    return read_encoded(path, limit_mb, first_bytes)[0]


def read_encoded(path: Path, limit_mb: int, first_bytes: int | None = None, encoding: str = "") -> tuple[str, str]:
    """The text, and Python's name for its encoding, which is detected unless it is given."""
    import chardet  # slow to import, and most of the program reads no text

    content = read_bytes(path, limit_mb, first_bytes)
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet or an archive. Save it as CSV.", code="unsupported-format")
    unpadded = content.rstrip(_PADDING.encode())
    among = (*_UNICODE, *CODE_PAGES)
    found = encoding or chardet.detect(unpadded, max_bytes=len(content), include_encodings=among)["encoding"]
    if not found or "\0" in (text := content.decode(found, "replace").rstrip(_PADDING)):
        raise InputError(f"{path} is not a text file.", code="not-text")
    if "\n" not in text:  # an old Mac's line ends
        text = text.replace("\r", "\n")
    if "\u00a0" in text:
        text = _HARD_SPACE.sub(" ", text)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff")), codecs.lookup(found).name


def first_foreign_word(text: str) -> str:
    """The first word that is not ASCII, by which a user can judge a code page."""
    place = next(re.finditer(r"[^\0-\x7f]", text)).start()
    words = re.findall(r"[^\s,;|\"]+", text[max(place - 30, 0) : place + 30], re.ASCII)
    return next(word for word in words if not word.isascii())


def refuse_many_lines(path: Path, max_lines: int, limit_mb: int) -> None:
    """Raise `InputError` if a file has too many lines.

    They are counted in pieces, so a long file is never in memory. Only the first `limit_mb` megabytes are read.
    """
    count = 0
    with suppress(OSError), path.open("rb") as file:
        while file.tell() <= limit_mb * 1e6 and (piece := file.read(1 << 22)):
            if (count := count + max(piece.count(b"\n"), piece.count(b"\r"))) > max_lines + 100:
                raise InputError(f"{path} has over {max_lines:,} rows, which is the limit.")


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines with their line ends. A megabyte is split at a time, so that a large file is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline=None)
        start = end


def parse_number(text: str) -> float:
    """A single typed number, with a decimal point or a decimal comma. Raises `InputError`."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", plain):
        raise InputError(f"{text.strip()!r} is not a number.")
    return float(plain)


def parse_error(text: str, value: float) -> float:
    """An uncertainty in the value's own unit, from a number or a percentage."""
    number = text.strip().lstrip("±")
    return parse_number(number.rstrip("% ")) * (abs(value) / 100 if number.endswith("%") else 1)


def search_key(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return re.sub(r"[^\w]|_", "", "".join(map(_plain_letter, name)).casefold())


@cache
def _plain_letter(letter: str) -> str:
    return letter if to_ascii(letter) == "?" else to_ascii(letter)


def printable(text: str) -> str:
    """The text without the control characters that XML cannot hold."""
    return "".join(filter(str.isprintable, text))


def to_ascii(text: str) -> str:
    """The nearest ASCII spelling, on one line: Çınarcık becomes Cinarcik."""
    letters = unicodedata.normalize("NFKD", " ".join(text.split()).translate(_PLAIN_LETTERS))
    return "".join(c if " " <= c <= "~" else "?" for c in letters if not unicodedata.combining(c))
