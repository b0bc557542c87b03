"""TIFF pages, decoded a strip or a row of tiles at a time so that memory stays small."""

import logging
import struct
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from seismo_core.basics import Array, InputError, cores
from seismo_core.scan.source import MAX_PIXELS_AT_ONCE, ScanInfo, check_size, sampled_columns, valid_dpi
from seismo_core.words import counted

_BAND_PIXELS = 6_000_000
_COLOURS = (PHOTOMETRIC.RGB, PHOTOMETRIC.YCBCR)
_JPEG = (6, 7)
_FAX = (2, 3, 4)

# tifffile logs what it finds wrong, and Python prints unhandled logs; our own error names the cause once.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


class TiffSource:
    """A `Source` for one TIFF page. Thumbnails do not count as pages."""

    def __init__(self, path: Path, page: int) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._file = tifffile.TiffFile(path)
        try:
            self._open_page(page)
        except BaseException:
            self._file.close()
            raise

    def _open_page(self, number: int) -> None:
        every: list[Any] = list(self._file.pages)
        pages = [page for page in every if not (page.is_reduced or page.is_mask)] or every
        if not pages:
            raise InputError(f"{self._path} is cut short or damaged: it holds no image. Copy it again.")
        if not 0 <= number < len(pages):
            raise InputError(f"{self._path} has {counted(len(pages), 'page')}, so there is no page {number + 1}.")
        page = self._page = pages[number]
        width, height = page.imagewidth, page.imagelength
        check_size(self._path, width, height)
        self._check_kind()
        ends = np.add(page.dataoffsets, page.databytecounts, dtype=float)
        if len(ends) == 0 or ends.max() > self._file.filehandle.size:
            raise InputError(f"{self._path} is cut short: its image runs past its end. Copy it again.")
        self._rows = page.tilelength if page.is_tiled else min(page.rowsperstrip, height)
        self._across = -(-width // page.tilewidth) if page.is_tiled else 1
        self._planes = page.samplesperpixel if page.planarconfig == 2 else 1
        self._down = -(-height // self._rows)
        if len(ends) < self._planes * self._down * self._across:
            raise InputError(f"{self._path} is damaged: parts of its image are not listed.")
        # Uncompressed rows can be read in any grouping, even from a single huge strip.
        self._raw = bool(page.is_final and self._planes == 1 and not page.is_tiled)
        if self._raw:
            self._rows = max(1, min(height, 500_000 // width))
            self._down = -(-height // self._rows)
        check_size(self._path, width, self._rows, MAX_PIXELS_AT_ONCE)
        bits = (
            16 if (page.bitspersample > 8 or page.sampleformat != 1) and page.photometric != PHOTOMETRIC.PALETTE else 8
        )
        orientation = int(page.tags.valueof("Orientation", 1))
        self.info = ScanInfo(width, height, bits, len(pages), _dpi(page), orientation)
        self._stretched = page.sampleformat != 1 or page.bitspersample > 16
        self._table = None if self._stretched else self._value_table()
        self._span = self._value_span() if self._stretched else (0.0, 1.0)
        plain = self._raw and self._table is None and page.samplesperpixel == 1 and not self._stretched
        self.plain_offset = page.dataoffsets[0] if plain and (bits == 8 or self._file.byteorder == "<") else None

    def _check_kind(self) -> None:
        page = self._page
        if page.sampleformat not in (1, 2, 3) or not isinstance(page.bitspersample, int):
            raise InputError(f"{self._path} has a kind of pixel that is not supported; use 8 or 16 bits.")
        if page.compression not in _FAX and page.compression not in tifffile.TIFF.DECOMPRESSORS:
            name = getattr(page.compression, "name", page.compression)
            raise InputError(f"{self._path} has the compression {name}, which is not supported; save it with LZW.")
        known = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED, *_COLOURS)
        if page.photometric not in known or (page.photometric == PHOTOMETRIC.SEPARATED and page.samplesperpixel < 4):
            name = getattr(page.photometric, "name", page.photometric)
            raise InputError(
                f"{self._path} uses the colour model {name}, which is not supported; save it as grey or RGB."
            )

    def _value_table(self) -> Array | None:
        """The grey, or the colour, of each stored value, or None where they are the same."""
        page = self._page
        white = 2**self.info.bits - 1
        if page.photometric == PHOTOMETRIC.PALETTE:
            colours = page.colormap >> (8 if page.colormap.max() > 255 else 0)
            return colours.T.astype(np.uint8)
        if page.bitspersample == self.info.bits and page.photometric != PHOTOMETRIC.MINISWHITE:
            return None
        ramp = np.round(np.linspace(0, white, 2**page.bitspersample)).astype(self.info.dtype)
        return ramp[::-1].copy() if page.photometric == PHOTOMETRIC.MINISWHITE else ramp

    def _value_span(self) -> tuple[float, float]:
        """The values that become black and white, for signed, floating-point and 32-bit pixels."""
        low = np.inf
        high = -np.inf
        for row in np.unique(np.linspace(0, self._down - 1, 64).astype(int)):
            if (values := (samples := self._samples(int(row)))[np.isfinite(samples)]).size:
                low = min(low, float(values.min()))
                high = max(high, float(values.max()))
        low, high = (low, high) if high > low else (0.0, 1.0)
        return (high, low) if self._page.photometric == PHOTOMETRIC.MINISWHITE else (low, high)

    def _fax(self, data: bytes, index: int) -> Array:
        """Through libtiff, as a file of one strip: imagecodecs' own decoder gives up silently on some valid codes."""
        page = self._page
        top = 0 if page.is_tiled else index % self._down * self._rows
        width = page.tilewidth or self.info.width
        rows = min(self._rows, self.info.height - top)
        rows = self._rows if page.is_tiled else rows
        tags = {256: width, 257: rows, 258: 1, 259: page.compression, 262: 1, 266: page.fillorder, 273: 8, 278: rows}
        tags |= {279: len(data)} | {code: page.tags.valueof(code) for code in (292, 293) if code in page.tags}
        entries = b"".join(struct.pack("<HHII", code, 4, 1, int(value)) for code, value in tags.items())
        file = b"II*\0" + struct.pack("<I", 8 + len(data)) + data + struct.pack("<H", len(tags)) + entries + bytes(4)
        return np.asarray(imagecodecs.tiff_decode(file)).reshape(rows, width, 1).astype(bool)

    def _read(self, offset: int, count: int) -> bytes:
        with self._lock:
            self._file.filehandle.seek(offset)
            return self._file.filehandle.read(count)

    def _segment(self, index: int) -> Array:
        page = self._page
        if not page.databytecounts[index]:
            return np.zeros((self._rows, page.tilewidth or self.info.width, page.shaped[-1]), page.dtype)
        data = self._read(page.dataoffsets[index], page.databytecounts[index])
        if page.compression in _FAX:
            return self._fax(data, index)
        return page.decode(data, index, jpegtables=page.jpegtables, jpegheader=page.jpegheader)[0][0]

    def _stripe(self, row: int) -> Array:
        """One strip or row of tiles."""
        return self._pixels(self._samples(row))

    def _samples(self, row: int) -> Array:
        page = self._page
        width = self.info.width
        rows = min(self._rows, self.info.height - row * self._rows)
        if self._raw:
            stored = page.dtype.newbyteorder(self._file.byteorder)
            row_bytes = width * page.samplesperpixel * stored.itemsize
            data = self._read(page.dataoffsets[0] + row * self._rows * row_bytes, rows * row_bytes)
            return np.frombuffer(data, stored).reshape(rows, width, -1)
        parts = []
        for column in range(self._across):
            first, step = row * self._across + column, self._down * self._across
            planes = [self._segment(first + plane * step)[:rows] for plane in range(self._planes)]
            parts.append(planes[0] if len(planes) == 1 else np.concatenate(planes, axis=2))
        return (parts[0] if len(parts) == 1 else np.hstack(parts))[:, :width]

    def _pixels(self, samples: Array) -> Array:
        """Convert stored samples to pixels. Transparent parts are laid over white."""
        page = self._page
        white = 2**self.info.bits - 1
        extras = list(page.extrasamples)
        alpha = next((n - len(extras) for n, kind in enumerate(extras) if kind in (1, 2)), None)
        if self._stretched:
            shares = np.nan_to_num((samples.astype(float) - self._span[0]) / (self._span[1] - self._span[0]), nan=1)
            samples = np.round(np.clip(shares, 0, 1) * white).astype(np.uint16)
        pixels = self._opaque(samples)
        if alpha is None or samples.shape[2] <= len(extras):
            return pixels
        cover = samples[..., alpha, None] / np.float32(white if self._stretched else 2**page.bitspersample - 1)
        covered = pixels if extras[alpha] == 1 else pixels * cover  # an associated alpha is multiplied in already
        return np.minimum(covered + white * (1 - cover) + 0.5, white).astype(self.info.dtype)

    def _opaque(self, samples: Array) -> Array:
        page = self._page
        white = 2**self.info.bits - 1
        if page.photometric == PHOTOMETRIC.SEPARATED:
            light = 1 - samples[..., :4] / np.float32(white)
            return np.round(white * light[..., :3] * light[..., 3:]).astype(self.info.dtype)
        # The JPEG decoder hands YCbCr over as RGB; in any other YCbCr the first sample is the grey.
        colour = page.photometric == PHOTOMETRIC.RGB or (
            page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG and self._planes == 1
        )
        pixels = samples[..., : 3 if colour and samples.shape[2] >= 3 else 1]
        pixels = pixels.view(np.uint8) if pixels.dtype == bool else pixels
        if self._table is None:
            return pixels.astype(self.info.dtype, copy=False)
        return self._table[pixels].reshape(*pixels.shape[:2], -1)

    def sample(self) -> Array:
        count = int(np.clip(8_000_000 // (self._rows * self.info.width), 3, 48))
        rows = np.unique((np.linspace(0.15, 0.85, count) * self._down).astype(int))
        stripes = (self._stripe(int(row))[:, sampled_columns(self.info.width)] for row in rows)
        return np.vstack([stripe[:: stripe.size // 50_000 | 1] for stripe in stripes])

    def _band(self, rows: range) -> Array:
        stripes = [self._stripe(row) for row in rows]
        return stripes[0] if len(stripes) == 1 else np.vstack(stripes)

    def bands(self) -> Iterator[Array]:
        step = max(1, _BAND_PIXELS // (self._rows * self.info.width))
        workers = min(4, cores())
        waiting: deque[Future[Array]] = deque()
        with ThreadPoolExecutor(workers) as pool:
            for first in range(0, self._down, step):
                waiting.append(pool.submit(self._band, range(first, min(first + step, self._down))))
                if len(waiting) > workers:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()

    def close(self) -> None:
        self._file.close()


def _dpi(page: Any) -> tuple[float, float] | None:
    per_inch = {2: 1.0, 3: 2.54, 4: 25.4}.get(int(page.tags.valueof("ResolutionUnit", 2)))
    x = page.tags.valueof("XResolution")
    y = page.tags.valueof("YResolution", x)
    if per_inch is None or not x or not x[1] or not y[1]:
        return None
    return valid_dpi(per_inch * x[0] / x[1], per_inch * y[0] / y[1])
