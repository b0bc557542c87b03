"""The pens of a sheet: one for each colour of ink that writes pen lines."""

import numpy as np

from seismo_core.basics import Point
from seismo_core.tracing.ink.colours import ink_mixes
from seismo_core.tracing.ink.gauge import BlankSheet, gauge_sheet
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.tiles import StrokeMap, ink_grid
from seismo_core.tracing.ink.tilt import levelled


def find_pens(paper: Paper) -> list[StrokeMap]:
    """The pens of a sheet, with the one most like a seismogram first. Raises `BlankSheet` if there is none."""
    pens = []
    for mix in ink_mixes(paper.scan):
        try:
            pens.append(_pen(Paper(paper.scan, paper.frame, mix, paper.painted_out)))
        except BlankSheet:
            continue
    return sorted(pens, key=lambda pen: -pen.gauge.likeness) or [_pen(paper)]


def _pen(paper: Paper) -> StrokeMap:
    gauge = gauge_sheet(paper)
    level = levelled(paper, max(gauge.cell_mm))
    return StrokeMap(level, gauge if level is paper else gauge_sheet(level))


def pen_at(pens: list[StrokeMap], click: Point) -> int:
    """The index of the first pen whose ink is under a click.

    So a click where the trace crosses a ruled line selects the trace.
    """
    inks = []
    for pen in pens if len(pens) > 1 else ():
        ink = ink_grid(pen.paper, pen.cell_mm, pen.paper.frame.to_mm(click) - 20 * pen.cell_mm, 41, 41)
        inks.append(ink[19:22, 19:22].max() / pen.gauge.contrast)
    return int(np.argmax(np.array(inks) > max(0.6 * max(inks), 0.25))) if inks else 0
