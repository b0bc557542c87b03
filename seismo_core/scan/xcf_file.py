"""The structure of GIMP's XCF files, which Teseo saves its work in: plain, or packed with gzip or bzip2."""

import bz2
import gzip
import struct
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from seismo_core.basics import InputError

LIMIT_MB = 1500
_MAGIC = b"gimp xcf "
_COLOUR_MAP = 1


def _opened(path: Path) -> IO[bytes] | gzip.GzipFile:
    with path.open("rb") as file:
        head = file.read(3)
    return gzip.open(path) if head[:2] == b"\x1f\x8b" else bz2.open(path) if head == b"BZh" else path.open("rb")


def is_xcf(path: Path) -> bool:
    with suppress(OSError, EOFError, zlib.error), _opened(path) as file:
        return file.read(len(_MAGIC)) == _MAGIC
    return False


@dataclass
class Cursor:
    """Reads big-endian values. Running past the end raises `struct.error`."""

    data: bytes | bytearray
    at: int = 0
    wide: bool = False
    """Whether pointers have 64 bits."""

    def take(self, form: str) -> tuple[Any, ...]:
        values = struct.unpack_from(">" + form, self.data, self.at)
        self.at += struct.calcsize(">" + form)
        return values

    def number(self) -> int:
        return self.take("I")[0]

    def pointer(self) -> int:
        return self.take("Q" if self.wide else "I")[0]

    def block(self) -> bytes:
        """Read a length, and then that many bytes."""
        return self.take(f"{self.number()}s")[0]

    def text(self) -> str:
        return self.block().rstrip(b"\0").decode("utf-8", "replace")

    def properties(self) -> dict[int, bytes]:
        found: dict[int, bytes] = {}
        while kind := self.number():
            if kind == _COLOUR_MAP:  # some versions of GIMP wrote a wrong length for this property
                found[kind] = self.take(f"{3 * self.take('II')[1]}s")[0]
            else:
                found[kind] = self.block()
        self.number()
        return found

    def to(self, at: int) -> "Cursor":
        return Cursor(self.data, at, self.wide)


@dataclass(frozen=True)
class Xcf:
    version: int
    width: int
    height: int
    bits: int
    properties: dict[int, bytes]
    layers: Cursor
    """A cursor at the list of pointers to the layers, which begins with the top layer."""


def read_xcf(path: Path) -> Xcf:
    data = bytearray()
    with _opened(path) as file:
        while part := file.read(1 << 24):
            data += part
            if len(data) > LIMIT_MB * 1_000_000:
                raise InputError(f"{path} holds more than the limit of {LIMIT_MB} MB. Export its image as a TIFF.")
    cursor = Cursor(data)
    magic, tag, width, height, _ = cursor.take("9s5sIII")
    if magic != _MAGIC:
        raise InputError(f"{path} is not a GIMP image.")
    version = 0 if tag == b"file\0" else int(tag[1:4])
    bits = {0: 8, 150: 8, 250: 16}.get(cursor.number() if version >= 4 else 0)
    if bits is None or version >= 100:
        raise InputError(f"{path} is not 8- or 16-bit with the usual gamma. In GIMP, change Image > Precision.")
    cursor.wide = version >= 11
    return Xcf(version, width, height, bits, cursor.properties(), cursor)
