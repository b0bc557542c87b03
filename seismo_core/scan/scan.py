"""A scan opened as a pyramid: the full picture, and copies halved again and again for zooming out."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np

from seismo_core.basics import Array, InputError, Progress, cause_of, no_progress
from seismo_core.scan import cache
from seismo_core.scan.colour import grey_of, has_colour
from seismo_core.scan.opening import open_source, reading
from seismo_core.scan.raster import FileRaster, MemoryRaster, Raster
from seismo_core.scan.shown_tiles import ShownTiles
from seismo_core.scan.source import ScanInfo, file_version, fingerprint
from seismo_core.scan.tones import Tones, judge_tones
from seismo_core.write_guard import note_inputs

IN_MEMORY_PIXELS = 40_000_000
_SMALLEST_SIDE = 256
_SKETCH_SIDE = 2048
_PLANE_NAMES = ("", "-red", "-green", "-blue")


class Scan:
    """One page of a scanned sheet, held at full size and as a pyramid of smaller copies.

    Make one with `open_scan`, and close it after use, or use it in a `with` statement. Level 0 is the full picture. A
    pixel of level n covers 2**n pixels of the full picture in each direction. Plane 0 is grey, and a colour scan also
    has red, green and blue as planes 1 to 3. The scan can be read while `load` fills it, from top to bottom, on another
    thread.

    Attributes
    ----------
    path : Path
        The image file.
    page : int
        The page of the file, counted from 0.
    light_ink : bool or None
        An argument only. It says whether the lines are lighter than the paper. With None, this is detected.
    info : ScanInfo
        The size and the resolution that the file states.
    """

    info: ScanInfo

    def __init__(self, path: Path, page: int = 0, light_ink: bool | None = None) -> None:
        self.path, self.page = path, page
        self.version = file_version(path)
        self.fingerprint = fingerprint(path)
        self._reads_own_file = False
        note_inputs(path)
        self._planes: list[list[Raster]] = []
        self._building: Path | None = None
        self._shown = ShownTiles()
        self.sketch: Array | None = None
        """Every `sketch_step`-th pixel of an uncompressed sheet, to show until the pyramid is built."""
        self.sketch_step = 1
        with reading(path):
            self._source = open_source(path, page)
        self.info = self._source.info
        try:
            with reading(path):
                self._lay_out(light_ink)
        except BaseException:
            self.close()
            raise

    def _lay_out(self, light_ink: bool | None) -> None:
        info = self.info
        sizes = [(info.width, info.height)]
        while max(sizes[-1]) > _SMALLEST_SIDE:
            sizes.append(((sizes[-1][0] + 1) // 2, (sizes[-1][1] + 1) // 2))
        small = info.width * info.height <= IN_MEMORY_PIXELS
        key = f"4 {self.fingerprint} {self.path.stat().st_mtime_ns} {self.page} {light_ink}"
        found = None if small else cache.find(key)
        if found:
            tones = Tones(**found[1]["tones"])
            self.colour = bool(found[1]["colour"])
        else:
            sample = self._source.sample()
            tones = judge_tones(_planes_of(sample, colour=False)[0])
            self.colour = has_colour(sample.reshape(-1, sample.shape[2]))
        self.tones = tones if light_ink is None else replace(tones, light_ink=light_ink)
        self._planes = [[] for _ in range(4 if self.colour else 1)]
        if small:
            self._planes = [[MemoryRaster(*size, info.dtype) for size in sizes] for _ in self._planes]
            return
        if (offset := self._source.plain_offset) is not None:
            plain = FileRaster(self.path, *sizes[0], info.dtype, new=False, offset=offset)
            self._planes[0].append(plain)
            self._reads_own_file = True
            if not found:
                self.sketch_step = step = max(sizes[0]) // _SKETCH_SIDE + 1
                tops = range(0, info.height, 32 * step)
                bands = [plain.read(0, y, info.width, min(y + 32 * step, info.height), step) for y in tops]
                self.sketch = np.vstack(bands)
        needed = list(enumerate(sizes))[len(self._planes[0]) :]
        with _caching():
            if found:
                folder = found[0]
            else:
                size_bytes = sum(w * h for _, (w, h) in needed) * info.dtype.itemsize * len(self._planes)
                folder = self._building = cache.begin(key, size_bytes)
            for plane, levels in enumerate(self._planes):
                for level, size in needed:
                    name = f"{cache.LEVEL}{level}{_PLANE_NAMES[plane]}"
                    levels.append(FileRaster(folder / name, *size, info.dtype, new=not found))

    @property
    def _levels(self) -> list[Raster]:
        """The levels of the plane that is filled last."""
        return self._planes[-1]

    @property
    def level_count(self) -> int:
        return len(self._levels)

    @property
    def loaded(self) -> bool:
        return all(level.rows_ready == level.height for level in self._levels)

    def ready_size(self, level: int) -> tuple[int, int]:
        """The width of a level, and how many of its rows can be read so far."""
        return self._levels[level].width, self._levels[level].rows_ready

    def load(self, progress: Progress = no_progress) -> None:
        """Decode the page and build the pyramid, unless the cache had it. Call it once."""
        with closing(self._source):
            if self.loaded:
                return
            odd_rows: list[list[Array | None]] = [[None] * self.level_count for _ in self._planes]
            done = 0
            for band in self._bands():
                done += len(band)
                for rows, levels, odd in zip(_planes_of(band, self.colour), self._planes, odd_rows, strict=True):
                    self._append(rows, levels, odd, last=done >= self.info.height)
                progress(done / self.info.height)
        self._check_unchanged()
        if self._building:
            cache.finish(self._building, {"tones": asdict(self.tones), "colour": self.colour})
            self._building = None

    def _check_unchanged(self) -> None:
        """Raise `InputError` if the file has changed, so that pixels of two versions are never mixed.

        A file that has only been moved can still be read.
        """
        if file_version(self.path) not in (self.version, None):
            raise InputError(f"{self.path} changed on disk while it was open. Open it again.")

    def _append(self, band: Array, levels: list[Raster], odd_rows: list[Array | None], last: bool) -> None:
        """Add a band of rows to every level.

        `odd_rows` holds, for each level, an unpaired row that is halved together with the next band.
        """
        from seismo_core.scan.halving import halve  # numba is slow to import, and a cached scan needs none

        for index, level in enumerate(levels):
            if level.rows_ready < level.height:
                with _caching():
                    level.append(band)
            if (odd := odd_rows[index]) is not None:
                band = np.vstack([odd, band])
                odd_rows[index] = None
            if len(band) % 2 and not last:
                band, odd_rows[index] = band[:-1], band[-1:].copy()
            if len(band) == 0:
                break
            band = halve(band, self.tones.light_ink)

    def _bands(self) -> Iterator[Array]:
        with reading(self.path):
            yield from self._source.bands()

    def read(self, left: int, top: int, right: int, bottom: int, level: int = 0, *, plane: int = 0) -> Array:
        """Read the pixel values of a rectangular window.

        The window must lie within the level. While the scan is loading, it must lie within the rows that are ready.

        Parameters
        ----------
        left, top : int
            The first column and the first row, in pixels of the level.
        right, bottom : int
            The column and the row after the last ones.
        level : int, optional
            The level of the pyramid. 0 is the full picture, and each further level is half as wide and half as high.
        plane : int, optional
            0 for grey. In a colour scan, 1, 2 and 3 are red, green and blue.

        Returns
        -------
        ndarray
            The values as [row, column], of type uint8 or uint16. 0 is black. The array may be a view of the scan's
            memory, so copy it before you change it.

        Raises
        ------
        InputError
            If the pixels cannot be read, or if they come straight from a file that has changed since it was opened.
        """
        if level == 0 and self._reads_own_file:
            self._check_unchanged()
        with reading(self.path):
            return self._planes[plane][level].read(left, top, right, bottom)

    def read_colour(self, left: int, top: int, right: int, bottom: int, level: int = 0) -> Array:
        """The same window as [row, column, channel], in red, green and blue."""
        planes = (1, 2, 3) if self.colour else (0, 0, 0)
        return np.dstack([self.read(left, top, right, bottom, level, plane=plane) for plane in planes])

    def read_shown(self, left: int, top: int, right: int, bottom: int, level: int, plane: int = 0) -> Array:
        """Like `read`, but `softened` for display.

        Recently used tiles are cached, since drawing asks for them often.
        """
        if level == 0 and isinstance(self._levels[0], MemoryRaster):
            return self.read(left, top, right, bottom, level, plane=plane)
        return self._shown.read(self, (left, top, right, bottom), level, plane)

    def close(self) -> None:
        """Close the scan's files, and delete its pyramid from the cache if that is not complete."""
        self._source.close()
        for level in chain(*self._planes):
            level.close()
        if self._building:
            cache.discard(self._building)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _planes_of(pixels: Array, colour: bool) -> list[Array]:
    """Grey, and then red, green and blue if they are wanted. The channels are the pixels' last axis."""
    if pixels.shape[-1] == 1:
        return [pixels[..., 0]]
    return [grey_of(pixels), *(np.moveaxis(pixels, -1, 0) if colour else ())]


def open_scan(
    path: str | Path, *, page: int = 0, light_ink: bool | None = None, progress: Progress = no_progress
) -> Scan:
    """Open a scanned sheet and decode it.

    A large scan is decoded into the cache folder, so it opens faster the next time.

    Parameters
    ----------
    path : str or Path
        A TIFF, PNG, JPEG, JPEG 2000, BMP, PDF or GIMP XCF file.
    page : int, optional
        The page of a TIFF or PDF file, counted from 0.
    light_ink : bool, optional
        True if the lines are lighter than the paper, as on smoked paper and negatives. By default this is detected.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1. It may raise `Cancelled` to stop.

    Returns
    -------
    Scan
        The decoded page. Close it after use, or use it in a `with` statement.

    Raises
    ------
    InputError
        If the file is missing, damaged, too large or of an unsupported kind, if it has no such page, or if the cache
        folder cannot be written.

    Examples
    --------
    >>> from seismo_core.scan import open_scan
    >>> with open_scan("synthetic-sheet.tif") as scan:
    ...     corner = scan.read(0, 0, 200, 100)
    >>> corner.shape, scan.info.tagged_dpi
    ((100, 200), (600.0, 600.0))
    """
    scan = Scan(Path(path), page, light_ink)
    try:
        scan.load(progress)
    except BaseException:
        scan.close()
        raise
    return scan


@contextmanager
def _caching() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot keep the decoded scan in {cache.cache_folder()}: {cause_of(error)}. "
            "Free some space, or set SMOKETRACE_CACHE to another folder."
        ) from None
