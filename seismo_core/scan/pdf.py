"""A scan that is the one image on a page of a PDF file. Its pixels are taken as they are stored, not drawn anew."""

import math
from pathlib import Path
from threading import Lock

import pypdfium2

from seismo_core.basics import InputError
from seismo_core.scan.picture import PictureSource
from seismo_core.scan.source import MAX_PIXELS_AT_ONCE, ORIENTATIONS, ScanInfo, check_size, valid_dpi

_POINTS_PER_INCH = 72
_ONE_THREAD = Lock()
"""PDFium may not be called from two threads at once."""
_SMALL_IMAGE = 0.05
"""An image with less than this fraction of the largest image's pixels is taken as a stamp or a logo."""


class PdfSource(PictureSource):
    """A `Source` for one PDF page. The resolution is the one at which the page shows the image."""

    def __init__(self, path: Path, page: int) -> None:
        with _ONE_THREAD, pypdfium2.PdfDocument(path.read_bytes()) as document:
            if page >= len(document):
                raise InputError(f"{path} has no page {page + 1}; its last is {len(document)}.")
            sheet = document[page]
            images = list(sheet.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))
            sizes = [math.prod(image.get_px_size()) for image in images]
            if (count := sum(size > _SMALL_IMAGE * max(sizes) for size in sizes)) != 1:
                text = (
                    f"Page {page + 1} of {path} has {count or 'no'} images, and not one scan. Export it as TIFF or PNG."
                )
                raise InputError(text, code="unsupported-format")
            image = images[sizes.index(max(sizes))]
            width, height = image.get_px_size()
            check_size(path, width, height, MAX_PIXELS_AT_ONCE)
            self._image = image.get_bitmap().to_pil().copy()
            matrix, part = image.get_matrix(), image
            while part := part.container:
                matrix = matrix.multiply(part.get_matrix())
            dpi_x = _POINTS_PER_INCH * width / math.hypot(matrix.a, matrix.b)
            dpi_y = _POINTS_PER_INCH * height / math.hypot(matrix.c, matrix.d)
            orientation = _orientation(matrix.rotate(sheet.get_rotation()))
            self.info = ScanInfo(
                width, height, 8, len(document), valid_dpi(round(dpi_x, 1), round(dpi_y, 1)), orientation
            )


def _orientation(matrix: pypdfium2.PdfMatrix) -> int:
    """The TIFF tag that shows the image as the page does. On a page, y runs upward."""
    mirror = matrix.a * matrix.d < matrix.b * matrix.c
    clockwise_deg = 90 * round(math.atan2(-matrix.b, -matrix.a if mirror else matrix.a) / (math.pi / 2)) % 360
    return next((tag for tag, turn in ORIENTATIONS.items() if turn == (clockwise_deg, mirror)), 1)
