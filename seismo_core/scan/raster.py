"""Grey rasters that fill from the top, held in memory or in a file."""

import mmap
import threading
from pathlib import Path
from typing import BinaryIO, Protocol

import numpy as np

from seismo_core.basics import Array


class Raster(Protocol):
    width: int
    height: int
    rows_ready: int

    def append(self, rows: Array) -> None: ...

    def read(self, left: int, top: int, right: int, bottom: int) -> Array:
        """A window that lies within the ready rows; `right` and `bottom` are excluded."""

    def close(self) -> None: ...


class MemoryRaster:
    def __init__(self, width: int, height: int, dtype: np.dtype) -> None:
        self.width = width
        self.height = height
        self.rows_ready = 0
        self._pixels = np.empty((height, width), dtype)

    def append(self, rows: Array) -> None:
        self._pixels[self.rows_ready : self.rows_ready + len(rows)] = rows
        self.rows_ready += len(rows)

    def read(self, left: int, top: int, right: int, bottom: int) -> Array:
        return self._pixels[top:bottom, left:right]

    def close(self) -> None:
        pass


class FileRaster:
    """Rows stored one after another in a file: a cache file, or an uncompressed scan itself.

    Rows are written with plain writes, so a full disk is an error rather than a crash. A read maps only
    the rows it needs, and only for a moment, so the sheet never counts as the program's memory.
    """

    def __init__(self, path: Path, width: int, height: int, dtype: np.dtype, *, new: bool, offset: int = 0) -> None:
        self.width = width
        self.height = height
        self.rows_ready = 0 if new else height
        self._dtype, self._offset = dtype, offset
        self._file: BinaryIO = path.open("w+b" if new else "rb")
        self._lock = threading.Lock()

    def append(self, rows: Array) -> None:
        with self._lock:
            self._file.seek(self.rows_ready * self.width * self._dtype.itemsize)  # mapping moves it on Windows
            self._file.write(np.ascontiguousarray(rows).data)
            self._file.flush()
        self.rows_ready += len(rows)

    def read(self, left: int, top: int, right: int, bottom: int, step: int = 1) -> Array:
        row_bytes = self.width * self._dtype.itemsize
        start = self._offset + top * row_bytes
        lead = start % mmap.ALLOCATIONGRANULARITY
        with self._lock:
            length = lead + (bottom - top) * row_bytes
            mapped = mmap.mmap(self._file.fileno(), length, access=mmap.ACCESS_READ, offset=start - lead)
        with mapped:
            shape = (bottom - top, self.width)
            return np.ndarray(shape, self._dtype, mapped, lead)[::step, left:right:step].copy()

    def close(self) -> None:
        with self._lock:
            self._file.close()
