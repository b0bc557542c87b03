"""Text as people save it, and text for formats that cannot hold it."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.files import read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1254", "cp1250", "cp1251", "cp1253"]
_HARD_SPACE = re.compile(r"(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d))|(?<=[.,]\d)\u00a0|(?<=[.,]\d\d)\u00a0")
"""As web pages leave them, unless one may group a number's thousands."""
_PLAIN_LETTERS = str.maketrans({"ı": "i", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ß": "ss", "đ": "d", "–": "-"})


def read_text(path: Path, limit_mb: int, first_bytes: int | None = None) -> str:
    """The file's text, or only its start, in whatever encoding it was saved."""
    content = read_bytes(path, limit_mb, first_bytes)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(_code_page(content) if encoding == "utf-8" else encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if "\n" not in text:  # an old Mac's line ends
        text = text.replace("\r", "\n")
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet or an archive. Save it as CSV.")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    if "\u00a0" in text:
        text = _HARD_SPACE.sub(" ", text)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def text_head(path: Path) -> str:
    """The start of a file, to tell its format by; empty if it is not text or cannot be read."""
    with suppress(InputError):
        start = read_bytes(path, 10_000, 2000)
        plain = start.replace(b"\0", b"")
        if sum(byte < 9 or 13 < byte < 26 for byte in plain) <= len(plain) / 20 and b"\0" * 8 not in start.rstrip(
            b"\0"
        ):
            return read_text(path, 10_000, 200_000)
    return ""


def refuse_many_lines(path: Path, max_lines: int) -> None:
    """Counted in pieces, so that a file that is too long is never held in memory."""
    count = 0
    with suppress(OSError), path.open("rb") as file:
        while piece := file.read(1 << 22):
            if (count := count + max(piece.count(b"\n"), piece.count(b"\r"))) > max_lines + 100:
                raise InputError(f"{path} has over {max_lines:,} rows, which is the limit.")


def lines_of(text: str) -> Iterator[str]:
    """With their ends, a megabyte at a time, so that a large file is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline=None)
        start = end


def _code_page(content: bytes) -> str:
    """A file does not say which it is in. Only names depend on the guess; numbers read the same in all."""
    import charset_normalizer

    as_utf8 = content[:200_000].decode("utf-8", "replace")
    if sum(letter > "\x7f" for letter in as_utf8) > 2 * as_utf8.count("\ufffd"):  # UTF-8 with a stray byte
        return "utf-8"
    mac = bool(re.search(rb"[\x80-\x9f]", content))  # where its accented letters are
    best = charset_normalizer.from_bytes(
        content[:200_000], cp_isolation=_CODE_PAGES + (["mac_roman"] if mac else [])
    ).best()
    # Turkish ı, İ, ş and ğ have the codes of Icelandic ý, Ý, þ and ð, and are far likelier in a bulletin.
    turkish = re.search(rb"[\xfd\xdd\xfe\xde\xf0\xd0]", content) and not (
        best and best.encoding in ("cp1251", "cp1253")
    )
    return "cp1254" if turkish else best.encoding if best else "cp1252"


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
    return re.sub(r"[^\w]|_", "", "".join(c if to_ascii(c) == "?" else to_ascii(c) for c in name).casefold())


def printable(text: str) -> str:
    """Without the control characters that XML cannot hold."""
    return "".join(filter(str.isprintable, text))


def to_ascii(text: str) -> str:
    """The nearest ASCII spelling, on one line: Çınarcık becomes Cinarcik."""
    letters = unicodedata.normalize("NFKD", " ".join(text.split()).translate(_PLAIN_LETTERS))
    return "".join(c if " " <= c <= "~" else "?" for c in letters if not unicodedata.combining(c))
