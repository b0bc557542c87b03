"""The report's pictures of the records themselves: their section, and each scan with its curve."""

import io

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from seismo_core.basics import Array
from seismo_core.scan import Scan
from seismo_core.section.rows import ARRIVAL_COLOURS, RecordSection
from seismo_core.study.document.parts import Record, Sheet
from seismo_core.study.document.sheets import check_file
from seismo_core.study.reports.figures import BLUE, GREEN, GREY, ORANGE, to_svg

_COLUMNS, _SCAN_PX, _MARGIN_MM = 900, 1800, 4.0


def section_figure(section: RecordSection) -> bytes:
    rows = section.rows
    half = section.spacing / 2
    span = section.span_s
    figure = Figure(figsize=(9, min(1.4 + 0.3 * len(rows), 16)), layout="constrained")
    axis = figure.subplots()
    for row in rows:
        axis.plot(*section.line(row, span, _COLUMNS), color=BLUE if row.comparable else GREY, lw=0.5)
        for phase, time in row.picks_s.items():
            axis.plot(time, row.place - 0.6 * half, "v", color=ARRIVAL_COLOURS[phase], ms=4)
    for name, colour in ARRIVAL_COLOURS.items():
        if due := [(row.predicted_s[name], row.place) for row in rows if name in row.predicted_s]:
            times, places = np.transpose(due)
            axis.vlines(times, places - half, places + half, color=colour, lw=1, label=name)
    axis.set(xlim=span, ylim=(rows[-1].place + 2 * half, rows[0].place - 2 * half), xlabel=section.time_label)
    names, places = [section.title(row) for row in rows], [row.place for row in rows]
    right = axis.secondary_yaxis("right")
    if section.place_label:
        axis.set_ylabel(section.place_label)
    else:
        axis.set_yticks(places, names, size=7, parse_math=False)
    right.set_yticks(
        places, names if section.place_label else [section.peak_text(row) for row in rows], size=7, parse_math=False
    )
    if axis.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper center", ncols=len(ARRIVAL_COLOURS), fontsize="small", frameon=False)
    return to_svg(figure)


def scan_figure(sheet: Sheet, record: Record) -> bytes:
    """A JPEG of the part of the sheet that is traced, in mm."""
    check_file(sheet, sheet.path)
    frame = sheet.frame
    curves = [line.piece.curve().points_px for line in record.lines if line.piece.stretches]
    points = frame.to_mm(np.vstack(curves))
    (left, top), (right, bottom) = points.min(axis=0) - _MARGIN_MM, points.max(axis=0) + _MARGIN_MM
    pixels, to_px = _pixels(sheet, frame.to_px([(left, top), (right, top), (left, bottom), (right, bottom)]))
    figure = Figure(figsize=(9, min(8.3 * (bottom - top) / (right - left) + 0.7, 8)), layout="constrained")
    axis = figure.subplots()
    to_mm = np.eye(3)
    to_mm[:2, :2] = frame.matrix
    axis.imshow(pixels, cmap="gray", vmin=0, vmax=1, transform=Affine2D(to_mm @ to_px) + axis.transData)
    for curve in curves:
        axis.plot(*frame.to_mm(curve).T, color=ORANGE, lw=0.35)
    if marks := [mark for line in record.lines for mark in line.marks_px]:
        axis.plot(*frame.to_mm(marks).T, "s", color=GREEN, ms=2)
    axis.set(xlim=(left, right), ylim=(bottom, top), xlabel="Along the paper (mm)", ylabel="Across (mm)")
    figure.savefig(content := io.BytesIO(), format="jpeg", dpi=_SCAN_PX / 9, pil_kwargs={"quality": 85})
    return content.getvalue()


def _pixels(sheet: Sheet, corners_px: Array) -> tuple[Array, Array]:
    """From 0 to 1, as the window shows them; and the matrix from their indices to the scan's pixels."""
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
