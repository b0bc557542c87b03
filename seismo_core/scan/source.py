"""What every image reader offers: facts about the file, and its rows from the top down."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np

from seismo_core.basics import Array, InputError, cause_of

MAX_PIXELS = 4_000_000_000
MAX_PIXELS_AT_ONCE = 1_000_000_000
LONGEST_SIDE = 500_000
_SCREEN_DPI = 120  # programs that do not know the resolution write a default up to this: 1, 72, 96 or 100
_FILM_DPI = 2500
_SAMPLE_COLUMNS = 1500

# TIFF and EXIF orientation -> (clockwise rotation, then mirror)
ORIENTATIONS = {
    2: (0, True),
    3: (180, False),
    4: (180, True),
    5: (90, True),
    6: (90, False),
    7: (270, True),
    8: (270, False),
}


@dataclass(frozen=True)
class ScanInfo:
    """What an image file states about one of its pages.

    Attributes
    ----------
    width, height : int
        The size of the stored image, in pixels.
    bits : int
        The bit depth of the values that `Scan.read` returns: 8 or 16.
    pages : int
        The number of pages in the file.
    tagged_dpi : (float, float) or None
        The resolution in x and in y that the file states, in pixels per inch. None if it states none. It may be a
        program's default, or refer to a film copy, so check it against the paper.
    orientation : int
        The TIFF or EXIF orientation tag. 1 means that the image is stored upright. The pixels are always read as they
        are stored.
    """

    width: int
    height: int
    bits: int
    pages: int = 1
    tagged_dpi: tuple[float, float] | None = None
    orientation: int = 1

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(np.uint16 if self.bits == 16 else np.uint8)

    @property
    def dpi_warning(self) -> str | None:
        """Why the tagged resolution must be confirmed by the user, or None if it is plausible."""
        if self.tagged_dpi is None:
            return "the file does not record its resolution"
        low, high = sorted(self.tagged_dpi)
        tag = f"{low:.0f}" if round(low) == round(high) else "{:.0f} x {:.0f}".format(*self.tagged_dpi)
        if low <= _SCREEN_DPI:
            return f"the file says {tag} dpi, which is a program's default rather than a scanner's setting"
        if high >= _FILM_DPI:
            return f"the file says {tag} dpi, which suits a film copy rather than the paper itself"
        if high > 4.01 * low:
            return f"the file says {tag} dpi, which is too unequal for a scanner"
        return None


class Source(Protocol):
    """One page of an image file. Pixels have one channel, grey, or three; 0 is black whatever the file's convention."""

    info: ScanInfo
    plain_offset: int | None
    """The byte offset at which the file holds exactly the grey rows that `bands` yields. None if it does not."""

    def sample(self) -> Array:
        """Some pixels from all over the page except its margins, read quickly, as [row, column, channel]."""

    def bands(self) -> Iterator[Array]:
        """Full-width bands of rows, top to bottom, as [row, column, channel]."""

    def close(self) -> None: ...


def sampled_columns(width: int) -> slice:
    """The columns that `Source.sample` reads."""
    return slice(width // 10, width - width // 10, width // _SAMPLE_COLUMNS | 1)


def check_size(path: Path, width: int, height: int, max_pixels: int = MAX_PIXELS) -> None:
    if width < 1 or height < 1:
        raise InputError(f"{path} holds an empty image.")
    if width * height > max_pixels or max(width, height) > LONGEST_SIDE:
        raise InputError(
            f"{path} is {width} x {height} pixels; the limit for this kind of file is "
            f"{max_pixels // 10**6} million pixels, and {LONGEST_SIDE} on a side."
        )


def valid_dpi(x: float, y: float) -> tuple[float, float] | None:
    """The pair, without the rounding that dots per metre or centimetre leave; None if it is no resolution."""
    if not (0 < x < math.inf and 0 < y < math.inf):
        return None
    tidy = [float(round(value)) if abs(value - round(value)) < 0.02 and value > 1 else value for value in (x, y)]
    return tidy[0], tidy[1]


def file_version(path: Path) -> tuple[int, int] | None:
    """The file's size and modification time, which change whenever it is written. None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def fingerprint(path: Path) -> str:
    """Identifies a scan wherever it is moved: its size and a hash of up to 8 MB spread through it."""
    try:
        status = path.stat()
        return _hashed(path.resolve(), status.st_size, (status.st_mtime_ns, status.st_ctime_ns, status.st_ino))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {cause_of(error)}.") from None


@lru_cache(maxsize=256)
def _hashed(path: Path, size: int, version: object) -> str:
    blocks, block = 128, 65536
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for index in range(blocks):
            if size > blocks * block:
                file.seek(index * (size - block) // (blocks - 1))
            digest.update(file.read(block))
    return f"{size}-{digest.hexdigest()[:32]}"
