"""The picture in an XCF file. It is the bottom layer: the scan as it was, without what was painted over it."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.compiled import compiled
from seismo_core.scan.source import MAX_PIXELS_AT_ONCE, ScanInfo, check_size, sampled_columns, valid_dpi
from seismo_core.scan.xcf_file import read_xcf

_TILE = 64
_COLOUR_MAP, _OFFSETS, _COMPRESSION, _RESOLUTION = 1, 15, 17, 19


@compiled()
def _unpack_runs(packed: Array, out: Array) -> bool:
    """Fill `out` from run-length codes; False if they do not fit it."""
    at = done = 0
    while done < len(out) and at + 1 < len(packed):
        code = int(packed[at])
        at = at + 1
        count = code + 1 if code < 127 else 256 - code
        if code in (127, 128):
            if at + 2 >= len(packed):
                return False
            count, at = int(packed[at]) * 256 + int(packed[at + 1]), at + 2
        used = 1 if code <= 127 else count
        if done + count > len(out) or at + used > len(packed):
            return False
        for index in range(count):
            out[done + index] = packed[at if code <= 127 else at + index]
        at = at + used
        done = done + count
    return done == len(out)


class XcfSource:
    """A `Source` for a GIMP image."""

    plain_offset: int | None = None

    def __init__(self, path: Path, page: int) -> None:
        if page:
            raise InputError(f"{path} has one page, so there is no page {page + 1}.")
        xcf = read_xcf(path)
        check_size(path, xcf.width, xcf.height, MAX_PIXELS_AT_ONCE)
        layer = xcf.layers.to(list(iter(xcf.layers.pointer, 0))[-1])
        width, height, self._kind = layer.take("III")
        layer.text()
        if (width, height) != (xcf.width, xcf.height) or any(layer.properties().get(_OFFSETS, b"")):
            raise InputError(f"The bottom layer of {path} does not fill the image. In GIMP, use Layer to Image Size.")
        hierarchy = layer.to(layer.pointer())
        self._depth = hierarchy.take("III")[2]
        if self._depth != (3, 4, 1, 2, 1, 2)[self._kind] * xcf.bits // 8:
            raise ValueError("the depth of its pixels does not match their kind")
        level = layer.to(hierarchy.pointer() + 8)
        self._across = -(-width // _TILE)
        self._tiles = level.take(f"{self._across * -(-height // _TILE)}{'Q' if level.wide else 'I'}")
        self._data = np.frombuffer(level.data, np.uint8)
        self._compression = xcf.properties.get(_COMPRESSION, b"\0")[0]
        self._palette = np.frombuffer(xcf.properties.get(_COLOUR_MAP, b""), np.uint8).reshape(-1, 3)
        dpi = valid_dpi(*struct.unpack(">ff", xcf.properties[_RESOLUTION])) if _RESOLUTION in xcf.properties else None
        self.info = ScanInfo(width, height, xcf.bits, tagged_dpi=dpi)

    def _tile(self, row: int, column: int) -> Array:
        height = min(_TILE, self.info.height - row * _TILE)
        width = min(_TILE, self.info.width - column * _TILE)
        size = height * width * self._depth
        start = self._tiles[row * self._across + column]
        packed = self._data[start : start + 4 * size + 64]
        if self._compression == 1:  # one byte of every pixel after another
            planes = np.empty(size, np.uint8)
            if not _unpack_runs(packed, planes):
                raise ValueError("a tile cannot be unpacked")
            raw = planes.reshape(self._depth, -1).T.tobytes()
        else:
            raw = (
                zlib.decompressobj().decompress(packed.tobytes(), size)
                if self._compression
                else packed[:size].tobytes()
            )
        pixels = np.frombuffer(raw, ">u2" if self.info.bits == 16 else "u1").reshape(height, width, -1)
        if self._kind >= 4:
            pixels = self._palette[pixels[..., 0]]
        return pixels[..., : 1 if self._kind in (2, 3) else 3].astype(self.info.dtype)

    def _band(self, row: int) -> Array:
        return np.hstack([self._tile(row, column) for column in range(self._across)])

    def sample(self) -> Array:
        rows = np.unique((np.linspace(0.15, 0.85, 8) * self.info.height).astype(int) // _TILE)
        return np.vstack([self._band(int(row))[::3, sampled_columns(self.info.width)] for row in rows])

    def bands(self) -> Iterator[Array]:
        yield from map(self._band, range(len(self._tiles) // self._across))

    def close(self) -> None:
        self._data = np.empty(0, np.uint8)
