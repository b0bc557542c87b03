"""A picture of a scan with a record drawn over it, for checking without the window."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, PngImagePlugin

from seismo_core.basics import InputError
from seismo_core.files import write_files
from seismo_core.scan import Scan
from seismo_core.study.document.parts import Record

_LONGEST_SIDE = 12_000
_LINES = ("#E69F00", "#56B4E9")
_FLAG = "#FF2050"
_MARK = "#009E73"


def write_overlay(path: Path, scan: Scan, record: Record) -> None:
    """Lines are orange and blue by turns, flags red and marks green. A large scan is reduced."""
    if path.suffix.lower() != ".png":
        raise InputError(f"{path} must end in .png.")
    level = next(level for level in range(scan.level_count) if max(scan.ready_size(level)) <= _LONGEST_SIDE)
    pixels = scan.read_colour(0, 0, *scan.ready_size(level), level) >> (scan.info.bits - 8)
    image = Image.fromarray(pixels.astype(np.uint8) // 2 + 40)
    draw = ImageDraw.Draw(image)
    width = 1 + max(image.size) // 6000
    for number, line in enumerate(record.lines):
        for stretch in line.piece.stretches:
            points = (np.array(stretch.points) + 0.5) / 2**level
            draw.line(points.ravel().tolist(), _LINES[number % 2], width)
            for flag in stretch.flags:
                draw.line(points[flag.first : flag.last + 1].ravel().tolist(), _FLAG, width + 1)
        for x, y in (np.reshape(line.marks_px, (-1, 2)) + 0.5) / 2**level:
            draw.rectangle((x - 3 * width, y - 3 * width, x + 3 * width, y + 3 * width), outline=_MARK, width=width)
    # This text distinguishes an overlay from a scan.
    (labels := PngImagePlugin.PngInfo()).add_text("Software", "Smoketrace")
    image.save(content := io.BytesIO(), "PNG", compress_level=2, pnginfo=labels)
    write_files({path: content.getvalue()})
