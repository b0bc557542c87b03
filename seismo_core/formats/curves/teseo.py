"""Teseo's work: the paths and settings in its XCF files, and its ASCII curves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.formats.curves.outlines import Outline, flattened
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import read_bare_table
from seismo_core.scan import Frame
from seismo_core.scan.frame import MM_PER_INCH
from seismo_core.scan.opening import reading
from seismo_core.scan.source import LONGEST_SIDE
from seismo_core.scan.xcf_file import Cursor, read_xcf

_PARASITES, _OLD_PATHS, _VECTORS = 21, 23, 25
_MOVE = 3
_FIRST_WITHOUT_VECTORS = 18


@dataclass(frozen=True)
class TeseoWork:
    size_px: tuple[int, int]
    outlines: list[Outline]
    settings: dict[str, str]
    """The settings, under the names of Teseo's widgets without the prefix `teseo_`."""


def is_corrected(outline: Outline) -> bool:
    """Whether Teseo has corrected a path for the arc. It names such a path after the constants that it used."""
    return "**R" in outline.name


def read_work(path: Path) -> TeseoWork:
    with reading(path):
        xcf = read_xcf(path)
        outlines: list[Outline] = []
        try:
            if _OLD_PATHS in xcf.properties:
                outlines += _old_paths(Cursor(xcf.properties[_OLD_PATHS]))
            if _VECTORS in xcf.properties:
                outlines += _vectors(Cursor(xcf.properties[_VECTORS]))
        except InputError as error:
            raise InputError(f"{path}: {error}.") from None
        if xcf.version >= _FIRST_WITHOUT_VECTORS and not outlines:
            raise InputError(
                f"{path} is from GIMP 3, whose paths are not read. Export them as SVG, and the image as TIFF."
            )
        cursor = Cursor(xcf.properties.get(_PARASITES, b""))
        settings = {}
        while cursor.at < len(cursor.data):
            name, value = _parasite(cursor)
            if "teseo_" in name:
                settings[name.partition("teseo_")[2]] = value
    return TeseoWork((xcf.width, xcf.height), [outline for outline in outlines if outline.strokes_px], settings)


def _parasite(cursor: Cursor) -> tuple[str, str]:
    name = cursor.text()
    _ = cursor.number()
    return name, cursor.text().strip()


def _points(cursor: Cursor, count: int, floats: int, form: str = ">f4") -> tuple[Array, Array]:
    """Each point's kind, and its x and y."""
    table = np.frombuffer(cursor.data, [("kind", ">u4"), ("values", form, (floats,))], count, cursor.at)
    cursor.at += table.nbytes
    with np.errstate(invalid="ignore"):
        return table["kind"], table["values"][:, :2].astype(float)


def _old_paths(cursor: Cursor) -> Iterator[Outline]:
    for _ in range(cursor.take("II")[1]):
        name = cursor.text()
        *_, count, version = cursor.take("IBIII")
        cursor.take("I" * min(version - 1, 2))
        kinds, points = _points(cursor, count, 2, ">i4" if version == 1 else ">f4")
        strokes = np.split(points, np.flatnonzero(kinds == _MOVE))
        yield Outline(name, tuple(flattened(stroke) for stroke in strokes if len(stroke) > 3))


def _vectors(cursor: Cursor) -> Iterator[Outline]:
    for _ in range(cursor.take("III")[2]):
        name = cursor.text()
        strokes = []
        *_, parasites, count = cursor.take("5I")
        for _ in range(parasites):
            _parasite(cursor)
        for _ in range(count):
            *_, floats, length = cursor.take("4I")
            if not 2 <= floats <= 6:
                raise ValueError("a path's points are not understood")
            strokes.append(_points(cursor, length, floats)[1][1:])  # a handle comes before the first anchor
        yield Outline(name, tuple(flattened(stroke) for stroke in strokes if len(stroke) > 3))


def _mm_per_px(frame: Frame) -> Array:
    return MM_PER_INCH / np.array([frame.dpi_x, -frame.dpi_y])


def read_ascii(path: Path, size_px: tuple[int, int], frame: Frame) -> Outline:
    """Two columns in mm, from the scan's bottom-left corner with y up."""
    table = read_bare_table(InputFile(path), {"x": ["x_mm"], "y": ["y_mm"]})
    points = np.column_stack([table.numbers("x"), table.numbers("y")])
    if len(points) < 2 or np.abs(points).max() > LONGEST_SIDE:
        raise InputError(f"{path} is not a curve: it needs two or more points on a sheet of paper.")
    return Outline(path.stem, (points / _mm_per_px(frame) + (-0.5, size_px[1] - 0.5),))


def encode_ascii(outlines: Sequence[Outline], size_px: tuple[int, int], frame: Frame) -> bytes:
    points = np.vstack([stroke for outline in outlines for stroke in outline.strokes_px])
    return "".join(f"{x:f} {y:f}\n" for x, y in (points - (-0.5, size_px[1] - 0.5)) * _mm_per_px(frame)).encode()
