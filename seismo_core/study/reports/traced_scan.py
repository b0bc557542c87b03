"""The traced part of a scan, as a figure takes it."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.figures import TracedScan
from seismo_core.scan import Scan
from seismo_core.study.document.parts import Record, Sheet
from seismo_core.study.document.sheets import check_file

_SCAN_PX, _MARGIN_MM = 2100, 4.0
"""The width of the picture, which fills two columns at 300 dpi, and the margin around the traced part."""


def traced_scan(sheet: Sheet, record: Record) -> TracedScan:
    check_file(sheet, sheet.path)
    frame = sheet.frame
    curves = [frame.to_mm(line.piece.curve().points_px) for line in record.lines if line.piece.stretches]
    points = np.vstack(curves)
    (left, top), (right, bottom) = corners = np.array(
        [points.min(axis=0) - _MARGIN_MM, points.max(axis=0) + _MARGIN_MM]
    )
    pixels, to_px = _pixels(sheet, frame.to_px([(left, top), (right, top), (left, bottom), (right, bottom)]))
    to_mm = np.eye(3)
    to_mm[:2, :2] = frame.matrix
    marks = frame.to_mm(np.reshape([mark for line in record.lines for mark in line.marks_px], (-1, 2)))
    return TracedScan(pixels, to_mm @ to_px, corners, curves, marks)


def _pixels(sheet: Sheet, corners_px: Array) -> tuple[Array, Array]:
    """Return grey levels from 0 to 1 as the window shows them, and the matrix from their indices to scan pixels."""
    with Scan(sheet.path, sheet.page, sheet.light_ink) as scan:
        scan.load()
        level = int(np.clip(np.log2(np.ptp(corners_px, axis=0).max() / _SCAN_PX), 0, scan.level_count - 1))
        step = 2**level
        size = np.array(scan.ready_size(level))
        low = np.clip(corners_px.min(axis=0) // step, 0, size - 1).astype(int)
        high = np.clip(corners_px.max(axis=0) // step + 1, low + 1, size).astype(int)
        window = (int(low[0]), int(low[1]), int(high[0]), int(high[1]))
        planes = [scan.read_shown(*window, level, plane) for plane in ((1, 2, 3) if scan.colour else (0,))]
    display = sheet.display
    percent = 100 * np.dstack(planes).astype(np.float32) / np.iinfo(planes[0].dtype).max
    shown = np.clip((percent - display.black_percent) / max(display.white_percent - display.black_percent, 0.01), 0, 1)
    x, y = (low + 0.5) * step - 0.5
    return (1 - shown if display.invert else shown).squeeze(), np.array([[step, 0, x], [0, step, y], [0, 0, 1]])
