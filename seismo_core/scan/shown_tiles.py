"""The tiles of a scan that were shown last, softened for display. Drawing asks for the same ones often."""

import threading
from collections import OrderedDict
from typing import Protocol

import numpy as np

from seismo_core.basics import Array
from seismo_core.scan.softening import FINER_LEVELS, softened
from seismo_core.scan.source import ScanInfo

_TILE = 512
_MAX_TILES = 384
"""These fill several screens, and take 100 MB in an 8-bit scan."""


class Pyramid(Protocol):
    """The part of `Scan` that the tiles are read from."""

    info: ScanInfo

    def ready_size(self, level: int) -> tuple[int, int]: ...

    def read(self, left: int, top: int, right: int, bottom: int, level: int = 0, *, plane: int = 0) -> Array: ...


class ShownTiles:
    def __init__(self) -> None:
        self._tiles: OrderedDict[tuple[int, int, int, int], Array] = OrderedDict()
        self._lock = threading.Lock()

    def read(self, scan: Pyramid, box: tuple[int, int, int, int], level: int, plane: int) -> Array:
        left, top, right, bottom = box
        window = np.empty((bottom - top, right - left), scan.info.dtype)
        for y in range(top // _TILE * _TILE, bottom, _TILE):
            for x in range(left // _TILE * _TILE, right, _TILE):
                x0, y0 = max(x, left), max(y, top)
                part = self._tile(scan, plane, level, x, y)[y0 - y : bottom - y, x0 - x : right - x]
                window[y0 - top : y0 - top + part.shape[0], x0 - left : x0 - left + part.shape[1]] = part
        return window

    def _tile(self, scan: Pyramid, plane: int, level: int, x: int, y: int) -> Array:
        """A tile that was read while the scan was loading is read again once it has more rows."""
        key = (plane, level, x, y)
        columns, rows = scan.ready_size(level)
        bottom = min(y + _TILE, rows)
        with self._lock:
            tile = self._tiles.pop(key, None)
            if tile is None or len(tile) < bottom - y:
                tile = scan.read(x, y, min(x + _TILE, columns), bottom, level, plane=plane)
                if finer := min(level, FINER_LEVELS):
                    width, height = scan.ready_size(level - finer)
                    window = (x << finer, y << finer, min((x + _TILE) << finer, width), min(bottom << finer, height))
                    tile = softened(tile, scan.read(*window, level - finer, plane=plane), finer)
            self._tiles[key] = tile
            if len(self._tiles) > _MAX_TILES:
                self._tiles.popitem(last=False)
        return tile
