"""Paths in SVG, as GIMP exports and imports them: one unit is one pixel of the scan."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from seismo_core.basics import Array, InputError, is_our_fault
from seismo_core.files import read_bytes
from seismo_core.formats.curves.outlines import Outline, flattened
from seismo_core.scan import Frame

LIMIT_MB = 100


def read_svg(path: Path, size_px: tuple[int, int]) -> list[Outline]:
    content = read_bytes(path, LIMIT_MB)
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise InputError(f"{path} defines XML entities, which are not read. Export the paths from GIMP again.")
    try:
        root = ElementTree.fromstring(content)
        box = [float(part) for part in re.split(r"[\s,]+", root.get("viewBox", "").strip()) if part]
        if box and not np.allclose(box, (0, 0, *size_px), rtol=0, atol=1):
            raise InputError(f"its page is {box[2]:g} x {box[3]:g}, but the scan is {size_px[0]} x {size_px[1]} pixels")
        if any(element.get("transform") for element in root.iter()):
            raise InputError("it moves or scales its paths with a transform. Export them from GIMP again")
        paths = [element for element in root.iter() if element.tag.rpartition("}")[2] == "path"]
        return [
            Outline(curve.get("id") or f"Path {n}", _strokes(curve.get("d", ""))) for n, curve in enumerate(paths, 1)
        ]
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None
    except Exception as error:  # the two parsers raise errors of many types
        if is_our_fault(error):
            raise
        raise InputError(f"{path} is not SVG, or is damaged ({error}).") from None


def _strokes(commands: str) -> tuple[Array, ...]:
    from fontTools.pens.recordingPen import RecordingPen
    from fontTools.svgLib.path import parse_path

    pen = RecordingPen()
    strokes = []
    parse_path(commands, pen)
    for verb, points in pen.value:
        if verb == "moveTo":
            strokes.append(list(points))
        elif verb == "lineTo":
            strokes[-1] += [strokes[-1][-1], *points, *points]
        elif verb == "qCurveTo":
            middle = 2 / 3 * np.array(points[0])
            strokes[-1] += [middle + np.divide(strokes[-1][-1], 3), middle + np.divide(points[1], 3), points[1]]
        elif verb == "curveTo":
            strokes[-1] += points
    return tuple(flattened(np.array(stroke, dtype=float)) for stroke in strokes if len(stroke) > 1)


def encode_svg(outlines: Sequence[Outline], size_px: tuple[int, int], frame: Frame) -> bytes:
    width, height = size_px
    page = {"width": f"{width / frame.dpi_x:.6f}in", "height": f"{height / frame.dpi_y:.6f}in"}
    root = ElementTree.Element("svg", page, xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    for outline in outlines:
        strokes = ("M " + " L ".join(f"{x:.2f},{y:.2f}" for x, y in stroke + 0.5) for stroke in outline.strokes_px)
        ElementTree.SubElement(root, "path", id=outline.name, fill="none", stroke="black", d="\n".join(strokes))
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
